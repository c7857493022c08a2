"""A skeleton in motion, whether it comes from the gait model or from motion capture."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Floats, Strings
from imuforge.core.frames import IDENTITY_WXYZ, compose, rotate
from imuforge.core.notes import Note

SENSOR_SUFFIX = " sensor"
"""Ends the name of a bone that is a worn sensor."""
GRID_STEP_S = 0.01
MARGIN = 4
"""Samples before the start and after the end of a clip, so that it can be differentiated right up to both."""

Poses = Mapping[str, Floats]
"""For each bone, (N, 7) samples of x, y, z, qw, qx, qy, qz in its parent's frame."""


@dataclass(frozen=True, eq=False)
class Bone:
    """A link on a ball joint. One that `slides` can also leave `offset_m`. `geoms` are MJCF attributes."""

    name: str
    parent: str | None
    offset_m: Sequence[float]
    geoms: tuple[Mapping[str, Any], ...] = ()
    slides: bool = False


@dataclass(frozen=True, eq=False)
class Limb:
    """A part of the anatomy, in its bone's frame: where it ends, and how its forward, left and up axes lie."""

    bone: str
    end_m: Sequence[float]
    quat_wxyz: Sequence[float] = IDENTITY_WXYZ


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


@dataclass(frozen=True, eq=False)
class Clip:
    """A body that moves from time 0 to `duration_s`.

    `poses(names)` samples those bones on `grid_s`. `labels(time_s)` gives `speed_mps` and, where they are known,
    `activity`, `contact_left` and `contact_right`. `held` names the hand that holds a phone steady, if one does.
    """

    name: str
    bones: tuple[Bone, ...]
    limbs: Mapping[str, Limb]
    height_m: float
    duration_s: float
    poses: Callable[[Collection[str]], Poses]
    labels: Callable[[Floats], dict[str, NDArray[Any]]]
    step_s: float = GRID_STEP_S
    rhythm: Rhythm | None = None
    held: str | None = None
    scenery: Callable[[], Sequence[Mapping[str, Any]]] = tuple
    notes: tuple[Note, ...] = ()

    @property
    def grid_s(self) -> Floats:
        return grid_times_s(self.duration_s, self.step_s)

    def chain(self, tips: Iterable[str]) -> tuple[Bone, ...]:
        """The bones from the root to each of `tips`, which are all that a sensor there can feel."""
        wanted: set[str | None] = set(tips)
        for bone in reversed(self.bones):
            if bone.name in wanted:
                wanted.add(bone.parent)
        return tuple(bone for bone in self.bones if bone.name in wanted)


def grid_times_s(duration_s: float, step_s: float = GRID_STEP_S) -> Floats:
    return np.arange(-MARGIN, int(duration_s / step_s) + MARGIN + 2) * step_s


def world_poses(bones: Iterable[Bone], poses: Poses) -> dict[str, tuple[Floats, Floats]]:
    """Each bone's position and attitude in the world. Parents must come before their children."""
    world: dict[str, tuple[Floats, Floats]] = {}
    for bone in bones:
        pos_m, quat_wxyz = poses[bone.name][:, :3], poses[bone.name][:, 3:]
        if bone.parent is not None:
            origin_m, turn_wxyz = world[bone.parent]
            pos_m, quat_wxyz = origin_m + rotate(turn_wxyz, pos_m), compose(turn_wxyz, quat_wxyz)
        world[bone.name] = pos_m, quat_wxyz
    return world


def pose_rows(pos_m: Floats | Sequence[float], quat_wxyz: Floats) -> Floats:
    rows = np.empty((len(quat_wxyz), 7))
    rows[:, :3], rows[:, 3:] = pos_m, quat_wxyz
    return rows
