"""Moving samples from one clock to another."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.frames import continuous
from imuforge.core.long_arrays import Array, blocks, built, by_block, empty, rows_where, steps_of
from imuforge.core.recording import CHANNELS, Recording
from imuforge.core.trajectory import Trajectory

MAX_GAP_S = 0.5
"""Gaps up to this long are bridged; at longer ones a recording is split."""


def interpolate(time_s: Floats, source_time_s: Floats, values: Floats) -> Floats:
    """Linear interpolation along the first axis, holding the end values outside the source's span."""
    flat = values.reshape(len(values), -1)
    moved = empty((len(time_s), flat.shape[1]))
    for rows in blocks(len(time_s), len(source_time_s) // max(len(time_s), 1) * flat[:1].nbytes):
        near = _rows_around(time_s[rows], source_time_s)
        for axis, column in enumerate(flat[near].T):
            moved[rows, axis] = np.interp(time_s[rows], source_time_s[near], column)
    return moved.reshape(len(time_s), *values.shape[1:])


def _rows_around(time_s: Floats, source_time_s: Floats) -> slice:
    first, last = np.searchsorted(source_time_s, [np.fmin.reduce(time_s), np.fmax.reduce(time_s)], side="right")
    return slice(max(first - 2, 0), last + 2)


def interpolate_quaternions(time_s: Floats, source_time_s: Floats, quat_wxyz: Floats) -> Floats:
    blended = interpolate(time_s, source_time_s, _continuous(quat_wxyz))
    for rows in blocks(len(blended)):
        blended[rows] /= norms(blended[rows])[..., None]
    return blended


def _continuous(quat_wxyz: Floats) -> Floats:
    """Each block starts from the last row of the one before."""
    signed = empty(quat_wxyz.shape)
    signed[:1] = quat_wxyz[:1]
    for rows in blocks(len(signed) - 1):
        later = slice(rows.start + 1, rows.stop + 1)
        signed[later] = continuous(np.concatenate([signed[rows][:1], quat_wxyz[later]]))[1:]
    return signed


def latest_rows(time_s: Floats, source_time_s: Floats) -> Ints:
    """For each time, the last source row at or before it: how labels change clock."""
    return np.maximum(np.searchsorted(source_time_s, time_s + 1e-9, side="right") - 1, 0)


def held(time_s: Floats, source_time_s: Floats, values: Array) -> Array:
    """The values of `latest_rows`."""
    return by_block(lambda part_s: values[latest_rows(part_s, source_time_s)], time_s)


def even_clock(first_s: float, last_s: float, count: int) -> Floats:
    """`np.linspace`, to the bit."""
    step_s = (last_s - first_s) / (count - 1)
    time_s = built(count, lambda rows: np.arange(rows.start, rows.stop) * step_s + first_s)
    time_s[-1] = last_s
    return time_s


def trajectory_at(trajectory: Trajectory, time_s: Floats) -> Trajectory:
    source_s, quat, state = trajectory.time_s, trajectory.quat_wxyz, trajectory.state
    vel, std = (
        None if v is None else interpolate(time_s, source_s, v) for v in (trajectory.vel_mps, trajectory.pos_std_m)
    )
    return Trajectory(
        time_s,
        interpolate(time_s, source_s, trajectory.pos_m),
        None if quat is None else interpolate_quaternions(time_s, source_s, quat),
        vel,
        None if state is None else held(time_s, source_s, state),
        std,
        trajectory.name,
        None if trajectory.activity is None else held(time_s, source_s, trajectory.activity),
    )


def gap_free_spans(time_s: Floats, max_gap_s: float = MAX_GAP_S) -> list[slice]:
    """The stretches of a clock between gaps longer than `max_gap_s`."""
    edges = [0, *(rows_where(lambda steps_s: steps_s > max_gap_s, steps_of(time_s)) + 1).tolist(), len(time_s)]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def recording_at(recording: Recording, time_s: Floats) -> Recording:
    """The recording interpolated at other times, with no filtering."""
    channels = {name: getattr(recording, name) for name in CHANNELS}
    moved = {name: interpolate(time_s, recording.time_s, v) for name, v in channels.items() if v is not None}
    labels = None if recording.labels is None else held(time_s, recording.time_s, recording.labels)
    return replace(recording, time_s=time_s, labels=labels, **moved)  # type: ignore[arg-type]


def evenly_sampled(recording: Recording) -> Recording:
    """A gap-free recording on an even clock at its own rate; the same object where the clock is even already."""
    count = max(round(recording.duration_s * recording.rate_hz) + 1, 2)
    even_s = even_clock(recording.time_s[0], recording.time_s[-1], count)
    apart_s = (np.abs(even_s[rows] - recording.time_s[rows]).max() for rows in blocks(count))
    if count == len(recording) and max(apart_s) < 0.05 / recording.rate_hz:
        return recording
    return recording_at(recording, even_s)
