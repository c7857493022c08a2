"""Recovered motions done again in other manners, and what an ideal sensor then reads.

Only the motion is changed. Both signals are derived from it, so the gyroscope and gravity agree as they did before.
Arrays are (time, takes, axes).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_rotvec, inverse, rotate
from imuforge.core.units import GRAVITY_MPS2
from imuforge.synth.like.motion import UP_MPS2, Recovered, turning_radps
from imuforge.synth.like.signature import knot_weights
from imuforge.synth.like.traits import Manners

_POSTURE_BLUR_S = 1.0
"""What is slower is posture and route, which make the activity what it is, and are kept."""
_MOST_EXTRA_SWING_RAD = 0.8


def replayed(motions: Sequence[Recovered], rows: Floats, manners: Manners) -> tuple[Floats, Floats]:
    """The accelerometer and the gyroscope, at the recordings' rate.

    `rows` (time, takes) are each recording's fractional rows at each new fine sample: their slope is the pace.
    """
    fineness = motions[0].fineness
    fine_hz, pace = motions[0].rate_hz * fineness, np.gradient(rows, axis=0)[..., None] * fineness
    columns = np.stack([motion.at(own) for motion, own in zip(motions, rows.T, strict=True)], axis=1)
    quat_wxyz, acc_mps2, unexplained_radps = np.split(columns, [4, 7], axis=2)
    quat_wxyz, acc_mps2 = _in_manner(_unit(quat_wxyz), acc_mps2, pace, manners, _Spectra(len(rows), fine_hz))
    gyr_radps = turning_radps(quat_wxyz, fine_hz)
    force_mps2 = rotate(inverse(quat_wxyz), acc_mps2 + UP_MPS2) + _lever_mps2(gyr_radps, manners.shift_m, fine_hz)
    signals = np.stack([force_mps2, gyr_radps + pace * unexplained_radps])[:, ::fineness]
    force_mps2, gyr_radps = np.einsum("stbi,bij->stbj", signals, manners.seat)
    return force_mps2, gyr_radps


def _in_manner(
    quat_wxyz: Floats, acc_mps2: Floats, pace: Floats, manners: Manners, spectra: "_Spectra"
) -> tuple[Floats, Floats]:
    """The attitude and the acceleration, with their swing about the slow posture changed in that posture's axes."""
    posture_wxyz = _unit(spectra.slow(quat_wxyz))
    swing_rad = 2 * compose(inverse(posture_wxyz), quat_wxyz)[..., 1:]
    extra_rad = spectra.filtered(swing_rad, manners.gains[:, :, 0]) - swing_rad
    extra_rad *= _MOST_EXTRA_SWING_RAD / np.hypot(_MOST_EXTRA_SWING_RAD, norms(extra_rad))[..., None]
    thrust_mps2 = rotate(inverse(posture_wxyz), acc_mps2)
    thrust_mps2 -= spectra.slow(thrust_mps2)
    extra_mps2 = pace**2 * spectra.filtered(thrust_mps2, manners.gains[:, :, 1]) - thrust_mps2
    return (
        compose(from_rotvec(rotate(posture_wxyz, manners.posture_rad + extra_rad)), quat_wxyz),
        acc_mps2 + _while_supported(rotate(posture_wxyz, extra_mps2), acc_mps2, spectra),
    )


def _while_supported(extra_mps2: Floats, acc_mps2: Floats, spectra: "_Spectra") -> Floats:
    """Everybody falls at the same rate, so nothing is added in flight; nor may what is added build up a speed."""
    support = np.minimum(norms(acc_mps2 + UP_MPS2) / (GRAVITY_MPS2 / 2), 1)[..., None] ** 2
    slow = spectra.slow(np.concatenate([support * extra_mps2, support], axis=2))
    return np.asarray(support * (extra_mps2 - slow[..., :3] / np.maximum(slow[..., 3:], 0.1)))


def _lever_mps2(gyr_radps: Floats, shift_m: Floats, rate_hz: float) -> Floats:
    """How much more a point `shift_m` away on the same limb accelerates."""
    inward_mps2 = gyr_radps * (gyr_radps @ shift_m)[..., None] - norms(gyr_radps)[..., None] ** 2 * shift_m
    return np.asarray(np.gradient(gyr_radps, axis=0) @ np.cross(np.eye(3), shift_m) * rate_hz + inward_mps2)


def _unit(quat_wxyz: Floats) -> Floats:
    return np.asarray(quat_wxyz / np.maximum(norms(quat_wxyz), 1e-9)[..., None])


class _Spectra:
    """Filters for signals of one length, which are mirrored at their ends."""

    def __init__(self, count: int, rate_hz: float) -> None:
        margin = round(0.5 * rate_hz)
        self._size, self._own = fft.next_fast_len(count + 2 * margin, real=True), slice(margin, margin + count)
        self._rows = np.pad(np.arange(count), (margin, self._size - count - margin), "reflect")
        self._blend = knot_weights(self._size, rate_hz)
        # A Gaussian blur leaves only the first few cosines, so they are quicker than a transform.
        orders = np.arange(int(1.5 * count / rate_hz / _POSTURE_BLUR_S) + 1)
        self._cosines = np.cos(np.pi * orders[:, None] * (np.arange(count) + 0.5) / count)
        blur = np.exp(-0.5 * (np.pi * orders * rate_hz / count * _POSTURE_BLUR_S) ** 2)
        self._weights = (blur * np.where(orders, 2, 1) / count)[:, None]

    def slow(self, values: Floats) -> Floats:
        amounts = self._weights * (self._cosines @ values.reshape(len(values), -1))
        return np.reshape(self._cosines.T @ amounts, values.shape)

    def filtered(self, vectors: Floats, gains: NDArray[Any]) -> Floats:
        """Through each take's 3 by 3 gain at each knot."""
        response = np.tensordot(self._blend, gains, (1, 1))
        spectrum = np.einsum("fbij,fbj->fbi", response, fft.rfft(vectors[self._rows], axis=0))
        return np.asarray(fft.irfft(spectrum, self._size, axis=0)[self._own])
