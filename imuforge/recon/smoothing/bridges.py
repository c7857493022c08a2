"""Samples that were lost and then interpolated."""

import numpy as np

from imuforge.core.arrays import Bools, Floats, true_runs
from imuforge.core.recording import Recording

_STRAIGHT = 1e-7
_RESAMPLED_SHARE = 0.3
_LONGEST_CURVE_S = 0.06


def bridged_rows(recording: Recording) -> Bools:
    """Rows on a sloping line between their neighbours, in every channel. None where the whole file is drawn so."""
    acc_mps2, bridged = recording.acc_mps2, np.zeros(len(recording), bool)
    rows = np.flatnonzero(np.abs(np.diff(acc_mps2[:, 0], 2)) < _STRAIGHT) + 1
    sensors = [values for values in (acc_mps2, recording.gyr_radps) if values is not None]
    for values in sensors:
        rows = rows[np.abs(values[rows - 1] - 2 * values[rows] + values[rows + 1]).max(axis=1) < _STRAIGHT]
    bridged[rows] = np.count_nonzero(np.abs(acc_mps2[rows + 1] - acc_mps2[rows]) > 1e4 * _STRAIGHT, axis=1) > 1
    return bridged & (len(rows) < _RESAMPLED_SHARE * len(recording))


def curved(values: Floats, bridged: Bools, rate_hz: float) -> Floats:
    """Short bridges bent into cubics that go on from the slopes on both sides, as a swing does."""
    runs = true_runs(bridged)
    runs = runs[
        (runs[:, 0] >= 2) & (runs[:, 1] + 2 <= len(values)) & (np.diff(runs)[:, 0] <= _LONGEST_CURVE_S * rate_hz)
    ]
    if not len(runs):
        return values
    rows = np.flatnonzero(bridged)
    first, after = runs[np.maximum(np.searchsorted(runs[:, 0], rows, side="right") - 1, 0)].T
    inside = (rows >= first) & (rows < after)
    rows, before, after = rows[inside], first[inside] - 1, after[inside]
    width = (after - before)[:, None]
    u, slope = (rows - before)[:, None] / width, (values[after] - values[before]) / width
    rise, fall = values[before] - values[before - 1] - slope, values[after + 1] - values[after] - slope
    bent = values.copy()
    bent[rows] += width * u * (1 - u) * (rise * (1 - u) - fall * u)
    return bent
