"""Ways to spoil real windows, and simple generators, for measuring the validator."""

from collections.abc import Callable

import numpy as np
from scipy import signal

from imuforge.core.arrays import Floats, Ints, Strings

Fault = Callable[[Floats, Strings, np.random.Generator], Floats]


def _partners(labels: Strings, rng: np.random.Generator) -> Ints:
    """For each window, another of the same label."""
    partners = np.arange(len(labels))
    for label in np.unique(labels):
        rows = rng.permutation(np.flatnonzero(labels == label))
        partners[rows] = np.roll(rows, 1)
    return partners


def _with(windows: Floats, acc: Floats | None = None, gyr: Floats | None = None) -> Floats:
    return np.dstack([windows[..., :3] if acc is None else acc, windows[..., 3:] if gyr is None else gyr])


def _delayed(windows: Floats, samples: int) -> Floats:
    padded = np.pad(windows[..., 3:], ((0, 0), (samples, 0), (0, 0)), mode="reflect")
    return _with(windows, gyr=padded[:, :-samples])


def _gaussian(windows: Floats, labels: Strings, rng: np.random.Generator) -> Floats:
    """Draws from each label's mean and covariance."""
    made = np.empty_like(windows)
    for label in np.unique(labels):
        own = windows[labels == label]
        mix = rng.normal(size=(len(own), len(own))) / np.sqrt(len(own))
        made[labels == label] = own.mean(axis=0) + np.tensordot(mix, own - own.mean(axis=0), 1)
    return made


def _autoregressive(windows: Floats, labels: Strings, rng: np.random.Generator, order: int = 6) -> Floats:
    """Each window's own linear predictor, driven by its shuffled errors."""
    made = windows.copy()
    for window, new in zip(windows, made, strict=True):
        mean = window.mean(axis=0)
        past = np.lib.stride_tricks.sliding_window_view(window[:-1] - mean, (order, 6)).reshape(-1, 6 * order)
        rule = np.linalg.lstsq(past, window[order:] - mean)[0]
        for row, error in enumerate(rng.permutation(window[order:] - mean - past @ rule), order):
            next_sample = mean + (new[row - order : row] - mean).ravel() @ rule + error
            new[row] = next_sample.clip(window.min(axis=0) - 5, window.max(axis=0) + 5)  # the odd rule is unstable
    return made


def _autoencoded(windows: Floats, labels: Strings, rng: np.random.Generator, size: int = 32) -> Floats:
    """Through a linear bottleneck, which blurs as a variational autoencoder does."""
    flat = (windows / windows.std(axis=(0, 1))).reshape(len(windows), -1)
    axes = np.linalg.svd(flat - flat.mean(axis=0), full_matrices=False)[2][:size]
    rebuilt = flat.mean(axis=0) + (flat - flat.mean(axis=0)) @ axes.T @ axes
    return np.asarray(rebuilt.reshape(windows.shape) * windows.std(axis=(0, 1)))


def _spread(windows: Floats) -> Floats:
    return np.asarray(windows.std(axis=1, keepdims=True))


def _spliced(windows: Floats, labels: Strings, rng: np.random.Generator) -> Floats:
    middle = windows.shape[1] // 2
    return np.concatenate([windows[:, :middle], windows[_partners(labels, rng), middle:]], axis=1)


def _scrambled(windows: Floats, labels: Strings, rng: np.random.Generator) -> Floats:
    """Each frequency gets a random phase, the same in every channel."""
    mean = windows.mean(axis=1, keepdims=True)
    spectrum = np.fft.rfft(windows - mean, axis=1)
    turns = np.exp(2j * np.pi * rng.random((*spectrum.shape[:2], 1)))
    return np.asarray(mean + np.fft.irfft(spectrum * turns, windows.shape[1], axis=1))


def _spiked(windows: Floats, labels: Strings, rng: np.random.Generator) -> Floats:
    return np.asarray(windows + 8 * _spread(windows) * (np.arange(windows.shape[1]) == 40)[:, None])


FAULTS: dict[str, Fault] = {
    "sensors from two windows": lambda w, y, rng: _with(w, gyr=w[_partners(y, rng), :, 3:]),
    "gyroscope 0.08 s late": lambda w, y, rng: _delayed(w, 4),
    "gyroscope 0.3 s late": lambda w, y, rng: _delayed(w, 15),
    "gyroscope's sign reversed": lambda w, y, rng: _with(w, gyr=-w[..., 3:]),
    "gyroscope's axes rolled": lambda w, y, rng: _with(w, gyr=w[..., [4, 5, 3]]),
    "gyroscope at half scale": lambda w, y, rng: _with(w, gyr=w[..., 3:] / 2),
    "accelerometer's y and z exchanged": lambda w, y, rng: _with(w, acc=w[..., [0, 2, 1]]),
    "accelerometer at 0.85 scale": lambda w, y, rng: _with(w, acc=0.85 * w[..., :3]),
    "two windows spliced": _spliced,
    "two windows averaged": lambda w, y, rng: (w + w[_partners(y, rng)]) / 2,
    "white noise of 0.4 σ": lambda w, y, rng: w + 0.4 * _spread(w) * rng.normal(size=w.shape),
    "low-passed at 3 Hz": lambda w, y, rng: signal.sosfiltfilt(signal.butter(2, 3, fs=50, output="sos"), w, axis=1),
    "ripple of 0.15 σ": lambda w, y, rng: w + 0.15 * _spread(w) * (-1) ** np.arange(w.shape[1])[:, None],
    "one stray sample": _spiked,
    "played backward": lambda w, y, rng: _with(w, gyr=-w[..., 3:])[:, ::-1],
    "Gaussian generator": _gaussian,
    "autoregressive generator": _autoregressive,
    "linear autoencoder": _autoencoded,
    "phases scrambled": _scrambled,
}
