"""Poses that were taken evenly, but stamped as they arrived."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from imuforge.core.arrays import Floats
from imuforge.core.recording import clock_rate_hz
from imuforge.core.sampling import gap_free_spans
from imuforge.synth.tracker.steps import sizes, steps

_SMOOTHED_POSES = 51
_LEAST_JITTER = 0.02
"""As a share of a step."""


def evened(time_s: Floats, poses: Floats) -> Floats | None:
    """A steady clock, if the motion is at least twice as smooth on it as on the stamps."""
    steps_s, step_s = np.diff(time_s), 1 / clock_rate_hz(time_s)
    if np.median(np.abs(steps_s - step_s)) < _LEAST_JITTER * step_s:
        return None
    longest_s = 2.5 * max(step_s, float(np.quantile(steps_s, 0.9)))
    even_s = np.concatenate([_smoothed(time_s[span]) for span in gap_free_spans(time_s, longest_s)])
    if (np.diff(even_s) <= 0).any():
        return None
    moves = steps(poses)
    stamped, even = (_roughness(clock_s, moves) for clock_s in (time_s, even_s))
    return even_s if (even < stamped / 2).any() and (even <= 1.1 * stamped).all() else None


def _smoothed(time_s: Floats) -> Floats:
    line_s = np.linspace(time_s[0], time_s[-1], len(time_s))
    late_s = uniform_filter1d(uniform_filter1d(time_s - line_s, _SMOOTHED_POSES), _SMOOTHED_POSES)
    return np.asarray(line_s + late_s)


def _roughness(time_s: Floats, moves: Floats) -> Floats:
    return np.asarray(np.quantile(sizes(np.diff(moves / np.diff(time_s)[:, None, None], axis=0)), 0.75, axis=0))
