"""The one running integral."""

import numpy as np

from imuforge.signal.averages import Series


def running_integral(values: Series, rate_hz: float, axis: int = 0, from_zero: bool = True) -> Series:
    """By the trapezoid rule. Unless `from_zero`, the first sample also counts for the half step before it."""
    total = np.cumsum(values, axis, np.result_type(values, 1.0))
    total -= (values + values[(slice(None),) * (axis % values.ndim) + (slice(1),)] if from_zero else values) / 2
    total /= rate_hz
    return total
