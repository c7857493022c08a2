"""The sheets of a workbook as CSV text, so that titles, units and gaps in them are handled like any table's."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from functools import partial
from typing import IO, Any

from imuforge.formats import limits
from imuforge.formats.parsing.damage import refusing_damaged

_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
_MAX_ROWS = 2**20

Opener = Callable[[], IO[bytes]]


def sheets_of(open_workbook: Opener) -> list[tuple[str, int, Opener]]:
    """The title, size and text of each sheet."""
    with open_workbook() as stream, refusing_damaged("the workbook", "save it again, or as .csv"):
        is_zip = stream.read(2) == b"PK"
        stream.seek(0)
        sheets = _xlsx_sheets(stream) if is_zip else _xls_sheets(stream)
        texts = {re.sub(r"[/\\:]", " ", title): _as_csv(rows) for title, rows in sheets}
    return [(title, len(text), partial(io.BytesIO, text)) for title, text in texts.items() if text.strip(b'",\n ')]


def _as_csv(rows: Iterable[list[Any]]) -> bytes:
    """All rows get one width, as when a spreadsheet saves text: a short row here was not cut short."""
    lines = [(len(row), _line(row)) for row in rows]
    width = max((count for count, _ in lines), default=0)
    limits.check_shape(len(lines), width)
    return "".join(f"{line}{',' * (width - max(count, 1))}\n" for count, line in lines).encode("utf-8", "replace")


def _line(row: list[Any]) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="").writerow(row)
    return text.getvalue()


def _xlsx_sheets(stream: IO[bytes]) -> Iterator[tuple[str, Iterable[list[Any]]]]:
    import openpyxl

    for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
        yield sheet.title, _rows(sheet)


def _xls_sheets(stream: IO[bytes]) -> Iterator[tuple[str, Iterable[list[Any]]]]:
    import xlrd

    def plain(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    content = limits.read_whole(stream)
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        yield sheet.name, (list(map(plain, row)) for row in sheet.get_rows())


def _rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # the stated size is often wrong, and would be filled with empty cells
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number > _MAX_ROWS:
            raise ValueError("a sheet has more rows than the format allows")
        cells = [_plain(value) for value in row]
        limits.check_shape(number, len(cells))
        yield cells


def _plain(value: Any) -> Any:
    if isinstance(value, timedelta):
        return value.total_seconds()
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), value) if isinstance(value, str) else value
