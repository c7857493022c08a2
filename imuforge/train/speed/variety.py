"""Varying a batch of windows, so that a network learns only what holds for real people too."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.recon.speed.signal import RATE_HZ
from imuforge.signal.averages import Series
from imuforge.signal.weights import ramp

_CADENCES_HZ, _JOLTS_HZ = (0.8, 3.6), (3.5, 9.5)
_GAIN_SPREADS, _JOLT_SPREAD = (0.1, 0.25), 0.6
"""Of the logarithm of a gain: on the acceleration, on the angular rate, and on the jolts in either."""
_OVERTONE_SPREADS = (0.16, 0.09, 0.06)


def disturbed(windows: Floats, rng: np.random.Generator) -> Floats:
    """Shoes, clothes and arms change the jolts and the rotation far more than the bounce, so vary those.

    A synthetic held phone is smoother than a real one. Unless it is given overtones, a network takes a real one for a
    sensor on the trunk of a slow walker.
    """
    count, _, length = windows.shape
    margin = length // 4
    spectrum = np.fft.rfft(np.pad(windows, ((0, 0), (0, 0), (margin, margin)), mode="reflect"))
    frequency_hz = np.fft.rfftfreq(length + 2 * margin, 1 / RATE_HZ)
    in_step = (frequency_hz > _CADENCES_HZ[0]) & (frequency_hz < _CADENCES_HZ[1])
    beat = 2 * np.fft.ifft(spectrum[:, 0] * in_step, length + 2 * margin)
    overtones = _overtones(beat, rng)
    of_jolts = rng.normal(0, _JOLT_SPREAD, (count, 2, 1)) * ramp(frequency_hz, *_JOLTS_HZ)
    shaped = np.fft.irfft(spectrum * np.exp(of_jolts + rng.normal(0, _GAIN_SPREADS, (count, 2))[..., None]))
    wobble = overtones * rng.uniform(0, 0.5, (count, 1)) / np.sqrt(1 + beat.real.var(axis=1, keepdims=True) / 4)
    both = np.stack([shaped[:, 0] + overtones, np.hypot(shaped[:, 1], wobble)], axis=1)
    return both[..., margin:-margin].astype(np.float32)


def _overtones(beat: Series, rng: np.random.Generator) -> Floats:
    """The second to fourth harmonics of an analytic signal, each of a random size and phase."""
    real, imaginary = rng.normal(0, _OVERTONE_SPREADS, (2, len(beat), len(_OVERTONE_SPREADS)))
    second, third, fourth = (real + 1j * imaginary).T[..., None]
    turn = beat / (np.abs(beat) + 0.1)
    return np.asarray((beat * turn * (second + turn * (third + turn * fourth))).real)
