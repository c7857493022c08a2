"""A network as a list of layers, from which both the NumPy runner and its torch twin are built.

Signals are (batch, time, channels). Weighted layer n has `kernel{n}`, (taps * inputs, outputs), and `bias{n}`. A
`Recurrent` has such a pair for each direction of each level.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Conv:
    """A convolution over time, padded with zeros. With `relu` it is batch-normalised in training, then rectified.

    `biased` trains a bias ahead of that normalisation too. `normalised` keeps the normalisation without `relu`.
    """

    outputs: int
    taps: int = 1
    stride: int = 1
    dilation: int = 1
    padding: Literal["same", "valid", "causal"] = "same"
    relu: bool = True
    biased: bool = False
    normalised: bool = False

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
    """Each `size` rows become one. Rows left over are dropped.

    With `overlap`, each takes in so many rows before its own as well, which at the start are zeros.
    """

    size: int
    by: Literal["mean", "max"] = "mean"
    overlap: int = 0


@dataclass(frozen=True)
class Summary:
    """The means over time, then the maxima: (batch, 2 * channels)."""


@dataclass(frozen=True)
class Recurrent:
    """Bidirectional LSTMs, `depth` on top of each other. Gives each direction's last state: (batch, 2 * cells).

    A kernel's rows are the inputs, then the state; its columns are the input, forget, cell and output gates.
    """

    cells: int
    depth: int = 1


@dataclass(frozen=True)
class Dropout:
    share: float


@dataclass(frozen=True)
class Residual:
    """The input plus what `layers` make of it, rectified if `relu`. If they change its shape, so must `shortcut`."""

    layers: Sequence["Layer"]
    shortcut: Sequence["Layer"] = ()
    relu: bool = False


Layer = Conv | Dense | Pool | Summary | Recurrent | Dropout | Residual


def channels_after(layer: Layer, inputs: int) -> int:
    match layer:
        case Conv() | Dense():
            return layer.outputs
        case Summary():
            return 2 * inputs
        case Recurrent(cells):
            return 2 * cells
        case Residual(_, shortcut):
            return channels_after(shortcut[-1], inputs) if shortcut else inputs
    return inputs


def weight_shapes(layers: Sequence[Layer], inputs: int) -> dict[str, tuple[int, ...]]:
    """What a file must hold for these layers."""
    shapes: dict[str, tuple[int, ...]] = {}
    for number, (rows, columns) in enumerate(_kernel_shapes(layers, inputs)):
        shapes |= {f"kernel{number}": (rows, columns), f"bias{number}": (columns,)}
    return shapes


def _kernel_shapes(layers: Sequence[Layer], inputs: int) -> Iterator[tuple[int, int]]:
    for layer in layers:
        match layer:
            case Conv() | Dense():
                yield inputs * getattr(layer, "taps", 1), layer.outputs
            case Recurrent(cells, depth):
                for below in [inputs] * 2 + [2 * cells] * (2 * depth - 2):
                    yield below + cells, 4 * cells
            case Residual(inner, shortcut):
                yield from (*_kernel_shapes(inner, inputs), *_kernel_shapes(shortcut, inputs))
        inputs = channels_after(layer, inputs)
