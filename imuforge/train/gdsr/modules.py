"""The three networks as torch modules, whose state is the model file. `recon.gdsr.networks` runs it without torch."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from imuforge.core.errors import about
from imuforge.core.files import PathLike
from imuforge.nets.files import load_model, save_model
from imuforge.nets.torch_blocks import ResidualBlock, convolution, load_weights, weights_of
from imuforge.recon.gdsr.features import SHAPE_CHANNELS, SHAPE_POINTS, SIGNAL_CHANNELS
from imuforge.sim.curves.shapes import FAMILIES, KINDS, MOST_PARAMETERS

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch


def cut_network() -> torch.nn.Module:
    """Six convolutions and two dense layers. For each step of a window: the logits of a cut, and of rest."""
    width, layers = 32, []
    for inputs, dilation in zip((SIGNAL_CHANNELS, *5 * [width]), (1, 1, 2, 4, 8, 4), strict=True):
        layers += [convolution(inputs, width, 5, 1, dilation), torch.nn.ReLU()]
    dense = [torch.nn.Conv1d(width, width, 1), torch.nn.ReLU(), torch.nn.Conv1d(width, 2, 1)]
    return torch.nn.Sequential(*layers, *dense)


def family_network() -> torch.nn.Module:
    """Three convolutions and a dense layer. For a segment: the logit of each family."""
    layers = []
    for inputs, outputs in ((SHAPE_CHANNELS, 32), (32, 64), (64, 96)):
        layers += [convolution(inputs, outputs, 7, 2), torch.nn.ReLU()]
    return torch.nn.Sequential(*layers, torch.nn.Flatten(), torch.nn.Linear(96 * SHAPE_POINTS // 8, len(FAMILIES)))


def parameter_network() -> torch.nn.Module:
    """A narrow ResNet-18 with a head for each kind: its parameters, from -1 to 1, and then its matching level."""
    layers, inputs = [convolution(SHAPE_CHANNELS, 16, 5, 2), torch.nn.ReLU()], 16
    for width, stride in ((16, 1), (32, 2), (48, 2), (64, 2)):
        layers += [ResidualBlock(inputs, width, stride), ResidualBlock(width, width)]
        inputs = width
    heads = torch.nn.Linear(inputs * SHAPE_POINTS // 16, len(KINDS) * (MOST_PARAMETERS + 1))
    return torch.nn.Sequential(*layers, torch.nn.Flatten(), heads, torch.nn.Unflatten(1, (len(KINDS), -1)))


@dataclass(frozen=True, eq=False)
class Modules:
    cuts: torch.nn.Module
    families: torch.nn.Module
    heads: torch.nn.Module

    def save(self, path: PathLike, settings: dict[str, Any]) -> None:
        save_model(path, "gdsr", weights_of(torch.nn.ModuleDict(vars(self))), settings)


def new_modules(seed: int = 0) -> Modules:
    """Untrained, and without touching the caller's random state."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed % 2**63)
        return Modules(cut_network(), family_network(), parameter_network())


def load_modules(path: PathLike) -> Modules:
    modules = new_modules()
    with about(path):
        load_weights(torch.nn.ModuleDict(vars(modules)), load_model(path, "gdsr")[0])
    return modules
