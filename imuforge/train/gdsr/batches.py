"""The batches and the loss of each of the three networks."""

from typing import TYPE_CHECKING

import numpy as np

from imuforge.recon.gdsr.features import WINDOW_STEPS, signal_features
from imuforge.signal.windows import cut
from imuforge.sim.curves.shapes import FAMILIES, SHAPES
from imuforge.train.gdsr.examples import Examples
from imuforge.train.gdsr.losses import WEIGHTS, Weights, extra_supervised_loss
from imuforge.train.loop import BatchLoss, Plan

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

_FAMILY_OF_KIND = np.array([FAMILIES.index(shape.family) for shape in SHAPES.values()])
_WINDOWS, _SEGMENTS = 32, 128


def plan_of(steps: int) -> Plan:
    return Plan(steps, 4e-3, lambda done: min(done / 0.05, (1 + np.cos(np.pi * done)) / 2))


def cut_loss(examples: Examples) -> BatchLoss:
    middles = np.flatnonzero(examples.marks[:, 2])

    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        starts = rng.choice(middles, _WINDOWS) - WINDOW_STEPS // 2
        windows, marked = (cut(values, WINDOW_STEPS, starts) for values in (examples.rows, examples.marks))
        marks = torch.from_numpy(marked.swapaxes(1, 2))
        # Heading is arbitrary, so each window is shown under a new one.
        turn = np.exp(2j * np.pi * rng.random((_WINDOWS, 1)))
        for x in (0, 3):
            level = turn * (windows[..., x] + 1j * windows[..., x + 1])
            windows[..., x], windows[..., x + 1] = level.real, level.imag
        logits = network(torch.from_numpy(signal_features(windows)))
        return torch.nn.functional.binary_cross_entropy_with_logits(logits, marks[:, :2], weight=marks[:, 2:])

    return loss


def family_loss(examples: Examples) -> BatchLoss:
    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        rows = rng.integers(len(examples.kinds), size=_SEGMENTS)
        families = torch.from_numpy(_FAMILY_OF_KIND[examples.kinds[rows]])
        return torch.nn.functional.cross_entropy(network(torch.from_numpy(examples.shapes[rows])), families)

    return loss


def parameter_loss(examples: Examples, weights: Weights = WEIGHTS) -> BatchLoss:
    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        rows = rng.integers(len(examples.kinds), size=_SEGMENTS)
        shapes, unit, misfit = (torch.from_numpy(a[rows]) for a in (examples.shapes, examples.unit, examples.misfit))
        return extra_supervised_loss(network(shapes), unit, misfit, weights)

    return loss
