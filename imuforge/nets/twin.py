"""A list of layers as a torch module to train, and its weights for the NumPy runner. Needs the `learn` extra."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from imuforge.nets.files import Arrays
from imuforge.nets.layers import Conv, Dense, Dropout, Layer, Pool, Residual, Summary, channels_after

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch


class Twin(torch.nn.Module):
    """Takes and gives what `runner.run` does."""

    def __init__(self, layers: Sequence[Layer], inputs: int) -> None:
        super().__init__()
        self.layers, self.parts = layers, torch.nn.ModuleList()
        for layer in layers:
            self.parts.append(_module(layer, inputs))
            inputs = channels_after(layer, inputs)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        for layer, part in zip(self.layers, self.parts, strict=True):
            match layer:
                case Summary():
                    values = torch.cat([values.mT.mean(2), values.mT.amax(2)], 1)
                case Residual():
                    values = values + part(values)
                case Conv():
                    values = _convolved(part, values)
                case Pool(size, "mean"):
                    values = values[:, : values.shape[1] // size * size].unflatten(1, (-1, size)).mean(2)
                case _:  # torch wants time last
                    values = part(values) if isinstance(layer, Dense) or values.ndim == 2 else part(values.mT).mT
        return values

    def weights(self, kernel_type: str = "float32") -> Arrays:
        """Batch normalisation is folded into each convolution. Kernels of float16 halve a file."""
        weighted: list[Any] = []
        for module in self.eval().modules():
            if isinstance(module, torch.nn.Conv1d | torch.nn.Linear):
                weighted.append(module)
            elif isinstance(module, torch.nn.BatchNorm1d):
                weighted[-1] = torch.nn.utils.fuse_conv_bn_eval(weighted[-1], module)
        arrays = {}
        for number, module in enumerate(weighted):
            kernel, bias = module.weight.detach().numpy(), module.bias.detach().numpy()
            arrays[f"kernel{number}"] = kernel.T.reshape(-1, len(bias)).astype(kernel_type)
            arrays[f"bias{number}"] = bias.copy()
        return arrays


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


def _module(layer: Layer, inputs: int) -> torch.nn.Module:
    nn = torch.nn
    match layer:
        case Conv(outputs, taps, stride, dilation):
            both = min(layer.zeros)
            before, after = (count - both for count in layer.zeros)
            uneven = [nn.ConstantPad1d((before, after), 0)] * (before != after)
            convolution = nn.Conv1d(inputs, outputs, taps, stride, both, dilation, bias=layer.biased or not layer.relu)
            return nn.Sequential(*uneven, convolution, *[nn.BatchNorm1d(outputs), nn.ReLU()] * layer.relu)
        case Dense(outputs, relu):
            return nn.Sequential(nn.Linear(inputs, outputs), *[nn.ReLU()] * relu)
        case Pool(size, by):
            return nn.AvgPool1d(size) if by == "mean" else nn.MaxPool1d(size)
        case Dropout(share):
            return nn.Dropout(share)
        case Residual(inner):
            return Twin(inner, inputs)
    return nn.Identity()
