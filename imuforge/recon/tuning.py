"""The fitted constants of the default methods, which one model file holds."""

from dataclasses import asdict, dataclass
from functools import cache

from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.nets.files import load_model, save_model
from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.walking.tuning import WalkingTuning

KIND = "tuning"


@dataclass(frozen=True)
class Tuning:
    """`scores` are the search's own, by set of tracks, so that they can be reported without running it again."""

    free: FreeTuning
    walking: WalkingTuning
    scores: dict[str, dict[str, dict[str, float]]]

    def save(self, path: PathLike) -> None:
        save_model(path, KIND, {}, asdict(self))

    @classmethod
    def load(cls, path: PathLike) -> "Tuning":
        settings = load_model(path, KIND)[1]
        return cls(FreeTuning(**settings["free"]), WalkingTuning(**settings["walking"]), settings["scores"])


@cache
def shipped_tuning() -> Tuning:
    return Tuning.load(MODELS_DIR / f"{KIND}.safetensors")
