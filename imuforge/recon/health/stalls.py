"""Stamps that tell when a sample arrived, and not when it was taken.

A sample can arrive late but never early. So against an even clock a stall is a bump that soon falls back, while lost
samples are a step that stays, and a change of rate is a slope. A morphological opening takes away only the bumps.
"""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.long_arrays import blocks_of, by_block, rows_where, steps_of
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.recon.health.findings import sensors_of, where
from imuforge.signal.parts import part_by_part, peak, thinned

_LONGEST_STALL_S = 4.0
_LATE_STEPS = 1.5
"""Stamps that are never later than this many steps only jitter."""
_SMOOTHER = 0.9


def without_stalls(recording: Recording, start_s: float) -> Recording:
    time_s = recording.time_s
    if min(steps_s.min() for steps_s in steps_of(time_s)) > 0.7 / recording.rate_hz:  # nothing ever catches up
        return recording
    step_s = _period_s(time_s)
    width = min(round(_LONGEST_STALL_S / step_s), len(time_s) // 2) | 1
    late_s = part_by_part(lambda rows: _late_s(time_s[rows], step_s, width), len(time_s), 2 * width)
    late = by_block(lambda some_s: some_s > _LATE_STEPS * step_s, late_s)
    if not late.any():
        return recording
    taken_s = by_block(np.subtract, time_s, late_s)
    if min(steps_s.min() for steps_s in steps_of(taken_s)) <= 0:
        return recording
    bends_s = map(np.subtract, steps_of(late_s[1:]), steps_of(late_s[:-1]))
    moved = rows_where(lambda some_s: np.abs(some_s) > step_s / 2, bends_s) + 1
    if not len(moved) or _roughness(recording, taken_s, moved) > _SMOOTHER * _roughness(recording, time_s, moved):
        return recording
    text = (
        f"the stamps are those of arrival, and run up to {1000 * peak(late_s):.0f} ms late"
        f" {where(recording, late, start_s)}; put the samples back on the sensor's even clock"
    )
    return replace(recording, time_s=taken_s).with_notes(Note("repaired", text))


def _late_s(time_s: Floats, step_s: float, width: int) -> Floats:
    from scipy.ndimage import grey_opening

    behind_s = time_s - time_s[0] - step_s * np.arange(len(time_s))
    # Beyond the ends, the clock is taken to be as punctual as it ever is near them.
    padded_s = np.pad(behind_s, width, "minimum", stat_length=max(width // 4, 1))
    return np.asarray(behind_s - grey_opening(padded_s, size=width)[width:-width])


def _period_s(time_s: Floats) -> float:
    """The slope of the clock over a second or so, which neither a stall nor jitter changes much."""
    lag = int(np.clip((len(time_s) - 1) / (time_s[-1] - time_s[0]), 10, len(time_s) // 3))
    lags_s, steps_s = (thinned(time_s[rows:]) - thinned(time_s[:-rows]) for rows in (lag, 1))
    slope_s, usual_s = float(np.median(lags_s)) / lag, float(np.median(steps_s))
    regular = np.abs(steps_s - usual_s) < 0.02 * usual_s
    return float(steps_s[regular].mean()) if regular.mean() > 0.5 and abs(usual_s / slope_s - 1) < 0.1 else slope_s


def _roughness(recording: Recording, time_s: Floats, rows: Ints) -> float:
    """How far these samples lie off the line between their neighbours. Motion is smoothest on its true clock."""
    values, total = sensors_of(recording)[-1].of(recording), 0.0
    for some in blocks_of(rows):
        share = ((time_s[some] - time_s[some - 1]) / (time_s[some + 1] - time_s[some - 1]))[:, None]
        total += float(np.abs(values[some - 1] * (1 - share) + values[some + 1] * share - values[some]).sum())
    return total
