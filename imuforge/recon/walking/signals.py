"""A recording reduced to what gait needs: world axes, and one rate whatever the sensor's."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, inverse, rotate, to_matrices, to_rotvec
from imuforge.recon.piece import Piece
from imuforge.signal.averages import Series, at_rows, mean_between, means_around
from imuforge.signal.integrals import running_integral

RATE_HZ = 20.0
TICK_ROWS = 10
TICK_HZ = RATE_HZ / TICK_ROWS
"""Whatever changes only from step to step is kept at ticks, twice a second."""

CHUNK_ROWS = 2**14  # small enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class GaitSignals:
    """Rows at `RATE_HZ` from the piece's first sample, in the axes of its attitude.

    `vel_mps` is `integrated_mps`, drift and all. `axes` (N, 3, 3) holds each sensor axis as a world vector.
    `steering_radps` is how the attitude turns beyond what the gyroscope read: the filter's corrections.
    """

    acc_mps2: Floats
    vel_mps: Floats
    gyr_radps: Floats
    steering_radps: Floats
    axes: Floats
    gyr_bias_radps: Floats
    """(3,): the attitude filter's usual estimate, in sensor axes."""
    source_hz: float

    def __len__(self) -> int:
        return len(self.acc_mps2)


def signals_of(piece: Piece) -> GaitSignals:
    quat = piece.attitude.quat_wxyz
    gyr, steering = np.empty((2, len(quat), 3))
    for start in range(0, len(quat) - 1, CHUNK_ROWS):
        rows = slice(start, start + CHUNK_ROWS + 1)
        gyr[rows] = rotate(quat[rows], piece.recording.require_gyr()[rows])
        steering[rows][1:] = _turns_rad(quat[rows]) * piece.rate_hz - (gyr[rows][1:] + gyr[rows][:-1]) / 2
    steering[0] = 0
    nearest = np.minimum(np.rint(source_rows(piece)).astype(np.intp), len(quat) - 1)
    axes = np.ascontiguousarray(to_matrices(quat.take(nearest, axis=0)).transpose(0, 2, 1))
    bias = np.median(piece.attitude.gyr_bias_radps[nearest[::TICK_ROWS]], axis=0)
    acc, vel = reduced(piece, piece.acc_world_mps2), reduced(piece, integrated_mps(piece))
    return GaitSignals(acc, vel, reduced(piece, gyr), reduced(piece, steering), axes, bias, piece.rate_hz)


def integrated_mps(piece: Piece) -> Floats:
    """Velocity by plain integration: right in its quick changes, and wrong in its slow ones."""
    acc = piece.acc_world_mps2.copy()
    acc[:, 2] -= acc[:, 2].mean()
    return running_integral(acc, piece.rate_hz)


def source_rows(piece: Piece) -> Floats:
    """Where each row at `RATE_HZ` falls among the piece's samples. There are at least four ticks."""
    ticks = max(int(np.ceil(piece.recording.duration_s * TICK_HZ - 1e-3)), 3)
    return np.arange(ticks * TICK_ROWS + 1) * piece.rate_hz / RATE_HZ


def reduced(piece: Piece, values: Floats) -> Floats:
    """One of the piece's channels at `RATE_HZ`, by means that keep its integral."""
    return means_around(values, source_rows(piece), piece.rate_hz / RATE_HZ)


def to_ticks(values: Series) -> Series:
    rows = np.arange(0.0, len(values), TICK_ROWS)
    return mean_between(values, rows - TICK_ROWS / 2, rows + TICK_ROWS / 2)


def from_ticks(values: Series) -> Series:
    return at_rows(values, np.arange((len(values) - 1) * TICK_ROWS + 1) / TICK_ROWS)


def to_samples(piece: Piece, values: Series) -> Series:
    """Values at ticks, interpolated at the piece's own samples."""
    ticks = np.arange(len(piece.recording)) * (TICK_HZ / piece.rate_hz)
    columns = [np.interp(ticks, np.arange(len(values)), column) for column in values.reshape(len(values), -1).T]
    return columns[0] if values.ndim == 1 else np.stack(columns, axis=1)


def _turns_rad(quat_wxyz: Floats) -> Floats:
    """The rotation vector, in world axes, from each attitude to the next."""
    return to_rotvec(compose(quat_wxyz[1:], inverse(quat_wxyz[:-1])))
