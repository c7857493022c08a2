"""Moving averages along the first axis."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Floats
from imuforge.signal.windows import cut

Series = NDArray[Any]
"""Real or complex values along the first axis."""


def column(weights: Series, like: Series) -> Series:
    """One value a row, shaped to broadcast against `like`."""
    return weights.reshape(-1, *[1] * (like.ndim - 1))


def at_rows(values: Series, rows: Floats) -> Series:
    """Linear interpolation at fractional rows, holding the end values."""
    rows = np.clip(rows, 0, len(values) - 1)
    below = np.minimum(rows.astype(np.intp), max(len(values) - 2, 0))
    low, high = values.take(below, axis=0), values.take(below + 1, axis=0, mode="clip")
    return np.asarray(low + (high - low) * column(rows - below, values))


def mean_between(values: Series, first: Floats, last: Floats) -> Series:
    """The mean from each fractional row in `first` to the one in `last`. Row k covers k - 0.5 to k + 0.5."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]), np.result_type(values, float))
    np.cumsum(values, axis=0, out=sums[1:])
    first = np.clip(first + 0.5, 0, len(values) - 1e-3)
    last = np.clip(last + 0.5, first + 1e-3, len(values))
    return np.asarray((at_rows(sums, last) - at_rows(sums, first)) / column(last - first, values))


def moving_mean(values: Series, width_rows: float, passes: int = 1) -> Series:
    """A centred mean that narrows at the ends. Two passes weigh by a triangle, three nearly by a Gaussian."""
    rows = np.arange(len(values), dtype=float)
    for _ in range(passes):
        values = mean_between(values, rows - width_rows / 2, rows + width_rows / 2)
    return values


def padded_mean(values: Floats, width: int, mode: Literal["edge", "symmetric"]) -> Floats:
    """A centred mean of `width` whole rows, with the ends held or mirrored."""
    padded = np.pad(values, [(width // 2 + 1, (width - 1) // 2)] + [(0, 0)] * (values.ndim - 1), mode)
    sums = np.cumsum(padded, axis=0)
    return np.asarray((sums[width:] - sums[:-width]) / width)


def smoothed(values: Floats, width: float) -> Floats:
    """Close to a Gaussian blur of `width` rows, as three moving means."""
    reach = max(round(width - 0.5), 0)
    for _ in range(3 if reach else 0):
        values = padded_mean(values, 2 * reach + 1, "symmetric")
    return values


def at_edges(values: Floats) -> Floats:
    """A value an interval becomes a value at each of the intervals' ends."""
    return np.concatenate([values[:1], (values[:-1] + values[1:]) / 2, values[-1:]])


def running_quantile(values: Floats, width: int, share: float) -> Floats:
    windows = cut(np.pad(values, width // 2, mode="symmetric"), width)
    return np.asarray(np.sort(windows, axis=1)[:, round(share * (width - 1))])
