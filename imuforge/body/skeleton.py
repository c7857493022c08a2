"""The parts of a person and how they hang together, and any skeleton whose bones stand for them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import IDENTITY_WXYZ, compose, rotate

SIDES = {"left": 1.0, "right": -1.0}
"""The sign of y on each side."""
TRUNK = ("pelvis", "torso", "head")
LEG = ("thigh", "shank", "foot", "toes")
ARM = ("arm", "forearm", "hand")


def sided(side: str, parts: Iterable[str]) -> list[str]:
    return [f"{side}_{part}" for part in parts]


_CHAINS = [TRUNK, *([root, *sided(side, limb)] for side in SIDES for root, limb in (("pelvis", LEG), ("torso", ARM)))]
PARENTS: dict[str, str | None] = {"pelvis": None} | {low: high for chain in _CHAINS for high, low in pairwise(chain)}
"""Every part, parents first."""
NEXT = {high: low for chain in _CHAINS for high, low in pairwise(chain) if chain is TRUNK or high not in TRUNK}
"""The part at which each ends."""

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
class Skeleton:
    """`bones` come parents first. `limbs` says which of them is each part in `PARENTS`, as far as that is known."""

    name: str
    bones: tuple[Bone, ...]
    limbs: Mapping[str, Limb]
    height_m: float

    def chain(self, tips: Iterable[str]) -> tuple[Bone, ...]:
        """The bones from the root to each of `tips`, which are all that a sensor there can feel."""
        wanted: set[str | None] = set(tips)
        for bone in reversed(self.bones):
            if bone.name in wanted:
                wanted.add(bone.parent)
        return tuple(bone for bone in self.bones if bone.name in wanted)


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
