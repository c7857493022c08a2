"""The one NumPy runner, so that a network trained with torch ships without it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.nets.layers import Conv, Dense, Layer, Pool, Recurrent, Residual, Summary
from imuforge.signal.windows import cut

Weights = Mapping[str, Floats]
_BLOCK = 2**18
"""How many numbers of a convolution's patches are laid out at once: enough for BLAS, and few enough for the cache."""


def run(layers: Sequence[Layer], weights: Weights, signals: Floats) -> Floats:
    """The network's output in float32, for (batch, time, channels)."""
    pairs = ([np.asarray(weights[f"{name}{n}"], np.float32) for name in ("kernel", "bias")] for n in count())
    return _through(layers, pairs, np.asarray(signals, np.float32))


def _through(layers: Sequence[Layer], pairs: Iterator[list[Floats]], values: Floats) -> Floats:
    for layer in layers:
        match layer:
            case Conv() | Dense():
                kernel, bias = next(pairs)
                values = _convolved(values, kernel, layer) if isinstance(layer, Conv) else values @ kernel
                values += bias
                if layer.relu:
                    np.maximum(values, 0, out=values)
            case Pool(size, by, overlap):
                padded = np.pad(values, ((0, 0), (overlap, 0), (0, 0))) if overlap else values
                values = getattr(cut(padded, size + overlap, size, axis=1), by)(axis=2)
            case Summary():
                values = np.hstack([values.mean(axis=1), values.max(axis=1)])
            case Recurrent(_, depth):
                values = _both_ways(values, pairs, depth)
            case Residual(inner, shortcut, relu):
                values = _through(inner, pairs, values) + _through(shortcut, pairs, values)
                if relu:
                    np.maximum(values, 0, out=values)
    return values


def _both_ways(values: Floats, pairs: Iterator[list[Floats]], depth: int) -> Floats:
    for _ in range(depth):
        forth, back = _lstm_states(values, *next(pairs)), _lstm_states(values[:, ::-1], *next(pairs))
        values = np.concatenate([forth, back[:, ::-1]], axis=2)
    return np.hstack([forth[:, -1], back[:, -1]])


def _lstm_states(values: Floats, kernel: Floats, bias: Floats) -> Floats:
    state = memory = np.zeros((len(values), len(bias) // 4), values.dtype)
    states = []
    for row in values.swapaxes(0, 1):
        enter, keep, news, show = np.split(np.hstack([row, state]) @ kernel + bias, 4, axis=1)
        memory = _sigmoid(keep) * memory + _sigmoid(enter) * np.tanh(news)
        state = _sigmoid(show) * np.tanh(memory)
        states.append(state)
    return np.stack(states, axis=1)


def _sigmoid(values: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(values / 2)


def _convolved(values: Floats, kernel: Floats, layer: Conv) -> Floats:
    padded = np.pad(values, ((0, 0), layer.zeros, (0, 0))) if any(layer.zeros) else values
    patches = cut(padded, layer.reach + 1, layer.stride, axis=1)[:, :, :: layer.dilation]
    batch, length = patches.shape[:2]
    rows = max(_BLOCK // len(kernel), 1)
    items = max(rows // max(length, 1), 1)
    result = np.empty((batch, length, layer.outputs), values.dtype)
    for item, row in product(range(0, batch, items), range(0, length, rows)):
        block = np.s_[item : item + items, row : row + rows]
        flat = np.ascontiguousarray(patches[block]).reshape(-1, len(kernel))
        np.matmul(flat, kernel, out=result[block].reshape(-1, layer.outputs))
    return result
