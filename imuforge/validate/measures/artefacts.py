"""Marks that generators and loggers leave on the samples themselves, at the data's own rate."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.validate.batch_filters import TINY, energy, power_spectrum

_LOWEST_RANGE_MPS2 = 18.5
"""Phones saturate at 2 g and above; a flat top below that is not the sensor's doing."""


def measure(pieces: Floats) -> dict[str, Floats]:
    spread = pieces.std(axis=-1, keepdims=True)
    standard = (pieces - pieces.mean(axis=-1, keepdims=True)) / (spread + TINY)
    size = np.abs(pieces[:, :3])
    saturated = (size > _LOWEST_RANGE_MPS2) & (size > 0.96 * size.max(axis=-1, keepdims=True))
    repeated = np.diff(pieces, axis=-1) == 0
    repeated[:, :3] &= ~saturated[..., 1:]
    return {
        "saturation": np.maximum(saturated.sum(axis=-1) - 1, 0).sum(axis=-1) / pieces.shape[-1],
        "repeats": repeated.mean(axis=-1).max(axis=-1),
        "ripple": _ripple(standard),
        "spike": _spike(standard),
    }


def _ripple(standard: Floats) -> Floats:
    """How far a line at half the rate stands above its neighbours: the mark of an upsampling layer."""
    power = power_spectrum(standard)
    floor = power[:, -12:-2].mean(axis=-1) if power.shape[-1] > 2 else power[:, 0]
    return np.asarray(np.log(power[:, -1] / (floor + 1e-5 * power.mean(axis=-1)) + 0.5))


def _spike(standard: Floats) -> Floats:
    """The sharpest kink against the fourth sharpest. One stray sample makes three; a real knock rings for longer."""
    kinks = np.sort(energy(np.diff(standard, 2, axis=-1)), axis=-1) + 1e-4
    return np.asarray(np.log(kinks[:, -1] / kinks[:, -min(4, kinks.shape[-1])]))
