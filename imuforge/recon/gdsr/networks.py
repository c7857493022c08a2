"""The three networks, run with NumPy from the file that `train.gdsr.modules` writes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.nets.files import Arrays, load_model
from imuforge.nets.layers import Conv, Layer, Residual, weight_shapes
from imuforge.nets.runner import run
from imuforge.nets.version1 import weights_from
from imuforge.recon.gdsr.features import SHAPE_CHANNELS, SHAPE_POINTS, SIGNAL_CHANNELS
from imuforge.sim.curves.shapes import FAMILIES, KINDS, MOST_PARAMETERS

SHIPPED = MODELS_DIR / "gdsr.safetensors"
_BATCH = 512


def _block(width: int, stride: int = 1) -> Residual:
    shortcut = [Conv(width, 1, stride, relu=False)] if stride > 1 else []
    return Residual([Conv(width, 3, stride), Conv(width, 3, relu=False)], shortcut, relu=True)


def _dense(outputs: int, rows: int) -> Conv:
    """Over all the rows that are left."""
    return Conv(outputs, rows, padding="valid", relu=False)


_CUTS = (*(Conv(32, 5, dilation=dilation) for dilation in (1, 1, 2, 4, 8, 4)), Conv(32), Conv(2, relu=False))
_FAMILIES = (*(Conv(width, 7, 2) for width in (32, 64, 96)), _dense(len(FAMILIES), SHAPE_POINTS // 8))
_HEADS: tuple[Layer, ...] = (
    Conv(16, 5, 2),
    *(_block(width, step) for width, stride in ((16, 1), (32, 2), (48, 2), (64, 2)) for step in (stride, 1)),
    _dense(len(KINDS) * (MOST_PARAMETERS + 1), SHAPE_POINTS // 16),
)


@dataclass(frozen=True, eq=False)
class Network:
    layers: Sequence[Layer]
    weights: Arrays

    def __call__(self, inputs: Floats) -> Floats:
        """From (N, channels, time) to (N, outputs, time)."""
        batches = (inputs[row : row + _BATCH].swapaxes(1, 2) for row in range(0, len(inputs), _BATCH))
        return np.concatenate([run(self.layers, self.weights, batch) for batch in batches], dtype=float).swapaxes(1, 2)


@dataclass(frozen=True, eq=False)
class Networks:
    """`cuts` gives the logits of a cut and of rest at each step. The others sum a segment up in one step.

    `families` gives a logit for each family, and `heads` each kind's parameters followed by its matching level.
    """

    cuts: Network
    families: Network
    heads: Network


def load_networks(path: PathLike) -> Networks:
    state = load_model(path, "gdsr")[0]
    try:
        return Networks(
            _network(state, "cuts.", _CUTS, SIGNAL_CHANNELS),
            _network(state, "families.", _FAMILIES, SHAPE_CHANNELS),
            _network(state, "heads.", _HEADS, SHAPE_CHANNELS),
        )
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"{path}: the weights do not fit the network; train the model again") from error


@cache
def shipped_networks() -> Networks:
    return load_networks(SHIPPED)


def _network(state: Arrays, prefix: str, layers: Sequence[Layer], inputs: int) -> Network:
    own = {name.removeprefix(prefix): array for name, array in state.items() if name.startswith(prefix)}
    for place in [name.removesuffix(".bias") for name in own if name.partition(".")[2] == "bias"]:
        # Torch lays a dense layer's inputs out by channel, and the runner by time.
        kernel, rows = own[f"{place}.weight"], getattr(layers[-1], "taps", 1)
        own[f"{place}.dense.weight"] = kernel.reshape(len(kernel), -1, rows).swapaxes(1, 2).reshape(len(kernel), -1)
        own[f"{place}.dense.bias"] = own[f"{place}.bias"]
    weights = weights_from(own)
    if {name: array.shape for name, array in weights.items()} != weight_shapes(layers, inputs):
        raise ValueError("the shapes differ")
    return Network(layers, weights)
