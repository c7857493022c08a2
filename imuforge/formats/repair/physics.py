"""What the signals themselves say about their units: how large gravity is, and how the gyroscope turns it."""

from dataclasses import dataclass
from functools import cache
from itertools import compress

import numpy as np

from imuforge.core import frames
from imuforge.core.arrays import Floats, norms
from imuforge.core.long_arrays import blocks, release

_WINDOW_S = 4.0
_MAX_WINDOWS = 24
_MAX_RATE_HZ = 100.0


@dataclass(frozen=True)
class ScaleFit:
    """Acceleration as seen from the world, under one reading of the gyroscope; in the accelerometer's units."""

    gravity: float
    """The size of its mean over a few seconds. Motion averages out, so this is gravity's if the reading is right."""
    wander: float
    """How far its means over each half of that time stray: little if the reading is right."""

    def misfit(self, true_gravity: float) -> float:
        """Both faults, as a share of gravity."""
        return float(np.hypot(self.wander, self.gravity - true_gravity) / true_gravity)


class Evidence:
    """A few windows spread over a recording, so that the cost does not grow with its length."""

    def __init__(self, time_s: Floats, acc: Floats, gyr: Floats, rate_hz: float) -> None:
        merged = max(min(int(rate_hz / _MAX_RATE_HZ + 0.5), len(time_s) // 2), 1)
        length = max(min(round(_WINDOW_S * rate_hz), len(time_s)) // merged, 2)
        count = min(2 * len(time_s) // (length * merged), 4 * _MAX_WINDOWS)
        starts = np.linspace(0, len(time_s) - length * merged, count).astype(int)
        rows = starts[:, None] + np.arange(length * merged)
        turning = gyr[rows].std(axis=1).sum(axis=1)
        release()
        rows = rows[np.argsort(-turning, kind="stable")[: max(count // 4, min(count, 6))]]
        self._acc, self._gyr = (v[rows].reshape(len(rows), length, merged, 3).mean(axis=2) for v in (acc, gyr))
        self._steps_s = np.minimum(np.diff(time_s[rows[:, ::merged]]), 3 * merged / rate_hz)[..., None]
        self.acc_size = float(np.median(norms(self._acc)))
        self.gyr_peak = float(np.quantile(norms(self._gyr), 0.99))
        self.gyr_spread = float(np.sqrt(self._gyr.var(axis=1).sum(axis=1).mean()))
        up = self._acc.mean(axis=1, keepdims=True)
        up /= np.maximum(norms(up), 1e-12)[..., None]
        self.tilt_share = float(norms(np.cross(self._gyr, up)).sum() / max(norms(self._gyr).sum(), 1e-12))
        """How much of the turning is not about the vertical. Only that part moves gravity."""
        self.acc_spread = float(np.median(np.sqrt(self._acc.var(axis=1).sum(axis=1))))
        self.fit = cache(self._fit)

    def _fit(self, gyr_scale: float) -> ScaleFit:
        turns = frames.from_rotvec((self._gyr[:, 1:] + self._gyr[:, :-1]) * (gyr_scale / 2) * self._steps_s)
        reach = 1
        while reach < turns.shape[1]:  # a running product, in as many passes as its length has bits
            turns[:, reach:] = frames.compose(turns[:, :-reach], turns[:, reach:])
            reach *= 2
        world = frames.rotate(turns, self._acc[:, 1:])
        half = (world.shape[1] + 1) // 2
        whole, early, late = _tapered_mean(world), _tapered_mean(world[:, :half]), _tapered_mean(world[:, -half:])
        return ScaleFit(float(np.median(norms(whole))), float(np.median(norms(late - early))) / 2)


def _tapered_mean(windows: Floats) -> Floats:
    """A taper keeps the part of a stride at either end from tilting the mean."""
    weights = np.hanning(windows.shape[1] + 2)[1:-1]
    return np.asarray(weights @ windows / weights.sum())


def steady_size(values: Floats) -> float:
    """The size of the part of a vector signal that holds for hundreds of rows; 0 where that is little of it."""
    length = min(len(values), 100)
    if not length:
        return 0.0
    starts = np.linspace(0, len(values) - length, 50).astype(int)
    windows = [window[np.isfinite(window).all(axis=1)] for window in values[starts[:, None] + np.arange(length)]]
    sizes = np.array([(norms(w.mean(axis=0)), np.median(norms(w))) for w in windows if len(w)]).reshape(-1, 2)
    steady, whole = np.median(sizes, axis=0) if len(sizes) else (0.0, 0.0)
    return float(steady) if steady > 0.5 * whole else 0.0


def clipped_samples(values: Floats, least_range: float) -> tuple[int, float]:
    """How many samples pile up at the largest value of an axis, as they do when a sensor saturates, and that value."""
    count, level = 0, 0.0
    for axis, (highs, lows) in zip(values.T, extremes_of(values), strict=True):
        for peaks, sign in ((highs, 1), (-lows, -1)):
            peak = float(peaks.max())
            if peak >= least_range and highs.max() - lows.min() > peak / 2:
                reaching = (sign * axis[rows] for rows in compress(blocks(len(axis)), peaks > 0.9 * peak))
                counts = [[np.count_nonzero(block > share * peak) for share in (0.9, 0.995)] for block in reaching]
                near, piled = np.sum(counts, axis=0)
                if piled >= max(5, 0.5 * near) and piled < len(axis) / 2:
                    count, level = count + int(piled), max(level, peak)
    return count, level


def extremes_of(values: Floats) -> Floats:
    """The highest and the lowest value of each block, with shape (axes, 2, blocks)."""
    by_axis = (np.ascontiguousarray(values[rows].T) for rows in blocks(len(values)))  # NumPy is slow across rows
    return np.array([(axes.max(axis=1), axes.min(axis=1)) for axes in by_axis]).T
