"""Ways to spoil sound pieces, (N, 6, T) at the critic's rate. No generator's output is among them."""

from collections.abc import Callable

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.train.validate.variety import sampled
from imuforge.validate.batch_filters import band
from imuforge.validate.critic.view import VIEW_HZ

Rng = np.random.Generator
Spoiler = Callable[[Floats, Floats, Rng], Floats]
"""Takes the pieces, and for each another from the same kind of place."""


def backward(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """Which keeps every law of motion but for friction."""
    return _with_gyro(pieces, -pieces[:, 3:])[..., ::-1]


def gyro_rescaled(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    factor = np.where(
        rng.random(len(pieces)) < 0.75, rng.uniform(0.25, 0.6, len(pieces)), rng.uniform(1.8, 3, len(pieces))
    )
    return _with_gyro(pieces, pieces[:, 3:] * factor[:, None, None])


def gyro_of_another(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    return _with_gyro(pieces, others[:, 3:])


def gyro_out_of_step(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    length, lag_s = pieces.shape[-1], rng.choice([-1, 1], (len(pieces), 1)) * rng.uniform(0.09, 0.45, (len(pieces), 1))
    rows = np.abs(np.arange(length) + np.rint(lag_s * VIEW_HZ))
    return _with_gyro(pieces, sampled(pieces[:, 3:], length - 1 - np.abs(length - 1 - rows)))


def axes_mixed(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """Two axes of one sensor exchanged, all three rolled, or some reversed."""
    orders = np.array([[1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [0, 1, 2]])[rng.integers(5, size=len(pieces))]
    signs = np.where(rng.random((len(pieces), 3)) < 0.2, -1, 1)
    signs[(orders == [0, 1, 2]).all(axis=1) & (signs > 0).all(axis=1)] = -1
    mixed = np.take_along_axis(pieces[:, :3], orders[..., None], axis=1) * signs[..., None]
    return np.concatenate([mixed, pieces[:, 3:]], axis=1)


def scrambled(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """The same spectra, and the same relations between channels, with random phases."""
    return _mean(pieces) + _rephased(pieces, 1, rng)


def approximated(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """Each channel is partly right, and partly noise of its own spectrum."""
    error = rng.uniform(0.25, 0.9, (len(pieces), 1, 1))
    kept = np.sqrt(1 - error**2) * (pieces - _mean(pieces))
    return _mean(pieces) + kept + error * _rephased(pieces, 6, rng)


def noisy(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """Noise of any colour, from a trace on top of the motion to nothing else."""
    noise = band(rng.normal(size=pieces.shape), 0, float(rng.choice([0.7, 1.5, 3, 6, 30])), VIEW_HZ)
    noise *= pieces.std(axis=-1, keepdims=True) / noise.std(axis=-1, keepdims=True)
    share = rng.uniform(0.3, 1.15, (len(pieces), 1, 1)).clip(0, 1)
    return np.asarray(_mean(pieces) + np.sqrt(1 - share**2) * (pieces - _mean(pieces)) + share * noise)


def imprecise(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """Right to the eye, but for a small error at every frequency, as whatever was fitted to data has."""
    spread = (pieces.std(axis=-1, keepdims=True) + others.std(axis=-1, keepdims=True)) / 2
    error = band(rng.normal(size=pieces.shape), 0, float(rng.choice([0.5, 1, 2, 4])), VIEW_HZ)
    error = error / error.std() * spread * rng.uniform(0.15, 0.45, (len(pieces), 1, 1))
    loudness = np.exp(band(rng.normal(size=pieces.shape), 0, 1, VIEW_HZ) * rng.uniform(0, 0.8, (len(pieces), 1, 1)))
    return np.asarray(_mean(pieces) + loudness * (pieces - _mean(pieces)) + error)


def blended(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """Between two motions, by a share that differs from channel to channel and drifts."""
    drift = band(rng.normal(size=(len(pieces), 1, pieces.shape[-1])), 0, 0.5, VIEW_HZ)
    share = (rng.normal(0.45, 0.15, (len(pieces), 6, 1)) + drift * rng.uniform(0, 1.5, (len(pieces), 1, 1))).clip(0, 1)
    return np.asarray(_mean(pieces) + (1 - share) * (pieces - _mean(pieces)) + share * (others - _mean(others)))


def distorted(pieces: Floats, others: Floats, rng: Rng) -> Floats:
    """Each channel through a short filter of its own, and perhaps blurred, as a decoder leaves it."""
    taps = rng.normal(size=(len(pieces), 6, 5)) * rng.uniform(0.2, 0.5, (len(pieces), 1, 1)) + [0, 0, 1, 0, 0]
    padded = np.pad(pieces - _mean(pieces), ((0, 0), (0, 0), (2, 2)), mode="reflect")
    made = np.sum([taps[..., [k]] * padded[..., k : k + pieces.shape[-1]] for k in range(5)], axis=0)
    return np.asarray(_mean(pieces) + band(made, 0, float(rng.choice([2, 3, 5, 30])), VIEW_HZ) * rng.uniform(0.5, 1))


SPOILERS: tuple[tuple[Spoiler, str, float], ...] = (
    (backward, "backward", 5),
    (gyro_rescaled, "gyro_scale", 4),
    (gyro_of_another, "unrelated", 2),
    (gyro_out_of_step, "unrelated", 1.5),
    (axes_mixed, "unrelated", 2),
    (scrambled, "waveform", 3),
    (approximated, "waveform", 1),
    (noisy, "waveform", 0.7),
    (imprecise, "waveform", 3),
    (blended, "waveform", 1.5),
    (distorted, "waveform", 1),
)
"""Each with the flaw that it is, and how often it is drawn."""


def _rephased(pieces: Floats, channels: int, rng: Rng) -> Floats:
    spectrum = np.fft.rfft(pieces - _mean(pieces))
    turns = np.exp(2j * np.pi * rng.random((len(pieces), channels, spectrum.shape[-1])))
    return np.fft.irfft(spectrum * turns, pieces.shape[-1])


def _with_gyro(pieces: Floats, gyr: Floats) -> Floats:
    return np.concatenate([pieces[:, :3], gyr], axis=1)


def _mean(pieces: Floats) -> Floats:
    return np.asarray(pieces.mean(axis=-1, keepdims=True))
