"""The shipped activity recogniser: a small convolutional network, run in NumPy.

There is one network for each view of the data, because generators do not always keep both sensors, or their units.
"""

from collections.abc import Callable

import numpy as np

from imuforge.body.activities import GAITS, STILL
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import levelling, to_matrices
from imuforge.core.units import GRAVITY_MPS2
from imuforge.nets.layers import Conv, Dense, Dropout, Layer, Summary
from imuforge.nets.runner import Weights, run
from imuforge.validate.batch_filters import RATE_HZ, TINY, band, detrended, integral, resampled, rms, taper
from imuforge.validate.strapdown import strap_down, to_world

ACTIVITIES = (*GAITS, STILL)
NETWORK_HZ = 20.0
TAPS = 5
LAYERS: tuple[Layer, ...] = (
    *(Conv(outputs, TAPS, stride) for outputs, stride in ((32, 1), (48, 2), (48, 1), (64, 2))),
    Summary(),
    Dropout(0.2),
    Dense(len(ACTIVITIES)),
)


def view_of(pieces: Floats, rate_hz: float, view: str) -> Floats:
    """The network's input, (N, channels, time), from (N, 3 or 6, T) pieces."""
    signals = resampled(pieces.astype(np.float32), rate_hz, RATE_HZ, NETWORK_HZ / 2)
    return resampled(VIEWS[view](signals), RATE_HZ, NETWORK_HZ).astype(np.float32)


def log_chances(inputs: Floats, weights: Weights) -> Floats:
    """The log-probability of each of `ACTIVITIES`, (N, 5)."""
    logits = run(LAYERS, weights, inputs.mT)
    logits -= logits.max(axis=1, keepdims=True)
    return np.asarray(logits - np.log(np.exp(logits).sum(axis=1, keepdims=True)))


def _motion_view(signals: Floats) -> Floats:
    """Both sensors in world axes, with the main swing about y."""
    motion = strap_down(signals[:, :3], signals[:, 3:])
    spin = to_world(motion.rotation, signals[:, 3:])
    heading = _main_axes(band(integral(spin[:, :2]), 0.4))
    acc, spin = (np.concatenate([heading @ x[:, :2], x[:, 2:]], axis=1) for x in (motion.acc_world, spin))
    acc = detrended(acc, 0)
    slow = [3 * detrended(integral(acc), 1), 3 * detrended(integral(spin[:, :2]), 0)]
    return np.concatenate([np.arcsinh(acc / 4), np.arcsinh(spin), *slow], axis=1)


def _force_view(signals: Floats) -> Floats:
    """The accelerometer alone, with z along its mean."""
    acc = signals[:, :3]
    upright = to_matrices(levelling(acc @ taper(acc.shape[-1]))) @ acc
    level = _main_axes(band(upright[:, :2], 0.4, 4)) @ upright[:, :2]
    size = norms(acc.mT)[:, None]
    moving = np.concatenate([level, upright[:, 2:] - GRAVITY_MPS2, size - GRAVITY_MPS2], axis=1)
    return np.concatenate([np.arcsinh(moving / 4), 3 * detrended(integral(moving[:, :3]), 1)], axis=1)


def _shape_view(signals: Floats) -> Floats:
    """The accelerometer with no size and no gravity, in its own main axes."""
    acc = detrended(signals[:, :3], 0)
    acc = _main_axes(acc) @ acc / rms(acc)[:, None, None]
    slow = detrended(integral(acc), 1)
    return np.concatenate([np.arcsinh(2 * acc), 1.5 * slow / (rms(slow)[:, None, None] + TINY)], axis=1)


def _main_axes(vectors: Floats) -> Floats:
    """Rows that span the channels, quietest first. Their signs are arbitrary; the network is trained for that."""
    return np.asarray(np.linalg.eigh(vectors @ vectors.mT)[1].mT)


VIEWS: dict[str, Callable[[Floats], Floats]] = {"motion": _motion_view, "force": _force_view, "shape": _shape_view}
