"""Level, up or down, from the pattern of peaks and valleys in a stride."""

import numpy as np

from imuforge.body import activities
from imuforge.core.arrays import Floats
from imuforge.recon.pdr3d.extrema import RATE_HZ
from imuforge.recon.pdr3d.footfalls import Footfall, centred, rms

WALK, JOG, STAIRS_UP, STAIRS_DOWN = range(len(activities.GAITS))
"""Rows of the coefficients. The gaits on the level come before those on stairs."""
FIGURES = 14
_TINY = 1e-3
_BUFFER_STEPS = 6
_ENTER_STAIRS = 0.65
_STAY_ON_STAIRS = 0.3


def rhythm_figures(footfall: Footfall) -> Floats:
    """What tells gaits apart, whichever way the sensor is mounted. The last figure is a constant 1."""
    _, before, last = footfall.beats
    rise_mps2 = footfall.peak_mps2 - footfall.valley_mps2
    vertical_mps2 = centred(footfall.samples[:, 2])
    bounce_mps = footfall.bounce_mps
    bounce_m = centred(np.cumsum(bounce_mps)) / RATE_HZ
    swing_rad2 = footfall.swing_rad2
    sizes = [
        footfall.cadence_hz,
        rise_mps2,
        rms(vertical_mps2),
        rms(bounce_mps),
        rms(centred(footfall.samples[:, :2])),
        np.sqrt(swing_rad2.mean()),
    ]
    shapes = [
        footfall.peak_mps2 / rise_mps2,
        (before.peak_row - before.valley_row + last.peak_row - last.valley_row) / len(vertical_mps2),
        abs(before.peak_mps2 - last.peak_mps2) / rise_mps2,
        abs(before.valley_mps2 - last.valley_mps2) / rise_mps2,
        _likeness(bounce_mps, bounce_mps**2),
        _likeness(bounce_mps, swing_rad2),
        _likeness(bounce_m, swing_rad2),
    ]
    return np.concatenate([np.log(np.add(sizes, _TINY)), shapes, [1.0]])


class GaitBuffer:
    """Guards against flicker: stairs must win over several steps to begin, and lose over several to end."""

    def __init__(self) -> None:
        self._chances: list[Floats] = []
        self._gait = WALK

    def settle(self, scores: Floats) -> int:
        chances = np.exp(scores - scores.max())
        self._chances = [*self._chances[1 - _BUFFER_STEPS :], chances / chances.sum()]
        # Steps not yet seen count against stairs, so that one odd step after a rest cannot begin a flight.
        mean = np.sum(self._chances, axis=0) / max(len(self._chances), _BUFFER_STEPS - 1)
        if self._gait < STAIRS_UP or mean[self._gait] < _STAY_ON_STAIRS:
            best = int(mean.argmax())
            self._gait = best if mean[best] > _ENTER_STAIRS else int(mean[:STAIRS_UP].argmax())
        return self._gait


def _likeness(first: Floats, second: Floats) -> float:
    """Correlation, where `first` is centred already."""
    second = centred(second)
    return float(first @ second) / len(first) / (rms(first) * rms(second) + 1e-12)
