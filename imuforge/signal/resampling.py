"""Changing a recording's rate without aliasing, and bringing several onto one clock."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError, about
from imuforge.core.long_arrays import blocks, empty
from imuforge.core.notes import Note
from imuforge.core.recording import CHANNELS, Recording
from imuforge.core.recordings import Recordings
from imuforge.core.sampling import MAX_GAP_S, evenly_sampled, gap_free_spans, held

MAX_SAMPLES = 100_000_000
"""Stops a mistyped rate. A recording that is longer already may still be resampled."""
_CUTOFF_OF_RATE = 0.4
_FILTER_ORDER = 10
_WORKING_BYTES = 32
_REACH = 400
"""In samples at the slower rate: how far the filter and the spline reach before they are lost in rounding."""


def resample(recording: Recording, rate_hz: float, origin_s: float | None = None) -> Recording:
    """The recording on an even clock at `rate_hz`, with a tick at `origin_s` or its first sample.

    Going down, what the new rate cannot hold is removed first, by a low-pass filter with no delay at 0.4 `rate_hz`.
    Long gaps stay gaps.
    """
    if not 0 < rate_hz < np.inf:
        raise InputError(f"the rate to resample to must be above 0 Hz, not {rate_hz}")
    spans = gap_free_spans(recording.time_s, max(MAX_GAP_S, 2.5 / recording.rate_hz))
    spans = [span for span in spans if span.stop - span.start > 1]
    ends_s = recording.time_s[[(span.start, span.stop - 1) for span in spans] or np.empty((0, 2), int)]
    if np.diff(ends_s).sum() * rate_hz > max(MAX_SAMPLES, 2 * len(recording)):
        raise InputError(f"{rate_hz:g} Hz would make over {MAX_SAMPLES:,} samples; choose a lower rate")
    origin_s = recording.time_s[0] if origin_s is None else origin_s
    ticks = [_ticks(first_s - origin_s, last_s - origin_s, rate_hz) for first_s, last_s in ends_s]
    count, done = sum(map(len, ticks)), 0
    if count < 2:
        raise InputError(f"{rate_hz:g} Hz leaves under 2 samples of {recording.duration_s:.3g} s; choose a higher rate")
    bare, time_s = replace(recording, labels=None), empty(count)
    moved = {name: empty((count, *v.shape[1:])) for name in CHANNELS if (v := getattr(recording, name)) is not None}
    for span, own in zip(spans, ticks, strict=True):
        piece = evenly_sampled(bare[span])
        for block in blocks(len(own), round(_WORKING_BYTES * piece.rate_hz / rate_hz)):
            rows = slice(done + block.start, done + block.stop)
            time_s[rows] = origin_s + np.arange(own[block].start, own[block].stop) / rate_hz
            for name, values in moved.items():
                values[rows] = _moved(getattr(piece, name), piece, time_s[rows], rate_hz)
        done += len(own)
    labels = None if recording.labels is None else held(time_s, recording.time_s, recording.labels)
    notes = (*recording.notes, Note("repaired", f"resampled from {recording.rate_hz:.4g} Hz to {rate_hz:g} Hz"))
    return Recording(time_s, **moved, labels=labels, name=recording.name, notes=notes)


def on_one_clock(sensors: Mapping[str, Recording], rate_hz: float | None = None) -> Recordings:
    """The times that all the sensors cover, at `rate_hz` or else the fastest one's rate. A gap in one is in all."""
    if not sensors:
        raise InputError("give at least one recording")
    spans = ", ".join(f"{name} {each.time_s[0]:.2f} to {each.time_s[-1]:.2f} s" for name, each in sensors.items())
    apart = InputError(f"the recordings do not overlap in time ({spans}); give ones made together, on one clock")
    start_s = max(each.time_s[0] for each in sensors.values())
    if start_s >= min(each.time_s[-1] for each in sensors.values()):
        raise apart
    rate_hz = float(f"{max(each.rate_hz for each in sensors.values()):.6g}") if rate_hz is None else rate_hz
    even = {}
    for name, recording in sensors.items():
        with about(name):
            even[name] = resample(recording, rate_hz, start_s)
    shared_s = reduce(np.intersect1d, (each.time_s for each in even.values()))
    if len(shared_s) < 2:
        raise apart
    return Recordings({name: each[np.searchsorted(each.time_s, shared_s)] for name, each in even.items()})


def _ticks(first_s: float, last_s: float, rate_hz: float) -> range:
    """The numbers of the ticks within a piece, on one clock that all pieces share."""
    return range(math.ceil(first_s * rate_hz - 1e-3), math.floor(last_s * rate_hz + 1e-3) + 1)


def _moved(values: Floats, piece: Recording, time_s: Floats, rate_hz: float) -> Floats:
    from scipy.interpolate import make_interp_spline
    from scipy.signal import butter, sosfiltfilt

    reach = round(_REACH * max(piece.rate_hz / rate_hz, 1))
    first, last = np.searchsorted(piece.time_s, time_s[[0, -1]])
    near = slice(max(first - reach, 0), last + reach)
    values = values[near]
    if rate_hz < 0.98 * piece.rate_hz:
        sections = butter(_FILTER_ORDER, _CUTOFF_OF_RATE * rate_hz, fs=piece.rate_hz, output="sos")
        padding = min(len(values) - 1, round(30 * piece.rate_hz / rate_hz))
        values = sosfiltfilt(sections, values, axis=0, padlen=padding)
    start_s = piece.time_s[0]
    spline = make_interp_spline(piece.time_s[near] - start_s, values, k=min(3, len(values) - 1))
    return np.asarray(spline(time_s - start_s))
