"""Training a network."""

from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.progress import Progress
from imuforge.nets.files import Arrays
from imuforge.nets.twin import Twin
from imuforge.recon.speed.architectures import CHANNELS, MIDDLE_MPS, NETWORKS, network_input
from imuforge.train.loop import Plan, fit
from imuforge.train.speed.bouts import Sampler
from imuforge.train.speed.training import Recipe
from imuforge.train.speed.variety import disturbed

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

BATCH = 128
LEARNING_RATE = 4e-3
FINE_TUNING_RATE = 5e-4


def fit_network(recipe: Recipe, training: Sampler, progress: Progress) -> Arrays:
    """The error is relative, so that running does not drown out walking.

    It is relative to the estimate: over the true speed, slow examples would weigh more and pull every estimate down.
    """

    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        windows, speed_mps = training.draw(BATCH, rng)
        wanted = torch.tensor(speed_mps, dtype=torch.float32)
        said = network(torch.tensor(network_input(disturbed(windows, rng)))).flatten() + MIDDLE_MPS
        error = (said - wanted) / (said.detach().clamp(min=0) + 1)
        return torch.nn.functional.smooth_l1_loss(error, torch.zeros_like(error), beta=0.05)

    (width, steps), start = recipe.size, recipe.start
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(recipe.seed)
        layers = NETWORKS[recipe.architecture](width)
        network = Twin.resumed(layers, CHANNELS, start.arrays) if start else Twin(layers, CHANNELS)
        # A narrow network bears a higher rate than a wide one.
        peak_rate = (FINE_TUNING_RATE if start else LEARNING_RATE) * min(0.25 / width, 1)
        plan = Plan(steps, peak_rate, lambda done: min(done / 0.1, (1 - done) / 0.9), clip_norm=1.0)
        fit(network, loss, plan, np.random.default_rng(recipe.seed), progress, recipe.checkpoints)
    return network.weights("float16")
