"""What the cells of a logger's lines mean, settled from its first lines by the rules that hold for files."""

import io
import math
import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats.columns.clocks import clock_of, rises, time_column, typical_step
from imuforge.formats.columns.devices import quirks_of
from imuforge.formats.columns.renaming import renamed
from imuforge.formats.columns.selection import EVERY_VALUE, check_single, column_for, selected_rows, values_in
from imuforge.formats.columns.sensors import LARGEST_READING, chosen_signals
from imuforge.formats.options import NO_TIME, Options
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.layout import sniff
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.parsing.table import Table
from imuforge.sources.lines import Line

_USUAL_ORDERS = {6: "acc,gyr", 7: "time,acc,gyr", 9: "acc,gyr,mag", 10: "time,acc,gyr,mag"}
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")

Readings = dict[str, Floats]
"""Three raw numbers by kind: "acc" and "gyr", and "gravity" and "mag" where the logger has them."""


class LiveColumns:
    """`has_clock` says whether a column tells the time, `rate_hz` is the stated rate if any, and `notes` say what was
    assumed."""

    def __init__(self, head: Sequence[Line], options: Options) -> None:
        self._labels = max((line.labels for line in head), key=[line.labels for line in head].count)
        texts = [",".join(self._labels)] * bool(self._labels) + [
            each.text for each in head if each.labels == self._labels
        ]
        self._layout = sniff(texts)
        self._axes = options.axes_matrix
        self.notes: list[Note] = []
        first = self._layout.first_line
        table = self._named(_table(texts[:first] + [text for text in texts[first:] if self._cells(text)]), options)
        table, sensor = self._select(table, options)
        self.signals = {kind: s for kind, s in chosen_signals([table], sensor).items() if kind != "pressure"}
        if "gyr" not in self.signals:
            raise InputError("found no gyroscope with numbers for x, y and z, and live tracking needs one")
        channel = self.signals["acc"].channel
        self._time = None if options.time_unit == NO_TIME else time_column(table, channel.stem, channel.columns[0])
        self._seconds_a_tick = self._clock_scale(table, options)
        self.rate_hz = options.rate_hz or quirks_of(table).rate_hz
        self.has_clock = bool(self._seconds_a_tick)

    def read(self, line: Line) -> tuple[float, Readings] | None:
        """A line's stamp in seconds (0 with no clock) and its readings; None if it is not a whole sample."""
        row = self._cells(line.text) if line.labels == self._labels else None
        if row is None:
            return None
        stamp_s = (
            self._seconds_a_tick * self._stamp(row[self._time]) if self.has_clock and self._time is not None else 0
        )
        values = {kind: [self._number(row[i]) for i in signal.channel.columns] for kind, signal in self.signals.items()}
        whole = {kind: np.array(v) for kind, v in values.items() if all(abs(x) < LARGEST_READING for x in v)}
        if self._axes is not None:
            whole = {kind: vector @ self._axes.T for kind, vector in whole.items()}
        return (stamp_s, whole) if abs(stamp_s) < LARGEST_READING and set(values) - set(whole) <= {"mag"} else None

    def is_wanted(self, line: Line) -> bool:
        """False for a row that `--select` leaves out."""
        row = self._cells(line.text) if self._wanted else None
        return row is None or all(_key(row[column]) in keys for column, keys in self._wanted.items())

    def _cells(self, text: str) -> list[str] | None:
        row, width = cells.split(text, self._layout.delimiter), len(self._layout.names)
        fits = len(row) >= self._layout.needed_cells and not "".join(row[width:]).strip()
        return (row + [""] * width)[:width] if fits else None

    def _number(self, cell: str) -> float:
        value = cells.number(cell, self._layout.decimal)
        return math.nan if value is None else value

    def _stamp(self, cell: str) -> float:
        if found := _TIME_OF_DAY.search(cell):
            return 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3].replace(",", "."))
        return self._number(cell)

    def _named(self, table: Table, options: Options) -> Table:
        if options.columns:
            return renamed(table, options.columns)
        order = _USUAL_ORDERS.get(len(table.names), "")
        if any(table.names) or not order or any(map(table.is_text, range(len(table.names)))):
            return table
        first = table.numbers(0)
        has_time = order.startswith("time")
        if has_time != (rises(first) or (has_time and _is_shuffled_clock(first))):
            return table
        self.notes.append(Note("assumed", f"there is no header, so the columns are {order} (--columns)"))
        return renamed(table, order)

    def _select(self, table: Table, options: Options) -> tuple[Table, str | None]:
        """The rows to judge by, and which of several sensors side by side to take."""
        columns = {key: column_for(table, key) for key in options.selected}
        for key, column in columns.items():
            if column is None and key not in ("sensor", "device"):
                raise InputError(f"--select: no column is called {key!r}")
        table = selected_rows(table, options.selected)
        check_single(table, options.selected)
        self._wanted = {
            column: set(map(_key, values_in(table, column) + options.selected[key]))
            for key, column in columns.items()
            if column is not None and EVERY_VALUE not in options.selected[key]
        }
        return table, next((options.selected[key][0] for key, column in columns.items() if column is None), None)

    def _clock_scale(self, table: Table, options: Options) -> float:
        """0 where no column tells the time."""
        if self._time is None or len(table) < 2:
            return 0.0
        if table.is_text(self._time):
            return float(any(map(_TIME_OF_DAY.search, values_in(table, self._time))))
        stamps = table.numbers(self._time)
        if not typical_step(stamps):
            return 0.0
        clock = clock_of(table, self._time, options)
        self.notes += clock.notes
        first = np.argmax(np.abs(stamps) > 0)  # any later one may have been unwrapped
        return float(clock.time_s[first] / stamps[first])


def _is_shuffled_clock(values: Floats) -> bool:
    """Datagrams overtake each other, but none goes far from its place."""
    moved = np.abs(np.argsort(values, kind="stable") - np.arange(len(values)))
    return bool(len(values) >= 20 and 0 <= values.min() < values.max() and moved.mean() < len(values) / 12)


def _table(texts: Sequence[str]) -> Table:
    data = "".join(f"{text}\n" for text in texts).encode()
    return load_tables(ByteSource(PurePath("live"), len(data), lambda: io.BytesIO(data), lambda _: None))[0]


def _key(cell: str) -> str:
    number = cells.number(cell, ".")
    return cell.strip().lower() if number is None else f"{number:.15g}"
