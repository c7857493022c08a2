"""What the torch models share: a residual block in one dimension, and weights in and out as plain arrays.

Importing this needs the `learn` extra. `imuforge.nets.files` stores the arrays.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.errors import InputError
from imuforge.core.lazy import require

if TYPE_CHECKING:
    import torch
else:
    torch = require("torch", extra="learn", purpose="a neural network")


def convolution(inputs: int, outputs: int, kernel: int = 3, stride: int = 1, dilation: int = 1) -> torch.nn.Sequential:
    """Convolution and batch normalisation, padded so that only the stride changes the length."""
    layer = torch.nn.Conv1d(inputs, outputs, kernel, stride, dilation * (kernel // 2), dilation, bias=False)
    return torch.nn.Sequential(layer, torch.nn.BatchNorm1d(outputs))


class ResidualBlock(torch.nn.Module):
    """Two convolutions beside a shortcut, on (batch, channels, time)."""

    def __init__(self, inputs: int, outputs: int, stride: int = 1, kernel: int = 3, dilation: int = 1) -> None:
        super().__init__()
        self.first = convolution(inputs, outputs, kernel, stride, dilation)
        self.second = convolution(outputs, outputs, kernel, 1, dilation)
        same_shape = stride == 1 and inputs == outputs
        self.shortcut = torch.nn.Identity() if same_shape else convolution(inputs, outputs, 1, stride)

    def forward(self, signal: torch.Tensor) -> torch.Tensor:
        return torch.relu(self.second(torch.relu(self.first(signal))) + self.shortcut(signal))


def weights_of(network: torch.nn.Module) -> dict[str, NDArray[Any]]:
    """A copy of the network's state. Kernels and matrices are kept as float16, which halves a file."""
    state = {name: tensor.detach().cpu().numpy() for name, tensor in network.state_dict().items()}
    return {name: array.astype(np.float16 if array.ndim > 1 else array.dtype) for name, array in state.items()}


def load_weights(network: torch.nn.Module, weights: Mapping[str, NDArray[Any]]) -> None:
    """Fill the network and put it in evaluation mode."""
    try:
        network.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})
    except RuntimeError as error:
        raise InputError("the weights do not fit the network; train the model again") from error
    network.eval()
