"""Networks that version 1 stored: the state of a torch module, which is turned into the runner's weights."""

from collections.abc import Iterator

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.nets.files import Arrays

_BRANCHES = ("", "first.", "second.", "shortcut.")
_LSTM_PARTS = ("l0", "l0_reverse", "l1", "l1_reverse")
_NORM_EPSILON = 1e-5


def is_torch_state(arrays: Arrays) -> bool:
    return "1.0.weight" in arrays


def weights_from(state: Arrays) -> Arrays:
    weights: Arrays = {}
    for number, (kernel, bias) in enumerate(_pairs({name: array.astype(float) for name, array in state.items()})):
        weights |= {f"kernel{number}": kernel.astype(np.float32), f"bias{number}": bias.astype(np.float32)}
    return weights


def _pairs(state: Arrays) -> Iterator[tuple[Floats, Floats]]:
    """A name starts with its module's place in the network."""
    for place in sorted({int(name.split(".")[0]) for name in state}):
        for branch in _BRANCHES:
            if f"{place}.{branch}0.weight" in state:
                yield _folded(state, f"{place}.{branch}")
        for part in _LSTM_PARTS:
            if f"{place}.lstm.weight_ih_{part}" in state:
                kernels, biases = (
                    [state[f"{place}.lstm.{kind}_{source}_{part}"].T for source in ("ih", "hh")]
                    for kind in ("weight", "bias")
                )
                yield np.vstack(kernels), biases[0] + biases[1]
        if f"{place}.dense.weight" in state:
            yield state[f"{place}.dense.weight"].T, state[f"{place}.dense.bias"]


def _folded(state: Arrays, prefix: str) -> tuple[Floats, Floats]:
    """A convolution and its batch normalisation as one."""
    gain = state[f"{prefix}1.weight"] / np.sqrt(state[f"{prefix}1.running_var"] + _NORM_EPSILON)
    kernel = state[f"{prefix}0.weight"].T.reshape(-1, len(gain)) * gain
    return kernel, state[f"{prefix}1.bias"] - gain * state[f"{prefix}1.running_mean"]
