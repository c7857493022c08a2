"""A list of layers as a torch module to train, and its weights for the NumPy runner. Needs the `learn` extra."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from imuforge.nets.files import Arrays
from imuforge.nets.layers import Conv, Dense, Dropout, Layer, Pool, Recurrent, Residual, Summary, channels_after

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch


class Twin(torch.nn.Module):
    """Takes and gives what `runner.run` does. A `folded` twin, like a trained network, has no normalisation."""

    def __init__(self, layers: Sequence[Layer], inputs: int, folded: bool = False) -> None:
        super().__init__()
        self.layers, self.parts = layers, torch.nn.ModuleList()
        for layer in layers:
            self.parts.append(_module(layer, inputs, folded))
            inputs = channels_after(layer, inputs)

    @classmethod
    def resumed(cls, layers: Sequence[Layer], inputs: int, weights: Arrays) -> "Twin":
        """One that starts from a trained network's weights, to fine-tune them."""
        twin = cls(layers, inputs, folded=True)
        for number, (kernels, biases) in enumerate(twin._weighted()):
            parts = torch.tensor(weights[f"kernel{number}"]).split([kernel[0].numel() for kernel in kernels])
            for kernel, part in zip(kernels, parts, strict=True):
                kernel.data.copy_(part.reshape(kernel.shape[::-1]).permute(*reversed(range(kernel.ndim))))
            for bias in biases:
                bias.data.copy_(torch.tensor(weights[f"bias{number}"]) / len(biases))
        return twin

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        part: Any
        for layer, part in zip(self.layers, self.parts, strict=True):
            match layer:
                case Summary():
                    values = torch.cat([values.mT.mean(2), values.mT.amax(2)], 1)
                case Recurrent():
                    values = torch.cat(list(part(values)[1][0][-2:]), 1)
                case Residual(_, _, relu):
                    values = part[1](values) + part[0](values)
                    values = values.relu() if relu else values
                case Conv():
                    values = _convolved(part, values)
                case Pool(size, "mean", 0):
                    values = values[:, : values.shape[1] // size * size].unflatten(1, (-1, size)).mean(2)
                case _:  # torch wants time last
                    values = part(values) if isinstance(layer, Dense) or values.ndim == 2 else part(values.mT).mT
        return values

    def weights(self, kernel_type: str = "float32") -> Arrays:
        """Batch normalisation is folded into each convolution. Kernels of float16 halve a file."""
        arrays = {}
        for number, (kernels, biases) in enumerate(self.eval()._weighted()):
            rows = [kernel.detach().numpy().T.reshape(-1, len(kernel)) for kernel in kernels]
            arrays[f"kernel{number}"] = np.vstack(rows).astype(kernel_type)
            arrays[f"bias{number}"] = np.sum([bias.detach().numpy() for bias in biases], axis=0)
        return arrays

    def _weighted(self) -> Iterator[tuple[Sequence[torch.Tensor], Sequence[torch.Tensor]]]:
        """For each of the runner's pairs, the tensors that stack up to its kernel and those that add up to its bias."""
        weighted: list[Any] = []
        for module in self.modules():
            if isinstance(module, torch.nn.Conv1d | torch.nn.Linear | torch.nn.LSTM):
                weighted.append(module)
            elif isinstance(module, torch.nn.BatchNorm1d):
                weighted[-1] = torch.nn.utils.fuse_conv_bn_eval(weighted[-1], module)
        for module in weighted:
            if isinstance(module, torch.nn.LSTM):
                yield from ((way[:2], way[2:]) for way in module.all_weights)
            else:
                yield [module.weight], [module.bias]


def _convolved(steps: Any, values: torch.Tensor) -> torch.Tensor:
    """As `steps(values.mT).mT`, but with channels last in memory throughout, which a processor does much faster."""
    for step in steps:
        if isinstance(step, torch.nn.Conv1d):
            shape = ((1, step.stride[0]), (0, int(step.padding[0])), (1, step.dilation[0]))
            values = torch.conv2d(values.mT[:, :, None], step.weight[:, :, None], step.bias, *shape)[:, :, 0].mT
        elif isinstance(step, torch.nn.ConstantPad1d):
            values = torch.nn.functional.pad(values, (0, 0, *step.padding))
        else:
            values = step(values.flatten(0, 1)).view(values.shape)
    return values


def _module(layer: Layer, inputs: int, folded: bool) -> torch.nn.Module:
    nn = torch.nn
    match layer:
        case Conv(outputs, taps, stride, dilation):
            both = min(layer.zeros)
            before, after = (count - both for count in layer.zeros)
            uneven = [nn.ConstantPad1d((before, after), 0)] * (before != after)
            norm = [nn.BatchNorm1d(outputs)] * ((layer.relu or layer.normalised) and not folded)
            convolution = nn.Conv1d(inputs, outputs, taps, stride, both, dilation, bias=layer.biased or not norm)
            return nn.Sequential(*uneven, convolution, *norm, *[nn.ReLU()] * layer.relu)
        case Dense(outputs, relu):
            return nn.Sequential(nn.Linear(inputs, outputs), *[nn.ReLU()] * relu)
        case Pool(size, by, overlap):
            pool = (nn.AvgPool1d if by == "mean" else nn.MaxPool1d)(size + overlap, size)
            return nn.Sequential(nn.ConstantPad1d((overlap, 0), 0), pool) if overlap else pool
        case Recurrent(cells, depth):
            return nn.LSTM(inputs, cells, depth, batch_first=True, bidirectional=True)
        case Dropout(share):
            return nn.Dropout(share)
        case Residual(inner, shortcut):
            return nn.ModuleList([Twin(inner, inputs, folded), Twin(shortcut, inputs, folded)])
    return nn.Identity()
