"""The network that says whether two sensors moved as parts of one body do: in step, and turning together."""

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.nets.layers import Dense, Layer
from imuforge.validate.batch_filters import TINY, band, differenced, energy, rms
from imuforge.validate.critic.network import PLACES
from imuforge.validate.critic.view import VIEW_HZ
from imuforge.validate.strapdown import strap_down

PAIR_LAYERS: tuple[Layer, ...] = (Dense(96, relu=True), Dense(48, relu=True), Dense(1))
"""Its output is the log-odds that the two are not on one body at one time."""


def pair_figures(first: Floats, second: Floats, places: Ints) -> Floats:
    """From two sensors' (N, 6, T) pieces as `view_of` takes them, and (N, 2) indices into `PLACES`, or -1."""
    (one, sizes), (other, other_sizes) = _series(first), _series(second)
    spectra = [np.fft.rfft(series, 2 * first.shape[-1]) for series in (one, other)]
    powers = [np.abs(spectrum[:, :3]) ** 2 for spectrum in spectra]
    powers = [power / (np.linalg.norm(power, axis=-1, keepdims=True) + TINY) for power in powers]
    lagged = np.fft.irfft(spectra[0] * spectra[1].conj())
    parts = [
        2 * one @ other.mT,
        2 * powers[0] @ powers[1].mT - 1,
        2 * lagged.max(axis=-1) - 1,
        2 * lagged[..., [-2, -1, 1, 2]],
        sizes,
        other_sizes,
        np.arcsinh(4 * np.abs(sizes - other_sizes)),
        places[..., None] == np.arange(len(PLACES)),
    ]
    return np.hstack([part.reshape(len(first), -1) for part in parts]).astype(np.float32)


def _series(pieces: Floats) -> tuple[Floats, Floats]:
    """Signals of unit length that need no common heading, and a few sizes, of which the last is the turn made."""
    acc, gyr = pieces[:, :3], pieces[:, 3:]
    motion = strap_down(acc, gyr, VIEW_HZ)
    felt = motion.acc_world - motion.acc_world.mean(axis=-1, keepdims=True)
    yaw, jolt = (gyr * motion.up_sensor).sum(axis=1), np.log(energy(differenced(acc, VIEW_HZ, 1)) + 4)
    rows = [band(felt[:, 2], 0, 5, VIEW_HZ), norms(felt[:, :2].mT), norms(gyr.mT), differenced(felt[:, 2], VIEW_HZ, -1)]
    series = np.stack([*rows, jolt, band(yaw, 0, 2, VIEW_HZ), band(yaw, 0, 0.5, VIEW_HZ)], axis=1)
    series -= series.mean(axis=-1, keepdims=True)
    sizes = [np.log(rms(x) + 0.05) / 2 for x in (felt[:, 2:], felt[:, :2], gyr)]
    unit = series / (np.linalg.norm(series, axis=-1, keepdims=True) + 1e-6)
    return unit, np.column_stack([*sizes, np.arcsinh(2 * yaw.mean(axis=-1))])
