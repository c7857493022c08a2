"""Which column tells the time, and in what unit."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from imuforge.core.arrays import Bools, Floats
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks_of, built, by_block, rows_where, steps_of, taken
from imuforge.core.notes import Note, NoteKind
from imuforge.formats.column_names import parse_name, role_of, squash
from imuforge.formats.options import NO_TIME, Options
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.table import Table
from imuforge.formats.repair.streams import check_length
from imuforge.formats.units import scale_of

_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
_UNIT_IN_NAME = re.compile(r"(?:time|stamp|^t|elapsed|epoch|unix)(ms|us|ns|sec|seconds)$|(millis|micros|nanos|seconds)")
_REPEAT = re.compile(r"\.\d+$")
_EPOCH_S = (9.4e8, 4.1e9)
_WRAPS = (1, 1000, 2**8, 2**15, 2**16, 2**24, 2**31, 2**32, 65.536, 2**32 / 1e6, 2**32 / 1e3, 86_400, 86_400_000)
_ROUND_WRAPS = (60, 3600, 60_000, 3_600_000, *(10**k for k in range(1, 10)), *(2**k for k in range(9, 31)))
_TICKS_100_NS = ((1.2e17, 1.5e17), (6.3e17, 6.6e17))
"""Where the present lies on the clocks of Windows and of .NET."""
_USUAL_HZ = 1100
_FASTEST_HZ = 50_000
_MAX_CLOCKS = 64
_SAMPLE_ROWS = 20_000
_IGNORE_IT = f"--time-unit {NO_TIME} --rate HZ"


@dataclass(frozen=True)
class TimeColumn:
    time_s: Floats
    """In the rows' order, with NaN where a row has no time."""
    notes: tuple[Note, ...]
    is_counted: bool = False
    """Made from a rate, so it says nothing of when another file's samples were taken."""


def time_column(table: Table, stem: str = "", first_column: int = 0) -> int | None:
    """The best clock for the channel with this name and place: one that ticks, then its own, then a shared epoch."""
    named = [index for index, name in enumerate(table.names) if role_of(name) == "time"]
    named = named or [index for index in range(len(table.names)) if _holds_dates(table, index)]
    named = named[:_MAX_CLOCKS]
    if len(named) == 1 and role_of(table.names[named[0]]):
        return named[0]
    samples = {index: _raw(table, index, _SAMPLE_ROWS)[0] for index in named}
    ticks = {index: len(np.unique(raw[np.isfinite(raw)])) for index, raw in samples.items()}

    def merit(index: int) -> tuple[object, ...]:
        name = parse_name(table.names[index])
        is_own = name.squashed[:3] == squash(stem)[:3] != "" and ticks[index] > 2
        is_shared = bool(re.search("epoch|unix|headerstamp", name.squashed))
        same_name = [i for i in named if _REPEAT.sub("", table.names[i]) == _REPEAT.sub("", table.names[index])]
        nearest = max((i for i in same_name if i < first_column), default=index) == index
        ticks_well = ticks[index] >= 0.9 * max(ticks.values())
        calibrated = "raw" not in name.squashed
        is_layouts = table.names[index] == "time_s"
        return (
            is_layouts,
            calibrated,
            is_own,
            nearest,
            ticks_well,
            is_shared,
            not table.is_text(index),
            ticks[index] > 1,
            -index,
        )

    return max((index for index in named if ticks[index]), key=merit, default=None)


def clock_of(table: Table, column: int | None, options: Options, stated_rate_hz: float | None = None) -> TimeColumn:
    """`stated_rate_hz` is what the file or its device says; the user's rate goes before it."""
    check_length(table)
    rate_hz = options.rate_hz or stated_rate_hz
    if column is None and rate_hz is None and options.time_unit != NO_TIME and _starts_with_clock(table):
        clock = clock_of(table, 0, options)
        note = Note("assumed", f"{table.names[0]!r} is the time, as it comes first and rises (--columns, --rate)")
        return replace(clock, notes=(note, *clock.notes))
    if column is None or options.time_unit == NO_TIME:
        return _counted(table, rate_hz, options, "there is no time column; give the sample rate with --rate HZ")
    name = table.names[column] or f"column {column + 1}"
    raw, period = _raw(table, column)
    step = typical_step(raw)
    if _is_rounded(raw):
        text = f"{name!r} was rounded to stamps like {np.nanmax(raw):.5E}, as a spreadsheet does on saving"
        return _counted(table, rate_hz, options, f"{text}; give --rate HZ, or the file as it was before")
    if not step:
        return _counted(table, rate_hz, options, f"{name!r} gives no time that moves on; give --rate HZ")
    if _hovers(raw):
        return _counted(table, rate_hz, options, f"{name!r} holds steps rather than a time that rises; give --rate HZ")
    raw, notes = _unwrapped(raw, step, period, name)
    scale = 1.0 if _holds_dates(table, column) else None
    scale = scale or options.scale("time") or scale_in_name(name)
    if scale and not options.time_unit and _is_too_slow(raw, step, scale):
        scale, unit = _inferred_scale(raw, step, rate_hz, options.slowest_hz, name)
        notes.append(Note("warning", f"{name!r} cannot be in the unit that it names; read it in {unit} (--time-unit)"))
    if scale is None:
        scale, unit = _inferred_scale(raw, step, rate_hz, options.slowest_hz, name)
        kind: NoteKind = "warning" if step * scale < 1 / _USUAL_HZ and "1970" not in unit and not rate_hz else "assumed"
        notes.append(
            Note(kind, f"{name!r} seems to be in {unit}, which gives {1 / (step * scale):.4g} Hz (--time-unit)")
        )
    clock_hz = 1 / (step * scale)
    if clock_hz > max(_FASTEST_HZ, 2 * (rate_hz or 0)):
        raise InputError(f"{name!r} gives {clock_hz:.3g} Hz; give its true unit with --time-unit, or {_IGNORE_IT}")
    if options.rate_hz and abs(clock_hz / options.rate_hz - 1) > 0.1:
        text = f"--rate {options.rate_hz:g} was not used, since {name!r} gives {clock_hz:.4g} Hz"
        notes.append(Note("warning", f"{text}; to overrule the file add --time-unit {NO_TIME}"))
    return TimeColumn(_without_packing(_in_seconds(raw, scale), notes, name), tuple(notes))


def _in_seconds(raw: Floats, scale: float) -> Floats:
    ticks_per_s = float(f"{1 / scale:.12g}")
    return raw if scale == 1 else by_block(lambda block: block * scale if scale > 1 else block / ticks_per_s, raw)


def _head(raw: Floats) -> Floats:
    """The first stamps that are there."""
    head = raw[:0]
    for block in blocks_of(raw):
        if len(head) >= _SAMPLE_ROWS:
            break
        head = np.concatenate([head, block[np.isfinite(block)]])
    return head[:_SAMPLE_ROWS]


def typical_step(raw: Floats) -> float:
    """The mean step without the gaps, whatever the order of the rows; 0 where time stands still."""
    head = _head(raw)
    steps = np.diff(head)
    # A clock that wraps or starts again falls now and then, and sorting it would mix its laps.
    falls = -steps[steps < 0]
    has_laps = 0 < len(falls) < len(steps) / 10 and np.median(falls) > np.ptp(head) / 4
    steps = steps[steps >= 0] if has_laps else np.diff(np.sort(head))
    if not steps.any():
        return 0.0
    return float(steps[steps <= 5 * np.quantile(steps[steps > 0], 0.9, method="lower")].mean())


def rises(values: Floats) -> bool:
    """Whether a column with no name could be a clock."""
    steps = np.diff(values)
    return bool(len(steps) and (steps >= 0).mean() > 0.9 and (steps > 0).any() and np.nanmin(values) >= 0)


def _starts_with_clock(table: Table) -> bool:
    """A first column that rises steadily under a name unknown here. One that counts rows tells no time."""
    name = table.names[0]
    if table.is_text(0) or not squash(name) or role_of(name) or re.search(r"[xyz]$", parse_name(name).base):
        return False
    steps = np.diff(table.columns[0][:_SAMPLE_ROWS])
    usual = np.median(steps)
    return bool(len(steps) >= 10 and usual not in (0, 1) and np.mean(np.abs(steps - usual) < usual / 2) > 0.9)


def _is_rounded(raw: Floats) -> bool:
    """Long stamps with six digits left of them, so that most rows share theirs."""
    distinct = np.unique(raw[:: len(raw) // _SAMPLE_ROWS + 1])
    distinct = distinct[np.isfinite(distinct)]
    is_coarse = 0 < len(distinct) <= min(len(raw), _SAMPLE_ROWS) / 4 and distinct[0] >= 1e9
    return bool(is_coarse and all(float(f"{stamp:.5e}") == stamp for stamp in distinct.tolist()))


def _is_too_slow(raw: Floats, step: float, scale: float) -> bool:
    """Samples a quarter of an hour apart, or dated thousands of years from now, are in a smaller unit."""
    return bool(step * scale >= 900 or np.nanmedian(raw[:_SAMPLE_ROWS]) * scale > 1e11)


def _hovers(raw: Floats) -> bool:
    """As the steps between samples do. A clock has a trend, or if its rows are shuffled, an even spread."""
    head = _head(raw)
    if len(head) < 50 or np.mean(np.diff(head) < 0) < 0.15 or not 0 < np.median(head) < 1e8:
        return False
    lowest, low, high, highest = np.quantile(head, [0.01, 0.25, 0.75, 0.99])
    trend = np.ptp([np.median(half) for half in np.array_split(head, 2)])
    is_bunched = len(np.unique(head)) < len(head) / 8 or high - low < 0.36 * (highest - lowest)
    return bool(is_bunched and trend <= 0.2 * (highest - lowest))


def _without_packing(time_s: Floats, notes: list[Note], name: str) -> Floats:
    """A time written as the number HHMMSS, perhaps after a date, leaps from 59.9 to 100 at each minute."""
    leaps = rows_where(lambda steps_s: np.abs(steps_s) >= 40, steps_of(time_s))
    before_s = time_s[leaps[(time_s[leaps + 1] - time_s[leaps] - 40) % 100 <= 0.5]]
    if not (before_s % 100 >= 59.5).any() or (time_s % 100 >= 60).any() or (time_s % 10_000 >= 6000).any():
        return time_s
    notes.append(Note("assumed", f"{name!r} is hours, minutes and seconds written as one number"))
    days = np.cumsum(np.diff(np.fmax.accumulate(time_s // 1e6), prepend=np.nan) > 0)
    days += np.cumsum(np.diff(time_s, prepend=np.nan) < -230_000)
    return np.asarray(86_400 * days + 3600 * (time_s // 10_000 % 100) + 60 * (time_s // 100 % 100) + time_s % 100)


def _holds_dates(table: Table, column: int) -> bool:
    return table.is_text(column) and cells.is_clock(_first_text(table, column))


def _first_text(table: Table, column: int) -> str:
    texts: pa.ChunkedArray = table.columns[column]
    return max((text or "" for text in texts[:200].to_pylist()), key=len, default="")


def _raw(table: Table, column: int, rows: int | None = None) -> tuple[Floats, float | None]:
    """The column's numbers, or its dates as seconds, and the period at which it is known to wrap."""
    if _holds_dates(table, column):
        from imuforge.formats.columns.text_times import seconds_from_text

        return seconds_from_text(table.columns[column][:rows])
    if rows is not None and table.is_text(column) and cells.number(_first_text(table, column), ".") is None:
        return np.empty(0), None  # one of several candidates, and no clock at all
    raw = (table.numbers(column) if rows is None or table.is_text(column) else table.columns[column])[:rows]
    whole = squash(table.names[column])
    for index, name in enumerate(table.names):  # ROS splits a stamp into seconds and nanoseconds
        if whole.endswith(("sec", "secs")) and squash(name) in (
            re.sub("(secs?)$", p, whole) for p in (r"n\1", r"nano\1")
        ):
            raw = by_block(lambda seconds, nanos: seconds + nanos / 1e9, raw, table.numbers(index)[:rows])
    return by_block(lambda block: np.where(np.abs(block) < 1e20, block, np.nan), raw), None


def scale_in_name(text: str) -> float | None:
    name = parse_name(text)
    found = _UNIT_IN_NAME.search(name.squashed)
    return scale_of(name.unit or (found[1] or found[2] if found else name.squashed), "time")


def _inferred_scale(raw: Floats, step: float, rate_hz: float | None, slowest_hz: float, name: str) -> tuple[float, str]:
    size = float(np.nanmedian(raw[:: len(raw) // 1000 + 1])) if np.isfinite(raw[0]) else float(np.nanmax(raw))
    units = _UNITS | ({"0.1 ms": 1e-4} if squash(name) == "sampletimefine" else {})
    if rate_hz:
        for unit, scale in units.items():
            if 0.5 < step * scale * rate_hz < 2 and step != 1:
                return scale, unit
        if step == 1 or squash(name).endswith(("tick", "ticks")):
            return 1 / (step * rate_hz), f"ticks of {1 / (step * rate_hz):.4g} s"
    if "0.1 ms" in units:  # Xsens DOT counts microseconds, and the MT series tenths of a millisecond
        return (1e-6, "µs") if step > 2500 else (1e-4, "0.1 ms")
    for unit, scale in units.items():
        if _EPOCH_S[0] < size * scale < _EPOCH_S[1] and 1 / _FASTEST_HZ < step * scale < 5 / slowest_hz:
            return scale, f"{unit} since 1970"
    if any(low < size < high for low, high in _TICKS_100_NS):
        return 1e-7, "ticks of 100 ns"
    if step < 1 / _FASTEST_HZ:
        return 86_400.0, "days"
    if 1 / slowest_hz < step <= 1:
        raise InputError(
            f"{name!r} steps by {step:.3g}, which may be seconds, milliseconds or a count of samples;"
            " give --time-unit s or ms, or --rate HZ"
        )
    for unit, scale in units.items():
        if step * scale <= 1 / slowest_hz:
            return scale, unit
    raise InputError(f"{name!r} steps by {step:.3g}, which fits no unit of time; give --time-unit, or {_IGNORE_IT}")


def _unwrapped(raw: Floats, step: float, period: float | None, name: str) -> tuple[Floats, list[Note]]:
    """A counter has wrapped if it falls by a counter's whole range, give or take a few steps.

    Trials of a round length that each start at zero do that too, so a round range counts only for a late start.
    """
    known = by_block(np.isfinite, raw)
    values = raw if known.all() else taken(raw, known)
    fall = -float(min(steps.min() for steps in steps_of(values)))
    if period is None and fall > 0:
        wraps = _WRAPS + _ROUND_WRAPS * bool(values[0] > values.min() + 8 * step)
        fits = [wrap for wrap in wraps if 0 <= wrap - fall <= min(8 * step, wrap / 8) and np.ptp(values) <= wrap]
        period = min(fits, key=lambda wrap: abs(wrap - fall - step), default=None)
    if period is None or fall < period / 2:
        return raw, []
    note = Note("repaired", f"{name!r} wraps round at {period:.10g}, and was unwrapped")
    return _laps_added(raw, values, known, period), [note]


def _laps_added(raw: Floats, values: Floats, known: Bools, period: float) -> Floats:
    """As `np.unwrap` of the `values` that are `known`, working on the leaps alone."""
    before = rows_where(lambda steps: np.abs(steps) >= period / 2, steps_of(values))
    leaps = values[before + 1] - values[before]
    within = (leaps + period / 2) % period - period / 2
    within[(within == -period / 2) & (leaps > 0)] = period / 2
    added = np.concatenate([[0], np.cumsum(within - leaps)])
    firsts = before + 1 if len(values) == len(raw) else np.flatnonzero(known)[before + 1]
    return built(
        len(raw), lambda rows: raw[rows] + added[firsts.searchsorted(np.arange(rows.start, rows.stop), "right")]
    )


def _counted(table: Table, rate_hz: float | None, options: Options, remedy: str) -> TimeColumn:
    """Rows are evenly spaced, except where a counter of samples shows that some were lost."""
    if rate_hz is None:
        raise InputError(f"--time-unit {NO_TIME} needs --rate HZ" if options.time_unit == NO_TIME else remedy)
    notes = [] if options.rate_hz else [Note("assumed", f"{rate_hz:g} Hz, as the file or its device states (--rate)")]
    time_s = built(len(table), lambda rows: np.arange(rows.start, rows.stop) / rate_hz)
    for index, name in enumerate(table.names):
        if role_of(name) == "counter" and not table.is_text(index) and options.time_unit != NO_TIME and len(table) > 1:
            counter = table.numbers(index)
            by_one = sum(np.count_nonzero(steps == 1) for steps in steps_of(counter))
            if by_block(np.isfinite, counter).all() and by_one / (len(counter) - 1) >= 0.9:
                counter = _unwrapped(counter, 1, None, name)[0]
                if all((steps >= 0).all() for steps in steps_of(counter)):
                    time_s = _since_first(counter, rate_hz)
    return TimeColumn(time_s, tuple(notes), is_counted=True)


def _since_first(counter: Floats, rate_hz: float) -> Floats:
    return by_block(lambda block: (block - counter[0]) / rate_hz, counter)
