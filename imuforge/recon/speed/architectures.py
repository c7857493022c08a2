"""The three networks, as lists of layers. At width 1 they have the sizes of Feigl et al. 2020."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.nets.layers import Conv, Dense, Dropout, Layer, Pool, Recurrent, Residual
from imuforge.nets.runner import Weights, run
from imuforge.recon.speed.signal import WINDOW

CHANNELS = 2
MIDDLE_MPS = 2.0
"""A network gives the speed less this."""
_linear = partial(Conv, relu=False, normalised=True)


def _scaled(count: int, width: float) -> int:
    return max(round(count * width), 4)


def _resnet18(width: float) -> list[Layer]:
    """It leaves a 32nd of the rows."""
    layers: list[Layer] = [Conv(_scaled(64, width), 7, 2), Pool(2, "max", overlap=1)]
    for full, stride in ((64, 1), (128, 2), (256, 2), (512, 2)):
        layers += [_block(_scaled(full, width), stride), _block(_scaled(full, width), 1)]
    return layers


def _block(channels: int, stride: int) -> Residual:
    shortcut = [_linear(channels, 1, stride)] * (stride > 1)
    return Residual([Conv(channels, 3, stride), _linear(channels, 3)], shortcut, relu=True)


def _head(width: float) -> list[Layer]:
    """Half of a wide layer can be dropped; in a narrow one that only adds noise."""
    return [Dropout(0.5 * min(width, 1) ** 2), Dense(1)]


def resnet(width: float) -> list[Layer]:
    return [*_resnet18(width), Pool(WINDOW // 32), *_head(width)]


def crnn(width: float) -> list[Layer]:
    size = _scaled(128, width)
    return [Conv(size, 3, 2), Conv(size, 3, 2), Recurrent(size), *_head(width)]


def hybrid(width: float) -> list[Layer]:
    return [*_resnet18(width), Recurrent(_scaled(128, width), depth=2), *_head(width)]


NETWORKS: dict[str, Callable[[float], list[Layer]]] = {"resnet": resnet, "crnn": crnn, "hybrid": hybrid}


def network_input(windows: Floats) -> Floats:
    """A run shakes the sensor thirty times as hard as a stroll; compressed, one set of filters sees both."""
    return np.ascontiguousarray(np.arcsinh(windows).swapaxes(1, 2), dtype=np.float32)


def predict(layers: Sequence[Layer], weights: Weights, windows: Floats) -> Floats:
    return run(layers, weights, network_input(windows)).ravel().astype(np.float64) + MIDDLE_MPS
