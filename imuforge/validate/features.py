"""General statistics of a window, for the classifiers and distances that are fitted to a reference."""

import warnings
from typing import Any

import numpy as np

from imuforge.core.arrays import Bools, Floats, Strings
from imuforge.validate.batch_filters import RATE_HZ, TINY, energy, resampled
from imuforge.validate.cutting import PieceProfile, batches, pieces_of
from imuforge.validate.form import Form
from imuforge.validate.screening import Screened

_BAND_EDGES_HZ = (0.3, 0.7, 1.2, 1.7, 2.3, 3.2, 5.0, 8.0, 13.0)


def comparable(given: Screened, form: Form) -> Floats:
    """The values as `form` has them. With no common units, each set is standardised by its own spread."""
    values = given.data.values[..., : 6 if form.has_gyro else 3]
    if form.has_gravity:
        return values
    values = values - values.mean(axis=1, keepdims=True)
    return np.asarray(values / (values[given.finite].std(axis=(0, 1)) + TINY))


def features_of(given: Screened, form: Form, profile: PieceProfile) -> Floats:
    """(windows, pieces, features)."""
    return given.once(("features", form, profile), lambda: _features(given, form, profile))


def standard_features(given: Screened, real: Screened, form: Form, profile: PieceProfile) -> tuple[Floats, Floats]:
    """Of the first piece of each window of both sets, in standard deviations of the real ones."""
    made, known = (features_of(side, form, profile)[:, 0] for side in (given, real))
    centre, spread = known[real.finite].mean(axis=0), known[real.finite].std(axis=0) + 1e-3
    return ((made - centre) / spread).clip(-8, 8), ((known - centre) / spread).clip(-8, 8)


def _features(given: Screened, form: Form, profile: PieceProfile) -> Floats:
    rate_hz = given.data.rate_hz
    pieces = pieces_of(comparable(given, form), rate_hz, profile.duration_s)
    rows = [
        features_of_batch(resampled(batch, rate_hz, RATE_HZ, profile.rate_hz / 2), form) for batch in batches(pieces)
    ]
    return np.concatenate(rows).reshape(*pieces.shape[:2], -1)


def fitted_forest(features: Floats, classes: Strings | Bools, seed: int, trees: int = 40) -> Any:
    from sklearn.ensemble import ExtraTreesClassifier

    # Weighted here, as class_weight="balanced" fails on labels that are numbers written as text.
    _, codes, counts = np.unique(classes, return_inverse=True, return_counts=True)
    weights = len(classes) / (len(counts) * counts[codes])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The number of unique classes")
        return ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed).fit(features, classes, weights)


def features_of_batch(signals: Floats, form: Form) -> Floats:
    series = _series(signals, form)
    mean, spread = series.mean(axis=-1), series.std(axis=-1) + 1e-4
    standard = (series - mean[..., None]) / spread[..., None]
    pairs = np.triu_indices(series.shape[1], 1)
    parts = [
        np.arcsinh(mean),
        np.log(spread),
        (standard * standard * standard).mean(axis=-1),
        np.log(((standard * standard) ** 2).mean(axis=-1) + 1),
        np.quantile(standard, [0.1, 0.5, 0.9], axis=-1).transpose(1, 2, 0),
        _band_shares(standard),
        (standard @ standard.mT)[:, pairs[0], pairs[1]] / series.shape[-1],
        np.arcsinh(signals[:, :3].mean(axis=-1)) * form.has_gravity,
        np.log(signals.std(axis=-1) + 1e-4),
    ]
    return np.hstack([part.reshape(len(signals), -1) for part in parts]).astype(np.float32)


def _series(signals: Floats, form: Form) -> Floats:
    """For each sensor: its size, its part along one axis of the body, and the rest. That axis is up where gravity
    shows it, and otherwise the one along which the acceleration varies most."""
    acc = signals[:, :3]
    if form.has_gravity:
        axis = acc.mean(axis=-1)
    else:
        axis = np.linalg.eigh(acc @ acc.mT)[1][..., -1]
        axis *= np.sign(((axis[:, None] @ acc) ** 3).sum(axis=-1))
    axis = axis / (np.linalg.norm(axis, axis=1, keepdims=True) + TINY)
    series = []
    for first in range(0, signals.shape[1], 3):
        sensor = signals[:, first : first + 3]
        along = (axis[:, None] @ sensor)[:, 0]
        series += [np.sqrt(energy(sensor)), np.abs(along) if first else along, np.sqrt(abs(energy(sensor) - along**2))]
    return np.stack(series, axis=1)


def _band_shares(standard: Floats) -> Floats:
    length = max(standard.shape[-1], 256)
    power = np.abs(np.fft.rfft(standard * np.hanning(standard.shape[-1]), length)) ** 2
    bands = np.add.reduceat(power, np.searchsorted(np.fft.rfftfreq(length, 1 / RATE_HZ), _BAND_EDGES_HZ), axis=-1)
    return np.asarray(np.log(bands / (power.sum(axis=-1, keepdims=True) + TINY) + 1e-3))
