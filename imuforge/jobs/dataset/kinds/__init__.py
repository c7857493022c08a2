"""The table of the kinds of data set. A kind is one module here, with a `Maker`, and one row."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from imuforge.body.activities import GAITS
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.windows import Windows
from imuforge.sim.curves.shapes import KINDS as CURVES

BYTES_A_SAMPLE = 36
"""Of one sensor, with its truths."""


class Maker(ABC):
    """Makes one subject at a time. Shards, resuming, splits and workers are handled around it.

    It is built from the `Recipe` once, in the first process, and refuses what it cannot make. It is then pickled to
    each worker, which may not see the same files, so it holds whatever it read.
    """

    subject_bytes: int
    """Roughly what one subject's windows take."""
    notes: Sequence[Note] = ()
    """Told to the user, and stored with the set."""
    digest: str | None = None
    """Stands for all that was read from `folder`, so that a set is not resumed from other files."""
    shares: Sequence[float] = ()
    """The recipe's `split`, with 0 for a split that there is nothing to make from."""

    @abstractmethod
    def windows_of(self, subject: int, split: str) -> Windows:
        """They depend on the recipe and on `subject`, and never on what was made before."""


@dataclass(frozen=True)
class Kind:
    """`maker` is "module:Class". `defaults` holds each setting that it takes, beyond those that every kind does."""

    maker: str
    defaults: Mapping[str, Any]
    sets_shares: bool = False
    """Whether its maker decides the splits' `shares`."""


_WORN = {"placements": ("pocket",), "together": False, "realism": 1.0, "hop": None, "population": None}
_WORN |= {"anti_alias": "drawn"}
_HAR = {"activities": GAITS, "takes": None}
_MOCAP = {"folder": None, "labels": None, "variety": 1.0, "read_options": None}
_SPEED = {"activities": ("stand", "walk", "jog", "run"), "speeds_mps": (0.4, 5.0)}
KINDS = {
    "har": Kind(f"{__name__}.har:Activities", {"duration_s": 20.0, "rate_hz": 50.0} | _HAR | _WORN),
    "speed": Kind(f"{__name__}.speed:Speeds", {"duration_s": 60.0, "rate_hz": 100.0} | _SPEED | _WORN),
    "curves": Kind(f"{__name__}.curves:Curves", {"duration_s": 20.0, "rate_hz": 50.0, "curves": CURVES}),
    "mocap": Kind(f"{__name__}.mocap:Mocap", {"duration_s": None, "rate_hz": 50.0} | _MOCAP | _WORN, sets_shares=True),
    "like": Kind(
        f"{__name__}.like:Like",
        {"duration_s": 20.0, "together": False, "variety": 1.0}
        | dict.fromkeys(("folder", "pattern", "placements", "rate_hz", "hop", "read_options")),
    ),
}


def windows_in(duration_s: float, rate_hz: float, window: int, hop: int | None) -> int:
    """How many windows so much time holds; at least one, or it is refused."""
    count = math.floor((duration_s * rate_hz - window) / (hop or window) + 1e-9) + 1
    if count < 1:
        raise InputError(f"{duration_s:g} s at {rate_hz:g} Hz holds no window of {window} samples; raise the duration")
    return count
