"""How a text table is laid out, judged from its first lines: separator, decimal mark, preamble, header, first row."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

from imuforge.core.errors import InputError
from imuforge.formats import limits
from imuforge.formats.column_names import holds_text
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.headers import header_above

_DELIMITERS = ("\t", ";", ",", "|", cells.WHITESPACE)
_MAX_PREAMBLE_LINES = 1000
_SAMPLE_ROWS = 60


@dataclass(frozen=True)
class TextLayout:
    delimiter: str
    decimal: str
    first_line: int
    names: list[str]
    """A name for each column; empty texts where the file has no header."""
    is_text: list[bool]
    usual_cells: int
    """Cells in a usual row, counting those that trailing separators make."""
    needed_cells: int
    """A row with fewer was cut short."""
    quoted: bool
    preamble: str
    header_fault: str | None


def sniff(lines: Sequence[str]) -> TextLayout:
    lines = lines[: _MAX_PREAMBLE_LINES + _SAMPLE_ROWS]
    delimiter = _delimiter(lines)
    numbered = [(index, row) for index, row in cells.rows_of(lines, delimiter) if cells.trimmed(row)]
    rows = [row for _, row in numbered]
    first = _first_data_row(rows)
    sample = [row for row in rows[first : first + _SAMPLE_ROWS] if _is_numeric(row)]
    usual_cells = Counter(map(len, sample)).most_common(1)[0][0]
    sample = [row for row in sample if len(row) == usual_cells]
    filled = max(len(cells.trimmed(row)) for row in sample)
    first_line = numbered[first][0]
    names, fault = header_above(lines[:first_line], delimiter, filled, [row[0] for row in sample])
    if fault and first:
        names, fault = _beside_notes(lines[:first_line], delimiter, rows[first - 1], filled) or (names, fault)
    columns = [[row[i] for row in sample if i < len(row)] for i in range(len(names))]
    is_text = [holds_text(name) or _is_text(column) for name, column in zip(names, columns, strict=True)]
    numeric = [(i, column) for i, column in enumerate(columns) if not is_text[i]]
    marks = [cells.decimal_mark(column) for _, column in numeric]
    return TextLayout(
        delimiter,
        "," if marks.count(",") > marks.count(".") or (delimiter == ";" and not any(marks)) else ".",
        first_line,
        names,
        is_text,
        usual_cells,
        max((i + 1 for i, column in numeric if column and all(map(str.strip, column))), default=1),
        '"' in lines[first_line] and f"{delimiter} " not in lines[first_line].partition('"')[0],
        "\n".join(lines[:first_line]),
        fault,
    )


def _beside_notes(
    above: Sequence[str], delimiter: str, header: list[str], filled: int
) -> tuple[list[str], None] | None:
    """A header that has empty cells above a sheet's own sums and remarks ends where the table does."""
    width = len(cells.trimmed(header))
    if not 3 <= width < filled <= len(header):
        return None
    names, fault = header_above(above, delimiter, width, [])
    return None if fault else (names, None)


def _delimiter(lines: Sequence[str]) -> str:
    """The one that yields the most numbers."""
    filled = [line for line in lines if line.strip()]
    if not filled:
        raise InputError("the file is empty; export it again")
    if filled[0].lstrip().startswith("<"):
        raise InputError("this is markup, not a table; export it as CSV")
    limits.check_line(max(map(len, filled)))
    sample = filled[:: -(len(filled) // 24 + 1)]
    present = [mark for mark in _DELIMITERS if any(mark in line for line in sample)]
    scores = {
        mark: sum(cells.counts(cells.split(line, mark)[: limits.MAX_COLUMNS])[0] for line in sample) for mark in present
    }
    return max(scores, key=scores.__getitem__, default=",")


def _is_numeric(row: list[str]) -> bool:
    limits.check_shape(1, len(cells.trimmed(row)))
    return not cells.COMMENT.match(row[0]) and cells.counts(row)[0] >= 2


def _first_data_row(rows: list[list[str]]) -> int:
    """The first row like the usual ones; or, where a few such rows come before the header, the first after it."""
    sample = [row for row in rows[:: -(len(rows) // 24 + 1)] if _is_numeric(row)] or list(filter(_is_numeric, rows))
    if not sample:
        raise InputError("found no rows of numbers; give a table with a row for each sample")
    width = median_low(len(cells.trimmed(row)) for row in sample)
    usual_words = median_low(cells.counts(row)[1] for row in sample)
    found: list[int] = []
    after_names = False
    for index, row in enumerate(rows):
        numbers, words = cells.counts(row)
        if row in ([str(i) for i in range(len(row))], ["", *map(str, range(len(row) - 1))]):
            continue  # what pandas writes for columns that have no names
        if words >= max(0.7 * width, usual_words + 2) and not numbers and not (found and after_names):
            found, after_names = [], True
        elif words <= usual_words + width // 4 and (after_names or len(row) >= width) and _is_numeric(row):
            found.append(index)
            if len(found) > (2 if after_names else 30):
                break
    if not found:
        raise InputError("found no rows of numbers below the header; export it again")
    return found[0]


def _is_text(column: list[str]) -> bool:
    values = [cells.number(cell, ".") for cell in column]
    return values.count(None) > sum(value is not None and not math.isnan(value) for value in values)
