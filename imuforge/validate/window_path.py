"""The motion of one short window, for the eye."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, from_heading, rotate
from imuforge.core.recording import Recording
from imuforge.core.sampling import evenly_sampled
from imuforge.core.trajectory import Trajectory
from imuforge.signal.integrals import running_integral
from imuforge.validate.strapdown import strap_down, to_world

SENSOR_HEIGHT_M = 0.8


def window_trajectory(recording: Recording, *, steady: bool = False) -> Trajectory:
    """The poses of a window of a few seconds, as on a treadmill.

    Steady travel leaves no trace in so short a signal, so it is left out rather than guessed from a label. What
    remains is the sensor's own turning and bobbing, about a point 0.8 m up, with its main swing along x.
    `steady` also takes out slow wander, which shows the stride better but hides a generator's drift.
    """
    even = evenly_sampled(recording)
    gyr = even.require_gyr().T[None]
    motion = strap_down(even.acc_mps2.T[None], gyr, even.rate_hz)
    facing = _facing_the_swing(to_world(motion.rotation, gyr)[0])
    acc = rotate(facing, motion.acc_world[0].T)
    vel = _without_trend(running_integral(acc, even.rate_hz), 1)
    pos = running_integral(vel, even.rate_hz)
    if steady:
        pos = _without_trend(pos, min(2 + round(0.6 * even.duration_s), len(pos) - 1, 20))
        vel = np.gradient(pos, even.time_s, axis=0)
    pos += (0, 0, SENSOR_HEIGHT_M) - pos.mean(axis=0)
    return Trajectory(even.time_s, pos, compose(facing, motion.quat_wxyz[0]), vel, name=recording.name)


def _facing_the_swing(gyr_world: Floats) -> Floats:
    """The turn about z that puts the main level axis of rotation along y."""
    axis = np.linalg.eigh(gyr_world[:2] @ gyr_world[:2].T)[1][:, -1]
    # A leg swings forward faster than it swings back, and forward is a negative turn about y.
    if ((axis @ gyr_world[:2]) ** 3).sum() > 0:
        axis = -axis
    return from_heading(np.arctan2(axis[0], axis[1]))


def _without_trend(values: Floats, degree: int) -> Floats:
    """Gravity and the unknown starting velocity leave a straight line in the velocity."""
    trends = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(values)), degree)
    return np.asarray(values - trends @ np.linalg.lstsq(trends, values)[0])
