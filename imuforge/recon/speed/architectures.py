"""The three networks. At width 1 they have the sizes of Feigl et al. 2020; each maps (batch, 2, 128) to m/s."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.nets.torch_blocks import ResidualBlock, convolution

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

_MIDDLE_MPS = 2.0


def _scaled(count: int, width: float) -> int:
    return max(round(count * width), 4)


class _Compress(torch.nn.Module):
    """A run shakes the sensor thirty times as hard as a stroll; this lets one set of filters see both."""

    def forward(self, signal: torch.Tensor) -> torch.Tensor:
        return torch.asinh(signal)


class _Recurrent(torch.nn.Module):
    """Bidirectional LSTMs along time; gives the final state of each direction."""

    def __init__(self, inputs: int, cells: int, layers: int) -> None:
        super().__init__()
        self.lstm = torch.nn.LSTM(inputs, cells, layers, batch_first=True, bidirectional=True)

    def forward(self, signal: torch.Tensor) -> torch.Tensor:
        _, (hidden, _) = self.lstm(signal.transpose(1, 2))
        return torch.cat([hidden[-2], hidden[-1]], dim=1)


class _Head(torch.nn.Module):
    def __init__(self, inputs: int, width: float) -> None:
        super().__init__()
        # Half of a wide layer can be dropped; in a narrow one that only adds noise.
        self.dropout = torch.nn.Dropout(0.5 * min(width, 1) ** 2)
        self.dense = torch.nn.Linear(inputs, 1)

    def forward(self, summary: torch.Tensor) -> torch.Tensor:
        speed_mps: torch.Tensor = self.dense(self.dropout(summary.flatten(1)))[:, 0] + _MIDDLE_MPS
        return speed_mps


def _resnet18(width: float) -> list[torch.nn.Module]:
    channels = _scaled(64, width)
    layers = [_Compress(), convolution(2, channels, 7, 2), torch.nn.ReLU(), torch.nn.MaxPool1d(3, 2, 1)]
    for full, stride in ((64, 1), (128, 2), (256, 2), (512, 2)):
        before, channels = channels, _scaled(full, width)
        layers += [ResidualBlock(before, channels, stride), ResidualBlock(channels, channels)]
    return layers


def resnet(width: float) -> torch.nn.Module:
    return torch.nn.Sequential(*_resnet18(width), torch.nn.AdaptiveAvgPool1d(1), _Head(_scaled(512, width), width))


def crnn(width: float) -> torch.nn.Module:
    size = _scaled(128, width)
    front = [_Compress(), convolution(2, size, 3, 2), torch.nn.ReLU(), convolution(size, size, 3, 2), torch.nn.ReLU()]
    return torch.nn.Sequential(*front, _Recurrent(size, size, 1), _Head(2 * size, width))


def hybrid(width: float) -> torch.nn.Module:
    cells = _scaled(128, width)
    return torch.nn.Sequential(*_resnet18(width), _Recurrent(_scaled(512, width), cells, 2), _Head(2 * cells, width))


NETWORKS: dict[str, Callable[[float], torch.nn.Module]] = {"resnet": resnet, "crnn": crnn, "hybrid": hybrid}


def predict(network: torch.nn.Module, windows: Floats) -> Floats:
    with torch.inference_mode():
        return np.asarray(network(torch.tensor(windows, dtype=torch.float32)).numpy(), dtype=np.float64)
