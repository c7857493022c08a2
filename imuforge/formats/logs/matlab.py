"""MATLAB's `.mat`, by the names of its variables and of their fields."""

import io
import struct
import zlib
from typing import Any

import numpy as np
from scipy.io import loadmat, matlab

from imuforge.core.errors import InputError
from imuforge.formats import limits
from imuforge.formats.logs import hdf5
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.damage import refusing_damaged
from imuforge.formats.parsing.named_arrays import NamedArrays, Place
from imuforge.formats.parsing.table import Table

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_LEAST_RECORDS = 20


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    with source.open() as stream:
        if stream.read(10) == b"MATLAB 7.3":
            return hdf5.read(source, options, head_only)
        stream.seek(0)
        content = limits.read_whole(stream)
    found = NamedArrays()
    with refusing_damaged("the MATLAB file", "save it again"):
        order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
        _check_elements(memoryview(content)[_HEADER_BYTES:], order, source.stored_bytes, 0)
        variables = loadmat(io.BytesIO(content))
        for name, value in variables.items():
            if not name.startswith("__"):
                _add(found, (name,), value)
        tables = found.tables(source)
    if not tables and any(isinstance(value, matlab.MatlabOpaque) for value in variables.values()):
        raise InputError(
            "it holds tables or timetables, which only MATLAB can open; use writetimetable, or table2struct"
        )
    return tables


def _check_elements(data: memoryview, order: str, stored_bytes: int, depth: int) -> int:
    """The unpacked size. SciPy trusts each element's type and size, and crashes the process on a wrong one."""
    limits.check_depth(depth)
    at, size_bytes = 0, 0
    while at + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        kind, length = (kind & 0xFFFF, 0) if kind >> 16 else (kind, length)  # a small one is packed into its tag
        inside = data[at + 8 : at + 8 + length]
        if len(inside) < length or kind not in (*_PLAIN_TYPES, _MATRIX, _COMPRESSED):
            raise ValueError("an element has a wrong type or size")
        if kind == _COMPRESSED:
            most_bytes = max(limits.PACKING_RATIO_FROM_BYTES, limits.MAX_PACKING_RATIO * stored_bytes)
            inside = memoryview(zlib.decompressobj().decompress(inside, min(most_bytes, limits.MAX_BYTES) + 1))
            limits.check_size(len(inside), stored_bytes)
        if kind == _MATRIX:
            _check_matrix(inside, order)
        size_bytes += _check_elements(inside, order, stored_bytes, depth + 1) if kind not in _PLAIN_TYPES else length
        limits.check_size(size_bytes, stored_bytes)
        at += 8 + length + (-length % 8) * (kind != _COMPRESSED)
    return size_bytes


def _check_matrix(data: memoryview, order: str) -> None:
    """Its flags and its dimensions must not promise more than it holds."""
    if len(data) < 32:
        return
    flags, _, kind, length = struct.unpack_from(f"{order}4I", data, 8)
    if kind == 5 and flags & 0xFF != 5:  # a sparse matrix may well be larger than its data
        count = np.prod(np.frombuffer(data[24 : 24 + length], f"{order}i4"), dtype=np.float64)
        if not 0 <= count <= len(data):
            raise ValueError("a variable is larger than its data")
    at, parts = 0, 0
    while at + 8 <= len(data):
        tag, length = struct.unpack_from(f"{order}II", data, at)
        at, parts = at + 8 + (0 if tag >> 16 else length + -length % 8), parts + 1
    if 4 <= flags & 0xFF <= 15 and parts < 4 + bool(flags & 0x800) + 2 * (flags & 0xFF == 5):
        raise ValueError("a variable lacks its data")


def _add(found: NamedArrays, place: Place, value: Any) -> None:
    """A struct is a group. A long array of structs is records, and each of its fields a column."""
    limits.check_depth(len(place))
    if not isinstance(value, np.ndarray) or isinstance(value, matlab.MatlabOpaque):
        return
    items = value.ravel()
    if value.dtype.names and len(items) >= _LEAST_RECORDS and all(np.size(part) <= 4 for part in items[0]):
        for name in value.dtype.names:
            if len({np.shape(cell) for cell in items[name]}) == 1:
                found.add((*place, name), np.stack(list(items[name])))
    elif value.dtype.names or value.dtype.kind == "O":
        limits.check_topics(len(items))
        for number, item in enumerate(items, 1):
            own = (*place, str(number)) if len(items) > 1 else place
            for name in value.dtype.names or ("",):
                _add(found, (*own, name) if name else own, item[name] if name else item)
    else:
        found.add(place, value)
