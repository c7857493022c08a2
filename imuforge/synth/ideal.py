"""What a sensor with no errors measures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, Strings, checked_floats
from imuforge.core.errors import InputError, check_range
from imuforge.core.frames import compose, from_rotvec, inverse, rotate
from imuforge.core.recording import Recording
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2, SEA_LEVEL_HPA
from imuforge.sim.curves.spline import Motion, PoseSpline, blocks
from imuforge.synth.result import Synthetic

EARTH_FIELD_UT = (0.0, 21.0, -43.0)
"""East, north and up at a middle northern latitude, with no declination."""
_MOST_SAMPLES = 50_000_000


@dataclass(frozen=True)
class Mount:
    """Where the sensor sits on the moving body, in the body's axes, and how it is turned there.

    `angles_rad` are roll, pitch and yaw: turns about the body's x, y and z, in that order.
    """

    lever_arm_m: Sequence[float] = (0.0, 0.0, 0.0)
    angles_rad: Sequence[float] = (0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        for name in ("lever_arm_m", "angles_rad"):
            check_range(name, float(np.abs(checked_floats(getattr(self, name), name, (3,))).max()), 0, 1e6)

    def carried(self, spline: PoseSpline, time_s: Floats) -> Motion:
        """The motion of the sensor itself."""
        body = spline.at(time_s)
        if not any((*self.lever_arm_m, *self.angles_rad)):
            return body
        roll, pitch, yaw = from_rotvec(np.diag(np.array(self.angles_rad, float)))
        turn, arm_m = compose(yaw, compose(pitch, roll)), np.array(self.lever_arm_m, float)
        swing_mps = np.cross(body.rate_radps, arm_m)
        swing_mps2 = np.cross(spline.spin_up_radps2(time_s), arm_m) + np.cross(body.rate_radps, swing_mps)
        return Motion(
            body.pos_m + rotate(body.quat_wxyz, arm_m),
            body.vel_mps + rotate(body.quat_wxyz, swing_mps),
            body.acc_mps2 + rotate(body.quat_wxyz, swing_mps2),
            compose(body.quat_wxyz, turn),
            rotate(inverse(turn), body.rate_radps),
        )


def specific_force_mps2(quat_wxyz: Floats, acc_world_mps2: Floats) -> Floats:
    return rotate(inverse(quat_wxyz), acc_world_mps2 + np.array([0, 0, GRAVITY_MPS2]))


def magnetic_field_ut(quat_wxyz: Floats) -> Floats:
    """The Earth's field in sensor axes, where world y is north."""
    return rotate(inverse(quat_wxyz), np.array(EARTH_FIELD_UT))


def pressure_hpa(height_m: Floats) -> Floats:
    """The standard atmosphere, with height 0 at sea level. It is held constant beyond 40 km either way."""
    return np.asarray(SEA_LEVEL_HPA * (1 - 2.25577e-5 * np.clip(height_m, -4e4, 4e4)) ** 5.25588)


def sample_times_s(start_s: float, duration_s: float, rate_hz: float) -> Floats:
    """An even clock that holds both ends, where the duration is a whole number of steps."""
    check_range("the rate in Hz", rate_hz, 1e-3, 1e6)
    count = int(duration_s * rate_hz + 1e-6) + 1
    if count > _MOST_SAMPLES:
        raise InputError(f"{duration_s:g} s at {rate_hz:g} Hz is {count:,} samples; lower the duration or the rate")
    if count < 2:
        raise InputError(f"{duration_s:g} s at {rate_hz:g} Hz is under two samples; raise the duration or the rate")
    return start_s + np.arange(count) / rate_hz


def measure(spline: PoseSpline, time_s: Floats, mount: Mount, states: Strings | None = None) -> Synthetic:
    """The exact signals of a sensor on a moving body, and that sensor's own trajectory."""
    acc, gyr, mag, pos, vel = (np.empty((len(time_s), 3)) for _ in range(5))
    quat = np.empty((len(time_s), 4))
    for rows in blocks(len(time_s)):
        sensor = mount.carried(spline, time_s[rows])
        pos[rows], vel[rows], quat[rows], gyr[rows] = sensor.pos_m, sensor.vel_mps, sensor.quat_wxyz, sensor.rate_radps
        acc[rows] = specific_force_mps2(sensor.quat_wxyz, sensor.acc_mps2)
        mag[rows] = magnetic_field_ut(sensor.quat_wxyz)
    recording = Recording(time_s, acc, gyr, mag, pressure_hpa(pos[:, 2]), states)
    return Synthetic(recording, Trajectory(time_s, pos, quat, vel, states))
