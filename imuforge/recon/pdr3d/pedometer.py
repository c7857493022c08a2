"""The core that batch and live tracking share: samples in, steps in three dimensions out."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.core.arrays import Floats
from imuforge.recon.calibration import WalkerScale
from imuforge.recon.pdr3d.direction import Course, forward_cues
from imuforge.recon.pdr3d.footfalls import Footfall, FootfallFinder
from imuforge.recon.pdr3d.model import USUAL_HEIGHT_M, Coefficients, carry_of
from imuforge.recon.pdr3d.rhythm import STAIRS_UP, GaitBuffer, rhythm_figures

_LENGTH_RANGE_M = (0.15, 2.2)


@dataclass(frozen=True, eq=False)
class Step:
    """Times count from the first sample."""

    start_s: float
    end_s: float
    move_m: Floats
    state: str


def length_terms(footfall: Footfall) -> Floats:
    """What step length is linear in."""
    return np.array([footfall.peak_mps2, footfall.cadence_hz, 1.0])


class Pedometer:
    """Takes the blocks that `FootfallFinder` takes. A step is reported about 0.6 s after its foot lands."""

    def __init__(self, by_carry: Mapping[str, Coefficients], placement: str, walker: WalkerScale) -> None:
        self._by_carry, self._placement = by_carry, placement
        self._level_scale = walker.scale * (walker.height_m or USUAL_HEIGHT_M) / USUAL_HEIGHT_M
        self._finder, self._gaits, self._course = FootfallFinder(), GaitBuffer(), Course()
        self._last_end_s = -math.inf

    @property
    def still(self) -> bool:
        return self._finder.still

    def push(self, block: Floats) -> Iterator[Step]:
        """Each step is worked out as it is taken from the result, so a live caller can spread out the cost."""
        return map(self._step, self._finder.push(block))

    def _step(self, footfall: Footfall) -> Step:
        if footfall.start_s > self._last_end_s:
            self._gaits = GaitBuffer()
        self._last_end_s = footfall.end_s
        coefficients = self._by_carry[carry_of(self._placement, footfall.swinging)]
        gait = self._gaits.settle(coefficients.gait_scores(rhythm_figures(footfall)))
        length_m = float(np.clip(coefficients.length_m[gait] @ length_terms(footfall), *_LENGTH_RANGE_M))
        if gait < STAIRS_UP:  # on stairs it is the builder who sets the step
            length_m *= self._level_scale
        heading = self._course.heading_rad(footfall, forward_cues(footfall) @ coefficients.forward[gait])
        slope = coefficients.inclination_rad[gait]
        along = [math.cos(heading) * math.cos(slope), math.sin(heading) * math.cos(slope), math.sin(slope)]
        return Step(footfall.start_s, footfall.end_s, length_m * np.array(along), GAITS[gait])
