"""A sensor moved freely: integration, held in bounds by a pull toward where it last lay still."""

import numpy as np

from imuforge.body.activities import STILL
from imuforge.core.arrays import Floats
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.recon.live.clock import TICK_S
from imuforge.recon.live.motion import Tick

ACC_NOISE = 0.02
"""m/s² per √Hz. Far above any datasheet's, since it stands for errors of tilt."""
OFFSET_WALK = 0.01
"""m/s² per √s: how quickly the offset of world acceleration changes."""
ROAM = 0.15
"""m √s: how far the sensor strays from home, times the root of how long it stays there."""
REST_S = 0.25
REST_ACC_MPS2 = 0.3
REST_GYR_RADPS = 0.06

_STEP = np.array([[1, TICK_S, -(TICK_S**2) / 2], [0, 1, -TICK_S], [0, 0, 1]])
_PUSH = np.array([[TICK_S**2 / 2], [TICK_S], [0]])


class FreeMotion:
    """A Kalman filter of position, velocity and acceleration offset. The three axes share one covariance."""

    def __init__(self) -> None:
        self._estimate: Floats = np.zeros((3, 3))
        self._covariance: Floats = np.diag([0.0, 0.1**2, 0.1**2])
        self._noise = np.diag([0, ACC_NOISE**2, OFFSET_WALK**2]) * TICK_S
        self.home_m: Floats = np.zeros(3)
        self._quiet_s = REST_S
        self.pos_m, self.vel_mps = self._estimate[0], self._estimate[1]
        self.quat_wxyz: Floats = np.array(IDENTITY_WXYZ)
        self.state = STILL

    def advance(self, tick: Tick) -> None:
        acc = tick.acc_world_mps2 - self._estimate[2]
        quiet = acc @ acc < REST_ACC_MPS2**2 and tick.gyr_radps @ tick.gyr_radps < REST_GYR_RADPS**2
        self._quiet_s = self._quiet_s + TICK_S if quiet else 0.0
        self._estimate = _STEP @ self._estimate + _PUSH * tick.acc_world_mps2
        self._covariance = _STEP @ self._covariance @ _STEP.T + self._noise
        if self._quiet_s >= REST_S:
            self._rest()
        else:
            self._observe(0, self.home_m, ROAM**2 / TICK_S)
            self.pos_m, self.vel_mps, self.state = self._estimate[0], self._estimate[1], "moving"
        self.quat_wxyz = tick.quat_wxyz

    def _rest(self) -> None:
        """The first instant of a rest tells how far the move drifted. After it the position is frozen."""
        self._observe(1, np.zeros(3), 0.01**2)
        if self.state != STILL:
            self.home_m = self._estimate[0].copy()
        self._estimate[0] = self.home_m
        self._covariance[0, :] = self._covariance[:, 0] = 0
        self.pos_m, self.vel_mps, self.state = self.home_m, np.zeros(3), STILL

    def _observe(self, row: int, value: Floats, variance: float) -> None:
        gain = self._covariance[:, row : row + 1] / (self._covariance[row, row] + variance)
        self._estimate += gain * (value - self._estimate[row])
        self._covariance -= gain * self._covariance[row]
