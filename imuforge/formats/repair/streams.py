"""Samples on one clock, before they are fit to be a Recording."""

from collections.abc import Callable, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Bools, Floats, Ints, Strings, texts_at
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks_of, steps_of, taken

LABEL = "label"
MOTION = ("acc", "gravity", "gyr", "pos", "quat")
"""The signals that no row can do without."""


@dataclass(frozen=True, eq=False)
class Stream:
    """`signals` are (rows, axes) floats by kind, with NaN for what is missing; under `LABEL`, integer codes."""

    time_s: Floats
    signals: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools | Ints) -> "Stream":
        return Stream(taken(self.time_s, rows), {kind: taken(values, rows) for kind, values in self.signals.items()})

    @property
    def main(self) -> Floats:
        """The first signal: the one whose rows are compared."""
        return next(iter(self.signals.values()))


def check_length(rows: Sized) -> None:
    if len(rows) < 2:
        raise InputError(f"only {len(rows)} usable row(s), and at least 2 are needed; export it again")


def labels_of(stream: Stream, texts: list[str]) -> Strings | None:
    """The text of each row, given the texts that its codes stand for."""
    return texts_at(texts, stream.signals[LABEL]) if LABEL in stream.signals else None


def has_missing(values: Floats) -> bool:
    return any(np.isnan(block).any() for block in blocks_of(values))


def is_rising(time_s: Floats) -> bool:
    return all((steps_s > 0).all() for steps_s in steps_of(time_s))


def share_of_steps(time_s: Floats, test: Callable[[Floats], Bools]) -> float:
    return sum(int(np.count_nonzero(test(steps_s))) for steps_s in steps_of(time_s)) / (len(time_s) - 1)
