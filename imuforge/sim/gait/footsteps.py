"""From bouts to footsteps: when each foot lands, and where."""

import cmath
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from imuforge.body.activities import ACTIVITIES, WALK, Activity
from imuforge.core.arrays import Floats
from imuforge.core.errors import check_range
from imuforge.core.frames import from_heading
from imuforge.sim.acts.contact import Feet, bearings
from imuforge.sim.gait.gaits import gait_of
from imuforge.sim.route import Bout, Waypoints
from imuforge.sim.traits import Draw

LEAD_STEPS = 6
"""Steps before time 0 and after the end, so that a clip starts and ends in mid-stride."""

_SPEED_CHANGE_MPS = 0.6  # in one step
_SIDEWAYS_MPS2 = 2.5
_SHARPEST_TURN_RAD = 0.7
_RESTING_STEP_S = 0.6
_LANDING_STEP_S = 0.6
_STOPPING_S = 2.0
_STANDING = Bout("stand", 1.0)


@dataclass(frozen=True)
class Stairs:
    """A staircase: flights of `flight` risers, joined by landings where it turns. `flight=None` never ends."""

    riser_m: float = 0.17
    tread_m: float = 0.29
    flight: int | None = 11

    def __post_init__(self) -> None:
        check_range("the riser in metres", self.riser_m, 0.05, 0.25)
        check_range("the tread in metres", self.tread_m, 0.2, 0.45)
        if self.flight is not None:
            check_range("the number of risers in a flight", self.flight, 2, math.inf)

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Stairs":
        riser_m = float(rng.uniform(0.15, 0.19))
        return cls(riser_m, 0.63 - 2 * riser_m, int(rng.integers(5, 15)))


class Footstep(NamedTuple):
    """One foot lands `duration_s` after the other, at `place` (x + iy on the line of travel) and `height_m`.

    `activity` is its label, and `gait` the activity whose motion it has: a landing between stairs is walked.
    """

    duration_s: float
    place: complex
    height_m: float
    heading_rad: float
    speed_mps: float
    gait: str
    activity: str


def cadence_hz(flies: bool, speed_mps: float, height_m: float) -> float:
    """Steps a second. Walkers keep the ratio of step length to cadence; runners mostly lengthen the step."""
    if flies:
        return (2.45 + 0.07 * speed_mps + 0.01 * speed_mps**2) * math.sqrt(1.72 / height_m)
    return math.sqrt(max(speed_mps, 0.45) / height_m) / 0.472


class Stepper:
    """Takes one step after another, changing speed and heading no faster than a person can."""

    def __init__(
        self,
        height_m: float,
        pace: Draw,
        stairs: Stairs,
        path: Waypoints | None,
        turns_per_minute: float,
        rng: np.random.Generator,
    ) -> None:
        self._height_m, self.stairs, self._path, self._rng = height_m, stairs, path, rng
        self._pace = functools.cache(lambda name: pace.of(gait_of(name).style, gait_of(name).usual))
        self._gait = functools.cache(gait_of)
        self._turn_rate_hz = turns_per_minute / 60
        self._landing_steps, self._landing_turn_rad = int(rng.integers(2, 6)), float(rng.choice([-2, -1, 1, 2]) * 1.57)
        self._turn_left_rad = self._turn_step_rad = self._wander = 0.0
        self.pace, self._risers, self._floor_m = pace, 0, 0.0

    def start(self) -> tuple[Floats, Floats]:
        """Where a route begins, and the turn about z to the way it faces."""
        place, heading_rad = self._outset(None)[:2]
        return np.array([place.real, place.imag, 0]), from_heading(np.array(heading_rad))

    def _outset(self, feet: Feet | None) -> tuple[complex, float, float]:
        """The place, the heading and the floor's height."""
        if feet is None:
            return (
                (0j, 0, 0)
                if self._path is None
                else (self._path.start, self._path.bearing_rad(self._path.start, 0.5), 0)
            )
        middle_m, heading_rad = bearings(feet)
        return complex(*middle_m[:2]), heading_rad, self._floor_m

    def walk(
        self, bouts: Sequence[Bout], duration_s: float, feet: Feet | None = None, stops: bool = False
    ) -> tuple[list[Footstep], float]:
        """The steps, of which number `LEAD_STEPS` lands at time 0, and how long they go on: `duration_s`, or until
        someone who `stops` has done so. Given `feet`, the person stands on them at first."""
        first, (start, heading_rad, floor_m) = bouts[0] if feet is None else _STANDING, self._outset(feet)
        steps = [Footstep(0.5, 0j, 0.0, heading_rad, self._target_mps(first), WALK, "")]
        for _ in range(LEAD_STEPS + 1):
            steps.append(self._next(steps[-1], first, steer=False))
        shift, lift_m = start - steps[-1].place, floor_m - steps[-1].height_m
        steps = [step._replace(place=step.place + shift, height_m=step.height_m + lift_m) for step in steps]
        steps += [self._next(steps[-1], first)] * (feet is not None)
        time_s, end_s = sum(step.duration_s for step in steps[LEAD_STEPS + 2 :]), 0.0
        going_s = (
            duration_s - stops * min(_STOPPING_S, bouts[-1].duration_s / 3) * ACTIVITIES[bouts[-1].activity].travels
        )
        for number, bout in enumerate(bouts, 1):
            end_s = min(end_s + bout.duration_s, going_s) if number < len(bouts) else going_s
            while time_s < end_s - 0.25:
                steps.append(self._next(steps[-1], bout))
                time_s += steps[-1].duration_s
            if end_s >= going_s:
                break
        while stops and any(step.speed_mps for step in steps[-2:]):
            steps.append(self._next(steps[-1], _STANDING))
            time_s += steps[-1].duration_s
        self._floor_m = steps[-1].height_m
        for _ in range(LEAD_STEPS):
            steps.append(self._next(steps[-1], _STANDING if stops else bout))
        return steps[1:], round(max(duration_s, time_s + 0.3), 2) if stops else duration_s

    def _target_mps(self, bout: Bout) -> float:
        if bout.speed_mps is not None:
            return bout.speed_mps
        activity, own_mps = ACTIVITIES[bout.activity], self._pace(bout.activity)["speed_mps"]
        size = self.stairs.tread_m / 0.29 if activity.climb else math.sqrt(self._height_m / 1.72)
        low, high = activity.speeds_mps
        return float(min(max(own_mps * size, low), high))

    def _next(self, last: Footstep, bout: Bout, steer: bool = True) -> Footstep:
        slow, quick, turning = self._rng.standard_normal(3).tolist()
        unevenness = self._pace(bout.activity)["unevenness"]
        self._wander = 0.9 * self._wander + 0.44 * slow
        target_mps = self._target_mps(bout) * math.exp(1.5 * unevenness * self._wander)
        speed_mps = min(max(target_mps, last.speed_mps - _SPEED_CHANGE_MPS), last.speed_mps + _SPEED_CHANGE_MPS)
        if speed_mps < 0.1:
            return last._replace(duration_s=_RESTING_STEP_S, speed_mps=0.0, gait=WALK, activity=_STANDING.activity)
        if ACTIVITIES[bout.activity].climb and speed_mps == target_mps:
            return self._on_stairs(last, bout, speed_mps * math.exp(unevenness * quick), steer)
        self._risers = 0
        gait = self._level_gait(last, ACTIVITIES[bout.activity], speed_mps, target_mps)
        step_s = math.exp(unevenness * quick) / self._cadence_hz(gait, speed_mps)
        heading_rad = last.heading_rad + (self._turn_rad(last, bout, step_s, turning) if steer else 0)
        place = last.place + cmath.rect(speed_mps * step_s, heading_rad)
        return Footstep(step_s, place, last.height_m, heading_rad, speed_mps, gait, gait)

    def _level_gait(self, last: Footstep, wanted: Activity, speed_mps: float, target_mps: float) -> str:
        """Whoever is to run walks until fast enough, and whoever is to stop runs until slow enough."""
        if self._gait(wanted.name).flies:
            return wanted.name if speed_mps > 1.45 else WALK
        if speed_mps > max(2.2, target_mps):
            return last.gait
        return wanted.name if wanted.travels and not wanted.climb else WALK

    def _cadence_hz(self, gait: str, speed_mps: float) -> float:
        """Nobody overstrides without limit: past a point, only the cadence can rise."""
        flies = self._gait(gait).flies
        own_hz = cadence_hz(flies, speed_mps, self._height_m) * self._pace(gait)["cadence"]
        return max(own_hz, speed_mps / (self._height_m * (1.25 if flies else 0.54)))

    def _on_stairs(self, last: Footstep, bout: Bout, speed_mps: float, steer: bool) -> Footstep:
        gait, stairs = bout.activity, self.stairs
        step_s = stairs.tread_m / speed_mps
        length_m, rise_m, turn_rad = stairs.tread_m, stairs.riser_m * ACTIVITIES[gait].climb, 0.0
        self._risers += steer
        if stairs.flight is not None:
            # The turn starts on the last risers, where the landing is short.
            turning = max(self._landing_steps, math.ceil(abs(self._landing_turn_rad) / 0.8))
            level = min(max(round(self._pace(gait)["landing"] * turning), 1), turning)
            turn_rad = self._landing_turn_rad / turning * (self._risers > stairs.flight + level - turning)
            if self._risers > stairs.flight:
                gait, length_m, rise_m = WALK, (0.18 + 0.08 * level / turning) * self._height_m, 0.0
                step_s = step_s + (_LANDING_STEP_S - step_s) * level / turning / 2
            if self._risers >= stairs.flight + level:
                self._risers = 0
        heading_rad = last.heading_rad + (
            turn_rad if bout.turn_rad is None else bout.turn_rad * step_s / bout.duration_s
        )
        place = last.place + cmath.rect(length_m, heading_rad)
        return Footstep(step_s, place, last.height_m + rise_m, heading_rad, length_m / step_s, gait, bout.activity)

    def _turn_rad(self, last: Footstep, bout: Bout, step_s: float, noise: float) -> float:
        most_rad = min(_SHARPEST_TURN_RAD, _SIDEWAYS_MPS2 * step_s / max(last.speed_mps, 0.1))
        if bout.turn_rad is not None:
            wish_rad = bout.turn_rad * step_s / bout.duration_s
        elif self._path is not None:
            radius_m = last.speed_mps * step_s / most_rad
            bearing_rad = self._path.bearing_rad(last.place, max(0.6, 1.2 * radius_m))
            wish_rad = math.remainder(bearing_rad - last.heading_rad, math.tau)
        else:
            if not self._turn_left_rad and self._rng.random() < self._turn_rate_hz * step_s:
                self._turn_left_rad = float(self._rng.choice([-1, 1]) * self._rng.uniform(0.3, 2.4))
                self._turn_step_rad = float(self._rng.uniform(0.15, 0.8)) * most_rad
            planned_rad = min(max(self._turn_left_rad, -self._turn_step_rad), self._turn_step_rad)
            self._turn_left_rad -= planned_rad
            wish_rad = planned_rad + 0.015 * noise * (self._turn_rate_hz > 0)
        return min(max(wish_rad, -most_rad), most_rad)
