"""Arrays of any length in bounded memory.

A large array made here is an ordinary `ndarray` whose bytes lie in a nameless temporary file. A page of it counts as
the process's memory only from when it is touched until the next `release`, so code that goes through `blocks` holds
a few blocks at a time. Any other code gives the same answers, and merely takes the memory that it would have anyway.
"""

import math
import mmap
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

BLOCK_ROWS = 2**16
IN_MEMORY_BYTES = 2**24
"""Larger arrays go to a file."""
_BLOCK_BYTES = 2**23
_BLOCKS_RESIDENT = 4
_PLAIN_KINDS = "biufU"
_SPARE_DISK_BYTES = 2**28
_MAX_FILES = 128
"""Each holds a descriptor, of which macOS gives a process 256."""
_mappings: weakref.WeakValueDictionary[int, mmap.mmap] = weakref.WeakValueDictionary()
_files: weakref.WeakSet[IO[bytes]] = weakref.WeakSet()


def release() -> None:
    """Hand back the pages of every long array. Nothing is lost, and it takes microseconds."""
    if _mappings and hasattr(mmap, "MADV_DONTNEED"):  # Windows takes them back by itself, when memory is short
        with suppress(OSError):  # locked memory stays
            for reference in _mappings.valuerefs():
                if (mapping := reference()) is not None:
                    mapping.madvise(mmap.MADV_DONTNEED)


def blocks(count: int, row_bytes: int = 1) -> Iterator[slice]:
    """`count` rows, a block at a time, with a `release` after every few and the last. Wide rows make shorter blocks."""
    step = max(min(BLOCK_ROWS, _BLOCK_BYTES // max(row_bytes, 1)), 1)
    for number, start in enumerate(range(0, count, step), 1):
        yield slice(start, min(start + step, count))
        if number % _BLOCKS_RESIDENT == 0 or start + step >= count:
            release()


def blocks_of(values: Array) -> Iterator[Array]:
    return (values[rows] for rows in blocks(len(values), values[:1].nbytes))


def steps_of(values: Array) -> Iterator[Array]:
    """`np.diff` along the rows, a block at a time."""
    return (values[rows.start + 1 : rows.stop + 1] - values[rows] for rows in blocks(len(values) - 1))


def empty(shape: int | tuple[int, ...], dtype: DTypeLike = np.float64) -> Array:
    """Like `np.empty`. Where no folder has room, the array is in memory after all."""
    shape, kind = (shape,) if isinstance(shape, int) else shape, np.dtype(dtype)
    size = math.prod(shape) * kind.itemsize
    if size > IN_MEMORY_BYTES and not kind.hasobject and (file := _scratch_file(size)):
        with suppress(OSError), file:
            _reserve(file, size)
            return _mapped(file, shape, kind)
    return np.empty(shape, kind)


def built(count: int, block_at: Callable[[slice], Array]) -> Array:
    """The array of `count` rows whose `[rows]` is `block_at(rows)`. Its first row tells the type and the shape."""
    first = block_at(slice(0, min(count, 1)))
    if count <= BLOCK_ROWS and count * first.nbytes <= IN_MEMORY_BYTES:
        return block_at(slice(0, count))
    if count * first.nbytes > IN_MEMORY_BYTES and not first.dtype.hasobject:
        collector = Collector(memory_share=0)  # writing a file is several times quicker than touching its pages
        for rows in blocks(count, first.nbytes):
            collector.add(block_at(rows))
        return collector.whole()
    whole = np.empty((count, *first.shape[1:]), first.dtype)
    for rows in blocks(count, first.nbytes):
        whole[rows] = block_at(rows)
    return whole


def by_block(function: Callable[..., Array], *arrays: Array) -> Array:
    """`function(*arrays)`, for a function that treats each row by itself."""
    return built(len(arrays[0]), lambda rows: function(*(values[rows] for values in arrays)))


def taken(values: Array, rows: slice | Array) -> Array:
    """`values[rows]`, for a slice, a mask or row numbers."""
    if isinstance(rows, np.ndarray) and rows.dtype == np.bool_ and rows.shape == values.shape[:1]:
        whole, done = empty((int(np.count_nonzero(rows)), *values.shape[1:]), values.dtype), 0
        for block in blocks(len(rows), values[:1].nbytes):
            kept = values[block][rows[block]]
            whole[done : done + len(kept)] = kept
            done += len(kept)
        return whole
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iu" and rows.ndim == 1:
        if values.nbytes > IN_MEMORY_BYTES and 0 < len(rows) < len(values) // _BLOCKS_RESIDENT:
            # Scattered rows bring in the pages between them too.
            return joined(values[rows[block]] for block in blocks(len(rows), values.nbytes // len(rows)))
        return by_block(values.__getitem__, rows)
    return values[rows]


def rows_where(test: Callable[[Array], Array], parts: Iterable[Array]) -> NDArray[np.intp]:
    """`np.flatnonzero` of a test on `blocks_of` or `steps_of` an array."""
    found, done = [np.empty(0, np.intp)], 0
    for part in parts:
        found.append(np.flatnonzero(test(part)) + done)
        done += len(part)
    return np.concatenate(found)


def changes(values: Array) -> NDArray[np.intp]:
    """The rows of a column that differ from the one before."""
    blockwise = blocks(len(values) - 1, values.itemsize)
    return rows_where(np.asarray, (values[rows.start + 1 : rows.stop + 1] != values[rows] for rows in blockwise)) + 1


def joined(parts: Iterable[Array]) -> Array:
    """`np.concatenate`. Parts that come one by one are let go one by one."""
    collector = Collector()
    for part in parts:
        collector.add(part)
    return collector.whole()


class Collector:
    """Rows whose number is not known beforehand. A part must not be changed once it has been added.

    They go to a file once they pass `memory_share` of `IN_MEMORY_BYTES`. A table's many columns take a share each.
    """

    def __init__(self, memory_share: float = 1) -> None:
        self._room_bytes = IN_MEMORY_BYTES * memory_share
        self._parts: list[Array] = []
        self._file: IO[bytes] | None = None
        self._count = self._bytes = 0
        self._may_spill = True

    def __len__(self) -> int:
        return self._count

    def __del__(self) -> None:
        if self._file:
            self._file.close()

    def add(self, part: Array) -> None:
        if self._file and not self._append(self._file, part):
            self._parts, self._file = [self.whole()], None
        self._count, self._bytes = self._count + len(part), self._bytes + part.nbytes
        if not self._file:
            self._parts.append(part)
            if self._may_spill and self._bytes > self._room_bytes:
                self._spill()

    def whole(self) -> Array:
        """All the rows, of which there must have been a part. Call it once."""
        if not self._file:
            parts, self._parts = self._parts, []
            return np.concatenate(parts)
        with self._file as file:
            return _mapped(file, (self._count, *self._parts[0].shape[1:]), self._parts[0].dtype)

    def _spill(self) -> None:
        """From here on, `_parts` holds only a pattern of no rows."""
        parts, dtype = self._parts, np.result_type(*{part.dtype for part in self._parts})
        file = None if dtype.hasobject else _scratch_file(self._bytes)
        self._parts, self._may_spill = [np.empty((0, *parts[0].shape[1:]), dtype)], file is not None
        if file and all(self._append(file, part) for part in parts):
            self._file = file
            return
        self._parts = parts
        if file:
            file.close()

    def _append(self, file: IO[bytes], part: Array) -> bool:
        """False where the disk is nearly full, or the part needs a wider type, as a longer text does."""
        pattern = self._parts[0]
        if part.shape[1:] != pattern.shape[1:] or np.result_type(part, pattern) != pattern.dtype:
            return False
        try:
            _check_room(file.name, part.nbytes)
            for block in blocks_of(part) if part.nbytes > _BLOCK_BYTES else [part]:
                rest = np.ascontiguousarray(block, pattern.dtype).reshape(-1).view(np.uint8).data
                while rest:
                    rest = rest[file.write(rest) :]
        except OSError:
            self._may_spill = False
            return False
        return True


def write_npy(file: IO[bytes], values: Array) -> None:
    """The bytes that `np.save` writes, with no pickle."""
    if values.nbytes <= IN_MEMORY_BYTES or values.dtype.kind not in _PLAIN_KINDS or not values.flags.c_contiguous:
        np.lib.format.write_array(file, values, allow_pickle=False)
        return
    np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(values))
    for block in blocks_of(values.reshape(-1)):
        file.write(block.tobytes())


def read_npy(file: IO[bytes]) -> Array:
    """`np.load` with no pickle, from a file that can seek."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(file)
        if math.prod(shape) * dtype.itemsize > IN_MEMORY_BYTES and dtype.kind in _PLAIN_KINDS and not is_fortran:
            counts = (rows.stop - rows.start for rows in blocks(math.prod(shape), dtype.itemsize))
            return joined(np.frombuffer(file.read(n * dtype.itemsize), dtype, n) for n in counts).reshape(shape)
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)


def _mapped(file: IO[bytes], shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    mapping = mmap.mmap(file.fileno(), math.prod(shape) * dtype.itemsize)
    _mappings[id(mapping)] = mapping
    _files.discard(file)
    return np.ndarray(shape, dtype, mapping)


def _reserve(file: IO[bytes], size: int) -> None:
    """A disk that fills up under a mapping kills the process, so the room is taken first."""
    if hasattr(os, "posix_fallocate"):
        os.posix_fallocate(file.fileno(), 0, size)
    else:
        zeros = bytes(_BLOCK_BYTES)
        while file.tell() < size:
            file.write(zeros[: size - file.tell()])


def _scratch_file(size: int) -> IO[bytes] | None:
    """In the temporary folder, or the system's larger one where that is full or is itself memory."""
    if len(_mappings) + len(_files) < _MAX_FILES:
        for folder in (tempfile.gettempdir, lambda: "/var/tmp"):
            with suppress(OSError):
                if not _is_memory(Path(folder())):
                    _check_room(folder(), size)
                    _files.add(file := tempfile.TemporaryFile(buffering=0, prefix="imuforge-", dir=folder()))  # noqa: SIM115
                    return file
    return None


def _check_room(place: str | int, size: int) -> None:
    """Some is left for the output, and for other programs."""
    if shutil.disk_usage(place).free < size + _SPARE_DISK_BYTES:
        raise OSError("the disk is nearly full")


def _is_memory(folder: Path) -> bool:
    mounts = Path("/proc/self/mountinfo")
    if not mounts.exists():
        return False
    device = folder.stat().st_dev
    line = rf"(?m)^\d+ \d+ {os.major(device)}:{os.minor(device)} .* - (?:tmpfs|ramfs) "
    return bool(re.search(line, mounts.read_text(errors="replace")))
