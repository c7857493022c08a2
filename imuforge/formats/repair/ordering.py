"""Making a stream's clock rise: stray, backward and repeated stamps, restarts, and stamps that come in bursts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import (
    blocks,
    built,
    by_block,
    changes,
    empty,
    joined,
    release,
    rows_where,
    steps_of,
    taken,
)
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S, gap_free_spans, interpolate
from imuforge.formats.columns.clocks import typical_step
from imuforge.formats.repair.streams import LABEL, Stream, check_length, is_rising, share_of_steps

_RESTART_PAUSE_S = 2.0
_SMOOTHING_S = 1.0


def in_order(stream: Stream, notes: list[Note], *, may_restart: bool = True) -> Stream:
    """The stream on a strictly rising clock. One that is so already, and not in bursts, keeps its stamps."""
    timed = by_block(np.isfinite, stream.time_s)
    if not timed.all():
        notes.append(Note("repaired", f"dropped {np.count_nonzero(~timed)} row(s) with no readable time"))
        stream = stream[timed]
    check_length(stream)
    if not is_rising(stream.time_s):
        _check_one_sensor(stream)
        stream = _sorted(_without_strays(stream, notes), notes, may_restart)
        check_length(stream)
    return _untied(stream, notes)


def alternates(values: Floats) -> bool:
    """Whether rows resemble those a few rows away far more than their neighbours, as interleaved sensors do."""
    head = values[:5000]
    head = head[np.isfinite(head).all(axis=1)]
    if len(head) < 40:
        return False
    near, *far = (np.quantile(norms(head[lag:] - head[:-lag]), 0.4) for lag in range(1, 7))
    return bool(near > 2.5 * min(far) and near > 0.05 * np.median(norms(head)))


def _check_one_sensor(stream: Stream) -> None:
    if share_of_steps(stream.time_s, lambda steps_s: steps_s <= 0) > 0.2 and alternates(stream.main):
        raise InputError(
            "the rows seem to alternate between several sensors; keep one with --select COLUMN=VALUE,"
            " naming the column that tells them apart"
        )


def _without_strays(stream: Stream, notes: list[Note]) -> Stream:
    """A stamp far from both its neighbours is corrupt, unless its row fills a hole elsewhere."""
    time_s = stream.time_s
    stray = np.pad(by_block(_stands_out, time_s[:-2], time_s[1:-1], time_s[2:]), 1)
    if not stray.any() or stray.mean() > 0.05:
        return stream
    others_s = np.sort(time_s[~stray])
    after = np.searchsorted(others_s, time_s[stray]).clip(1, len(others_s) - 1)
    before_s, after_s = time_s[stray] - others_s[after - 1], others_s[after] - time_s[stray]
    stray[stray] = (np.minimum(before_s, after_s) < 0.6 * typical_step(time_s)) | (before_s + after_s > MAX_GAP_S)
    if stray.any():
        notes.append(
            Note("repaired", f"dropped {np.count_nonzero(stray)} row(s) whose time is far from the rows around")
        )
    return stream[~stray]


def _stands_out(before_s: Floats, time_s: Floats, after_s: Floats) -> Bools:
    across_s = after_s - before_s
    return np.asarray((np.abs(time_s - before_s) > 2 * MAX_GAP_S) & (across_s >= 0) & (across_s <= MAX_GAP_S))


def _sorted(stream: Stream, notes: list[Note], may_restart: bool) -> Stream:
    time_s = stream.time_s
    backward = len(rows_where(lambda steps_s: steps_s < 0, steps_of(time_s)))
    order = np.argsort(time_s, kind="stable")
    copies = _copies(stream, order)
    order = taken(order, ~copies)
    starts = rows_where(lambda steps_s: steps_s < -MAX_GAP_S, steps_of(time_s)) + 1
    run_of: Callable[[Ints], Any] = partial(starts.searchsorted, side="right")
    if 0 < len(starts) < len(stream) / 20 and len(changes(by_block(run_of, order))) > 4 * len(starts) + 4:
        if not may_restart:
            raise InputError("the clock starts again midway, so the sensors cannot be matched; split the files there")
        # Sorting would shuffle two recordings into each other.
        shifts_s = np.pad(np.cumsum(_RESTART_PAUSE_S - (time_s[starts] - time_s[starts - 1])), (1, 0))
        laid = f"the parts were laid end to end, {_RESTART_PAUSE_S:g} s apart"
        notes.append(Note("warning", f"the clock starts again {len(starts)} time(s); {laid}"))
        laid_s = built(len(stream), lambda rows: time_s[rows] + shifts_s[run_of(np.arange(rows.start, rows.stop))])
        return _sorted(replace(stream, time_s=laid_s), notes, may_restart=False)
    if backward:
        notes.append(Note("repaired", f"sorted the rows by time, which ran backward {backward} time(s)"))
    if copies.any():
        notes.append(Note("repaired", f"dropped {np.count_nonzero(copies)} repeated row(s)"))
    return stream[order] if backward or copies.any() else stream


def _copies(stream: Stream, order: Ints) -> Bools:
    """Rows equal to the one before in `order`. Among many different rows that share stamps, a few equal are chance."""
    copies, ties = np.zeros(len(stream), dtype=bool), 0
    for rows in blocks(len(stream) - 1):
        tied = np.flatnonzero(np.diff(stream.time_s[order[rows.start : rows.stop + 1]]) == 0) + rows.start + 1
        copies[tied], ties = True, ties + len(tied)
        for kind, values in stream.signals.items():
            if kind != LABEL:
                row, before = values[order[tied]], values[order[tied - 1]]
                copies[tied] &= np.isclose(row, before, rtol=0, atol=0, equal_nan=True).all(axis=1)
                release()
    return copies & (np.count_nonzero(copies) >= 0.2 * ties)


def _untied(stream: Stream, notes: list[Note]) -> Stream:
    step_s = typical_step(stream.time_s)
    tied = share_of_steps(stream.time_s, lambda steps_s: steps_s == 0)
    close = share_of_steps(stream.time_s, lambda steps_s: steps_s < 0.15 * step_s)
    if len(stream) >= 20 and (tied > 0.02 or close > 0.3) and 0 < step_s < MAX_GAP_S:
        between_s = joined(steps_s[steps_s > 0.3 * step_s] for steps_s in steps_of(stream.time_s))
        spans = gap_free_spans(stream.time_s, max(MAX_GAP_S, 2.5 * float(np.median(between_s, overwrite_input=True))))
        time_s = joined(_evened(stream.time_s[span], step_s) for span in spans)
        moved_ms = 1000 * max(np.abs(time_s[rows] - stream.time_s[rows]).max() for rows in blocks(len(stream)))
        notes.append(
            Note("repaired", f"stamps repeat or come in bursts; spread them evenly, by up to {moved_ms:.0f} ms")
        )
    elif tied:
        time_s = by_block(np.copy, stream.time_s)
        repeats = rows_where(lambda steps_s: steps_s == 0, steps_of(time_s)) + 1
        room_s = time_s.take(repeats + 1, mode="clip") - time_s[repeats]
        roomy = (room_s > 1.5 * step_s) & (room_s < 2.5 * step_s)
        time_s[repeats[roomy]] += room_s[roomy] / 2
        text = f"{len(repeats)} row(s) repeat a stamp with other values; {roomy.sum()} moved, the rest dropped"
        notes.append(Note("repaired", text))
    else:
        return stream
    stream = replace(stream, time_s=time_s)
    if not is_rising(time_s):
        stream = stream[np.concatenate([[True], time_s[1:] > np.maximum.accumulate(time_s)[:-1]])]
    check_length(stream)
    return stream


def _evened(time_s: Floats, step_s: float) -> Floats:
    """Sensors sample evenly and deliver in bursts: trust each burst's first stamp, then smooth what jitter is left."""
    firsts = rows_where(lambda steps_s: steps_s > 0.3 * step_s, steps_of(time_s)) + 1
    if len(firsts) < 2:
        return built(len(time_s), lambda rows: time_s[0] + np.arange(rows.start, rows.stop) * step_s)
    mean_s = (time_s[firsts[-1]] - time_s[firsts[0]]) / (firsts[-1] - firsts[0])
    late_s = by_block(lambda rows: time_s[rows] - time_s[0] - rows * mean_s, firsts)
    places = by_block(lambda rows: rows.astype(np.float64), firsts)
    half = min(round(_SMOOTHING_S / mean_s / 2), len(time_s))
    even_s, earlier_s = empty(len(time_s)), 0.0
    for rows in blocks(len(time_s)):
        count = rows.stop - rows.start
        around_s = interpolate(np.arange(rows.start - half - 1.0, rows.stop + half), places, late_s)
        around_s[0] += earlier_s
        sums_s = np.cumsum(around_s)
        smooth_s, earlier_s = (sums_s[2 * half + 1 :] - sums_s[:count]) / (2 * half + 1), sums_s[count - 1]
        even_s[rows] = time_s[0] + (np.arange(rows.start, rows.stop) * mean_s + smooth_s)
    return even_s
