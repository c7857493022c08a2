"""Training the activity networks. Needs the `learn` extra."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.nets.files import Arrays
from imuforge.nets.twin import Twin
from imuforge.train.loop import Plan, fit
from imuforge.validate.network import LAYERS

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

_BATCH = 128


def fit_network(inputs: Floats, classes: Ints, passes: float, seed: int, checkpoints: Path | None = None) -> Arrays:
    """Weights for `validate.network.log_chances`, from inputs (N, channels, time) and indices into `ACTIVITIES`."""

    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        rows = rng.integers(len(inputs), size=_BATCH)
        length = inputs.shape[-1] if rng.random() < 0.7 else rng.choice([20, 36])
        logits = network(torch.from_numpy(inputs[rows, :, :length]).mT)
        return torch.nn.functional.cross_entropy(logits, torch.from_numpy(classes[rows]), label_smoothing=0.02)

    torch.manual_seed(seed)
    twin, plan = Twin(LAYERS, inputs.shape[1]), Plan(max(round(passes * len(inputs) / _BATCH), 10), 5e-3, fused=False)
    fit(twin, loss, plan, np.random.default_rng(seed), checkpoints=checkpoints)
    return twin.weights("float16")
