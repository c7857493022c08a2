"""The coefficients of the method, which `imuforge train pdr3d` fits."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.core.arrays import Floats, checked_floats, set_fields
from imuforge.core.errors import InputError, about
from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.nets.files import load_model, save_model
from imuforge.recon.pdr3d.direction import CUES
from imuforge.recon.pdr3d.rhythm import FIGURES, STAIRS_UP

SHIPPED = MODELS_DIR / "pdr3d.safetensors"
USUAL_HEIGHT_M = 1.72
CARRIES = ("steady_hand", "swinging_hand", "thigh", "trunk")
_USUAL_SPREADS = 2.5
_ODDNESS_COST = 3.0


@dataclass(frozen=True, eq=False)
class Coefficients:
    """For one way of carrying the sensor, with a row for each of `GAITS`.

    `length_m` multiplies (peak acceleration, cadence, 1), for a person of `USUAL_HEIGHT_M`.
    `rhythm` multiplies the figures of `rhythm_figures`, and gives each gait's score.
    `centres` and `spreads` are the mean and the standard deviation of those figures.
    `forward` multiplies `forward_cues`.
    """

    length_m: Floats
    inclination_rad: Floats
    rhythm: Floats
    centres: Floats
    spreads: Floats
    forward: Floats

    def __post_init__(self) -> None:
        shapes: dict[str, tuple[int, ...]] = {"length_m": (3,), "inclination_rad": (), "forward": (CUES,)}
        shapes |= dict.fromkeys(("rhythm", "centres", "spreads"), (FIGURES,))
        set_fields(self, **{n: checked_floats(getattr(self, n), n, (len(GAITS), *s)) for n, s in shapes.items()})

    def gait_scores(self, figures: Floats) -> Floats:
        """A line extrapolates with confidence, so a stride that is unlike any stairs seen counts against stairs."""
        oddness = np.maximum(np.abs(figures - self.centres) / (self.spreads + 1e-6) - _USUAL_SPREADS, 0).sum(axis=1)
        oddness[:STAIRS_UP] = 0
        return np.asarray(self.rhythm @ figures - _ODDNESS_COST * oddness)


def carry_of(placement: str, swinging: bool) -> str:
    """A limb's swing adds to the peaks, so what matters is whether the sensor swings. A bag counts as the waist."""
    if placement == "hand":
        return "swinging_hand" if swinging else "steady_hand"
    return "thigh" if swinging else "trunk"


def save_coefficients(path: PathLike, by_carry: Mapping[str, Coefficients]) -> None:
    arrays = {f"{carry}.{name}": array for carry, one in by_carry.items() for name, array in asdict(one).items()}
    save_model(path, "pdr3d", arrays, {})


def load_coefficients(path: PathLike | None = None) -> dict[str, Coefficients]:
    """For each of `CARRIES`."""
    arrays, _ = load_model(path or SHIPPED, "pdr3d")
    with about(path or SHIPPED):
        try:
            return {c: Coefficients(*(arrays[f"{c}.{field.name}"] for field in fields(Coefficients))) for c in CARRIES}
        except KeyError as error:
            raise InputError(f"the coefficients {error} are missing; fit them with `imuforge train pdr3d`") from error
