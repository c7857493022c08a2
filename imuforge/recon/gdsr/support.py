"""Which curves the signals support.

The gap between a track and a curve is the track's drift plus the hand's own departure from the curve. Drift is slow,
and a departure need not be, so the likelihood of the gap tells how large the departure is. Only a curve that the hand
truly followed may correct the track: a hand that repeats a stroke repeats its departure, which would pass for drift.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from imuforge.core.arrays import Bools, Floats
from imuforge.recon.gdsr.drift import Drift, Information
from imuforge.recon.gdsr.gaps import MOMENTS, Gap

MOST_DEPARTURE = 0.001
"""A curve is kept if the hand's departure from it is under this share of its length, as a posterior RMS."""
_DEPARTURES = np.geomspace(3e-4, 0.3, 10)
_APART = np.abs(np.subtract.outer(*2 * [np.linspace(0, 5, MOMENTS)]))
_DEPARTING = (1 + _APART) * np.exp(-_APART)
"""A departure is a Matérn 3/2 process whose time constant is a fifth of the stroke."""
_PRIOR_ROUNDS, _PRIOR_COUNT = 5, 0.1


def supported(drift: Drift, gaps: Sequence[Gap]) -> tuple[Bools, list[Information]]:
    """Whether each curve is kept, and what those that are say of the drift."""
    departures = _departures(np.array([_log_likelihoods(drift, gap) for gap in gaps]))
    kept = departures < MOST_DEPARTURE
    return kept, [_measured(drift, gaps[row], departures[row]) for row in np.flatnonzero(kept).tolist()]


def _log_likelihoods(drift: Drift, gap: Gap) -> Floats:
    """For each of `_DEPARTURES`."""
    departing_m2 = (gap.length_m * _DEPARTURES[:, None, None, None]) ** 2 * _DEPARTING
    covariance_m2 = gap.excused_m2 + drift.covariance_m2(gap.time_s, gap.directions) + departing_m2
    squares = (gap.gap_m * np.linalg.solve(covariance_m2, gap.gap_m[..., None])[..., 0]).sum(axis=-1)
    return np.asarray(-0.5 * (squares + np.linalg.slogdet(covariance_m2)[1]).sum(axis=-1))


def _departures(log_likelihoods: Floats) -> Floats:
    """The prior is learned from all the segments, so a stroke amid free waving needs more evidence than one of many."""
    counts = np.ones(len(_DEPARTURES))
    for _ in range(_PRIOR_ROUNDS):
        counts = softmax(log_likelihoods + np.log(counts), axis=1).sum(axis=0) + _PRIOR_COUNT
    return np.asarray(np.sqrt(softmax(log_likelihoods + np.log(counts), axis=1) @ _DEPARTURES**2))


def _measured(drift: Drift, gap: Gap, departure: float) -> Information:
    covariance_m2 = gap.excused_m2 + (departure * gap.length_m) ** 2 * _DEPARTING
    return drift.seen_along(gap.time_s, gap.directions, gap.gap_m, covariance_m2)
