"""A recording taken apart into attitude and acceleration through the world, which can be changed one at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, continuous, inverse, rotate, to_rotvec
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.signal.averages import at_edges, smoothed
from imuforge.synth.like.signature import Signature

UP_MPS2 = np.array([0, 0, GRAVITY_MPS2])
_LEAST_FINE_HZ = 60.0
_GRAVITY_BLUR_S = 0.25
_CATMULL_ROM = np.array([[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]]) / 2


@dataclass(frozen=True, eq=False)
class Recovered:
    """Sampled `fineness` times as often as the recording, so that it can be read at any time and differentiated.

    The `columns` are the attitude (4), the acceleration in world axes (3), and what the gyroscope read beyond the
    attitude's own rate (3): its offset, and its quickest part. Together they give the recording back exactly.
    """

    columns: NDArray[np.float32]
    rate_hz: float
    fineness: int
    liveliness_mps2: float
    signature: Signature

    def __len__(self) -> int:
        """In samples of the recording."""
        return (len(self.columns) - 1) // self.fineness + 1

    def at(self, rows: Floats) -> Floats:
        """The columns at fractional rows of the recording, by cubic interpolation."""
        below, part = np.divmod(rows * self.fineness, 1)
        near = self.columns.take(below.astype(np.intp)[:, None] + np.arange(-1, 3), axis=0, mode="clip")
        return np.asarray(((np.vander(part, 4) @ _CATMULL_ROM)[:, None] @ near)[:, 0])


def recovered(recording: Recording, attitude_of: Callable[[Recording], Floats]) -> Recovered:
    """From an evenly sampled recording. `attitude_of` is an orientation filter that gives quaternions."""
    fineness = max(math.ceil(_LEAST_FINE_HZ / recording.rate_hz - 1e-6), 2)
    fine_hz, acc_mps2 = fineness * recording.rate_hz, _finer(recording.acc_mps2, fineness)
    gyr_radps = (
        _tilting_radps(acc_mps2, fine_hz) if recording.gyr_radps is None else _finer(recording.gyr_radps, fineness)
    )
    # A filter turns by each sample over the step before it. Given that step's mean, it does not run half a step ahead.
    stepwise = Recording(np.arange(len(acc_mps2)) / fine_hz, acc_mps2, at_edges(gyr_radps)[:-1])
    quat_wxyz = continuous(attitude_of(stepwise))
    world_mps2 = rotate(quat_wxyz, acc_mps2) - UP_MPS2
    columns = np.hstack([quat_wxyz, world_mps2, gyr_radps - turning_radps(quat_wxyz, fine_hz)], dtype=np.float32)
    liveliness_mps2 = float(np.sqrt(world_mps2.var(axis=0).sum()))
    return Recovered(columns, recording.rate_hz, fineness, liveliness_mps2, Signature.of(acc_mps2, gyr_radps, fine_hz))


def turning_radps(quat_wxyz: Floats, rate_hz: float) -> Floats:
    """What a gyroscope with this attitude reads."""
    return at_edges(to_rotvec(compose(inverse(quat_wxyz[:-1]), quat_wxyz[1:])) * rate_hz)


def _finer(values: Floats, fineness: int) -> Floats:
    mean = values.mean(axis=0)
    return np.asarray(resample_poly(values - mean, fineness, 1, padtype="edge")[: 1 - fineness] + mean)


def _tilting_radps(acc_mps2: Floats, rate_hz: float) -> Floats:
    """With no gyroscope, only the slow tilting shows: the least rotation that follows gravity."""
    slow_mps2 = smoothed(acc_mps2, _GRAVITY_BLUR_S * rate_hz)
    up = slow_mps2 / np.maximum(norms(slow_mps2), GRAVITY_MPS2 / 2)[:, None]
    return np.asarray(np.cross(np.gradient(up, axis=0) * rate_hz, up))
