"""Parquet, read on the calling thread alone: Arrow's threads must hold no Python object (see `arrow.reader_of`)."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet

from imuforge.core.errors import InputError
from imuforge.formats import arrow, limits, parquet_seal
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.damage import refusing_damaged
from imuforge.formats.parsing.gathering import ColumnGatherer
from imuforge.formats.parsing.table import Table
from imuforge.formats.tables import Columns, arrow_table, batches

if TYPE_CHECKING:
    import pandas as pd

_HEAD_ROWS = 2000
_GROUP_BLOCKS = 8
_TICKS_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read_parquet(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    with source.open() as stream:
        return [_table(source, stream, head_only)]


def write_parquet(columns: Columns, path: Path) -> None:
    no_rows = arrow_table(columns, slice(0), defuse=False)
    with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, no_rows.schema, write_page_checksum=True) as out:
        for group in batches(columns, _GROUP_BLOCKS):
            out.write_table(pa.concat_tables(arrow_table(columns, rows, defuse=False) for rows in group))
    parquet_seal.add(path)


def read_frame(path: Path) -> "pd.DataFrame":
    """In place of `pandas.read_parquet`, which reads ahead on those threads even when told to use none."""
    with path.open("rb") as stream, _opened(stream) as file:
        table = file.read(use_threads=False)
        with refusing_damaged("the Parquet file"):  # pandas acts on notes of its own in the footer
            table.validate(full=True)
            frame: pd.DataFrame = table.to_pandas(use_threads=False)
    return frame


@contextmanager
def _opened(
    stream: IO[bytes], *, head_only: bool = False, by_block: bool = False
) -> Iterator[pyarrow.parquet.ParquetFile]:
    """Every reader comes through here: checksums are verified, and Arrow's errors in the block become one line."""
    parquet_seal.verify(stream, footer_only=head_only)
    try:
        file = pyarrow.parquet.ParquetFile(stream, pre_buffer=False, buffer_size=2**18, page_checksum_verification=True)
        limits.check_shape(file.metadata.num_rows, file.metadata.num_columns, by_block=by_block)
        yield file
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        cause = " ".join(str(error).split())[:160]
        raise InputError(f"not a usable Parquet file ({cause}); copy or export it again") from error


def _table(source: ByteSource, stream: IO[bytes], head_only: bool) -> Table:
    with _opened(stream, head_only=head_only, by_block=True) as file:
        flat = {index: field for index, field in enumerate(file.schema_arrow) if not pa.types.is_nested(field.type)}
        names = [field.name for field in flat.values()]
        # Asking by name spares reading nested columns, but would mix up columns that share a name.
        by_name = len(flat) < len(set(file.schema_arrow.names)) == len(file.schema_arrow)
        gathered = ColumnGatherer([not _is_number(field.type) for field in flat.values()])
        unpacked_bytes = 0
        rows = _HEAD_ROWS if head_only else 2**15
        for batch in file.iter_batches(rows, columns=names if by_name else None, use_threads=False):
            batch.validate(full=True)
            unpacked_bytes += batch.nbytes
            limits.check_size(unpacked_bytes, 8 * source.stored_bytes, by_block=True)
            gathered.add([_plain(values) for values in (batch if by_name else batch.select(list(flat))).columns])
            if head_only:
                break
        if not unpacked_bytes:
            raise InputError("the file has no rows; export it again")
        columns = gathered.columns()
        timed = {field.name for field in file.schema_arrow if _is_time(field.type)}
        return Table(source, [f"{name} time [s]" if name in timed else name for name in names], columns)


def _is_time(kind: pa.DataType) -> bool:
    return bool(pa.types.is_timestamp(kind) or pa.types.is_duration(kind) or pa.types.is_time64(kind))


def _is_number(kind: pa.DataType) -> bool:
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind) or _is_time(kind))


def _plain(values: pa.Array) -> Any:
    """Floats, with times in seconds, or else text."""
    kind = values.type
    if _is_time(kind):
        return _plain(values.cast(pa.int64())) / _TICKS_PER_SECOND[kind.unit]
    if _is_number(kind):
        return arrow.to_floats(pa.chunked_array([values.cast(pa.float64(), safe=False)]))
    return values.cast(pa.string())
