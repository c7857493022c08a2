"""Linear operations on short signals, as matrices. Time is the last axis, so a whole batch is one product.

Filters are built on the cosine transform: they have no phase and need no time to settle.
"""

from functools import lru_cache

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.signal.integrals import running_integral

RATE_HZ = 50.0
"""Every window is brought to this rate before it is measured."""
TINY = 1e-9


def resampled(values: Floats, from_hz: float, to_hz: float, band_hz: float = np.inf) -> Floats:
    """The same span at another rate, with nothing above `band_hz` or above what either rate can hold."""
    if from_hz == to_hz and band_hz >= to_hz / 2:
        return values
    from scipy.fft import dct

    span_s = values.shape[-1] / from_hz
    orders = np.arange(min(values.shape[-1], int(np.ceil(2 * span_s * min(band_hz, to_hz / 2)))))
    time_s = (np.arange(max(round(span_s * to_hz), 2)) + 0.5) / to_hz
    waves = np.cos(np.pi * np.outer(orders, time_s) / span_s) / values.shape[-1]
    waves[0] /= 2
    return apply(dct(values)[..., : len(orders)], waves)


def apply(values: Floats, operator: Floats) -> Floats:
    flat = values.reshape(-1, values.shape[-1]) @ operator.astype(values.dtype, copy=False)
    return np.asarray(flat.reshape(*values.shape[:-1], -1))


def band(values: Floats, low_hz: float = 0.0, high_hz: float = np.inf, rate_hz: float = RATE_HZ) -> Floats:
    return apply(values, _band_operator(values.shape[-1], low_hz, high_hz, rate_hz))


def detrended(values: Floats, degree: int) -> Floats:
    return apply(values, _detrend_operator(values.shape[-1], degree))


def integral(values: Floats, rate_hz: float = RATE_HZ) -> Floats:
    return running_integral(values, rate_hz, axis=-1, from_zero=False)


def derivative(values: Floats) -> Floats:
    return np.asarray(np.gradient(values, 1 / RATE_HZ, axis=-1))


def differenced(values: Floats, rate_hz: float, order: int) -> Floats:
    """The derivative (`order` 1) or the integral less its mean (-1), exact up to half the rate."""
    return apply(values, _calculus_operator(values.shape[-1], rate_hz, order))


def taper(count: int) -> Floats:
    """Hann weights that sum to 1. A mean taken with them hardly depends on where in a stride the window starts."""
    weights = np.hanning(count + 2)[1:-1]
    return np.asarray(weights / weights.sum(), dtype=np.float32)


def energy(vectors: Floats) -> Floats:
    """Squared length at each instant: (N, C, T) to (N, T)."""
    return np.asarray(np.einsum("nct,nct->nt", vectors, vectors))


def rms(vectors: Floats) -> Floats:
    """(N, C, T) to (N,), never quite zero."""
    return np.asarray(np.sqrt(energy(vectors).mean(axis=-1)) + TINY)


def correlation(first: Floats, second: Floats) -> Floats:
    first, second = (x - x.mean(axis=-1, keepdims=True) for x in (first, second))
    return np.asarray((first * second).mean(axis=-1) / (first.std(axis=-1) * second.std(axis=-1) + TINY))


def power_spectrum(vectors: Floats) -> Floats:
    """(N, C, T) to (N, T // 2 + 1), summed over the channels."""
    from scipy.fft import rfft

    spectrum = rfft((vectors - vectors.mean(axis=-1, keepdims=True)) * taper(vectors.shape[-1]))
    return np.asarray((spectrum.real**2 + spectrum.imag**2).sum(axis=1) + TINY**2)


def damped(normal: Floats, share: float) -> Floats:
    """Normal equations with a share of their trace on the diagonal, so that an unused axis does no harm."""
    trace = np.trace(normal, axis1=-2, axis2=-1)[..., None, None]
    return np.asarray(normal + (share * trace + TINY) * np.eye(normal.shape[-1], dtype=normal.dtype))


@lru_cache(maxsize=128)
def _band_operator(count: int, low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    from scipy.fft import dct

    waves = dct(np.eye(count), norm="ortho", axis=0)
    frequency_hz = np.maximum(np.arange(count) * rate_hz / (2 * count), TINY)
    gain = 1 / (1 + (low_hz / frequency_hz) ** 6) / (1 + (frequency_hz / high_hz) ** 6)
    return np.asarray(waves.T @ (waves * gain[:, None]), dtype=np.float32)


@lru_cache(maxsize=32)
def _detrend_operator(count: int, degree: int) -> Floats:
    trends = np.linalg.qr(np.vander(np.linspace(-1, 1, count), degree + 1))[0]
    return np.asarray(np.eye(count) - trends @ trends.T, dtype=np.float32)


@lru_cache(maxsize=32)
def _calculus_operator(count: int, rate_hz: float, order: int) -> Floats:
    radps = np.pi * np.arange(1, count) * rate_hz / count
    phases = np.outer(radps, (np.arange(count) + 0.5) / rate_hz)
    operator = -order * 2 / count * (np.cos(phases).T * radps**order) @ np.sin(phases)
    return np.asarray(operator - operator.mean(axis=1, keepdims=True) * (order < 0), dtype=np.float32)
