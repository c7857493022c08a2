"""A source as tables, through the reader that its first bytes or its extension show."""

from imuforge.core.errors import InputError
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.table import Table
from imuforge.formats.registry import table_format

_START_BYTES = 2**15


def load_tables(source: ByteSource, options: Options | None = None, *, head_only: bool = False) -> list[Table]:
    """One table, or several from a log of many topics. With `head_only`, enough rows to tell what each one is."""
    with source.open() as stream:
        start = stream.read(_START_BYTES)
    tables: list[Table] = table_format(source.path, start).read(source, options or Options(), head_only)
    if not tables:
        raise InputError("it holds no samples of an IMU or a pose; export those, or as a table with a row a sample")
    return tables
