"""Writing named columns as any kind of table: atomically, exactly, and with no text that runs as a formula."""

import gzip
import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any, cast

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import ArrayLike, NDArray

from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike, atomic_path
from imuforge.core.long_arrays import blocks, release
from imuforge.formats import arrow
from imuforge.formats.formulas import defused
from imuforge.formats.registry import suffix_of, writers_of

TABLE_SUFFIXES = tuple(writers_of("table"))
_THREADS = 4
_WORKING_COPIES = 3
"""Of a row, while it is written: its values, Arrow's, and their text."""
_SHEET_ROWS = 1_048_575
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Columns = Mapping[str, NDArray[Any]]


def write_table(columns: Mapping[str, ArrayLike], path: PathLike) -> None:
    """Write columns of equal length, of numbers or of text. The extension picks the format."""
    suffix, writers = suffix_of(path), writers_of("table")
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    with about(path):
        if suffix not in writers:
            raise InputError(f"cannot write a table under this extension; use one of {', '.join(writers)}")
        if len({values.shape for values in arrays.values()}) != 1 or any(v.ndim != 1 for v in arrays.values()):
            raise InputError("a table needs one or more columns, all of one length")
        with atomic_path(path) as scratch:
            writers[suffix].write(arrays, scratch)


def write_text(columns: Columns, path: Path) -> None:
    write_delimited(columns, path, "\t" if suffix_of(path).startswith(".tsv") else ",")


def write_delimited(columns: Columns, path: Path, delimiter: str, header_prefix: str = "") -> None:
    """Numbers get the fewest digits that read back the same. Batches are formatted side by side, a few at a time."""
    texts = set().union(*map(_distinct, columns.values()))
    quoting = "needed" if any(map(_NEEDS_QUOTES.search, texts)) or (len(columns) == 1 and texts) else "none"
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=delimiter, quoting_style=quoting)

    def formatted(rows: slice) -> pa.Buffer:
        sink = pa.BufferOutputStream()
        pyarrow.csv.write_csv(arrow_table(columns, rows, defuse=True), sink, options)
        return sink.getvalue()

    with _opened(path) as file, ThreadPoolExecutor(_THREADS) as pool:
        file.write(f"{header_prefix}{delimiter.join(_quoted(defused(name)) for name in columns)}\n".encode())
        for group in batches(columns, _THREADS):
            for text in pool.map(formatted, group):
                file.write(memoryview(text))


def batches(columns: Columns, together: int) -> Iterator[list[slice]]:
    """The rows in blocks, so many `together`."""
    row_bytes = sum(
        max(map(len, _distinct(v)), default=0) if v.dtype.hasobject else v.itemsize for v in columns.values()
    )
    each = blocks(_row_count(columns), _WORKING_COPIES * row_bytes)
    while group := list(islice(each, together)):
        yield group
        release()


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    with path.open("wb") as file:
        if path.suffix.lower() != ".gz":
            yield file
            return
        # No name and no date inside, so that equal tables give equal bytes.
        with gzip.GzipFile("", "wb", compresslevel=2, fileobj=file, mtime=0) as packed:
            yield cast(IO[bytes], packed)


def write_xlsx(columns: Columns, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if _row_count(columns) > _SHEET_ROWS:
        raise InputError(f"a sheet holds {_SHEET_ROWS:,} rows, not {_row_count(columns):,}; write .csv or .parquet")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("data")

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            made = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", defused(value)))
            made.data_type = "s"
        elif isinstance(value, float) and np.isfinite(value):
            made = WriteOnlyCell(sheet, repr(value))  # given a float, openpyxl drops its 17th digit
            made.data_type = "n"
        else:
            return None if isinstance(value, float) else value
        return made

    sheet.append([cell(name) for name in columns])
    for row in zip(*(_as_text(v) if _is_text(v) else v.tolist() for v in columns.values()), strict=True):
        sheet.append([cell(value) for value in row])
    book.save(path)


def arrow_table(columns: Columns, rows: slice, *, defuse: bool) -> pa.Table:
    arrays = [_texts(v[rows], defuse) if _is_text(v) else arrow.from_numbers(v[rows]) for v in columns.values()]
    return pa.Table.from_arrays(arrays, names=list(columns))


def _texts(values: NDArray[Any], defuse: bool) -> pa.Array:
    texts, run_of_row = _runs(values)
    return arrow.from_texts([defused(text) for text in texts] if defuse else texts).take(arrow.from_numbers(run_of_row))


def _distinct(values: NDArray[Any]) -> set[str]:
    """The texts of a column."""
    rows = blocks(len(values) * _is_text(values), values.itemsize)
    return {text for block in rows for text in _runs(values[block])[0]}


def _runs(values: NDArray[Any]) -> tuple[list[str], NDArray[Any]]:
    """The text of each run of equal rows, and the run that each row is in: labels seldom change."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    return ["" if text is None else str(text) for text in values[starts].tolist()], np.cumsum(starts) - 1


def _as_text(values: NDArray[Any]) -> list[str]:
    return list(map(str, values if values.dtype.hasobject else values.astype(str)))


def _is_text(values: NDArray[Any]) -> bool:
    return values.dtype.kind not in "biuf"


def _row_count(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
