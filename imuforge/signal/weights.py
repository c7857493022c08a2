"""Weights from 0 to 1 that take the place of thresholds."""

import numpy as np

from imuforge.core.arrays import Floats


def ramp(values: Floats, low: float, high: float) -> Floats:
    """0 at `low`, 1 at `high`: a threshold with no jump in it."""
    return np.clip((values - low) / (high - low), 0.0, 1.0)


def cauchy(misfit: Floats) -> Floats:
    """A weight that lets outliers go, from a misfit in standard deviations."""
    return 1 / (1 + misfit**2)
