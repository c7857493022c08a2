"""Logs whose rows are of several kinds, each marked by a tag: GnssLogger, GetSensorData, ArduPilot, Android events."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice, pairwise
from operator import itemgetter

import numpy as np

from imuforge.core.notes import Note
from imuforge.formats import limits
from imuforge.formats.columns.channels import channels_in, kind_named, vectors_in
from imuforge.formats.columns.clocks import rises
from imuforge.formats.options import Options
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.delimited import text_lines
from imuforge.formats.parsing.records import column_of
from imuforge.formats.parsing.table import Table

_HEAD_LINES = 300
_TAG = re.compile(r"[^\W\d][\w. -]{1,60}")
_MENTION = re.compile(r"(?i)acc|gyr")
_HEADER = re.compile(r"(?:^[#%/\s]+|['\"]|^FMT, *\d+, *\d+, *)(\w+)(?:(?<=\w), *\w+(?=, *Time))?([,;\t].*?)['\"]?\s*$")
_BATCH_ROWS = 2**14


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    column: int
    """Where the tag stands."""
    headers: Mapping[str, list[str]]


def is_it(text: str) -> bool:
    return _layout(text.split("\n", _HEAD_LINES)[:_HEAD_LINES][:-1]) is not None


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    """A table for each tag that is a sensor's. Other rows, such as a satellite's or a beacon's, are passed over."""
    notes: list[Note] = []
    lines = text_lines(source, options, notes, head_only)
    head = list(islice(lines, _HEAD_LINES))
    layout = _layout(head)
    if layout is None:
        return []
    by_tag: dict[str, list[str]] = defaultdict(list)
    for line in chain(head, lines):
        start = line.split(layout.delimiter if layout.delimiter != " " else None, layout.column + 1)
        tag = start[layout.column].strip(' "') if len(start) > layout.column + 1 else ""
        if (tag in layout.headers or _is_sensor(tag)) and not cells.COMMENT.match(line):
            by_tag[tag].append(line)
            limits.check_topics(len(by_tag))
    tables = (_table(source, tag, rows, layout, notes) for tag, rows in by_tag.items())
    return [table for table in tables if len(table) > 1]


@lru_cache(maxsize=4096)
def _is_sensor(tag: str) -> bool:
    return bool(_TAG.fullmatch(tag) and kind_named(tag))


def _layout(lines: Sequence[str]) -> _Layout | None:
    """None for a plain table, even one with a column that names the sensor: its header says more than a guess."""
    mentions = [line[:2000] for line in lines if _MENTION.search(line)]
    headers: dict[str, list[str]] = {}
    delimiter = ""
    for line in filter(re.compile(r"\s*[#%/]|FMT,").match, lines):
        if found := _HEADER.search(line[:2000]):
            names = ["", *(name.strip() for name in found[2].split(found[2][0]) if name.strip())]
            if channels_in(names, ""):
                headers[found[1]], delimiter = names, found[2][0]
    rows = [line for line in lines if line.strip() and not cells.COMMENT.match(line)]
    if headers and rows and all(_TAG.fullmatch(row.split(delimiter)[0].strip('"')) for row in rows[-3:]):
        is_tagged = len(headers) > 1 or any(row.startswith(tuple(headers)) for row in rows)
        return _Layout(delimiter, 0, headers) if is_tagged else None
    if len(mentions) < 8:
        return None
    delimiter = next((mark for mark in "\t;,|" if mark in mentions[-1]), " ")
    split = [cells.trimmed(cells.split(row[:2000], delimiter)) for row in rows]
    for column in range(3):
        tagged = [(row[column].strip(), len(row)) for row in split if len(row) > column + 1 and cells.counts(row)[0]]
        if _is_mixed(tagged) and not _has_plain_header(split, tagged):
            return _Layout(delimiter, column, {})
    return None


def _is_mixed(tagged: Sequence[tuple[str, int]]) -> bool:
    """Rows of an accelerometer, in turn with others."""
    kinds = [kind_named(tag) if _is_sensor(tag) else None for tag, _ in tagged]
    return kinds.count("acc") >= 4 and sum(before != after for before, after in pairwise(kinds)) >= 4


def _has_plain_header(rows: Sequence[list[str]], tagged: Sequence[tuple[str, int]]) -> bool:
    is_even = Counter(width for _, width in tagged).most_common(1)[0][1] > 0.95 * len(tagged)
    return is_even and any(not cells.counts(row)[0] and vectors_in(row, "xyz") for row in rows[:20])


def _table(source: ByteSource, tag: str, lines: list[str], layout: _Layout, notes: Sequence[Note]) -> Table:
    width = Counter(len(cells.split(line, layout.delimiter)) for line in lines[:200]).most_common(1)[0][0]
    limits.check_shape(len(lines), width)
    batches = []
    for start in range(0, len(lines), _BATCH_ROWS):
        rows = [
            row
            for line in lines[start : start + _BATCH_ROWS]
            if len(row := cells.split(line, layout.delimiter)) == width
        ]
        batches.append([column_of(list(map(itemgetter(index), rows))) for index in range(width)])
    columns = [np.concatenate(parts) for parts in zip(*batches, strict=True)]
    if lost := len(lines) - len(columns[0]):
        notes = [*notes, Note("repaired", f"dropped {lost} line(s) cut short or run together")]
    table = Table.of(source, {str(index): column for index, column in enumerate(columns)}, tag)
    names = (layout.headers[tag] + [""] * width)[:width] if tag in layout.headers else _guessed_names(table, layout)
    return replace(table, names=names, notes=tuple(notes))


def _guessed_names(table: Table, layout: _Layout) -> list[str]:
    """Whatever rises is a clock. The readings are the first other numbers after the tag."""
    readings = iter(["pressure"] if kind_named(table.topic) == "pressure" else "xyz")
    names = []
    for index, column in enumerate(table.columns):
        if table.is_text(index):
            names.append("time" if index < layout.column and cells.is_clock(table.categories(index)[1][0]) else "")
        elif rises(column) and (index < layout.column or np.mean(np.diff(column) > 0) > 0.3):
            names.append(f"time {index + 1}" if "time" in names else "time")
        else:
            names.append(next(readings, "") if index > layout.column else "")
    return names
