"""How long a step is."""

import math
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.recon.pdr3d.footfalls import Footfall, rms

TERMS = 4
BOUNCE, CADENCE, EFFORT, CONSTANT = range(TERMS)
_RANGE_M = (0.15, 2.2)
_FAINT_MPS = 0.005
_MEMORY_STEPS = 60
_TURN_POWER = 0.35
"""People shorten their steps in a turn far more than the simulator's do, so this is not fitted."""


class Habit:
    """One walker's usual bounce in one gait. A step that bounces more is longer, however much an arm absorbs."""

    def __init__(self) -> None:
        self._steps, self._usual = 0, 0.0

    def terms(self, footfall: Footfall) -> Floats:
        """What the logarithm of this step's length is linear in. Takes each step once, in order."""
        bounce = math.log(rms(footfall.bounce_mps) + _FAINT_MPS)
        self._steps = min(self._steps + 1, _MEMORY_STEPS)
        self._usual += (bounce - self._usual) / self._steps
        return np.array([bounce, math.log(footfall.cadence_hz), bounce - self._usual, 1.0])


@dataclass(frozen=True, eq=False)
class PowerLaw:
    """For each gait, `powers` multiplies `Habit.terms`, and `doubt` is how far one walker's scale strays from it."""

    powers: Floats
    doubt: Floats

    def step_m(self, gait: int, terms: Floats, turn_radps: float = 0.0) -> float:
        log_m = float(self.powers[gait] @ terms) - _TURN_POWER * math.log1p(turn_radps**2)
        return _in_range(math.exp(min(log_m, 1.0)))


@dataclass(frozen=True, eq=False)
class Line:
    """The law of version 1: for each gait, `length_m` multiplies (peak acceleration, cadence, 1)."""

    length_m: Floats

    def step_m(self, gait: int, footfall: Footfall) -> float:
        return _in_range(float(self.length_m[gait] @ [footfall.peak_mps2, footfall.cadence_hz, 1.0]))


def _in_range(length_m: float) -> float:
    return min(max(length_m, _RANGE_M[0]), _RANGE_M[1])
