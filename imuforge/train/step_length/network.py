"""Fitting the network. Needs the `learn` extra."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.progress import Progress
from imuforge.nets.files import Arrays
from imuforge.nets.twin import Twin
from imuforge.recon.walking.step_length import LAYERS
from imuforge.recon.walking.stride_features import BOUNCE, CADENCE, SHAPES, SIZES, WIDTH
from imuforge.train.loop import Plan, fit
from imuforge.train.step_length.examples import Strides

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

BATCH, REAL_SHARE = 384, 0.09


def fit_network(
    made: Sequence[Strides],
    real: Sequence[Strides],
    steps: int,
    seed: int,
    progress: Progress,
    checkpoints: Path | None,
) -> Arrays:
    strides, real_rows = Strides.joined([*made, *real]), sum(map(len, real))
    centre, spread = strides.features.mean(axis=0), strides.features.std(axis=0) + 1e-3
    targets = torch.tensor(np.column_stack([np.log(strides.step_m), strides.held])).float()

    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        rows = rng.integers(len(strides) - real_rows, size=BATCH)
        if real_rows:
            count = round(REAL_SHARE * BATCH)
            rows[:count] = len(strides) - 1 - rng.integers(real_rows, size=count)
        said, true = network(torch.tensor((_blurred(strides, rows, rng) - centre) / spread).float()), targets[rows]
        of_step = torch.nn.functional.smooth_l1_loss(said[:, 0], true[:, 0], beta=0.1)
        of_hold = torch.nn.functional.binary_cross_entropy_with_logits(
            said[:, 1], true[:, 1], pos_weight=torch.tensor(3.0)
        )
        return of_step + 0.1 * of_hold

    torch.manual_seed(seed)
    twin = Twin(LAYERS, WIDTH)
    fit(twin, loss, Plan(steps, 1e-2), np.random.default_rng(seed), progress, checkpoints)
    return twin.weights() | {"centre": centre, "spread": spread}


def _blurred(strides: Strides, rows: Ints, rng: np.random.Generator) -> Floats:
    """Real people differ in more ways than simulated ones, and runners most. With this noise, only broad laws pay."""
    noise = np.zeros(WIDTH)
    noise[SIZES], noise[SHAPES], noise[BOUNCE], noise[CADENCE + 1] = 0.35, 0.5, 0.17, 0.05
    features, running = strides.features[rows] + noise * rng.standard_normal((len(rows), WIDTH)), strides.running[rows]
    features[:, SIZES] += rng.normal(0, 0.05 + 0.15 * running)[:, None]
    features[:, CADENCE] += rng.normal(0, 0.01 + 0.05 * running)
    return np.asarray(features)
