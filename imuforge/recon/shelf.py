"""A day with gaps in it is many pieces, each small enough for memory. Together they are not."""

import mmap
from typing import Any

import numpy as np

from imuforge.core import long_arrays
from imuforge.core.long_arrays import Array, empty, release

_ALIGNMENT = 64


class Shelf:
    """Keeps arrays for later: the first few as they are, and the rest as stretches of a few long arrays."""

    def __init__(self) -> None:
        self._bytes = 0
        self._room: Array = np.empty(0, np.uint8)

    def put(self, values: Array) -> Array:
        if _is_long(values):
            return values
        self._bytes += values.nbytes
        if self._bytes <= 4 * long_arrays.IN_MEMORY_BYTES:
            return values
        if len(self._room) < values.nbytes:
            self._room = empty(max(values.nbytes, self._bytes // 2), np.uint8)
        kept = self._room[: values.nbytes].view(values.dtype).reshape(values.shape)
        kept[:] = values
        self._room = self._room[values.nbytes + -values.nbytes % _ALIGNMENT :]
        release()
        return kept


def _is_long(values: Any) -> bool:
    return isinstance(values, mmap.mmap) or (isinstance(values, np.ndarray) and _is_long(values.base))
