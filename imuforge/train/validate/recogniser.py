"""Training the activity networks. Needs the `learn` extra."""

from typing import TYPE_CHECKING, Any

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.nets.torch_blocks import convolution
from imuforge.validate.network import ACTIVITIES, KERNEL, STRIDES

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

_WIDTHS = (32, 48, 48, 64)
_BATCH = 128


def fit_network(inputs: Floats, classes: Ints, passes: float, seed: int) -> dict[str, Floats]:
    """Weights for `validate.network.log_chances`, from inputs (N, channels, time) and indices into `ACTIVITIES`."""
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    sizes = zip((inputs.shape[1], *_WIDTHS[:-1]), _WIDTHS, STRIDES, strict=True)
    layers = torch.nn.ModuleList(convolution(ins, outs, KERNEL, stride) for ins, outs, stride in sizes)
    head = torch.nn.Linear(2 * _WIDTHS[-1], len(ACTIVITIES))
    steps = max(round(passes * len(inputs) / _BATCH), 10)
    optimiser = torch.optim.AdamW([*layers.parameters(), *head.parameters()], weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 5e-3, total_steps=steps)
    for _ in range(steps):
        rows = rng.integers(len(inputs), size=_BATCH)
        length = inputs.shape[-1] if rng.random() < 0.7 else rng.choice([20, 36])
        hidden = torch.from_numpy(inputs[rows, :, :length])
        for layer in layers:
            hidden = torch.relu(layer(hidden))
        logits = head(torch.nn.functional.dropout(torch.cat([hidden.mean(2), hidden.amax(2)], 1), 0.2))
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(logits, torch.from_numpy(classes[rows]), label_smoothing=0.02).backward()
        optimiser.step()
        schedule.step()
    return _plain_weights(layers.eval(), head)


def _plain_weights(layers: Any, head: Any) -> dict[str, Floats]:
    fused = {str(n): torch.nn.utils.fuse_conv_bn_eval(*layer.children()) for n, layer in enumerate(layers)}
    weights = {}
    for name, layer in (fused | {"": head}).items():
        weights[f"kernel{name}"] = layer.weight.detach().numpy().astype(np.float16)
        weights[f"bias{name}"] = layer.bias.detach().numpy()
    return weights
