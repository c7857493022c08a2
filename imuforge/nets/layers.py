"""A network as a list of layers, from which both the NumPy runner and its torch twin are built.

Signals are (batch, time, channels). Weighted layer n has `kernel{n}`, (taps * inputs, outputs), and `bias{n}`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Conv:
    """A convolution over time, padded with zeros. With `relu` it is batch-normalised in training, then rectified.

    `biased` trains a bias ahead of that normalisation too.
    """

    outputs: int
    taps: int = 1
    stride: int = 1
    dilation: int = 1
    padding: Literal["same", "valid", "causal"] = "same"
    relu: bool = True
    biased: bool = False

    @property
    def reach(self) -> int:
        return self.dilation * (self.taps - 1)

    @property
    def zeros(self) -> tuple[int, int]:
        """Before the signal and after it."""
        half = self.reach // 2
        return {"same": (half, self.reach - half), "valid": (0, 0), "causal": (self.reach, 0)}[self.padding]


@dataclass(frozen=True)
class Dense:
    """On the channels, before or after a `Summary`."""

    outputs: int
    relu: bool = False


@dataclass(frozen=True)
class Pool:
    """Each `size` rows become one. Rows left over are dropped."""

    size: int
    by: Literal["mean", "max"] = "mean"


@dataclass(frozen=True)
class Summary:
    """The means over time, then the maxima: (batch, 2 * channels)."""


@dataclass(frozen=True)
class Dropout:
    share: float


@dataclass(frozen=True)
class Residual:
    """The input plus what `layers` make of it, which must keep its shape."""

    layers: Sequence["Layer"]


Layer = Conv | Dense | Pool | Summary | Dropout | Residual


def channels_after(layer: Layer, inputs: int) -> int:
    return layer.outputs if isinstance(layer, Conv | Dense) else 2 * inputs if isinstance(layer, Summary) else inputs


def weight_shapes(layers: Sequence[Layer], inputs: int) -> dict[str, tuple[int, ...]]:
    """What a file must hold for these layers."""
    shapes: dict[str, tuple[int, ...]] = {}
    for layer in _flat(layers):
        if isinstance(layer, Conv | Dense):
            number, rows = len(shapes) // 2, inputs * getattr(layer, "taps", 1)
            shapes |= {f"kernel{number}": (rows, layer.outputs), f"bias{number}": (layer.outputs,)}
        inputs = channels_after(layer, inputs)
    return shapes


def _flat(layers: Sequence[Layer]) -> Iterator[Layer]:
    for layer in layers:
        yield from _flat(layer.layers) if isinstance(layer, Residual) else [layer]
