"""Strides, footfalls and the spectrum. These are ratios, so they apply to data in any units."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.validate.batch_filters import (
    RATE_HZ,
    TINY,
    band,
    correlation,
    damped,
    derivative,
    detrended,
    energy,
    power_spectrum,
    rms,
)

STRIDE_RANGE_S = (0.54, 1.7)


def of_sensor(name: str, signal: Floats, band_hz: float) -> dict[str, Floats]:
    moving = _unit(detrended(signal, 0))
    shocks = _shocks(moving if name == "acc" else derivative(moving), band_hz)
    power, relative = power_spectrum(moving), np.fft.rfftfreq(signal.shape[-1], 1 / RATE_HZ) / band_hz
    top, middle = (_mean_between(power, relative, *edges) for edges in ((0.8, 1.0), (0.4, 0.7)))
    loudness = energy(_unit(shocks)) + 1e-3
    return {
        f"{name}_bursts": np.log(loudness.mean(axis=-1)) - np.log(loudness).mean(axis=-1),
        f"{name}_detail": np.log(rms(_shocks(moving, band_hz)) + 1e-3),
        f"{name}_hiss": np.log(top / (middle + 1e-5 * power.mean(axis=-1))).clip(-6),
        f"{name}_irregularity": np.log(1.02 - self_likeness(moving)[1].max(axis=-1)),
    }


def of_both(acc: Floats, gyr: Floats, band_hz: float) -> dict[str, Floats]:
    """A knock on a rigid sensor shows in both of its halves at the same instant."""
    jolt = _unit(_shocks(detrended(acc, 0), band_hz))
    spin, twist = (_unit(_shocks(x, band_hz)) for x in (detrended(gyr, 0), derivative(gyr)))
    loudness = [np.sqrt(np.abs(band(energy(x), 0, 6) + 0.2)) for x in (jolt, twist)]
    causes = np.concatenate([spin, twist], axis=1)
    explained = np.linalg.solve(damped(causes @ causes.mT, 1e-3), causes @ jolt.mT).mT @ causes
    return {"shocks_together": correlation(*loudness), "shocks_explained": 1 - rms(jolt - explained) ** 2}


def cadence_spm(*sensors: Floats) -> Floats:
    """A stride is the shortest delay after which the signals are nearly as like themselves as they ever are."""
    delays_s, likeness = self_likeness(np.concatenate([_unit(band(x, 0.4, 4)) for x in sensors], axis=1))
    padded = np.pad(likeness, ((0, 0), (1, 1)), constant_values=((0, 0), (np.inf, -np.inf)))
    peaks = (likeness >= padded[:, :-2]) & (likeness >= padded[:, 2:])
    best = np.where(peaks, likeness, -1).max(axis=1, keepdims=True)
    return np.asarray(120 / delays_s[(peaks & (likeness >= best - 0.1)).argmax(axis=1)])


def self_likeness(signal: Floats, rate_hz: float = RATE_HZ) -> tuple[Floats, Floats]:
    """Correlation with itself at each delay that a stride could take."""
    from scipy.fft import irfft, rfft

    smooth, length = band(signal, 0.4, 4, rate_hz), signal.shape[-1]
    longest = max(min(round(STRIDE_RANGE_S[1] * rate_hz), 2 * length // 3), 1)
    delays = np.arange(min(round(STRIDE_RANGE_S[0] * rate_hz), longest), longest + 1)
    products = irfft((np.abs(rfft(smooth, 2 * length)) ** 2).sum(axis=1))[:, delays]
    running = np.cumsum(energy(smooth), axis=-1)
    sizes = running[:, length - 1 - delays] * (running[:, -1:] - running[:, delays - 1])
    return delays / rate_hz, (products / (np.sqrt(np.abs(sizes)) + TINY)).clip(-1, 1)


def _shocks(signal: Floats, band_hz: float) -> Floats:
    return band(signal, min(5.0, 0.4 * band_hz))


def _unit(signal: Floats) -> Floats:
    return signal / rms(signal)[:, None, None]


def _mean_between(power: Floats, frequency: Floats, low: float, high: float) -> Floats:
    first = min(int(np.searchsorted(frequency, low)), len(frequency) - 1)
    return np.asarray(power[:, first : max(int(np.searchsorted(frequency, high)), first + 1)].mean(axis=-1))
