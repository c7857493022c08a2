"""Attitude from an accelerometer alone: the tilt, with no heading."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, continuous, inverse, levelling, rotate, to_rotvec
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.recon.orientation import Attitude
from imuforge.signal.averages import at_edges, moving_mean

NO_HEADING = Note("warning", "with no gyroscope the heading is unknown, so the whole distance is laid out along x")
GRAVITY_S = 1.0
"""Over about a stride, the body's own accelerations cancel and leave gravity."""


def tilt_from_gravity(recording: Recording) -> Attitude:
    """Each attitude is the shortest turn from the usual one, so that a sensor upside down does not spin."""
    up = moving_mean(recording.acc_mps2, GRAVITY_S * recording.rate_hz, passes=2)
    usual = levelling(up.mean(axis=0))
    return Attitude(continuous(compose(levelling(rotate(usual, up)), usual)), np.zeros_like(up))


def rates_of_radps(quat_wxyz: Floats, rate_hz: float) -> Floats:
    """What a gyroscope would have read."""
    return at_edges(to_rotvec(compose(inverse(quat_wxyz[:-1]), quat_wxyz[1:])) * rate_hz)
