"""Changing a recording's rate without aliasing, and bringing several onto one clock."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.recordings import Recordings
from imuforge.core.sampling import MAX_GAP_S, evenly_sampled, gap_free_spans, latest_rows

MAX_SAMPLES = 100_000_000
_CUTOFF_OF_RATE = 0.4
_FILTER_ORDER = 10
_CHANNELS = ("acc_mps2", "gyr_radps", "mag_ut", "pressure_hpa")


def resample(recording: Recording, rate_hz: float, origin_s: float | None = None) -> Recording:
    """The recording on an even clock at `rate_hz`, with a tick at `origin_s` or its first sample.

    Going down, what the new rate cannot hold is removed first, by a low-pass filter with no delay at 0.4 `rate_hz`.
    Long gaps stay gaps.
    """
    if not 0 < rate_hz < np.inf:
        raise InputError(f"the rate to resample to must be above 0 Hz, not {rate_hz}")
    spans = gap_free_spans(recording.time_s, max(MAX_GAP_S, 2.5 / recording.rate_hz))
    pieces = [recording[span] for span in spans if span.stop - span.start > 1]
    if sum(piece.duration_s for piece in pieces) * rate_hz > MAX_SAMPLES:
        raise InputError(f"{rate_hz:g} Hz would make over {MAX_SAMPLES:,} samples; choose a lower rate")
    origin_s = recording.time_s[0] if origin_s is None else origin_s
    clocks = [_ticks(piece, origin_s, rate_hz) for piece in pieces]
    if sum(map(len, clocks)) < 2:
        raise InputError(f"{rate_hz:g} Hz leaves under 2 samples of {recording.duration_s:.3g} s; choose a higher rate")
    even = [(evenly_sampled(piece), clock) for piece, clock in zip(pieces, clocks, strict=True) if len(clock)]
    acc_mps2, gyr_radps, mag_ut, pressure_hpa = (
        None
        if getattr(recording, name) is None
        else np.concatenate([_moved(getattr(piece, name), piece, clock, rate_hz) for piece, clock in even])
        for name in _CHANNELS
    )
    assert acc_mps2 is not None
    time_s = np.concatenate(clocks)
    labels = None if recording.labels is None else recording.labels[latest_rows(time_s, recording.time_s)]
    note = Note("repaired", f"resampled from {recording.rate_hz:.4g} Hz to {rate_hz:g} Hz")
    notes = (*recording.notes, note)
    return Recording(time_s, acc_mps2, gyr_radps, mag_ut, pressure_hpa, labels, recording.name, notes)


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


def _ticks(piece: Recording, origin_s: float, rate_hz: float) -> Floats:
    """The times within a piece of one clock that all pieces share."""
    first, last = (piece.time_s[[0, -1]] - origin_s) * rate_hz
    return origin_s + np.arange(np.ceil(first - 1e-3), np.floor(last + 1e-3) + 1) / rate_hz


def _moved(values: Floats, piece: Recording, time_s: Floats, rate_hz: float) -> Floats:
    from scipy.interpolate import make_interp_spline
    from scipy.signal import butter, sosfiltfilt

    if rate_hz < 0.98 * piece.rate_hz:
        sections = butter(_FILTER_ORDER, _CUTOFF_OF_RATE * rate_hz, fs=piece.rate_hz, output="sos")
        padding = min(len(values) - 1, round(30 * piece.rate_hz / rate_hz))
        values = sosfiltfilt(sections, values, axis=0, padlen=padding)
    start_s = piece.time_s[0]
    spline = make_interp_spline(piece.time_s - start_s, values, k=min(3, len(values) - 1))
    return np.asarray(spline(time_s - start_s))
