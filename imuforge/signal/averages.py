"""Moving averages along the first axis."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Floats
from imuforge.signal.windows import cut

Series = NDArray[Any]
"""Real or complex values along the first axis."""
_FEW_ROWS = 2000


def column(weights: Series, like: Series) -> Series:
    """One value a row, shaped to broadcast against `like`."""
    return weights.reshape(-1, *[1] * (like.ndim - 1))


def at_rows(values: Series, rows: Floats) -> Series:
    """Linear interpolation at fractional rows, holding the end values."""
    rows = np.clip(rows, 0, len(values) - 1)
    below = np.minimum(rows.astype(np.intp), max(len(values) - 2, 0))
    low, high = values.take(below, axis=0), values.take(below + 1, axis=0, mode="clip")
    return np.asarray(low + (high - low) * column(rows - below, values))


class Means:
    """The mean from each fractional row in `first` to the one in `last`, for any signal of `count` rows.

    Row k covers k - 0.5 to k + 0.5.
    """

    def __init__(self, first: Floats, last: Floats, count: int) -> None:
        first = np.clip(first + 0.5, 0, count - 1e-3)
        last = np.clip(last + 0.5, first + 1e-3, count)
        self._rows = [np.minimum(edge.astype(np.intp), count - 1) for edge in (first, last)]
        self._shares, self._widths = [first - self._rows[0], last - self._rows[1]], last - first

    def __call__(self, values: Series) -> Series:
        values = np.asarray(values, np.result_type(values, float))
        sums = _sums_before(values)
        start, end = (values.take(rows, axis=0) for rows in self._rows)
        for edge, rows, share in zip((start, end), self._rows, self._shares, strict=True):
            edge *= column(share, values)
            edge += sums.take(rows, axis=0)
        end -= start
        end *= column(1 / self._widths, values)
        return np.asarray(end)


def mean_between(values: Series, first: Floats, last: Floats) -> Series:
    return Means(first, last, len(values))(values)


def means_around(values: Floats, rows: Floats, step: float) -> Floats:
    """A signal at another rate: at `rows`, which are `step` apart, each the mean over its own span."""
    if step < 0.9:
        return at_rows(values, rows)
    size, inner = round(step), np.flatnonzero((rows >= step) & (rows < len(values) - step - 1))
    if len(inner) < _FEW_ROWS or abs(step - size) * len(rows) > 1e-6:
        return mean_between(values, rows - step / 2, rows + step / 2)
    # At a whole number of rows each, sums are one product of matrices, which is many times quicker than a running sum.
    first, last, means = inner[0], inner[-1] + 1, np.empty((len(rows), *values.shape[1:]))
    start, share = divmod(rows[first] - size / 2 + 0.5, 1)
    flat = values.reshape(len(values), -1)[int(start) :][: (len(inner) + 1) * size]
    sums = flat[: len(inner) * size].reshape(len(inner), -1) @ np.tile(np.eye(flat.shape[1]), (size, 1))
    means[first:last] = ((sums + share * np.diff(flat[::size], axis=0)) / size).reshape(-1, *values.shape[1:])
    for ends, skipped, stop in ((slice(first), 0, int(start) + 1), (slice(last, None), int(rows[last - 1]), None)):
        at = rows[ends] - skipped
        means[ends] = mean_between(values[skipped:stop], at - step / 2, at + step / 2)
    return means


def moving_mean(values: Series, width_rows: float, passes: int = 1) -> Series:
    """A centred mean that narrows at the ends. Two passes weigh by a triangle, three nearly by a Gaussian."""
    count, reach = len(values), int(width_rows / 2 + 0.5)
    if count < 4 * reach + _FEW_ROWS or width_rows < 1:
        rows = np.arange(count, dtype=float)
        means: Callable[[Series], Series] = Means(rows - width_rows / 2, rows + width_rows / 2, count)
    else:
        means = partial(_long_moving_mean, width_rows=width_rows, reach=reach)
    for _ in range(passes):
        values = means(values)
    return values


def _long_moving_mean(values: Series, width_rows: float, reach: int) -> Series:
    """Away from the ends, each mean has the same rows around it: whole ones, and a share of those at `reach`."""
    values = np.asarray(values, np.result_type(values, float))
    sums, means = _sums_before(values), np.empty_like(values)
    inner = np.add(values[2 * reach :], values[: -2 * reach], out=means[reach:-reach])
    inner *= width_rows / 2 + 0.5 - reach
    inner += sums[2 * reach : -1] - sums[1 : -2 * reach]
    inner /= width_rows
    ends = np.r_[:reach, 3 * reach : 4 * reach]
    near_ends = np.concatenate([values[: 2 * reach], values[-2 * reach :]])
    means[np.r_[:reach, -reach:0]] = mean_between(near_ends, ends - width_rows / 2, ends + width_rows / 2)
    return means


def _sums_before(values: Series) -> Series:
    sums = np.zeros((len(values) + 1, *values.shape[1:]), values.dtype)
    np.cumsum(values, axis=0, out=sums[1:])
    return sums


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
