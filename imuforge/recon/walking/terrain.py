"""Whether steps look level, upstairs or downstairs: a small convolutional network, run with NumPy."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.nets.files import load_model
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.signals import TICK_ROWS, from_ticks
from imuforge.signal.planar import horizontal, unit

KIND = "walking"
SHIPPED = MODELS_DIR / "walking.safetensors"
CLASSES = ("level", "stairs_down", "stairs_up")
LAYERS = ((32, 7, 2), (32, 5, 1), (48, 5, 1), (48, 3, 1), (len(CLASSES), 1, 1))
"""Channels, kernel and stride of each convolution. None is padded."""
POOL_AFTER, POOL = 3, 5
"""After this many layers, the mean of so many rows makes a tick."""
MARGIN_ROWS = 25
"""How far the network sees to either side of a tick."""
_CHUNK_TICKS = 400

Weights = Mapping[str, Floats]


def load_weights(path: PathLike | None = None) -> Weights:
    """The shipped network, or one from `imuforge train walking`."""
    weights = load_model(path or SHIPPED, KIND)[0]
    shapes: dict[str, tuple[int, ...]] = {}
    inputs = 6
    for layer, (outputs, kernel, _) in enumerate(LAYERS):
        shapes |= {f"kernel{layer}": (kernel * inputs, outputs), f"bias{layer}": (outputs,)}
        inputs = outputs
    if {name: array.shape for name, array in weights.items()} != shapes:
        raise InputError(f"{path}: the weights do not fit the network; make them with `imuforge train walking`")
    return weights


def waveforms(gait: Gait) -> Floats:
    """(N, 6): acceleration and angular rate along forward, left and up, less their slow parts, so turns do not show."""
    back = unit(from_ticks(gait.forward)).conj()
    channels = []
    for vectors in (gait.signals.acc_mps2, gait.signals.gyr_radps):
        level = horizontal(vectors) * back
        channels += [level.real, level.imag, vectors[:, 2]]
    stacked = np.stack(channels, axis=1)
    return np.asarray(stacked - from_ticks(gait.rhythm.at_ticks(stacked)), np.float32)


def compressed(waves: Floats) -> Floats:
    """The network's input, on which a hand's soft steps and a runner's hard ones are both of moderate size."""
    return np.asarray(np.arcsinh(waves * np.array([0.7, 0.7, 0.7, 2.0, 2.0, 2.0], np.float32)))


def stair_log_odds(waves: Floats, weights: Weights) -> Floats:
    """(ticks, 2): of stairs down and of stairs up, each against level ground."""
    padded = compressed(np.pad(waves, [(MARGIN_ROWS, MARGIN_ROWS), (0, 0)], mode="edge"))
    hop = _CHUNK_TICKS * TICK_ROWS
    chunks = (padded[start : start + hop + 2 * MARGIN_ROWS + 1 - TICK_ROWS] for start in range(0, len(waves), hop))
    logits = np.concatenate([_logits(chunk, weights) for chunk in chunks])
    return np.asarray(logits[:, 1:] - logits[:, :1], float)


def _logits(values: Floats, weights: Weights) -> Floats:
    for layer, (_, kernel, stride) in enumerate(LAYERS):
        if layer == POOL_AFTER:
            values = values.reshape(-1, POOL, values.shape[1]).mean(axis=1)
        windows = sliding_window_view(values.ravel(), kernel * values.shape[1])[:: stride * values.shape[1]]
        values = np.ascontiguousarray(windows) @ weights[f"kernel{layer}"] + weights[f"bias{layer}"]
        if layer < len(LAYERS) - 1:
            values = np.maximum(values, 0)
    return values
