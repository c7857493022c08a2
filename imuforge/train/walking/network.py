"""Fitting the stair network. Needs the `learn` extra."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.progress import Progress
from imuforge.nets.files import Arrays
from imuforge.nets.twin import Twin
from imuforge.recon.walking.terrain import CHANNELS, LAYERS
from imuforge.train.loop import Plan, fit
from imuforge.train.walking.examples import Example, batches

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

BATCH = 96


def fit_network(
    examples: Sequence[Example], steps: int, seed: int, progress: Progress, checkpoints: Path | None
) -> Arrays:
    rng = np.random.default_rng(seed)
    drawn = batches(examples, BATCH, rng)

    def loss(network: torch.nn.Module, _: np.random.Generator) -> torch.Tensor:
        waves, labels = map(torch.from_numpy, next(drawn))
        return torch.nn.functional.cross_entropy(network(waves).mT.mean(dim=2), labels, label_smoothing=0.03)

    torch.manual_seed(seed)
    twin = Twin(LAYERS, CHANNELS)
    fit(twin, loss, Plan(steps, 6e-3, fused=False), rng, progress, checkpoints)
    return twin.weights()
