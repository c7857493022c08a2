"""Short windows seen from the world, with no filter to settle and no rest to start from.

The gyroscope alone gives the turn since the first sample. A body's velocity changes little over a few strides, so
the mean of the acceleration in that fixed frame is gravity, and that says which way is up.
"""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_rotvec, levelling, rotate, to_matrices
from imuforge.validate.batch_filters import RATE_HZ, taper


@dataclass(frozen=True, eq=False)
class Strapdown:
    """For N windows of T samples: `quat_wxyz` (N, T, 4) and `rotation` (N, 3, 3, T), both sensor to world,
    `acc_world` (N, 3, T) with gravity still in it, and the size of that gravity."""

    quat_wxyz: Floats
    rotation: Floats
    acc_world: Floats
    gravity_mps2: Floats

    @property
    def up_sensor(self) -> Floats:
        """Up in the sensor's axes, (N, 3, T)."""
        return self.rotation[:, 2]


def strap_down(acc: Floats, gyr: Floats, rate_hz: float = RATE_HZ) -> Strapdown:
    """From (N, 3, T) signals in SI."""
    turned = _turns_since_start(gyr, rate_hz)
    gravity = np.einsum("ntc,t->nc", rotate(turned, acc.transpose(0, 2, 1)), taper(acc.shape[-1]))
    quat = compose(levelling(gravity)[:, None], turned)
    rotation = np.ascontiguousarray(to_matrices(quat).transpose(0, 2, 3, 1))
    return Strapdown(quat, rotation, to_world(rotation, acc), norms(gravity))


def to_world(rotation: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("nijt,njt->nit", rotation, vectors))


def _turns_since_start(gyr: Floats, rate_hz: float) -> Floats:
    steps = from_rotvec((gyr[..., 1:] + gyr[..., :-1]).transpose(2, 0, 1) / (2 * rate_hz))
    turned = np.empty((gyr.shape[-1], len(gyr), 4), gyr.dtype)
    turned[0] = IDENTITY_WXYZ
    for row, step in enumerate(steps):
        turned[row + 1] = compose(turned[row], step)
    return turned.transpose(1, 0, 2)
