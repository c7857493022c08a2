"""Moving samples from one clock to another."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.frames import continuous
from imuforge.core.recording import Recording
from imuforge.core.trajectory import Trajectory

MAX_GAP_S = 0.5
"""Gaps up to this long are bridged; at longer ones a recording is split."""


def interpolate(time_s: Floats, source_time_s: Floats, values: Floats) -> Floats:
    """Linear interpolation along the first axis, holding the end values outside the source's span."""
    flat = values.reshape(len(values), -1)
    columns = [np.interp(time_s, source_time_s, column) for column in flat.T]
    return np.stack(columns, axis=-1).reshape(len(time_s), *values.shape[1:])


def interpolate_quaternions(time_s: Floats, source_time_s: Floats, quat_wxyz: Floats) -> Floats:
    blended = interpolate(time_s, source_time_s, continuous(quat_wxyz))
    return blended / norms(blended)[..., None]


def latest_rows(time_s: Floats, source_time_s: Floats) -> Ints:
    """For each time, the last source row at or before it: how labels change clock."""
    return np.maximum(np.searchsorted(source_time_s, time_s + 1e-9, side="right") - 1, 0)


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
        None if state is None else state[latest_rows(time_s, source_s)],
        std,
        trajectory.name,
        None if trajectory.activity is None else trajectory.activity[latest_rows(time_s, source_s)],
    )


def gap_free_spans(time_s: Floats, max_gap_s: float = MAX_GAP_S) -> list[slice]:
    """The stretches of a clock between gaps longer than `max_gap_s`."""
    edges = [0, *(np.flatnonzero(np.diff(time_s) > max_gap_s) + 1).tolist(), len(time_s)]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def recording_at(recording: Recording, time_s: Floats) -> Recording:
    """The recording interpolated at other times, with no filtering."""
    channels = {name: getattr(recording, name) for name in ("acc_mps2", "gyr_radps", "mag_ut", "pressure_hpa")}
    moved = {name: interpolate(time_s, recording.time_s, v) for name, v in channels.items() if v is not None}
    labels = None if recording.labels is None else recording.labels[latest_rows(time_s, recording.time_s)]
    return replace(recording, time_s=time_s, labels=labels, **moved)  # type: ignore[arg-type]


def evenly_sampled(recording: Recording) -> Recording:
    """A gap-free recording on an even clock at its own rate; the same object where the clock is even already."""
    count = max(round(recording.duration_s * recording.rate_hz) + 1, 2)
    even_s = np.linspace(recording.time_s[0], recording.time_s[-1], count)
    if count == len(recording) and np.abs(even_s - recording.time_s).max() < 0.05 / recording.rate_hz:
        return recording
    return recording_at(recording, even_s)
