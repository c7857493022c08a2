"""Peaks that a sensor's range cut off: found, put back as far as their flanks allow, and marked as doubtful."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, true_runs
from imuforge.core.recording import Recording
from imuforge.recon.smoothing.bridges import bridged_rows, curved

LEAST_RANGE_MPS2, LEAST_RANGE_RADPS = 18.0, 4.0
"""No common part clips below 2 g or 250 deg/s."""
LONGEST_S = 0.25
FLAT = 0.015
"""A clipped top wavers by this share of its level, since filters and calibration act after the clipping."""


@dataclass(frozen=True, eq=False)
class Restored:
    """Samples that were lost and interpolated are as doubtful, and count as clipped."""

    recording: Recording
    acc_clipped: Bools
    gyr_clipped: Bools

    @classmethod
    def of(cls, recording: Recording) -> "Restored":
        longest = round(LONGEST_S * recording.rate_hz)
        acc_mps2, acc_clipped = _restore(recording.acc_mps2, LEAST_RANGE_MPS2, longest)
        gyr_radps, gyr_clipped = _restore(recording.require_gyr(), LEAST_RANGE_RADPS, longest)
        if (lost := bridged_rows(recording)).any():
            gyr_radps = curved(gyr_radps, lost, recording.rate_hz)
            acc_clipped, gyr_clipped = acc_clipped | lost, gyr_clipped | lost
        return cls(replace(recording, acc_mps2=acc_mps2, gyr_radps=gyr_radps), acc_clipped, gyr_clipped)


def _restore(values: Floats, least_range: float, longest: int) -> tuple[Floats, Bools]:
    mended, clipped = values.copy(), np.zeros(len(values), bool)
    for axis, channel in enumerate(np.ascontiguousarray(values.T)):
        for sign, signal in ((1, channel), (-1, -channel)):
            if not len(runs := _flat_tops(signal, least_range)):
                continue
            rows, arches, bulge = _arches(signal, runs[runs[:, 1] - runs[:, 0] <= longest])
            # Peaks that merely happen to be equally high are round, and an arch adds nothing to them.
            if bulge > 2 * FLAT or (runs[:, 1] - runs[:, 0] > longest).any():
                mended[rows, axis] = sign * arches
                clipped[_rows_of(runs)[0]] = True
    return mended, clipped


def _flat_tops(signal: Floats, least_range: float) -> Ints:
    """Runs at a level near the top where samples pile up."""
    top = signal.max()
    if top >= least_range:
        high = np.sort(signal[signal > 0.7 * top])
        floors = top * np.linspace(0.88, 1 - FLAT, 22)
        counts = np.searchsorted(high, floors + FLAT * top, side="right") - np.searchsorted(high, floors)
        floor, piled = floors[counts.argmax()], counts.max()
        usual = np.count_nonzero((high < floor) & (high > floor - 10 * FLAT * top)) / 10
        if piled >= max(6, 2.5 * usual, np.count_nonzero(high > floor) / 2):
            return true_runs(signal >= floor)
    return np.empty((0, 2), int)


def _rows_of(runs: Ints) -> tuple[Ints, Ints]:
    """Every row in the runs, and the run that it belongs to."""
    lengths = runs[:, 1] - runs[:, 0]
    run = np.repeat(np.arange(len(runs)), lengths)
    return np.arange(len(run)) + (runs[:, 1] - np.cumsum(lengths))[run], run


def _arches(signal: Floats, runs: Ints) -> tuple[Ints, Floats, float]:
    """Cubics that go on from the slopes on both sides of each run, and the share by which they lift the readings."""
    runs = runs[(runs[:, 0] >= 2) & (runs[:, 1] + 2 <= len(signal))]
    rows, run = _rows_of(runs)
    if not len(rows):
        return rows, np.zeros(0), 0.0
    before, after = runs[run, 0] - 1, runs[run, 1]
    u = (rows - before) / (after - before)
    rise, fall = signal[before] - signal[before - 1], signal[after + 1] - signal[after]
    base = signal[before] + (signal[after] - signal[before]) * u * u * (3 - 2 * u)
    arches = np.clip(base + (rows - before) * (1 - u) * (rise * (1 - u) - fall * u), signal[rows], 2 * signal[rows])
    return rows, arches, float(np.mean(arches / signal[rows]) - 1)
