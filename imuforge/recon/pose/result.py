"""What `pose` hands back."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from imuforge.body.figure import figure_scene
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import PARENTS, SIDES, Poses, world_poses
from imuforge.core.arrays import Bools, Floats, Ints, Strings, true_runs
from imuforge.core.frames import from_heading, rotate
from imuforge.core.notes import Note
from imuforge.core.scene import Scene
from imuforge.core.showing import shown
from imuforge.sim.acts.act import box
from imuforge.sim.acts.contact import bearing_points_m, facing_rad

_MOST_PROPS = 400
_DOWN, _FORWARD = np.array([0, 0, -1.0]), np.array([1.0, 0, 0])


@shown("duration_s", "time_s", "measured", "notes")
@dataclass(frozen=True, eq=False)
class PosedBody:
    """A humanoid in motion. `poses` has each bone's (N, 7) position and quaternion in its parent's frame.

    `measured` maps each bone that follows a sensor to that sensor's placement; the others are `inferred`.
    `seat_doubt_rad` says, by placement, how well the way the sensor sits is known. `floor_m` is the level that the body
    is on, and `planted` (N, 2) says whether the left and the right foot are on it.
    """

    body: Humanoid
    time_s: Floats
    poses: Poses
    measured: Mapping[str, str]
    seat_doubt_rad: Mapping[str, float]
    activity: Strings
    floor_m: Floats
    planted: Bools
    notes: tuple[Note, ...] = ()

    def __getitem__(self, rows: slice | Bools | Ints) -> "PosedBody":
        framewise = {name: getattr(self, name)[rows] for name in ("time_s", "activity", "floor_m", "planted")}
        return replace(self, poses={name: own[rows] for name, own in self.poses.items()}, **framewise)

    @property
    def inferred(self) -> tuple[str, ...]:
        return tuple(bone for bone in PARENTS if bone not in self.measured)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    def to_dict(self) -> dict[str, Any]:
        """Everything but the motion, as plain values."""
        return {
            "duration_s": self.duration_s,
            "height_m": self.body.height_m,
            "measured": dict(self.measured),
            "inferred": list(self.inferred),
            "seat_doubt_rad": dict(self.seat_doubt_rad),
            "notes": [asdict(note) for note in self.notes],
        }

    @cached_property
    def _world(self) -> dict[str, tuple[Floats, Floats]]:
        return world_poses(self.body.bones(), self.poses)

    def angles(self) -> dict[str, Floats]:
        """A table of each joint's flexion in degrees, 0 when standing, and of the head's top above the floor."""
        table = {"time_s": self.time_s}
        for side in SIDES:
            hip, knee, shoulder, elbow = (
                rotate(self.poses[f"{side}_{bone}"][:, 3:], _DOWN).T for bone in ("thigh", "shank", "arm", "forearm")
            )
            ankle = rotate(self.poses[f"{side}_foot"][:, 3:], _FORWARD).T
            radians = {
                "hip": np.arctan2(hip[0], -hip[2]),
                "knee": np.arctan2(-knee[0], -knee[2]),
                "ankle": np.arctan2(ankle[2], ankle[0]),
                "shoulder": (np.arctan2(shoulder[0], -shoulder[2]) + np.pi / 2) % (2 * np.pi) - np.pi / 2,
                "elbow": np.arccos(np.clip(-elbow[2], -1, 1)),
            }
            table |= {f"{side}_{joint}_deg": np.degrees(angle) for joint, angle in radians.items()}
        neck_m, head_wxyz = self._world["head"]
        crown_m = neck_m + rotate(head_wxyz, np.array(self.body.limbs()["head"].end_m))
        return table | {"head_height_m": crown_m[:, 2] - self.floor_m}

    def scene(self, title: str = "") -> Scene:
        """The figure, with inferred limbs paler, on whatever steps, chairs and beds its motion implies."""
        scenery = [{"type": "plane", "pos": (0, 0, self.floor_m.min())}, *self._steps(), *self._furniture()]
        scene = figure_scene(
            self.body.skeleton(),
            self.time_s,
            self._world,
            inferred=self.inferred,
            scenery=scenery,
            title=f"{title or 'person'} (pale limbs are inferred)",
        )
        return replace(scene, states={"pelvis": self.activity})

    def _steps(self) -> list[dict[str, Any]]:
        slabs, lowest_m = [], self.floor_m.min()
        for side, stance in zip(SIDES, self.planted.T, strict=True):
            pos_m, quat_wxyz = self._world[f"{side}_toes"]
            for row in true_runs(stance).sum(axis=1) // 2:
                if self.floor_m[row] > lowest_m + 0.08:
                    slab = box(pos_m[row] - (0, 0, 0.02), (0.17, 0.3, 0.02))
                    slabs.append(slab | {"quat": from_heading(np.array(facing_rad(quat_wxyz[[row]])))})
        return slabs[:_MOST_PROPS]

    def _furniture(self) -> list[dict[str, Any]]:
        props = []
        for activity, half_m in (("sit", (0.2, 0.21)), ("lie", (1.05, 0.45))):
            for row in true_runs(self.activity == activity).sum(axis=1) // 2:
                pose = {name: rows[[row]] for name, rows in self.poses.items()}
                (x, y, under_m), pelvis_wxyz = bearing_points_m(self.body, pose)[0, 0], pose["pelvis"][:, 3:]
                east, north, _ = rotate(pelvis_wxyz[0], _DOWN)
                heading_rad = facing_rad(pelvis_wxyz) if activity == "sit" else np.arctan2(north, east)
                if (tall_m := under_m - self.floor_m[row]) > 0.15:
                    prop = box((x, y, under_m - tall_m / 2), (*half_m, tall_m / 2))
                    props.append(prop | {"quat": from_heading(np.array(heading_rad))})
        return props[:_MOST_PROPS]
