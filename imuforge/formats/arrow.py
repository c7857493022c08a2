"""NumPy arrays to Arrow and back through their buffers. Arrow's own converters import pandas, which takes a second."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from imuforge.core.arrays import Floats, Ints
from imuforge.core.long_arrays import blocks, empty


def from_numbers(values: NDArray[Any]) -> pa.Array:
    """NaN becomes an empty cell."""
    if values.dtype == np.bool_:
        return pa.Array.from_buffers(pa.bool_(), len(values), [None, _bits(values)])
    values = np.ascontiguousarray(values)
    missing = np.isnan(values)
    buffers = [_bits(~missing) if missing.any() else None, pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def from_texts(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode("utf-8", "replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)]).astype(np.int32)
    return pa.Array.from_buffers(pa.string(), len(texts), [None, *map(pa.py_buffer, (offsets, b"".join(encoded)))])


def to_floats(column: pa.ChunkedArray) -> Floats:
    """A float64 column, with NaN in its empty cells."""
    return np.concatenate([np.empty(0), *(_values(chunk, np.float64, np.nan) for chunk in column.chunks)])


def to_codes(column: pa.ChunkedArray) -> tuple[Ints, list[str]]:
    """A text column as its distinct texts, in order of appearance, and each row's place among them."""
    codes = empty(len(column), np.int32)
    places: dict[str, int] = {}
    for rows, texts in text_blocks(column):
        coded = texts.dictionary_encode(null_encoding="encode")
        own = [places.setdefault(text or "", len(places)) for text in coded.dictionary.to_pylist()]
        codes[rows] = np.array(own, np.int32)[_values(coded.indices, np.int32, 0)]
    return codes, list(places)


def text_blocks(column: pa.ChunkedArray) -> Iterator[tuple[slice, pa.Array]]:
    for rows in blocks(len(column), column.nbytes // max(len(column), 1)):
        yield rows, pa.concat_arrays(column[rows].chunks)


def reader_of(data: bytes) -> pa.BufferReader:
    """Over a copy in Arrow's own memory, which is safe to give to its threads.

    They may let go of their input after the call has returned. Freeing Python's bytes takes the interpreter's lock,
    and a thread that asks for it while the program exits aborts the process.
    """
    copy = pa.allocate_buffer(len(data))
    pa.FixedSizeBufferWriter(copy).write(data)
    return pa.BufferReader(copy)


def _bits(mask: NDArray[Any]) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def _values(chunk: pa.Array, dtype: type, missing: float) -> NDArray[Any]:
    if not len(chunk):
        return np.empty(0, dtype)
    present, data = chunk.buffers()
    rows = slice(chunk.offset, chunk.offset + len(chunk))
    values: NDArray[Any] = np.frombuffer(data, dtype, rows.stop)[rows]
    if chunk.null_count:
        values = np.where(np.unpackbits(np.frombuffer(present, np.uint8), bitorder="little")[rows], values, missing)
    return values
