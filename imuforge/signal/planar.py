"""Horizontal vectors as the complex numbers x + iy."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.signal.averages import Series


def horizontal(vectors: Floats) -> Series:
    return np.asarray(vectors[..., 0] + 1j * vectors[..., 1])


def as_pairs(values: Series) -> Floats:
    """Complex (N, ...) as real (N, 2, ...)."""
    return np.stack([values.real, values.imag], axis=1)


def unit(values: Series) -> Series:
    return np.asarray(values / np.maximum(np.abs(values), 1e-12))
