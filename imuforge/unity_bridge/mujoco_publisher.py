"""Publishing from a user's own MuJoCo loop."""

import math
import time
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import mujoco

from imuforge.core.errors import InputError
from imuforge.core.scene import Frame
from imuforge.sim.bodies.appearance import Appearance
from imuforge.sources.endpoints import DEFAULT_ENDPOINT
from imuforge.unity_bridge.pacing import MAX_LATE_S
from imuforge.unity_bridge.publisher import Publisher

_INERTIAL = (int(mujoco.mjtSensor.mjSENS_ACCELEROMETER), int(mujoco.mjtSensor.mjSENS_GYRO))


class MujocoPublisher(Publisher):
    """Publishes the bodies of a `mujoco.MjModel`, with its accelerometers and gyroscopes as signals.

    Call `sync(data)` after each step. It sends at most `rate_hz` frames a second, so a fast loop stays fast.
    With `real_time` it also holds the loop back to the wall clock. `trails` names the bodies that leave one.
    """

    def __init__(
        self,
        model: Any,
        bind: str = DEFAULT_ENDPOINT,
        *,
        real_time: bool = False,
        rate_hz: float = 120.0,
        trails: Collection[str] | None = None,
        title: str = "",
    ) -> None:
        if not rate_hz > 0:
            raise InputError(f"rate_hz must be positive, not {rate_hz}")
        self._appearance = Appearance(model, title=title, trails=trails)
        channels = _inertial_channels(model)
        self._addresses = list(channels.values())
        self._real_time, self._period_s = real_time, 1 / rate_hz
        self._sent_at = self._origin = -math.inf
        self._simulated_s = math.inf
        super().__init__(replace(self._appearance.stage, signal_names=tuple(channels)), bind)

    def sync(self, data: Any) -> None:
        """Show a `mujoco.MjData` as it stands. It is only read."""
        was_reset, self._simulated_s = data.time < self._simulated_s, data.time
        if self._real_time:
            self._keep_time(data.time, was_reset)
        if not was_reset and time.perf_counter() - self._sent_at < self._period_s:
            return
        pos_m, quat_wxyz = self._appearance.poses(data)
        if quat_wxyz.any(axis=1).all():  # all zero from a reset until the next step
            self._sent_at = time.perf_counter()
            self.publish(Frame(data.time, pos_m, quat_wxyz, (), data.sensordata[self._addresses]))

    def _keep_time(self, time_s: float, was_reset: bool) -> None:
        ahead_s = self._origin + time_s - time.perf_counter()
        if was_reset or ahead_s < -MAX_LATE_S:  # after a pause, carry on rather than rush to catch up
            self._origin = time.perf_counter() - time_s
        elif ahead_s > 0:
            time.sleep(ahead_s)


def _inertial_channels(model: Any) -> dict[str, int]:
    """The place in `sensordata` of each axis of each accelerometer and gyroscope."""
    return {
        f"{model.sensor(sensor).name or f'sensor_{sensor}'}_{axis}": int(model.sensor_adr[sensor]) + offset
        for sensor in range(model.nsensor)
        if model.sensor_type[sensor] in _INERTIAL
        for offset, axis in enumerate("xyz")
    }
