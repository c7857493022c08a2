"""A sensor on a foot: an error-state Kalman filter, told that velocity is zero whenever the foot stands."""

import math

import numpy as np

from imuforge.body.activities import STAIRS_DOWN, STAIRS_UP, STILL, WALK
from imuforge.core.arrays import Floats
from imuforge.core.frames import (
    IDENTITY_WXYZ,
    compose_one,
    from_heading_one,
    from_rotvec_one,
    heading_between,
    rotate_one,
)
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.live.clock import TICK_S
from imuforge.recon.live.motion import GRAVITY_UP_MPS2, Tick

STANCE_GYR_RADPS = 0.5
STANCE_SHARE = 0.12
"""A running foot never quite stops, so the limit on rate rises to this share of the last swing's."""
STANCE_ACC_MPS2 = 2.0
STANCE_TICKS = 4
LEVER_M = 0.05
"""A standing foot still rolls: at each rad/s the sensor moves by this many m/s."""
ACC_NOISE = 0.03
JOLT_NOISE = 0.005
"""The share of each tick's change of acceleration that counts as noise: impacts are sampled badly, and saturate."""
GYR_NOISE = 0.008
LEAST_STAIR_M = 0.14
LONGEST_SWING_S = 2.5
_POS, _VEL, _TILT = slice(0, 3), slice(3, 6), slice(6, 8)
_FIRST_COVARIANCE = np.diag([0.0] * 3 + [1.0] * 3 + [0.1**2] * 2)


class FootMotion:
    """The errors tracked are position, velocity and tilt. Stances say next to nothing about heading."""

    def __init__(self) -> None:
        self.pos_m: Floats = np.zeros(3)
        self.vel_mps: Floats = np.zeros(3)
        self.quat_wxyz: Floats = np.array(IDENTITY_WXYZ)
        self.state = STILL
        self._last: Tick | None = None
        self._covariance: Floats = _FIRST_COVARIANCE
        self._step = np.eye(8) + TICK_S * np.diag([1.0] * 3 + [0.0] * 2, 3)
        self._swing_radps = self._standing_s = self._swinging_s = self._floor_m = 0.0
        self._quiet_ticks = 0

    def advance(self, tick: Tick) -> None:
        if self._last is None or self._swinging_s > LONGEST_SWING_S:
            self._give_up(tick)
        else:
            self._integrate(tick, self._last)
        self._last = tick
        rate_radps = math.hypot(*tick.gyr_radps.tolist())
        if self._stands(rate_radps, math.hypot(*tick.acc_mps2.tolist())):
            self._stand(rate_radps)
        else:
            self._standing_s, self._swinging_s = 0.0, self._swinging_s + TICK_S

    def _give_up(self, tick: Tick) -> None:
        """With no stance to go by, integration would run away: wait in place, and take the tilt from outside."""
        heading_rad = 0.0 if self._last is None else heading_between(self.quat_wxyz, tick.quat_wxyz)
        self.quat_wxyz = compose_one(from_heading_one(heading_rad), tick.quat_wxyz)
        self.vel_mps = np.zeros(3)
        self._covariance = _FIRST_COVARIANCE

    def _integrate(self, tick: Tick, last: Tick) -> None:
        half_turn = from_rotvec_one(tick.gyr_radps * (TICK_S / 2))
        midway = compose_one(self.quat_wxyz, half_turn)
        force = rotate_one(midway, tick.acc_mps2)
        gained_mps = (force - GRAVITY_UP_MPS2) * TICK_S
        self.pos_m = self.pos_m + (self.vel_mps + gained_mps / 2) * TICK_S
        self.vel_mps, self.quat_wxyz = self.vel_mps + gained_mps, compose_one(midway, half_turn)
        x, y, z = (force * TICK_S).tolist()
        self._step[_VEL, _TILT] = [[0, z], [-z, 0], [y, -x]]
        jolt_mps2 = tick.acc_mps2 - last.acc_mps2
        noise = [0.0] * 3 + [ACC_NOISE**2 + JOLT_NOISE**2 * float(jolt_mps2 @ jolt_mps2)] * 3 + [GYR_NOISE**2] * 2
        self._covariance = self._step @ self._covariance @ self._step.T + np.diag(noise) * TICK_S

    def _stands(self, rate_radps: float, force_mps2: float) -> bool:
        self._swing_radps = max(self._swing_radps * (1 - TICK_S / 2), rate_radps)
        limit_radps = max(STANCE_GYR_RADPS, STANCE_SHARE * self._swing_radps)
        limit_mps2 = STANCE_ACC_MPS2 * limit_radps / STANCE_GYR_RADPS
        quiet = rate_radps < limit_radps and abs(force_mps2 - GRAVITY_MPS2) < limit_mps2
        self._quiet_ticks = self._quiet_ticks + 1 if quiet else 0
        return self._quiet_ticks >= STANCE_TICKS

    def _stand(self, rate_radps: float) -> None:
        doubt = self._covariance[_VEL, _VEL] + np.eye(3) * (0.01**2 + (LEVER_M * rate_radps) ** 2)
        gain = self._covariance[:, _VEL] @ np.linalg.inv(doubt)
        error = gain @ -self.vel_mps
        shrunk = self._covariance - gain @ self._covariance[_VEL]
        self._covariance = (shrunk + shrunk.T) / 2
        self.vel_mps = self.vel_mps + error[_VEL]
        self.quat_wxyz = compose_one(from_rotvec_one(np.append(error[_TILT], 0.0)), self.quat_wxyz)
        self.pos_m = self.pos_m + error[_POS]
        if self._swinging_s > 0.2:
            self._land()
        self.pos_m[2] = self._floor_m
        self._standing_s, self._swinging_s = self._standing_s + TICK_S, 0.0
        if self._standing_s > 1.0:
            self.state = STILL

    def _land(self) -> None:
        """A rise of less than a stair is drift, so a level floor stays level."""
        rise_m = float(self.pos_m[2]) - self._floor_m
        if abs(rise_m) > LEAST_STAIR_M:
            self._floor_m += rise_m
            self.state = STAIRS_UP if rise_m > 0 else STAIRS_DOWN
        else:
            self.state = WALK
