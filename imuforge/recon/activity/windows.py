"""The network's verdict on each of many short windows, with nothing known of what came before or after."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, checked_floats
from imuforge.core.errors import InputError, check_range
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_rotvec, inverse, rotate
from imuforge.nets.runner import run
from imuforge.recon.activity.features import RATE_HZ, at_rate, features
from imuforge.recon.activity.network import LAYERS, Looks, shipped_weights
from imuforge.signal.averages import moving_mean

GRAVITY_S = 3.0
_ROWS_AT_ONCE = 8000


@dataclass(frozen=True, eq=False)
class Recognised:
    """For each window: probabilities over `network.CLASSES` and over `network.PLACES`, and the last hidden layer.

    Motion that nobody wears counts as "other". One still window can hardly tell sitting from standing or lying.
    """

    activity: Floats
    placement: Floats
    embedding: Floats


def recognise(windows: Floats, rate_hz: float) -> Recognised:
    """From (windows, samples, 3 or 6) in SI, with the sensor any way up."""
    windows = checked_floats(windows, "the windows", (None, None, None), np.float32)
    check_range("the rate in Hz", rate_hz, 1e-3, 1e6)
    if windows.shape[2] not in (3, 6) or not windows.size:
        raise InputError(f"windows of shape {windows.shape} cannot be recognised; give some, with 3 or 6 channels")
    count = max(int(_ROWS_AT_ONCE * rate_hz / RATE_HZ / windows.shape[1]), 1)
    weights, last = shipped_weights(), len(shipped_weights()) // 2 - 1
    parts = (_signals(windows[start : start + count], rate_hz) for start in range(0, len(windows), count))
    hidden = np.concatenate([run(LAYERS[:-1], weights, features(p, windows.shape[2] == 6)).mean(axis=1) for p in parts])
    looks = Looks.of(hidden @ weights[f"kernel{last}"] + weights[f"bias{last}"])
    activity = np.column_stack([looks.activity[:, :-2], looks.activity[:, -2:].sum(axis=1)])
    return Recognised(activity, looks.placement, hidden)


def _signals(windows: Floats, rate_hz: float) -> Floats:
    """Up is the mean acceleration over a few seconds, in axes that the gyroscope holds still."""
    rows = at_rate(windows.swapaxes(0, 1), rate_hz)
    acc, gyr = rows[..., :3], rows[..., 3:] if rows.shape[2] == 6 else np.zeros_like(rows)
    turned = [np.tile(IDENTITY_WXYZ, (len(windows), 1))]
    for step in from_rotvec((gyr[1:] + gyr[:-1]) / (2 * RATE_HZ)):
        turned.append(compose(turned[-1], step))
    quat = np.array(turned)
    up = rotate(inverse(quat), moving_mean(rotate(quat, acc), GRAVITY_S * RATE_HZ, passes=2))
    return np.concatenate([acc, gyr, up], axis=2).swapaxes(0, 1)
