"""Samples in SI from a logger that is still running: a serial port piped in, or messages."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator
from copy import copy
from itertools import chain
from typing import NamedTuple

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S
from imuforge.formats.options import Options
from imuforge.sources.columns import LiveColumns
from imuforge.sources.lines import Arrival, Line, lines_in
from imuforge.sources.units import LiveUnits

_HEAD_S = 1.0
_FEWEST_HEAD_ROWS, _MOST_HEAD_ROWS, _MOST_HEAD_LINES = 8, 400, 1000
_LONGEST_STEP_S = 2 * MAX_GAP_S
_LONGEST_BAD_RUN = 200
_NUMBER = re.compile(r"(?<![\w.])\.?\d")


class Sample(NamedTuple):
    time_s: float
    acc_mps2: Floats
    gyr_radps: Floats
    mag_ut: Floats | None


def live_samples(
    arrivals: Iterable[Arrival], options: Options, on_note: Callable[[Note], None], *, is_replay: bool = False
) -> Generator[Sample, None, None]:
    """The first second is held back to settle the columns and the units; after that each sample comes at once.

    With no time column and no rate, samples are timed as they arrive, unless this `is_replay` of a file.
    """
    lines = lines_in(arrivals, options.encoding)
    head, has_ended = _head(lines)
    columns = LiveColumns(head, options)
    clock = _Clock(columns.has_clock, columns.rate_hz)
    if clock.by_arrival and (is_replay or has_ended):
        raise InputError("there is no time column; give the sample rate with --rate HZ")
    arrival = Note("assumed", "there is no time column, so samples are timed as they arrive (--rate)")
    for note in columns.notes + [arrival] * clock.by_arrival:
        on_note(note)
    trial = copy(clock)
    judged = [
        (trial.tick(each, row[0]), row[1]) for each in head if columns.is_wanted(each) and (row := columns.read(each))
    ]
    if not judged:
        raise InputError("no line holds numbers for both acceleration and angular rate; check the logger")
    units = LiveUnits(columns.signals, judged, options, on_note)
    tally = _Tally(on_note)
    try:
        for line in filter(columns.is_wanted, chain(head, lines)):
            row = columns.read(line)
            tally.count(line, is_sample=row is not None)
            if row is not None:
                time_s = clock.tick(line, row[0])
                yield Sample(time_s, *units.convert(time_s, row[1]))
    finally:
        tally.tell()


def _head(lines: Iterator[Line]) -> tuple[list[Line], bool]:
    """The first lines, and whether they are all that there is."""
    head, rows_s = [], []
    for line in lines:
        head.append(line)
        rows_s += [line.arrived_s] * (len(_NUMBER.findall(line.text)) >= 6)
        lasted = len(rows_s) >= _FEWEST_HEAD_ROWS and rows_s[-1] - rows_s[0] >= _HEAD_S
        if lasted or len(rows_s) == _MOST_HEAD_ROWS:
            return head, False
        if len(head) == _MOST_HEAD_LINES:
            break
    if not rows_s:
        seen = f"the last line was {head[-1].text[:60]!r}; check the baud rate" if head else "pipe a logger in"
        raise InputError(f"no samples came, as lines of six or more numbers; {seen}")
    return head, len(head) < _MOST_HEAD_LINES


class _Clock:
    """Never runs backward or leaps, whether the board resets, its counter wraps or a stamp loses a digit."""

    def __init__(self, has_stamps: bool, rate_hz: float | None) -> None:
        self._period_s = 1 / rate_hz if rate_hz and not has_stamps else 0.0
        self.by_arrival = not has_stamps and not rate_hz
        self._count = 0
        self._offset_s = self._time_s = self._step_s = 0.0

    def tick(self, line: Line, stamp_s: float) -> float:
        stamp_s = line.arrived_s if self.by_arrival else stamp_s + self._count * self._period_s
        step_s = stamp_s + self._offset_s - self._time_s if self._count else 0.0
        if not self._count:
            self._time_s = stamp_s
        elif step_s < -MAX_GAP_S or step_s > max(_LONGEST_STEP_S, self._period_s):
            self._offset_s += (self._step_s if step_s < 0 else _LONGEST_STEP_S) - step_s
        elif 0 < step_s <= MAX_GAP_S:
            self._step_s = step_s
        self._count += 1
        self._time_s = max(self._time_s, stamp_s + self._offset_s)
        return self._time_s


class _Tally:
    """Counts the lines that hold no sample, but for the banner and the header before the first."""

    def __init__(self, on_note: Callable[[Note], None]) -> None:
        self._on_note = on_note
        self._has_begun = False
        self._skipped = self._in_a_row = 0

    def count(self, line: Line, *, is_sample: bool) -> None:
        self._has_begun |= is_sample
        if is_sample or not self._has_begun:
            self._in_a_row = 0
            return
        self._skipped, self._in_a_row = self._skipped + 1, self._in_a_row + 1
        if self._in_a_row == _LONGEST_BAD_RUN:
            self._on_note(Note("warning", f"the lines have changed, and hold no samples now: {line.text[:60]!r}"))

    def tell(self) -> None:
        if self._skipped:
            self._on_note(Note("repaired", f"skipped {self._skipped} line(s) that held no whole sample"))
