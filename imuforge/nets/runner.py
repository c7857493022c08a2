"""The one NumPy runner, so that a network trained with torch ships without it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.nets.layers import Conv, Dense, Layer, Pool, Residual, Summary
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
            case Pool(size, by):
                values = getattr(cut(values, size, size, axis=1), by)(axis=2)
            case Summary():
                values = np.hstack([values.mean(axis=1), values.max(axis=1)])
            case Residual(inner):
                values = values + _through(inner, pairs, values)
    return values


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
