"""Fitting the stair network with torch, and handing it over as plain arrays."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from imuforge.core.arrays import Floats
from imuforge.core.progress import Progress, no_progress
from imuforge.recon.walking.terrain import LAYERS, POOL, POOL_AFTER
from imuforge.train.walking.examples import Example, batches

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

BATCH = 96


def fit(examples: Sequence[Example], steps: int, seed: int, progress: Progress = no_progress) -> dict[str, Floats]:
    torch.manual_seed(seed)
    network = new_network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=steps)
    for step, (waves, labels) in zip(range(steps), batches(examples, BATCH, seed), strict=False):
        logits = network(torch.from_numpy(waves).transpose(1, 2)).mean(dim=2)
        loss = torch.nn.functional.cross_entropy(logits, torch.from_numpy(labels), label_smoothing=0.03)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        progress(step + 1, steps)
    return plain_weights(network.eval())


def new_network() -> torch.nn.Sequential:
    nn, inputs = torch.nn, 6
    layers: list[torch.nn.Module] = []
    for layer, (outputs, kernel, stride) in enumerate(LAYERS):
        if layer == POOL_AFTER:
            layers += [nn.AvgPool1d(POOL), nn.Dropout(0.1)]
        layers.append(nn.Conv1d(inputs, outputs, kernel, stride))
        if layer < len(LAYERS) - 1:
            layers += [nn.BatchNorm1d(outputs), nn.ReLU()]
        inputs = outputs
    return nn.Sequential(*layers)


def plain_weights(network: torch.nn.Sequential) -> dict[str, Floats]:
    """Batch normalisation is folded into each convolution, whose kernel becomes a (taps * inputs, outputs) matrix."""
    convolutions: list[Any] = []
    for module in network:
        if isinstance(module, torch.nn.Conv1d):
            convolutions.append(module)
        elif isinstance(module, torch.nn.BatchNorm1d):
            convolutions[-1] = torch.nn.utils.fuse_conv_bn_eval(convolutions[-1], module)
    weights = {}
    for layer, convolution in enumerate(convolutions):
        weights[f"kernel{layer}"] = convolution.weight.detach().permute(2, 1, 0).flatten(0, 1).contiguous().numpy()
        weights[f"bias{layer}"] = convolution.bias.detach().numpy()
    return weights
