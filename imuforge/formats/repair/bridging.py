"""Filling what is missing for a moment, and bringing sensors with clocks of their own onto one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks, built, by_block, rows_where, steps_of, taken
from imuforge.core.notes import Note
from imuforge.core.recording import clock_rate_hz
from imuforge.core.sampling import MAX_GAP_S, held, interpolate
from imuforge.formats.repair.streams import LABEL, MOTION, Stream, check_length, has_missing, share_of_steps

SENSORS = {"acc": "accelerometer", "gravity": "gravity", "gyr": "gyroscope", "mag": "magnetometer"} | {
    "pressure": "barometer"
}
_SLOW_SENSOR_SLACK_S = 5.0


def without_missing(stream: Stream, notes: list[Note]) -> Stream:
    """Missing cells are interpolated. Rows go where motion is missing for long, or at either end."""
    time_s, signals = stream.time_s, dict(stream.signals)
    keep, filled = np.ones(len(stream), dtype=bool), np.zeros(len(stream), dtype=bool)
    for kind, values in stream.signals.items():
        if kind == LABEL or not has_missing(values):
            continue
        signals[kind] = values = by_block(np.copy, values)
        for column in values.T:
            missing = by_block(np.isnan, column)
            beside = ~missing & (np.roll(missing, 1) | np.roll(missing, -1))
            known_s, known = taken(time_s, beside), taken(column, beside)
            for rows in blocks(len(stream)):
                gaps = rows.start + np.flatnonzero(missing[rows])
                if kind in MOTION:
                    keep[gaps] &= _covered(time_s[gaps], known_s, MAX_GAP_S)
                column[gaps] = interpolate(time_s[gaps], known_s, known) if len(known) else 0
            filled |= missing
    if (filled & keep).any():
        notes.append(Note("repaired", f"interpolated missing values (NaN) in {np.count_nonzero(filled & keep)} row(s)"))
    if keep.all():
        return Stream(time_s, signals)
    notes.append(
        Note("repaired", f"dropped {np.count_nonzero(~keep)} row(s) with missing values (NaN) that cannot be bridged")
    )
    stream = Stream(time_s, signals)[keep]
    check_length(stream)
    return stream


def with_holes_filled(stream: Stream, notes: list[Note]) -> Stream:
    """Samples that a regular clock skipped, for up to `MAX_GAP_S`, are put back by interpolation."""
    shortest_s, longest_s = np.array([(steps_s.min(), steps_s.max()) for steps_s in steps_of(stream.time_s)]).T
    if longest_s.max() < 1.6 * shortest_s.min():
        return stream
    step_s = float(np.median(np.diff(stream.time_s), overwrite_input=True))
    holes = _holes(stream.time_s, step_s)
    holes_s = stream.time_s[holes + 1] - stream.time_s[holes]
    regular = share_of_steps(stream.time_s, lambda steps_s: np.abs(steps_s / step_s - 1) < 0.25)
    if not len(holes) or regular < 0.8 or (holes_s / step_s).sum() > len(stream):
        return stream
    added = np.concatenate([[0], np.cumsum(np.rint(holes_s / step_s) - 1)])
    numbers = built(len(stream) + int(added[-1]), lambda rows: np.arange(rows.start, rows.stop, dtype=np.float64))
    places = by_block(lambda rows: rows + added[holes.searchsorted(rows)], numbers[: len(stream)])
    time_s = interpolate(numbers, places, stream.time_s)
    text = f"bridged {len(holes)} short gap(s) of up to {1000 * holes_s.max():.0f} ms with {added[-1]:.0f} sample(s)"
    notes.append(Note("repaired", text))
    return Stream(time_s, _signals_at(time_s, stream))


def _holes(time_s: Floats, step_s: float) -> Ints:
    """The rows before steps that are too long, unless a step beside them is too short, as after a late stamp."""
    long = rows_where(lambda steps_s: (steps_s / step_s > 1.7) & (steps_s <= MAX_GAP_S), steps_of(time_s))
    short = rows_where(lambda steps_s: steps_s / step_s <= 0.6, steps_of(time_s))
    return long[~np.isin(long - 1, short) & ~np.isin(long + 1, short)]


def aligned(streams: Sequence[Stream], notes: list[Note]) -> Stream:
    """Everything on the clock of the fastest motion sensor, where all the motion sensors have samples."""
    motion = [stream for stream in streams if not stream.signals.keys().isdisjoint(MOTION)]
    base = motion[0]
    for stream in motion[1:]:
        if clock_rate_hz(stream.time_s) > 1.05 * clock_rate_hz(base.time_s):
            base = stream
    others = [stream for stream in motion if not _is_on(stream, base.time_s)]
    time_s = _overlap(base, others, notes) if others else base.time_s
    signals: dict[str, NDArray[Any]] = {}
    for stream in streams:
        if stream in motion or spans(stream, time_s):
            signals = _signals_at(time_s, stream) | signals
        else:
            notes.append(Note("warning", f"left out the {_named(stream)}, whose times do not cover the recording"))
    return Stream(time_s, signals)


def gap_notes(time_s: Floats) -> list[Note]:
    long = rows_where(lambda steps_s: steps_s > MAX_GAP_S, steps_of(time_s))
    if len(long) > (len(time_s) - 1) / 2:
        text = f"most samples are over {MAX_GAP_S:g} s apart, too far to follow motion; is the unit of time right?"
        return [Note("warning", f"{text} (--time-unit)")]
    if not len(long):
        return []
    worst = long[np.argmax(time_s[long + 1] - time_s[long])]
    where = f"the longest {time_s[worst + 1] - time_s[worst]:.4g} s, {time_s[worst] - time_s[0]:.1f} s in"
    return [Note("warning", f"{len(long)} long gap(s), {where}; they are kept, and reconstruction splits there")]


def _overlap(base: Stream, others: Sequence[Stream], notes: list[Note]) -> Floats:
    keep = np.ones(len(base), dtype=bool)
    for stream in others:
        keep &= _covered(base.time_s, stream.time_s, max(MAX_GAP_S, 2.5 / clock_rate_hz(stream.time_s)))
    streams = (base, *others)
    if np.count_nonzero(keep) < 2:
        times = ", ".join(f"{_named(s)} {s.time_s[0]:.1f} to {s.time_s[-1]:.1f} s" for s in streams)
        raise InputError(f"the sensors do not overlap in time ({times}); give files of one session, on one clock")
    rates = " and ".join(f"{_named(s)} ({clock_rate_hz(s.time_s):.4g} Hz)" for s in others)
    notes.append(Note("repaired", f"interpolated the {rates} onto the clock of the {_named(base)}"))
    shared_s = np.count_nonzero(keep) / clock_rate_hz(base.time_s)
    own_s: Mapping[str, float] = {_named(stream): len(stream) / clock_rate_hz(stream.time_s) for stream in streams}
    if shared_s < 0.9 * max(own_s.values()):
        lengths = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in own_s.items())
        notes.append(
            Note("warning", f"the sensors overlap for {shared_s:.1f} s only ({lengths}); the rest is left out")
        )
    return taken(base.time_s, keep)


def _covered(time_s: Floats, source_s: Floats, max_gap_s: float) -> Bools:
    """Whether each time is on a source sample, or between two that are close enough."""
    if not len(source_s):
        return np.zeros(len(time_s), dtype=bool)

    def covered(block_s: Floats) -> Bools:
        after = np.searchsorted(source_s, block_s, side="right")
        before_s, after_s = source_s.take(after - 1, mode="clip"), source_s.take(after, mode="clip")
        is_inside = (after > 0) & (after < len(source_s))
        return np.asarray((before_s == block_s) | (is_inside & (after_s - before_s <= max_gap_s)))

    return by_block(covered, time_s)


def _is_on(stream: Stream, time_s: Floats) -> bool:
    return stream.time_s is time_s or (
        len(stream) == len(time_s) and bool(by_block(np.equal, stream.time_s, time_s).all())
    )


def spans(stream: Stream, time_s: Floats) -> bool:
    slack_s = min(_SLOW_SENSOR_SLACK_S, (time_s[-1] - time_s[0]) / 2)
    return bool(stream.time_s[0] <= time_s[0] + slack_s and stream.time_s[-1] >= time_s[-1] - slack_s)


def _signals_at(time_s: Floats, stream: Stream) -> dict[str, NDArray[Any]]:
    if _is_on(stream, time_s):
        return stream.signals
    return {
        kind: (held if kind == LABEL else interpolate)(time_s, stream.time_s, values)
        for kind, values in stream.signals.items()
    }


def _named(stream: Stream) -> str:
    return SENSORS[next(iter(stream.signals))]
