"""Poses as rows of (x, y, z, qw, qx, qy, qz), and the steps between them."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.core.frames import compose, inverse, to_rotvec
from imuforge.core.recording import clock_rate_hz

LEAST_POSES = 4
_HOLE_STEPS = 2.5


@dataclass(frozen=True)
class Fault:
    """What the tracker did, in words, and between which times."""

    kind: str
    start_s: float
    end_s: float


def steps(poses: Floats) -> Floats:
    """(N - 1, 2, 3): each step's displacement in world axes, and its turn in the body's."""
    turns = to_rotvec(compose(inverse(poses[:-1, 3:]), poses[1:, 3:]))
    return np.stack([np.diff(poses[:, :3], axis=0), turns], axis=1)


def sizes(moves: Floats) -> Floats:
    """(N, 2): metres and radians."""
    return np.asarray(norms(moves))


def holes(time_s: Floats) -> Bools:
    """Which steps have poses missing from them."""
    return np.diff(time_s) > _HOLE_STEPS / clock_rate_hz(time_s)


def runs(mask: Bools) -> Ints:
    """(runs, 2): the start and the stop of each run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
