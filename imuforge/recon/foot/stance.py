"""When the foot is planted, and how firmly.

A runner's foot is never as quiet as a walker's, so no fixed threshold serves both. Stance here is the quietest part
of each stride, and the smoother trusts it according to how quiet that is.
"""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.signal.averages import moving_mean

UNREST_WINDOW_S = 0.05
UNREST_RADPS_PER_MPS2 = 0.15
ALWAYS_STANCE_RADPS, NEVER_STANCE_RADPS = 0.5, 3.5
ABOVE_QUIETEST = 1.6
HALF_STRIDE_S = 0.65
"""Of a slow stride, as on stairs, where a gliding swing would otherwise pass for a stance."""
FLOOR_MPS, SLIP_M = 0.004, 0.02
"""A planted sensor's speed is uncertain by the floor, plus the slip for each rad/s of unrest."""
SLIP_S = 0.05
"""How long one such error lasts."""


def unrest_radps(acc_world_mps2: Floats, gyr_radps: Floats) -> Floats:
    """Small only where the sensor neither turns nor accelerates, which a swinging limb never manages at once."""
    return np.asarray(norms(gyr_radps) + UNREST_RADPS_PER_MPS2 * norms(acc_world_mps2))


def stance_weights(acc_world_mps2: Floats, gyr_radps: Floats, rate_hz: float) -> Floats:
    """For each sample, the precision (1/variance) of the claim that the foot stands still; zero in swing."""
    unrest = moving_mean(unrest_radps(acc_world_mps2, gyr_radps), max(UNREST_WINDOW_S * rate_hz, 1))
    reach = max(round(HALF_STRIDE_S * rate_hz), 1)
    quietest_radps = _moving_minimum(unrest, reach)
    # A recording cut in mid-swing has no stance within reach of its end, so the ends look further inwards.
    quietest_radps[:reach], quietest_radps[-reach:] = unrest[: 2 * reach].min(), unrest[-2 * reach :].min()
    planted = unrest < np.clip(ABOVE_QUIETEST * quietest_radps, ALWAYS_STANCE_RADPS, NEVER_STANCE_RADPS)
    return np.asarray(planted / (FLOOR_MPS + SLIP_M * unrest) ** 2 / (SLIP_S * rate_hz))


def _moving_minimum(values: Floats, reach: int) -> Floats:
    """The least value within `reach` samples either way, by doubling the window."""
    lowest, width = np.pad(values, reach, mode="edge"), 1
    while width < 2 * reach + 1:
        shift = min(width, 2 * reach + 1 - width)
        lowest, width = np.minimum(lowest[shift:], lowest[:-shift]), width + shift
    return lowest
