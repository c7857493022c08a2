"""What the person did, moment by moment."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Self

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, Strings
from imuforge.core.sampling import MAX_GAP_S, held
from imuforge.core.showing import shown
from imuforge.recon.activity.features import TICK_S


@dataclass(frozen=True)
class ActivityBout:
    """A stretch of one activity with the sensor in one place. `confidence` runs from 0 to 1."""

    start_s: float
    end_s: float
    activity: str
    placement: str
    confidence: float


@shown()
@dataclass(frozen=True, eq=False)
class Timeline:
    """One row for each half second, at its middle.

    activity: one of the fifteen, "other", or "unsure" where no name has a `confidence` of a half.
    posture: "stand" for anyone on their feet, "sit" or "lie". While it is `changing`, the one to come.
    travel: the probability of going on foot.
    motion: from 0, where the sensor keeps still, to 1.
    stairs: (N, 2), the log odds of going down and of going up against level steps, before smoothing.
    """

    time_s: Floats
    activity: Strings
    confidence: Floats
    posture: Strings
    changing: Bools
    placement: Strings
    travel: Floats
    motion: Floats
    stairs: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def rows_at(self, time_s: Floats) -> Ints:
        """The nearest row to each time."""
        return np.rint(np.interp(time_s, self.time_s, np.arange(len(self)))).astype(np.intp)

    def activity_at(self, time_s: Floats) -> Strings:
        """That of the nearest row to each time, however many the times."""
        return held(time_s, np.r_[-np.inf, self.time_s[:-1] + np.diff(self.time_s) / 2], self.activity)

    def at(self, time_s: Floats) -> Self:
        """The same on another clock."""
        nearest = self[self.rows_at(time_s)]
        return type(self)(np.asarray(time_s), *(getattr(nearest, field.name) for field in fields(self)[1:]))

    def bouts(self) -> tuple[ActivityBout, ...]:
        """A gap in the recording ends a bout too."""
        ends = (self.activity[1:] != self.activity[:-1]) | (self.placement[1:] != self.placement[:-1])
        ends |= np.diff(self.time_s) > TICK_S + MAX_GAP_S
        return tuple(
            ActivityBout(
                float(self.time_s[start] - TICK_S / 2),
                float(self.time_s[stop - 1] + TICK_S / 2),
                str(self.activity[start]),
                str(self.placement[start]),
                float(self.confidence[start:stop].mean()),
            )
            for start, stop in pairwise([0, *(np.flatnonzero(ends) + 1), len(self)])
        )
