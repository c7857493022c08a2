"""What sketches print for people to read: a name before each number or vector, on one line or over several."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice, pairwise

from imuforge.core.notes import Note
from imuforge.formats.columns.channels import channels_in
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.delimited import text_lines
from imuforge.formats.parsing.records import Records
from imuforge.formats.parsing.table import Table
from imuforge.formats.parsing.wrapped import STAMP
from imuforge.formats.units import is_unit

_NUMBER = r"(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan)"
_VALUES = re.compile(rf"(?:[:=]\s*[(\[]?|\[)\s*({_NUMBER}(?:(?:\s*[,;]\s*|\s+){_NUMBER}(?![\w:]))*)(?![\d:])")
_UNIT_FIRST = re.compile(r"[\])]?\s*\(?([^\s,;|()]+)\)?(?=[\s,;|]|$)")
_AXIS_LAST = re.compile(r"(?i)(.*?)[\s_.:-]*(?<![a-z])([xyz])\d?(?:[\s-]axis)?$")
_STAMP = re.compile(STAMP)
_ESP_LOG = re.compile(r"(?:\x1b\[[\d;]*m)?[IWD] \((\d{1,12})\) [^:]{1,40}: ")
"""ESP-IDF's logger puts a level, the milliseconds and a tag in front."""
_LONGEST_LINE = 2000
_HEAD_LINES = 400
_LEAST_UNKNOWN_NAMES = 6
_TIME = "time_received"

Value = tuple[str, str]
"""A column's name and a cell. No name stands for an empty line."""


def is_it(text: str) -> bool:
    lines = [_STAMP.sub("", line) for line in text.split("\n", _HEAD_LINES)[:_HEAD_LINES][:-1]]
    numbered = [line for line in lines[len(lines) // 2 :][:40] if re.search(r"\d", line)]
    if 2 * sum(bool(re.search(rf"[^\W\d]\)? *[:=\[]\s*[(\[]?\s*{_NUMBER}", n[:200])) for n in numbered) <= len(
        numbered
    ):
        return False
    names = _regular(list(_values(lines)))
    return bool(channels_in(names, "")) or sum(not name[-1].isdecimal() for name in names) >= _LEAST_UNKNOWN_NAMES


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    notes: list[Note] = []
    lines = text_lines(source, options, notes, head_only)
    head = list(islice(lines, _HEAD_LINES))
    head_values = list(_values(head))
    names = _regular(head_values)
    if not names:
        return []
    first = _first_name(head_values, names)
    samples = list(_samples(_values(chain(head, lines)), set(names), first))
    usual = Counter(map(len, samples)).most_common(1)[0][0]
    ends = {0, len(samples) - 1}
    records = Records()
    for index, sample in enumerate(samples):
        if len(sample) >= usual or index not in ends:
            records.add(sample)
    if records.count < len(samples):
        notes.append(Note("repaired", f"dropped {len(samples) - records.count} sample(s) cut short at either end"))
    columns = records.columns()
    ordered = {name: columns[name] for name in (_TIME, *names) if name in columns}
    greeting = "\n".join(line for line in head[:30] if not names[0].startswith(line.strip()[:3]))
    return [replace(Table.of(source, ordered, preamble=greeting), notes=tuple(notes))]


def _values(lines: Iterable[str]) -> Iterator[Value]:
    """A bare axis belongs to the name before it, on its line or in a heading. One unit may serve a whole vector."""
    sensor = ""
    for line in lines:
        if stamp := _STAMP.match(line):
            yield _TIME, stamp[1] or stamp[2]
            line = line[stamp.end() :]
        elif stamp := _ESP_LOG.match(line):
            yield _TIME, str(int(stamp[1]) / 1000)
            line = line[stamp.end() :]
        parts = _VALUES.split(line[:_LONGEST_LINE])
        if len(parts) == 1:
            sensor = line.strip(" \t:-=") or sensor
            yield "", ""
            continue
        found: list[list[str]] = []
        for index in range(1, len(parts), 2):
            label = parts[index - 1] if index == 1 else _unit_and_rest(parts[index - 1], is_last=False)[1]
            unit = _unit_and_rest(parts[index + 1], is_last=index == len(parts) - 2)[0]
            numbers = re.findall(_NUMBER, parts[index])
            stem, axis = _stem_and_axis(label)
            sensor = stem or sensor
            axes = [axis] if len(numbers) == 1 else "xyz" if len(numbers) == 3 else map(str, range(len(numbers)))
            found += [[sensor, part, unit, number] for part, number in zip(axes, numbers, strict=True)]
        units = {stem: unit for stem, _, unit, _ in found if unit}
        for stem, axis, _, number in found:
            yield f"{stem} {axis}".strip() + (f" [{units[stem]}]" if stem in units else ""), number


@lru_cache(maxsize=1024)
def _unit_and_rest(text: str, *, is_last: bool) -> tuple[str, str]:
    """Between two numbers, a word is the first one's unit only if a name for the second is left."""
    found = _UNIT_FIRST.match(text)
    rest = text[found.end() :] if found else ""
    is_label = not is_last and not re.search(r"[^\W\d]{2}|[,;|]\s*\w", rest) and not (found and "/" in found[1])
    return (found[1], rest) if found and is_unit(found[1]) and not is_label else ("", text)


@lru_cache(maxsize=1024)
def _stem_and_axis(label: str) -> tuple[str, str]:
    label = re.sub(r"^[^\w(]+|^\)\W*", "", label).strip(" \t:=")
    found = _AXIS_LAST.fullmatch(label)
    return (found[1], found[2].lower()) if found else (label, "")


def _regular(values: list[Value]) -> list[str]:
    """The names that come again and again, unlike those of a greeting."""
    counts = Counter(name for name, _ in values if name not in ("", _TIME))
    most = max(counts.values(), default=0)
    return [name for name, count in counts.items() if count >= max(3, most / 10)]


def _first_name(values: list[Value], names: list[str]) -> str:
    """What starts a sample: the name that follows an empty line, since a capture may begin in mid-sample."""
    order = [name for name, _ in values if name != _TIME]
    after_gap = Counter(name for before, name in pairwise(order) if not before)
    return next((name for name in names if after_gap[name] > order.count(name) / 2), names[0])


def _samples(values: Iterable[Value], names: set[str], first: str) -> Iterator[dict[str, str]]:
    sample: dict[str, str] = {}
    stamp = ""
    for name, cell in values:
        if name == _TIME:
            stamp = cell
        elif name in names:
            if sample and (name == first or name in sample):
                yield sample
                sample = {}
            if stamp and not sample:
                sample[_TIME] = stamp
            sample[name] = cell
    yield sample
