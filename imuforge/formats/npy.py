"""A two-dimensional `.npy` as a table with no names."""

import math
from pathlib import Path
from typing import IO

import numpy as np

from imuforge.core.errors import InputError, refusing
from imuforge.core.files import npy_header
from imuforge.formats import limits
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource, file_source
from imuforge.formats.parsing.table import Table


def holds_table(path: Path) -> bool:
    with file_source(path).open() as stream:
        return len(_shape(stream)) == 2


def read_npy(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    with source.open() as stream:
        shape = _shape(stream)
        if len(shape) != 2:
            raise InputError(f"the array has shape {shape}; a recording needs (samples, columns)")
        limits.check_shape(*shape)
        limits.check_size(math.prod(shape), source.stored_bytes)
        stream.seek(0)
        try:
            values = np.lib.format.read_array(stream, allow_pickle=False).astype(np.float64, casting="same_kind")
        except (ValueError, TypeError) as error:
            raise InputError(f"not a usable .npy ({error}); save an array of plain numbers") from error
    return [Table(source, [""] * shape[1], list(values.T))]


def _shape(stream: IO[bytes]) -> tuple[int, ...]:
    with refusing("not a usable .npy", "save it again with numpy.save, as an array of plain numbers"):
        return npy_header(stream)[0]
