"""Describes pieces of signal by numbers that do not depend on how the sensor is turned."""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.units import GRAVITY_MPS2

_BANDS_HZ = (0.35, 0.7, 1.15, 1.75, 2.6, 3.9, 5.8, 8.5, 13.0, 19.0)
_QUANTILES = (0.04, 0.25, 0.5, 0.75, 0.96)
_STRIDE_S = (0.55, 2.2)
_FLOOR = np.array([0.04, 0.04, 0.04, 0.015, 0.015, 0.015])[:, None]
"""About a sensor's noise, in m/s² and rad/s: what is smaller says nothing about the person."""


def features(pieces: Floats, rate_hz: float) -> Floats:
    """A row for each of (N, T, 6): sizes, shapes, spectra and ties. A band that the rate cannot hold is NaN."""
    sizes, axes = _series(pieces)
    scores = _standard(sizes)
    changes = _standard(np.gradient(sizes, axis=2))
    pairs = np.triu_indices(sizes.shape[1], 1)
    together, leading = ((scores @ other.swapaxes(1, 2))[:, *pairs] / sizes.shape[2] for other in (scores, changes))
    quantiles = np.moveaxis(np.quantile(sizes, _QUANTILES, axis=2), 0, 2)
    quantiles[:, :2] -= GRAVITY_MPS2
    spreads = np.log(np.concatenate([sizes, axes], axis=1).std(axis=2) + _FLOOR[[0, 1, 2, 3, 4, 5, 2, 2, 3, 3, 3], 0])
    squares = scores * scores
    skews = [(squares * scores).mean(axis=2), (changes * changes * changes).mean(axis=2)]
    rhythm, bands = _spectra(np.concatenate([sizes, axes[:, [0, 2, 4]]], axis=1), rate_hz)
    # What is repeated weighs more: these are few beside the bands.
    parts = [*[spreads] * 2, *[rhythm] * 2, *[rhythm[:, :2]] * 4, *[np.arcsinh(skews[0])] * 2, np.arcsinh(skews[1])]
    parts += [np.arcsinh(quantiles / (8 * _FLOOR)), np.log((squares * squares).mean(axis=2) + 1), bands]
    parts += [np.log(sizes[:, :1].mean(axis=2))] * 3
    parts += [together, together, leading, *[_regularity(pieces, rate_hz), _tilt(pieces)] * 2]
    return np.hstack([part.reshape(len(pieces), -1) for part in parts])


def _series(pieces: Floats) -> tuple[Floats, Floats]:
    """Six series with a meaning in any attitude, and five more whose signs have none.

    The first are the force, its parts along and across its mean, and the same of the rate of turn. The others are the
    level force and the level rate of turn on their principal axes, and the rate of turn about the mean force.
    """
    acc, gyr = pieces[..., :3], pieces[..., 3:]
    mean = acc.mean(axis=1)
    up = (mean / (norms(mean)[:, None] + 1e-12))[:, None]
    vertical, twist = (acc * up).sum(axis=2), (gyr * up).sum(axis=2)
    level, tipping = acc - vertical[..., None] * up, gyr - twist[..., None] * up
    sizes = np.stack([norms(acc), vertical, norms(level), norms(gyr), np.abs(twist), norms(tipping)], axis=1)
    principal = [(part @ np.linalg.eigh(part.swapaxes(1, 2) @ part)[1][..., :0:-1]) for part in (level, tipping)]
    return sizes, np.dstack([*principal, twist]).swapaxes(1, 2)


def _standard(series: Floats) -> Floats:
    return np.asarray((series - series.mean(axis=2, keepdims=True)) / (series.std(axis=2, keepdims=True) + 1e-9))


def _spectra(series: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    """The log frequency about which each series is strongest, and its share in each of some overlapping bands."""
    padded = 2 * series.shape[2]
    power = np.abs(np.fft.rfft(_standard(series) * np.hanning(series.shape[2]) ** 0.5, padded))[..., 1:] ** 2 + 1e-9
    log_hz = np.log(np.fft.rfftfreq(padded, 1 / rate_hz)[1:])
    peaks = power * power
    windows = np.array([np.interp(log_hz, np.log(_BANDS_HZ), row) for row in np.eye(len(_BANDS_HZ))])
    bands = np.log(power @ windows.T / power.sum(axis=2, keepdims=True) + 0.004)
    bands[..., np.array(_BANDS_HZ) > rate_hz / 2] = np.nan
    return peaks @ log_hz / peaks.sum(axis=2), bands


def _regularity(pieces: Floats, rate_hz: float) -> Floats:
    """How like the last stride each is, for the force and for the rate of turn."""
    count = pieces.shape[1]
    power = np.abs(np.fft.rfft(pieces - pieces.mean(axis=1, keepdims=True), 2 * count, axis=1)) ** 2
    alike = np.fft.irfft(power.reshape(len(pieces), -1, 2, 3).sum(axis=3), axis=1)
    lags = np.arange(round(_STRIDE_S[0] * rate_hz), min(round(_STRIDE_S[1] * rate_hz), int(0.8 * count)))
    return np.asarray((alike[:, lags] / (1 - lags[:, None] / count)).max(axis=1) / (alike[:, 0] + 1e-9))


def _tilt(pieces: Floats) -> Floats:
    """How far the force turns from the first third to the last, and the mean rate of turn."""
    third = pieces.shape[1] // 3
    first, last = pieces[:, :third, :3].mean(axis=1), pieces[:, -third:, :3].mean(axis=1)
    turned_rad = np.arctan2(norms(np.cross(first, last)), (first * last).sum(axis=1))
    return np.log(np.column_stack([turned_rad, norms(pieces[..., 3:].mean(axis=1))]) + 0.02)
