"""A skeleton in motion, whether it comes from the gait model or from motion capture."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.body.skeleton import Bone, Poses, Skeleton
from imuforge.core.arrays import Floats, Strings
from imuforge.core.notes import Note
from imuforge.core.showing import shown

SENSOR_SUFFIX = " sensor"
"""Ends the name of a bone that is a worn sensor."""
GRID_STEP_S = 0.01
MARGIN = 4
"""Samples before the start and after the end of a clip, so that it can be differentiated right up to both."""


@dataclass(frozen=True, eq=False)
class Rhythm:
    """The footfalls of a gait. Even ones are the left foot's. `vigour` is 0 at rest and about 1 at a usual pace.

    `styles` names the activity whose traits each step has.
    """

    time_s: Floats
    styles: Strings
    vigour: Floats
    phase: Callable[[Floats], Floats]
    """From time to the count of footfalls, as a smooth function."""


@shown("name", "duration_s", "bones", "notes")
@dataclass(frozen=True, eq=False)
class Clip(Skeleton):
    """A body that moves from time 0 to `duration_s`.

    `poses(names)` samples those bones on `grid_s`. `labels(time_s)` gives `speed_mps` and, where they are known,
    `activity`, `contact_left` and `contact_right`. `held` names the hand that holds a phone steady, if one does.
    `props` are things that move with the person, such as a bicycle; `poses` knows them too. `moments_s` says, by
    activity, when each change of posture is at its height, which for a fall is the impact.
    """

    duration_s: float
    poses: Callable[[Collection[str]], Poses]
    labels: Callable[[Floats], dict[str, NDArray[Any]]]
    step_s: float = GRID_STEP_S
    rhythm: Rhythm | None = None
    held: str | None = None
    scenery: Callable[[], Sequence[Mapping[str, Any]]] = tuple
    notes: tuple[Note, ...] = ()
    props: tuple[Bone, ...] = ()
    moments_s: Mapping[str, Sequence[float]] = field(default_factory=dict)

    @property
    def grid_s(self) -> Floats:
        return grid_times_s(self.duration_s, self.step_s)


def grid_times_s(duration_s: float, step_s: float = GRID_STEP_S) -> Floats:
    return np.arange(-MARGIN, int(duration_s / step_s) + MARGIN + 2) * step_s
