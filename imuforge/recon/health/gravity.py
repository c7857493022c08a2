"""How well a gyroscope explains the way gravity turns, and the scale and bias under which it does so best.

Seen from axes that the gyroscope holds still, acceleration averages to the same vector, 1 g long, from one second to
the next, whatever the motion: nobody keeps speeding up.
"""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.frames import rotate, to_matrices
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.signal.parts import gathered

_RATE_HZ = 60.0
_MEANS = 5
_FLOOR_MPS2 = 0.04
_SIZE_WEIGHT = 0.3
"""An accelerometer's own errors change gravity's size, so that counts for less than its wander."""
_LIKELY_BIAS_RADPS, _LIKELY_GAIN = 0.2, 1.0
_MOST_STEPS = 8

NO_GAIN, ONE_GAIN, GAIN_BY_AXIS = np.zeros((3, 0)), np.ones((3, 1)), np.eye(3)


@dataclass(frozen=True, eq=False)
class Correction:
    """The true rate is `gain` × (reading - `bias_radps`)."""

    gain: Floats = field(default_factory=lambda: np.ones(3))
    bias_radps: Floats = field(default_factory=lambda: np.zeros(3))

    def applied(self, gyr_radps: Floats) -> Floats:
        return (gyr_radps - self.bias_radps) * self.gain


@dataclass(frozen=True, eq=False)
class Fit:
    """`misfit_mps2` is the geometric mean over the windows. `spread` is the covariance of the bias, then the gains."""

    correction: Correction
    misfit_mps2: float
    spread: Floats


@dataclass(frozen=True, eq=False)
class GravityWindows:
    """Windows (W, samples, 3) of a recording, thinned to a rate that is just enough to integrate by.

    Each row of `tapers` weighs a window's samples into a mean that should be gravity alone.
    """

    acc_mps2: Floats
    gyr_radps: Floats
    steps_s: Floats
    tapers: Floats

    @classmethod
    def of(cls, recording: Recording, starts: Ints, length: int) -> Self:
        """For any motion: overlapping means, each over half a window, so tapered that no part of a stride tilts it."""
        acc_mps2, gyr_radps, steps_s = _thinned(recording, starts, length)
        places = 2 * (np.arange(steps_s.shape[1]) + 0.5) / steps_s.shape[1] - np.linspace(0, 1, _MEANS)[:, None]
        return cls(acc_mps2, gyr_radps, steps_s, _as_means(np.sin(np.pi * places.clip(0, 1)) ** 2))

    @classmethod
    def between_halts(cls, recording: Recording, moves: Ints, halt: int) -> Self:
        """Sharper, for a foot: the means over two halts of `halt` rows, and over the move that joins their middles."""
        lengths, merged = np.diff(moves)[:, 0], _merged(recording)
        acc_mps2, gyr_radps, steps_s = _thinned(recording, moves[:, 0], lengths.max() + halt + merged)
        firsts = np.outer(lengths, [0, 0, 1]) + halt * np.array([0, 0.5, 0])
        lasts = np.outer(lengths, [0, 1, 1]) + halt * np.array([1, 0.5, 1])
        edges = merged * np.arange(steps_s.shape[1] + 1)
        return cls(acc_mps2, gyr_radps, steps_s, _as_means(np.diff(edges.clip(firsts[..., None], lasts[..., None]))))

    def turning_radps(self, correction: Correction) -> float:
        """How fast the sensor keeps turning about the vertical, as a root mean square."""
        up = self.acc_mps2.mean(axis=1, keepdims=True)
        about_up = np.sum(self.tapers @ correction.applied(self.gyr_radps) * up, axis=2) / GRAVITY_MPS2
        return float(np.sqrt(np.mean(about_up**2)))

    def misfits_mps2(self, correction: Correction) -> Floats:
        return _sizes(_residuals(self.tapers @ rotate(self._attitude(correction), self.acc_mps2)))

    def misfit_mps2(self, correction: Correction) -> float:
        return _typical(self.misfits_mps2(correction))

    def fitted(self, start: Correction, gains: Floats) -> Fit:
        """Gauss-Newton over the bias and the columns of `gains`, with each window weighed by its own misfit."""
        prior = np.diag(np.r_[[_LIKELY_BIAS_RADPS] * 3, [_LIKELY_GAIN] * gains.shape[1]] ** -2.0)
        at, moved, fits = start, np.zeros(len(prior)), list[Fit]()
        for _ in range(_MOST_STEPS):
            residuals, slopes = self._linearised(at, gains)
            sizes = _sizes(residuals)
            weighed = (slopes / sizes[:, None, None]).reshape(-1, len(prior))
            spread = np.linalg.inv(weighed.T @ weighed + prior)
            fits.append(Fit(at, _typical(sizes), spread))
            if len(fits) > 1 and fits[-1].misfit_mps2 > 0.99 * fits[-2].misfit_mps2:
                break
            moved -= spread @ (weighed.T @ (residuals / sizes[:, None]).ravel() + prior @ moved)
            at = Correction(start.gain * np.exp(gains @ moved[3:]), start.bias_radps + moved[:3])
        return min(fits, key=lambda fit: fit.misfit_mps2)

    def _attitude(self, correction: Correction) -> Floats:
        """Given no acceleration, VQF only integrates. Each window starts wherever the last ended, which is as good."""
        import vqf

        turns_rad = correction.applied(self.gyr_radps) * self.steps_s
        turns_rad[:, 1:] = (turns_rad[:, 1:] + turns_rad[:, :-1]) / 2
        flat = turns_rad.reshape(-1, 3)
        quat_wxyz: Floats = vqf.BasicVQF(1.0).updateBatch(flat, np.zeros_like(flat))["quat6D"]
        return quat_wxyz.reshape(*turns_rad.shape[:2], 4)

    def _linearised(self, at: Correction, gains: Floats) -> tuple[Floats, Floats]:
        to_fixed, tapers = to_matrices(self._attitude(at)), self.tapers
        acc_mps2 = np.einsum("wnij,wnj->wni", to_fixed, self.acc_mps2)
        swept = to_fixed * self.steps_s[..., None]
        by_gain = (swept * at.applied(self.gyr_radps)[:, :, None]).reshape(-1, 3) @ gains
        turns = np.concatenate([-swept * at.gain, by_gain.reshape(*swept.shape[:3], -1)], axis=3)
        errors_rad = np.moveaxis(np.cumsum(turns, axis=1) - turns / 2, 3, 0)
        means, nudge = tapers @ acc_mps2, 1e-5
        residuals = _residuals(means)
        slopes = (_residuals(means + nudge * (tapers @ np.cross(errors_rad, acc_mps2))) - residuals) / nudge
        return residuals, np.moveaxis(slopes, 0, -1)


def _merged(recording: Recording) -> int:
    return max(round(recording.rate_hz / _RATE_HZ), 1)


def _thinned(recording: Recording, starts: Ints, length: int) -> tuple[Floats, Floats, Floats]:
    merged = _merged(recording)
    rows = np.minimum(starts[:, None] + np.arange(0, length - merged + 1, merged), len(recording) - merged)
    acc_mps2, gyr_radps = (
        sum((gathered(values, rows + k) for k in range(1, merged)), gathered(values, rows)) / merged
        for values in (recording.acc_mps2, recording.require_gyr())
    )
    return acc_mps2, gyr_radps, np.gradient(gathered(recording.time_s, rows), axis=1)[..., None]


def _as_means(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def _residuals(means_mps2: Floats) -> Floats:
    """From (..., means, 3): how each mean strays from the window's, and how far that is from 1 g."""
    centre = means_mps2.mean(axis=-2, keepdims=True)
    wander = (means_mps2 - centre).reshape(*means_mps2.shape[:-2], -1) / np.sqrt(means_mps2.shape[-2])
    return np.concatenate([wander, _SIZE_WEIGHT * (norms(centre) - GRAVITY_MPS2)], axis=-1)


def _sizes(residuals: Floats) -> Floats:
    return np.asarray(np.hypot(norms(residuals), _FLOOR_MPS2))


def _typical(sizes: Floats) -> float:
    return float(np.exp(np.log(sizes).mean()))
