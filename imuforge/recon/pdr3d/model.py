"""The coefficients of the method, which `imuforge train pdr3d` fits."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.core.arrays import Floats, checked_floats
from imuforge.core.errors import InputError, about
from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.nets.files import Arrays, load_model, save_model
from imuforge.recon.pdr3d.direction import CUES
from imuforge.recon.pdr3d.length import TERMS, Line, PowerLaw
from imuforge.recon.pdr3d.rhythm import FIGURES, STAIRS_UP

SHIPPED = MODELS_DIR / "pdr3d.safetensors"
USUAL_HEIGHT_M = 1.72
CARRIES = ("steady_hand", "swinging_hand", "thigh", "trunk")
STEADY_HAND, SWINGING_HAND, THIGH, TRUNK = CARRIES
_USUAL_SPREADS = 2.5
_ODDNESS_COST = 3.0
_SHAPES: dict[str, tuple[int, ...]] = {"length_m": (3,), "powers": (TERMS,), "doubt": (), "inclination_rad": ()}
_SHAPES |= {"forward": (CUES,)} | dict.fromkeys(("rhythm", "centres", "spreads"), (FIGURES,))
"""Of each array's row for one gait."""


@dataclass(frozen=True, eq=False)
class Coefficients:
    """For one way of carrying the sensor, with a row for each of `GAITS`.

    `length` gives a step's length, for a person of `USUAL_HEIGHT_M`. In a file of version 1 it is a `Line`.
    `rhythm` multiplies the figures of `rhythm_figures`, and gives each gait's score.
    `centres` and `spreads` are the mean and the standard deviation of those figures.
    `forward` multiplies `forward_cues`.
    """

    length: PowerLaw | Line
    inclination_rad: Floats
    rhythm: Floats
    centres: Floats
    spreads: Floats
    forward: Floats

    def gait_scores(self, figures: Floats) -> Floats:
        """A line extrapolates with confidence, so a stride that is unlike any stairs seen counts against stairs."""
        oddness = np.maximum(np.abs(figures - self.centres) / (self.spreads + 1e-6) - _USUAL_SPREADS, 0).sum(axis=1)
        oddness[:STAIRS_UP] = 0
        return np.asarray(self.rhythm @ figures - _ODDNESS_COST * oddness)


def carry_of(placement: str, swinging: bool) -> str:
    """A limb's swing adds to the peaks, so what matters is whether the sensor swings. A bag counts as the waist."""
    if placement == "hand":
        return SWINGING_HAND if swinging else STEADY_HAND
    return THIGH if swinging else TRUNK


def save_coefficients(path: PathLike, by_carry: Mapping[str, Coefficients]) -> None:
    arrays: Arrays = {}
    for carry, one in by_carry.items():
        named = asdict(one)
        arrays |= {f"{carry}.{name}": array for name, array in (named.pop("length") | named).items()}
    save_model(path, "pdr3d", arrays, {})


def load_coefficients(path: PathLike | None = None) -> dict[str, Coefficients]:
    """For each of `CARRIES`."""
    arrays, _ = load_model(path or SHIPPED, "pdr3d")
    with about(path or SHIPPED):
        try:
            return {carry: _coefficients(arrays, carry) for carry in CARRIES}
        except KeyError as error:
            raise InputError(f"the coefficients {error} are missing; fit them with `imuforge train pdr3d`") from error


def _coefficients(arrays: Arrays, carry: str) -> Coefficients:
    def read(*names: str) -> list[Floats]:
        return [checked_floats(arrays[f"{carry}.{name}"], name, (len(GAITS), *_SHAPES[name])) for name in names]

    length = Line(*read("length_m")) if f"{carry}.length_m" in arrays else PowerLaw(*read("powers", "doubt"))
    return Coefficients(length, *read("inclination_rad", "rhythm", "centres", "spreads", "forward"))
