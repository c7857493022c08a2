"""HDF5, by the names of its groups and data sets. MATLAB 7.3 files are HDF5 too."""

import math
from typing import Any

import numpy as np

from imuforge.core.lazy import require
from imuforge.formats import limits
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.damage import refusing_damaged
from imuforge.formats.parsing.named_arrays import WIDEST, NamedArrays, Place
from imuforge.formats.parsing.table import Table

_MOST_ATTRIBUTES = 100


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    """Only what the file itself holds is read: links and data sets that point to other files are not followed."""
    h5py = require("h5py", extra="formats", purpose="reading HDF5")
    found, names, size_bytes = NamedArrays(), list[str](), 0
    with source.open() as stream, refusing_damaged("the HDF5 file"), h5py.File(stream, "r") as file:
        file.visit(names.append)
        limits.check_topics(len(names))
        _add_attributes(found, (), file)
        for name in (name for name in names if isinstance(name, str) and not name.startswith("#")):
            item, place = file[name], tuple(name.split("/"))
            _add_attributes(found, place, item)
            if isinstance(item, h5py.Dataset) and _is_samples(item):
                size_bytes += 8 * math.prod(item.shape) + item.nbytes
                limits.check_size(size_bytes, 2 * source.stored_bytes)
                _add_data(found, place, item, is_text=h5py.check_string_dtype(item.dtype) is not None)
        return found.tables(source)


def _is_samples(data: Any) -> bool:
    sizes = sorted(size for size in data.shape or () if size != 1)
    is_table = len(sizes) < 2 or (len(sizes) == 2 and sizes[0] <= WIDEST)
    is_text = data.attrs.get("MATLAB_class") == b"char"
    return is_table and data.shape is not None and not (is_text or data.external or data.is_virtual)


def _add_data(found: NamedArrays, place: Place, data: Any, *, is_text: bool) -> None:
    if is_text:
        found.add(place, np.array(data.asstr(errors="replace")[()], dtype="U200"))
    elif data.dtype.kind != "O":
        values = data[()]
        names = np.atleast_1d(data.attrs.get("columns", data.attrs.get("column_names", [])))
        if np.ndim(values) == 2 and len(names) == values.shape[1] > 1:
            for name, column in zip(names, values.T, strict=True):
                found.add((*place, _text(name)), column)
        else:
            found.add(place, values)


def _add_attributes(found: NamedArrays, place: Place, item: Any) -> None:
    for name in list(item.attrs)[:_MOST_ATTRIBUTES]:
        attribute = item.attrs.get_id(name)
        if attribute.shape in ((), (1,), (1, 1)) and not _text(name).startswith("MATLAB"):
            text = _text(np.squeeze(item.attrs[name])[()])
            if _text(name).lower() in ("unit", "units"):
                found.units[place] = text
            else:
                found.add((*place, _text(name)), text)


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
