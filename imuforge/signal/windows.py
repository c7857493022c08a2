"""The one window cutter."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from imuforge.core.arrays import Ints


def cut(values: NDArray[Any], length: int, starts: int | Ints = 1, axis: int = 0) -> NDArray[Any]:
    """Windows of `length` samples: `axis` becomes (windows, length). What is too short gives none.

    `starts` is the hop from one window to the next, which gives a read-only view; or else each one's first row.
    """
    if values.shape[axis] < length:
        return np.empty((*values.shape[:axis], 0, length, *values.shape[axis + 1 :]), values.dtype)
    every = np.moveaxis(sliding_window_view(values, length, axis), -1, axis + 1)
    return every[(slice(None),) * axis + (starts if isinstance(starts, np.ndarray) else slice(None, None, starts),)]


def spread_starts(count: int, length: int, windows: int) -> Ints:
    """The first rows of so many windows, spread evenly over `count` samples."""
    return np.linspace(0, count - length, windows).astype(int)
