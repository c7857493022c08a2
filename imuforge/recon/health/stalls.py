"""Stamps that tell when a sample arrived, and not when it was taken.

A sample can arrive late but never early. So against an even clock a stall is a bump that soon falls back, while lost
samples are a step that stays, and a change of rate is a slope. A morphological opening takes away only the bumps.
"""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.recon.health.findings import sensors_of, where

_LONGEST_STALL_S = 4.0
_LATE_STEPS = 1.5
"""Stamps that are never later than this many steps only jitter."""
_SMOOTHER = 0.9


def without_stalls(recording: Recording, start_s: float) -> Recording:
    time_s = recording.time_s
    steps_s = np.diff(time_s)
    if steps_s.min() > 0.7 / recording.rate_hz:  # nothing ever catches up
        return recording
    from scipy.ndimage import grey_opening

    step_s = _period_s(time_s, steps_s)
    behind_s = time_s - time_s[0] - step_s * np.arange(len(time_s))
    width = min(round(_LONGEST_STALL_S / step_s), len(time_s) // 2) | 1
    # Beyond the ends, the clock is taken to be as punctual as it ever is near them.
    padded_s = np.pad(behind_s, width, "minimum", stat_length=max(width // 4, 1))
    late_s = behind_s - grey_opening(padded_s, size=width)[width:-width]
    late, taken_s = late_s > _LATE_STEPS * step_s, time_s - late_s
    if not late.any() or np.diff(taken_s).min() <= 0:
        return recording
    moved = np.flatnonzero(np.abs(np.diff(late_s, 2)) > step_s / 2) + 1
    if not len(moved) or _roughness(recording, taken_s, moved) > _SMOOTHER * _roughness(recording, time_s, moved):
        return recording
    text = (
        f"the stamps are those of arrival, and run up to {1000 * late_s.max():.0f} ms late"
        f" {where(recording, late, start_s)}; put the samples back on the sensor's even clock"
    )
    return replace(recording, time_s=taken_s).with_notes(Note("repaired", text))


def _period_s(time_s: Floats, steps_s: Floats) -> float:
    """The slope of the clock over a second or so, which neither a stall nor jitter changes much."""
    lag = int(np.clip(1 / steps_s.mean(), 10, len(time_s) // 3))
    slope_s, usual_s = float(np.median(time_s[lag:] - time_s[:-lag])) / lag, float(np.median(steps_s))
    regular = np.abs(steps_s - usual_s) < 0.02 * usual_s
    return float(steps_s[regular].mean()) if regular.mean() > 0.5 and abs(usual_s / slope_s - 1) < 0.1 else slope_s


def _roughness(recording: Recording, time_s: Floats, rows: Ints) -> float:
    """How far these samples lie off the line between their neighbours. Motion is smoothest on its true clock."""
    share = ((time_s[rows] - time_s[rows - 1]) / (time_s[rows + 1] - time_s[rows - 1]))[:, None]
    values = sensors_of(recording)[-1].of(recording)
    return float(np.abs(values[rows - 1] * (1 - share) + values[rows + 1] * share - values[rows]).sum())
