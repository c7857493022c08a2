"""A person's step scale for each method, and the JSON file that keeps it."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.files import MODELS_DIR, PathLike, write_text
from imuforge.core.notes import Note
from imuforge.recon.methods import ON_THE_BODY
from imuforge.recon.piece import Settings

FORMAT = "imuforge calibration"
VERSION = 2
SCALE_RANGE = (0.3, 3.0)
_REMEDY = "make one with `imuforge calibrate`"


@dataclass(frozen=True)
class Calibration:
    """`scales` holds, by method, the true length of a walk over the length that the method gave at `height_m`.

    `running` says that most of it was run or jogged: a scale holds only near the pace that it was made at.
    `from_version_1` says that the scales are for the step models of that version, which the methods then use.
    """

    scales: Mapping[str, float]
    placement: str
    distance_m: float
    height_m: float | None = None
    running: bool = False
    from_version_1: bool = False

    def __post_init__(self) -> None:
        check_choice(self.placement, ON_THE_BODY, "placement")
        Settings(height_m=self.height_m)
        low, high = SCALE_RANGE
        for method, scale in self.scales.items():
            if not low <= scale <= high:
                raise InputError(f"the scale {scale:.3g} for {method} is outside {low} to {high}; calibrate again")

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "version": VERSION, **asdict(self)}

    def save(self, path: PathLike) -> None:
        write_text(path, json.dumps(self.to_dict(), indent=2) + "\n")

    @classmethod
    def load(cls, path: PathLike) -> "Calibration":
        try:
            stored = json.loads(Path(path).read_text(encoding="utf-8-sig"))
        except OSError as error:
            raise InputError(f"{path}: cannot read ({error.strerror or error}); check the path") from error
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}: not a calibration, since it is not JSON; {_REMEDY}") from error
        with about(path):
            return cls._from_dict(stored)

    @classmethod
    def _from_dict(cls, stored: Any) -> "Calibration":
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise InputError(f"not a calibration; {_REMEDY}")
        if stored.get("version") not in (1, VERSION):
            raise InputError(f"calibration version {stored.get('version')} is not 1 or {VERSION}; upgrade imuforge")
        try:
            scales = {method: float(scale) for method, scale in stored["scales"].items()}
            height_m = None if stored.get("height_m") is None else float(stored["height_m"])
            placement, distance_m = str(stored["placement"]), float(stored["distance_m"])
        except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"the calibration is damaged ({error!r}); {_REMEDY}") from error
        from_version_1 = stored["version"] == 1 or stored.get("from_version_1") is True
        return cls(scales, placement, distance_m, height_m, stored.get("running") is True, from_version_1)


@dataclass(frozen=True)
class WalkerScale:
    """What a method knows of the person: it works with `height_m`, then multiplies level distance by `scale`."""

    height_m: float | None = None
    scale: float = 1.0
    notes: tuple[Note, ...] = ()
    calibrated_running: bool = False
    from_version_1: bool = False

    def model_file(self, name: str) -> Path:
        """The shipped model that `scale` is for. One that is rebuilt leaves its forerunner in `version1`."""
        former = MODELS_DIR / "version1" / f"{name}.safetensors"
        return former if self.from_version_1 and former.exists() else MODELS_DIR / former.name


def walker_for(settings: Settings, method: str, placement: str) -> WalkerScale:
    """A calibration brings its own height, since its scales hold for that height alone."""
    if settings.calibration is None:
        return WalkerScale(settings.height_m)
    known = Calibration.load(settings.calibration)
    if method not in known.scales:
        unused = f"the calibration has no scale for {method}; run `imuforge calibrate` with --method {method}"
        return WalkerScale(settings.height_m or known.height_m, notes=(Note("warning", unused),))
    scale = known.scales[method]
    notes = [Note("assumed", f"distance scaled by {scale:.3f}, from a calibration walk of {known.distance_m:g} m")]
    if known.placement != placement:
        notes.append(Note("warning", f"the calibration is for placement {known.placement}, and this is {placement}"))
    if settings.height_m not in (None, known.height_m):
        notes.append(Note("warning", "the height is not used, since the calibration already gives the step length"))
    return WalkerScale(known.height_m, scale, tuple(notes), known.running, known.from_version_1)
