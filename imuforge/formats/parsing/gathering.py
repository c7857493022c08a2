"""A table's columns, gathered a block of rows at a time, so that a long table is never in memory whole."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from imuforge.core.arrays import Floats
from imuforge.core.long_arrays import Collector


class ColumnGatherer:
    def __init__(self, is_text: Sequence[bool]) -> None:
        share = 4 / max(len(is_text), 4)
        self._columns = [_Texts(share) if text else Collector(share) for text in is_text]

    def add(self, block: Sequence[Any]) -> None:
        """For each column, floats or an Arrow array of strings."""
        for column, part in zip(self._columns, block, strict=True):
            column.add(part)

    def columns(self) -> list[Floats | pa.ChunkedArray]:
        return [column.whole() for column in self._columns]


class _Texts:
    """Arrow's strings are UTF-8 bytes end to end, and where each starts. A cell with no value becomes an empty text."""

    def __init__(self, memory_share: float) -> None:
        self._bytes, self._offsets = Collector(memory_share), Collector(memory_share)
        self._starts: list[tuple[int, int, int]] = []

    def add(self, texts: pa.Array) -> None:
        if len(texts):
            _, offsets, data = texts.buffers()
            offsets = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + len(texts) + 1]
            self._starts.append((len(texts), len(self._offsets), len(self._bytes)))
            self._offsets.add(offsets - offsets[0])
            self._bytes.add(np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]])

    def whole(self) -> pa.ChunkedArray:
        if not self._starts:
            return pa.chunked_array([], pa.string())
        offsets, data = self._offsets.whole(), self._bytes.whole()
        return pa.chunked_array(
            pa.Array.from_buffers(pa.string(), count, [None, pa.py_buffer(offsets[row:]), pa.py_buffer(data[byte:])])
            for count, row, byte in self._starts
        )
