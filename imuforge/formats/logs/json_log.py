"""JSON and JSON lines, in whatever shape: records, records tagged by sensor, packets of samples, or columns."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats import limits
from imuforge.formats.column_names import holds_text, role_of, squash
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.decoding import whole_text
from imuforge.formats.parsing.named_arrays import NamedArrays, Place, axes_of
from imuforge.formats.parsing.records import Records, column_of
from imuforge.formats.parsing.table import Table
from imuforge.formats.units import is_unit

_START = re.compile(r'\s*(?:(?:\[\s*)?\{\s*"|\[\s*\[\s*[-"\d])')
_BETWEEN = re.compile(r"(?:[\s,\]]+|\[(?=\s*\{))++")
_NEXT_LINE = re.compile(r"\n(?=\{)")
_NEXT_RECORD = re.compile(r"\n[ \t]*(?=\{)|\}\s*,\s*(?=\{)")
_TAG = re.compile(r"(?:sensor)?(?:name|type)|sensor|topic|stream")
_MOST_BROKEN = 1000
_LEAST_KEYED_RECORDS = 20
_PLAIN = (str, int, float)
_IN_PACKET = "\0place in packet"


def is_it(text: str) -> bool:
    lines = [line for line in text.split("\n", 20)[:20] if line.strip()]
    return bool(_START.match(text)) or 2 * sum(line.startswith('{"') for line in lines) > len(lines)


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    with source.open() as stream:
        text = whole_text(stream, source.stored_bytes, options.encoding)
    notes: list[Note] = []
    values = _values(text, notes)
    log = _Log()
    first = list(islice(values, 2))
    if len(first) == 1:
        log.add_document(first[0], ())
    else:
        log.add_records(first, (), {})
        for value in values:
            log.add_records([value], (), {})
    return [replace(table, notes=tuple(notes)) for table in log.tables(source)]


def _values(text: str, notes: list[Note]) -> Iterator[Any]:
    """One after another, so that lines, a list, and a list that a crash left open all read alike."""
    decoder, at, count = json.JSONDecoder(strict=False), 0, 0
    broken: list[str] = []
    while (at := between.end() if (between := _BETWEEN.match(text, at)) else at) < len(text):
        try:
            value, at = decoder.raw_decode(text, at)
        except RecursionError:
            limits.check_depth(limits.MAX_DEPTH + 1)
        except ValueError as error:
            broken.append(str(error)[:120])
            is_document = not count and "\n{" not in text[at : at + limits.MAX_LINE_BYTES]
            if is_document or len(broken) > _MOST_BROKEN:
                break
            following = (_NEXT_LINE if at == 0 or text[at - 1] == "\n" else _NEXT_RECORD).search(text, at + 1)
            at = following.end() if following else len(text)
        else:
            count += 1
            yield value
    if broken and (not count or len(broken) > min(max(3, count / 10), _MOST_BROKEN)):
        raise InputError(f"it is not valid JSON ({broken[0]}); export it again")
    if broken:
        notes.append(Note("repaired", f"dropped {len(broken)} broken record(s), first: {broken[0]}"))


class _Log:
    def __init__(self) -> None:
        self._topics: dict[str, Records] = defaultdict(Records)
        self._loose = NamedArrays()

    def add_document(self, value: Any, place: Place) -> None:
        """What stands outside any list of records: settings, and arrays that are whole columns."""
        limits.check_depth(len(place))
        if isinstance(value, dict):
            if (rows := _keyed_rows(value)) is not None:
                self.add_document(rows, place)
                return
            for name, part in _with_named_columns(value).items():
                self.add_document(part, place if name == "buffer" and place else (*place, name))
        elif not isinstance(value, list):
            self._loose.add(place, str(value))
        elif value and isinstance(value[0], dict):
            self.add_records(value, place, {})
        elif value and isinstance(value[0], list):
            if all(isinstance(name, str) for name in value[0]) and all(map(str.isidentifier, value[0][:1])):
                self.add_document({"columns": value[0], "data": value[1:]}, place)
            elif columns := _transposed(value):
                self._loose.add(place, np.column_stack(columns))
        elif value and not any(isinstance(cell, list | dict) for cell in value):
            self._loose.add(place, column_of(value, place[-1] if place else ""))

    def add_records(self, records: Sequence[Any], place: Place, around: Mapping[str, Any]) -> None:
        """`around` is what the enclosing records say of these: their device or their label."""
        limits.check_depth(len(place))
        for record in records:
            if isinstance(record, list):
                self.add_document(record, place)
            elif isinstance(record, dict):
                row: dict[str, Any] = dict(around)
                lists: dict[Place, list[Any]] = {}
                _flatten(record, (), row, lists)
                tag = next((name for name in row if _is_tag(name) and isinstance(row[name], str)), None)
                own = place if tag is None else (row.pop(tag),)
                if lists:
                    self._add_envelope(row, lists, own)
                else:
                    self._add_row(own, row)

    def _add_envelope(self, row: dict[str, Any], lists: Mapping[Place, list[Any]], place: Place) -> None:
        """Its lists hold records with times of their own, or else the samples of one packet, which has one time."""
        around = {name: value for name, value in row.items() if holds_text(name)}
        stamps = {name: value for name, value in row.items() if _is_time(name)}
        for name, value in row.items():
            if name not in stamps and (name,) not in self._loose.facts:
                self._loose.add((name,), str(value))
        packet: dict[str, list[Any]] = {}
        for inner, items in lists.items():
            if not isinstance(items[0], dict | list):
                packet[".".join(inner)] = items
            elif isinstance(items[0], dict) and (not stamps or any(map(_is_time, items[0]))):
                self.add_records(items, place + inner, around)
            else:
                samples = [item if isinstance(item, dict) else {inner[-1]: item} for item in items]
                for index, sample in enumerate(samples):
                    self.add_records([sample], place + inner, around | stamps | {_IN_PACKET: index})
        if len({len(items) for items in packet.values()}) == 1 and len(packet) >= 3:
            for index, cells in enumerate(zip(*packet.values(), strict=True)):
                sample = {name: cell for name, cell in zip(packet, cells, strict=True) if isinstance(cell, _PLAIN)}
                self._add_row(place, around | stamps | {_IN_PACKET: index} | sample)
        elif len(row) > 3:
            self._add_row(place, row)

    def _add_row(self, place: Place, row: Mapping[str, Any]) -> None:
        self._topics[".".join(place)[:200]].add(row)
        limits.check_topics(len(self._topics))

    def tables(self, source: ByteSource) -> list[Table]:
        columns = {topic: _with_packets_spread(records.columns()) for topic, records in self._topics.items()}
        for topic in [topic for topic, records in self._topics.items() if records.count == 1]:  # settings
            for name, values in columns.pop(topic).items():
                self._loose.add((name,), values)
        preamble = f"topics: {' '.join(columns)}\n{self._loose.preamble()}"
        tables = [Table.of(source, named, topic, preamble) for topic, named in columns.items() if named]
        return tables + self._loose.tables(source)


def _flatten(record: Mapping[str, Any], place: Place, row: dict[str, Any], lists: dict[Place, list[Any]]) -> None:
    """Nested names are joined by dots. A short vector becomes cells of the row, and any other list is set aside."""
    limits.check_depth(len(place))
    prefix = "".join(f"{name}." for name in place)
    for name, value in record.items():
        if isinstance(value, dict):
            _flatten(value, (*place, name), row, lists)
        elif not isinstance(value, list):
            row[prefix + name] = str(value).lower() if isinstance(value, bool) else value
        elif value and "covariance" not in name:
            is_plain = all(isinstance(cell, _PLAIN) or cell is None for cell in value)
            axes = axes_of(name, 3 if name == "values" and len(value) == 6 else len(value))  # Android adds the biases
            if is_plain and axes:
                row.update((f"{prefix}{name}.{axis}", cell) for axis, cell in zip(axes, value, strict=False))
            elif is_plain and len(value) == 1:
                row[prefix + name] = value[0]
            else:
                lists[*place, name] = value


@lru_cache(maxsize=4096)
def _is_tag(name: str) -> bool:
    return bool(_TAG.fullmatch(squash(name)))


@lru_cache(maxsize=4096)
def _is_time(name: str) -> bool:
    return role_of(name) == "time"


def _keyed_rows(value: dict[str, Any]) -> list[Any] | None:
    """Rows under keys of their own, as pandas and Firebase write them. A key that is a stamp is kept as the time."""
    if len(value) < _LEAST_KEYED_RECORDS:
        return None
    rows = list(value.values())
    is_numbered = all(key.replace(".", "").isdecimal() for key in value)
    if not all(isinstance(row, dict) and row.keys() == rows[0].keys() for row in rows[:_LEAST_KEYED_RECORDS]):
        return rows if is_numbered else None
    if any(isinstance(part, list) and len(part) > 4 for part in rows[0].values()):
        return None
    is_stamped = is_numbered and len(next(iter(value))) > 8 and not any(map(_is_time, rows[0]))
    return [{"time": key} | row for key, row in value.items() if isinstance(row, dict)] if is_stamped else rows


def _with_named_columns(value: dict[str, Any]) -> dict[str, Any]:
    """Rows with their names beside them, as pandas ("split") and Edge Impulse write them, as columns."""
    for names_key, rows_key in (("columns", "data"), ("sensors", "values"), ("fields", "data"), ("header", "rows")):
        names, rows = value.get(names_key), value.get(rows_key)
        if isinstance(names, list) and isinstance(rows, list):
            rows = [row for row in rows if isinstance(row, list) and len(row) == len(names)]
            if rows:
                rest = {key: part for key, part in value.items() if key not in (names_key, rows_key, "index")}
                return rest | dict(zip(map(_column_name, names), map(list, zip(*rows, strict=True)), strict=True))
    return value


def _column_name(entry: Any) -> str:
    if not isinstance(entry, dict):
        return str(entry)
    unit = str(entry.get("units", entry.get("unit", "")))
    return f"{entry.get('name', '')}" + f" [{unit}]" * is_unit(unit)


def _transposed(rows: list[Any]) -> list[NDArray[Any]]:
    """The columns of the rows that are like the first, if they are all numbers."""
    alike = [row for row in rows if isinstance(row, list) and len(row) == len(rows[0])]
    columns = [column_of(column) for column in zip(*alike, strict=True)]
    return columns if all(column.ndim == 1 and column.dtype.kind == "f" for column in columns) else []


def _with_packets_spread(columns: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """A packet's stamp is its first sample's. The others follow evenly up to the next, unless a packet was lost."""
    places = columns.pop(_IN_PACKET, None)
    if places is None or np.count_nonzero(places == 0) < 2:
        return columns
    firsts = np.flatnonzero(~(places > 0))
    counts = np.diff(firsts, append=len(places))
    for name, stamps in columns.items():
        if _is_time(name) and stamps.dtype.kind == "f":
            with np.errstate(all="ignore"):
                steps = np.append(np.diff(stamps[firsts]), np.nan) / counts
                usual = np.median(steps[steps > 0]) if (steps > 0).any() else 0.0
                steps = np.where(np.abs(steps - usual) < 0.3 * usual, steps, usual)
                is_shared = stamps == np.repeat(stamps[firsts], counts)
                columns[name] = stamps + np.nan_to_num(places) * np.repeat(steps, counts) * is_shared
    return columns
