"""As much of a clip as some sensors can feel, in plain arrays that are small enough to send to a worker."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from imuforge.body.clip import MARGIN, Clip
from imuforge.body.skeleton import SIDES, Skeleton, pose_rows
from imuforge.core.arrays import Bools, Floats
from imuforge.core.frames import continuous


@dataclass(frozen=True, eq=False)
class CapturedMotion:
    """Rows are `step_s` apart, and start `MARGIN` rows before time 0, as a clip's grid does.

    `turns_wxyz` has every bone, and `places_m` the root and the bones that slide. `contacts` is left, right.
    """

    skeleton: Skeleton
    step_s: float
    turns_wxyz: Mapping[str, Floats]
    places_m: Mapping[str, Floats]
    contacts: Bools

    @classmethod
    def of(cls, clip: Clip, limbs: Iterable[str]) -> "CapturedMotion":
        """The bones that lead to these limbs and to the feet."""
        wanted = {"pelvis", *limbs, *(f"{side}_foot" for side in SIDES)}
        bones = clip.chain(limb.bone for name, limb in clip.limbs.items() if name in wanted)
        poses, known = clip.poses([bone.name for bone in bones]), clip.labels(clip.grid_s.clip(0, clip.duration_s))
        kept = {name: limb for name, limb in clip.limbs.items() if limb.bone in poses}
        return cls(
            Skeleton(clip.name, tuple(replace(bone, geoms=()) for bone in bones), kept, clip.height_m),
            clip.step_s,
            {name: continuous(pose[:, 3:]).astype(np.float32) for name, pose in poses.items()},
            {bone.name: poses[bone.name][:, :3].copy() for bone in bones if bone.slides or bone.parent is None},
            np.stack([known.get(f"contact_{side}", np.zeros(len(clip.grid_s), bool)) for side in SIDES], axis=1),
        )

    def __len__(self) -> int:
        return len(self.contacts)

    def __getitem__(self, rows: slice) -> "CapturedMotion":
        turns, places = ({name: each[rows] for name, each in both.items()} for both in (self.turns_wxyz, self.places_m))
        return replace(self, turns_wxyz=turns, places_m=places, contacts=self.contacts[rows])

    @property
    def root(self) -> str:
        return self.skeleton.bones[0].name

    @property
    def duration_s(self) -> float:
        """Just past a whole number of steps, so that rounding cannot change the length of the grid."""
        return (len(self) - 2 * MARGIN - 1.99) * self.step_s

    def poses(self) -> dict[str, Floats]:
        return {
            bone.name: pose_rows(self.places_m.get(bone.name, bone.offset_m), self.turns_wxyz[bone.name])
            for bone in self.skeleton.bones
        }
