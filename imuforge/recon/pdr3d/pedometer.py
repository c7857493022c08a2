"""The core that batch and live tracking share: samples in, steps in three dimensions out."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.core.arrays import Floats
from imuforge.recon.calibration import WalkerScale
from imuforge.recon.pdr3d.circling import Circling
from imuforge.recon.pdr3d.climb import REVISED_STEPS, Climb, Stair, Trust
from imuforge.recon.pdr3d.direction import Course, forward_cues
from imuforge.recon.pdr3d.footfalls import Footfall, FootfallFinder
from imuforge.recon.pdr3d.length import Habit, Line, PowerLaw
from imuforge.recon.pdr3d.model import (
    CARRIES,
    STEADY_HAND,
    SWINGING_HAND,
    THIGH,
    TRUNK,
    USUAL_HEIGHT_M,
    Coefficients,
    carry_of,
)
from imuforge.recon.pdr3d.rhythm import JOG, STAIRS_DOWN, STAIRS_UP, WALK, GaitBuffer, rhythm_figures

_STAIRS = {1: STAIRS_UP, -1: STAIRS_DOWN}
_TRUST = {
    STEADY_HAND: Trust(0.1, 0.065),
    SWINGING_HAND: Trust(0.3, 0.02),
    THIGH: Trust(1.0, 0.075),
    TRUNK: Trust(0.8, 0.065),
}
"""An arm hides the rhythm of stairs, or mimics it."""
_WITHOUT_GYROSCOPE = Trust(0.3, 0.0, 0.3)
"""The vertical is then too unsure to integrate along, and a limb's swing is not seen."""


@dataclass(frozen=True, eq=False)
class Step:
    """Times count from the first sample. A step whose `number` has come before takes the place of that one."""

    number: int
    start_s: float
    end_s: float
    move_m: Floats
    state: str


@dataclass(eq=False)
class _OpenStep:
    """A step that may yet turn out to have gone another way. `options` has its gait, length and slope for each."""

    number: int
    footfall: Footfall
    heading_rad: float
    options: Mapping[int, tuple[int, float, float]]
    way: int | None = None

    def going(self, way: int) -> Step:
        self.way, (gait, length_m, slope) = way, self.options[way]
        run_m = length_m * math.cos(slope)
        move_m = [run_m * math.cos(self.heading_rad), run_m * math.sin(self.heading_rad), length_m * math.sin(slope)]
        return Step(self.number, self.footfall.start_s, self.footfall.end_s, np.array(move_m), GAITS[gait])


class Pedometer:
    """Takes the blocks that `FootfallFinder` takes. A step is reported about 0.6 s after its foot lands.

    It is reported again if what follows shows that it was, or was not, on stairs.
    """

    def __init__(self, by_carry: Mapping[str, Coefficients], placement: str, walker: WalkerScale) -> None:
        self.has_gyroscope = True
        self._by_carry, self._placement, self._scale = by_carry, placement, walker.scale
        self._stature = (walker.height_m or USUAL_HEIGHT_M) / USUAL_HEIGHT_M
        self._finder, self._gaits, self._course = FootfallFinder(), GaitBuffer(), Course()
        self._climb, self._circling = Climb(), Circling()
        self._habits = {(carry, gait): Habit() for carry in CARRIES for gait in (WALK, JOG)}
        self._open: deque[_OpenStep] = deque(maxlen=REVISED_STEPS)
        self._count = 0
        self._last_end_s = -math.inf

    @property
    def still(self) -> bool:
        return self._finder.still

    def push(self, block: Floats) -> Iterator[list[Step]]:
        """The work is done in stages, as the result is read, so that a live caller can spread out the cost."""
        footfalls = self._finder.push(block)
        self._climb.hear(float(self._finder.vel_mps[2]))
        return self._stages(footfalls)

    def _stages(self, footfalls: list[Footfall]) -> Iterator[list[Step]]:
        for footfall in footfalls:
            if footfall.start_s > self._last_end_s:
                self._gaits = GaitBuffer()
            self._last_end_s, self._count = footfall.end_s, self._count + 1
            carry = carry_of(self._placement, footfall.swinging)
            law, scores = self._by_carry[carry].length, self._by_carry[carry].gait_scores(rhythm_figures(footfall))
            if isinstance(law, Line):
                yield [self._step_of_version_1(footfall, carry, law, scores)]
            else:
                yield from self._open_step(footfall, carry, law, scores)
                yield self._news()
        if not footfalls:  # a rest, too, can end a flight
            yield self._news()

    def _open_step(self, footfall: Footfall, carry: str, law: PowerLaw, scores: Floats) -> Iterator[list[Step]]:
        yield []
        slopes, level_score = self._by_carry[carry].inclination_rad, np.logaddexp(scores[WALK], scores[JOG])
        level = self._gaits.settle(np.where(np.arange(len(scores)) < STAIRS_UP, scores, -np.inf))
        terms = self._habits[carry, level].terms(footfall)
        options = {way: (gait, law.step_m(gait, terms), float(slopes[gait])) for way, gait in _STAIRS.items()}
        stairs = {
            way: Stair(length_m * math.sin(slope), float(scores[gait] - level_score))
            for way, (gait, length_m, slope) in options.items()
        }
        self._climb.step(footfall, stairs, _TRUST[carry] if self.has_gyroscope else _WITHOUT_GYROSCOPE)
        yield []
        length_m = self._stature * law.step_m(level, terms, footfall.turn_radps)
        if carry == STEADY_HAND:  # elsewhere the bounce tells a step's length better than a turn does
            length_m *= self._circling.scale(footfall, length_m * footfall.cadence_hz, float(law.doubt[level]))
            yield []
        options[0] = (level, self._scale * length_m, 0.0)
        heading_rad = self._heading_rad(footfall, carry, options[self._climb.ways[-1]][0])
        self._open.append(_OpenStep(self._count, footfall, heading_rad, options))

    def _news(self) -> list[Step]:
        """The steps that are new, or whose way has changed."""
        return [step.going(way) for step, way in zip(self._open, self._climb.ways, strict=True) if way != step.way]

    def _step_of_version_1(self, footfall: Footfall, carry: str, law: Line, scores: Floats) -> Step:
        """Its files and calibrations were made for a method that goes by the rhythm alone, and never revises."""
        gait = self._gaits.settle(scores)
        length_m = law.step_m(gait, footfall) * (self._scale * self._stature if gait < STAIRS_UP else 1)
        option = (gait, length_m, float(self._by_carry[carry].inclination_rad[gait]))
        return _OpenStep(self._count, footfall, self._heading_rad(footfall, carry, gait), {0: option}).going(0)

    def _heading_rad(self, footfall: Footfall, carry: str, gait: int) -> float:
        return self._course.heading_rad(footfall, forward_cues(footfall) @ self._by_carry[carry].forward[gait])
