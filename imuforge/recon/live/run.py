"""One stretch of a stream with no gap in it."""

from collections import deque
from collections.abc import Iterable

import numpy as np
from vqf import VQF

from imuforge.core.arrays import Floats
from imuforge.core.frames import (
    compose_one,
    from_heading_one,
    from_rotvec_one,
    heading_between,
    levelling,
    rotate_one,
    to_matrices,
)
from imuforge.recon.live.clock import TICK_S, Ticker
from imuforge.recon.live.free import FreeMotion
from imuforge.recon.live.motion import LiveFilter, Tick, oriented
from imuforge.recon.pdr3d.north import SETTLING_S, turn_to_north_rad

_CATCH_UP_TICKS = 3
_GLIDE_S = 0.6


class Run:
    """Evens the clock, finds the attitude, drives a motion filter, and places the result in the world.

    It goes on from `start_m`, facing as `start_wxyz` does where that is given, unless a magnetometer gives north.
    """

    def __init__(self, time_s: float, sample: Floats, motion: LiveFilter, start_m: Floats, start_wxyz: Floats | None):
        self.clock = Ticker(time_s, sample)
        self.faces_north = False
        self._attitude = VQF(TICK_S)
        self._motion, self._heir = motion, motion
        self._backlog: deque[Tick] = deque()
        self._start_m = start_m
        self._glide_m: Floats = np.zeros(3)
        self._field_ut: Floats = np.zeros(3)
        self._fields = 0
        self._north_until_s = time_s + SETTLING_S
        self._gyr_radps = sample[3:]
        motion.quat_wxyz = levelling(sample[:3])
        self._face(0.0 if start_wxyz is None else heading_between(start_wxyz, motion.quat_wxyz))

    def advance(self, time_s: float, sample: Floats) -> list[Tick]:
        ticks = [oriented(self._attitude, even[:3], even[3:]) for even in self.clock.advance(time_s, sample)]
        for tick in ticks:
            self._motion.advance(tick)
            self._gyr_radps = tick.gyr_radps
            self._glide_m = self._glide_m * (1 - TICK_S / _GLIDE_S)
            if self._heir is not self._motion:
                self._catch_up(tick)
        return ticks

    def hand_over(self, heir: LiveFilter, past: Iterable[Tick]) -> None:
        """The new filter works through the past a little on each tick, so that no one sample has to wait for it.

        The free filter knows nothing of travel, so after it the position glides to where the new one has got to.
        """
        self._heir, self._backlog = heir, deque(past)

    def find_north(self, mag_ut: Floats) -> None:
        if self.clock.stamp_s <= self._north_until_s:
            self._fields += 1
            self._field_ut += (rotate_one(self._motion.quat_wxyz, mag_ut) - self._field_ut) / self._fields
            turn_rad = turn_to_north_rad(self._field_ut)
            if turn_rad is not None:
                self._face(turn_rad)
                self.faces_north = True

    def pose(self) -> tuple[Floats, Floats, Floats, str]:
        """Position, attitude, velocity and state, carried forward from the last tick to the last sample."""
        motion, ahead_s = self._motion, self.clock.since_tick_s
        pos_m = motion.pos_m + motion.vel_mps * ahead_s + self._glide_m
        quat = compose_one(self._turn_wxyz, compose_one(motion.quat_wxyz, from_rotvec_one(self._gyr_radps * ahead_s)))
        return self._start_m + self._turn.dot(pos_m), quat, self._turn.dot(motion.vel_mps), motion.state

    def _face(self, heading_rad: float) -> None:
        self._turn_wxyz = from_heading_one(heading_rad)
        self._turn = to_matrices(self._turn_wxyz)

    def _catch_up(self, tick: Tick) -> None:
        self._backlog.append(tick)
        for _ in range(min(_CATCH_UP_TICKS, len(self._backlog))):
            self._heir.advance(self._backlog.popleft())
        if not self._backlog:
            jump_m = self._motion.pos_m - self._heir.pos_m
            shift_m = self._motion.home_m if isinstance(self._motion, FreeMotion) else jump_m
            self._start_m = self._start_m + self._turn.dot(shift_m)
            self._glide_m = self._glide_m + jump_m - shift_m
            self._motion = self._heir
