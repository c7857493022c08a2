"""Making a stream's clock rise: stray, backward and repeated stamps, restarts, and stamps that come in bursts."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S, gap_free_spans
from imuforge.formats.columns.clocks import typical_step
from imuforge.formats.repair.streams import LABEL, Stream, check_length

_RESTART_PAUSE_S = 2.0
_SMOOTHING_S = 1.0


def in_order(stream: Stream, notes: list[Note], *, may_restart: bool = True) -> Stream:
    """The stream on a strictly rising clock. One that is so already, and not in bursts, keeps its stamps."""
    timed = np.isfinite(stream.time_s)
    if not timed.all():
        notes.append(Note("repaired", f"dropped {np.count_nonzero(~timed)} row(s) with no readable time"))
        stream = stream[timed]
    check_length(stream)
    if not (stream.time_s[1:] > stream.time_s[:-1]).all():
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
    if np.mean(np.diff(stream.time_s) <= 0) > 0.2 and alternates(stream.main):
        raise InputError(
            "the rows seem to alternate between several sensors; keep one with --select COLUMN=VALUE,"
            " naming the column that tells them apart"
        )


def _without_strays(stream: Stream, notes: list[Note]) -> Stream:
    """A stamp far from both its neighbours is corrupt, unless its row fills a hole elsewhere."""
    time_s = stream.time_s
    across_s = time_s[2:] - time_s[:-2]
    stray = np.pad((np.abs(time_s[1:-1] - time_s[:-2]) > 2 * MAX_GAP_S) & (across_s >= 0) & (across_s <= MAX_GAP_S), 1)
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


def _sorted(stream: Stream, notes: list[Note], may_restart: bool) -> Stream:
    steps_s = np.diff(stream.time_s)
    order = np.argsort(stream.time_s, kind="stable")
    copies = _copies(stream[order])
    order = order[~copies]
    run = np.concatenate([[0], np.cumsum(steps_s < -MAX_GAP_S)])
    if 0 < run[-1] < len(stream) / 20 and np.count_nonzero(np.diff(run[order])) > 4 * run[-1] + 4:
        if not may_restart:
            raise InputError("the clock starts again midway, so the sensors cannot be matched; split the files there")
        # Sorting would shuffle two recordings into each other.
        shifts_s = np.cumsum(np.where(steps_s < -MAX_GAP_S, _RESTART_PAUSE_S - steps_s, 0))
        text = f"the clock starts again {run[-1]} time(s); the parts were laid end to end, {_RESTART_PAUSE_S:g} s apart"
        notes.append(Note("warning", text))
        return _sorted(replace(stream, time_s=stream.time_s + np.pad(shifts_s, (1, 0))), notes, may_restart=False)
    if (steps_s < 0).any():
        notes.append(
            Note("repaired", f"sorted the rows by time, which ran backward {np.count_nonzero(steps_s < 0)} time(s)")
        )
    if copies.any():
        notes.append(Note("repaired", f"dropped {np.count_nonzero(copies)} repeated row(s)"))
    return stream[order]


def _copies(stream: Stream) -> Bools:
    """Rows equal to the one before. Among many different rows that share stamps, a few equal ones are chance."""
    tied = np.flatnonzero(np.diff(stream.time_s) == 0) + 1
    same = np.ones(len(tied), dtype=bool)
    for kind, values in stream.signals.items():
        if kind != LABEL:
            same &= np.isclose(values[tied], values[tied - 1], rtol=0, atol=0, equal_nan=True).all(axis=1)
    copies = np.zeros(len(stream), dtype=bool)
    copies[tied[same]] = np.count_nonzero(same) >= 0.2 * len(tied)
    return copies


def _untied(stream: Stream, notes: list[Note]) -> Stream:
    steps_s, step_s = np.diff(stream.time_s), typical_step(stream.time_s)
    tied = steps_s == 0
    if len(stream) >= 20 and (tied.mean() > 0.02 or np.mean(steps_s < 0.15 * step_s) > 0.3) and 0 < step_s < MAX_GAP_S:
        pause_s = max(MAX_GAP_S, 2.5 * float(np.median(steps_s[steps_s > 0.3 * step_s])))
        spans = gap_free_spans(stream.time_s, pause_s)
        time_s = np.concatenate([_evened(stream.time_s[span], step_s) for span in spans])
        moved_ms = 1000 * np.abs(time_s - stream.time_s).max()
        notes.append(
            Note("repaired", f"stamps repeat or come in bursts; spread them evenly, by up to {moved_ms:.0f} ms")
        )
    elif tied.any():
        time_s = stream.time_s.copy()
        roomy = np.flatnonzero(tied[:-1] & (steps_s[1:] > 1.5 * step_s) & (steps_s[1:] < 2.5 * step_s)) + 1
        time_s[roomy] += steps_s[roomy] / 2
        text = f"{np.count_nonzero(tied)} row(s) repeat a stamp with other values; {len(roomy)} moved, the rest dropped"
        notes.append(Note("repaired", text))
    else:
        return stream
    stream = replace(stream, time_s=time_s)[np.concatenate([[True], time_s[1:] > np.maximum.accumulate(time_s)[:-1]])]
    check_length(stream)
    return stream


def _evened(time_s: Floats, step_s: float) -> Floats:
    """Sensors sample evenly and deliver in bursts: trust each burst's first stamp, then smooth what jitter is left."""
    rows = np.arange(len(time_s))
    firsts = np.flatnonzero(np.diff(time_s) > 0.3 * step_s) + 1
    if len(firsts) < 2:
        return np.asarray(time_s[0] + rows * step_s)
    step_s = (time_s[firsts[-1]] - time_s[firsts[0]]) / (firsts[-1] - firsts[0])
    late_s = np.interp(rows, firsts, time_s[firsts] - time_s[0] - firsts * step_s)
    half = min(round(_SMOOTHING_S / step_s / 2), len(rows))
    sums = np.cumsum(np.pad(late_s, (half + 1, half), mode="edge"))
    return np.asarray(time_s[0] + (rows * step_s + (sums[2 * half + 1 :] - sums[: len(rows)]) / (2 * half + 1)))
