"""Characters for the stand-in editor, in Unity's axes, and the commands that build them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

SIDES = {"Left": -1, "Right": 1}


@dataclass
class Character:
    """`droop_deg` lowers the arms and spreads the legs into an A-pose. Each bone has random axes of its own."""

    thigh_m: float = 0.42
    shank_m: float = 0.42
    ankle_m: float = 0.08
    droop_deg: float = 0
    facing_deg: float = 0
    unit_m: float = 1
    full: bool = True
    kind: str = "stored"
    prefix: str = "rig:"

    def __post_init__(self):
        spread = np.radians(self.droop_deg / 5)
        hips_m = self.ankle_m + (self.thigh_m + self.shank_m) * np.cos(spread)
        bones = {"Hips": (None, (0, hips_m + 0.06, -0.02)), "Spine": ("Hips", (0, 0.1, 0))}
        if self.full:
            bones |= {"Chest": ("Spine", (0, 0.12, 0)), "UpperChest": ("Chest", (0, 0.12, 0))}
            bones["Neck"] = "UpperChest", (0, 0.14, 0)
        top = "UpperChest" if self.full else "Spine"
        bones["Head"] = "Neck" if self.full else top, (0, 0.1 if self.full else 0.5, 0.02)
        for side, sign in SIDES.items():
            arm, forearm = (
                np.array([sign * np.cos(droop), -np.sin(droop), ahead]) / np.hypot(1, ahead)
                for droop, ahead in [
                    (np.radians(self.droop_deg), 0),
                    (np.radians(self.droop_deg), self.droop_deg / 200),
                ]
            )
            leg = np.array([sign * np.sin(spread), -np.cos(spread), 0])
            if self.full:
                bones[side + "Shoulder"] = top, (sign * 0.04, 0.1, 0)
            bones |= {
                side + "UpperArm": (side + "Shoulder", (sign * 0.14, 0, 0))
                if self.full
                else (top, (sign * 0.2, 0.3, 0)),
                side + "Twist": (side + "UpperArm", 0.1 * arm),
                side + "LowerArm": (side + "Twist", 0.2 * arm),
                side + "Hand": (side + "LowerArm", 0.25 * forearm),
                side + "UpperLeg": ("Hips", (sign * 0.09, -0.06, 0.02)),
                side + "LowerLeg": (side + "UpperLeg", self.thigh_m * leg),
                side + "Foot": (side + "LowerLeg", self.shank_m * leg),
                side + "Toes": (side + "Foot", (0, -self.ankle_m, 0.14)),
            }
        self.bones, self.facing = bones, Rotation.from_euler("y", self.facing_deg, degrees=True)
        self.axes = dict(zip(bones, Rotation.random(len(bones), rng=4), strict=True))
        self.axes[None] = self.facing.inv()

    def commands(self, root="hero", under=""):
        """The bones hang from a node whose scale is the model's unit, as in an imported FBX."""
        made = [("make", root, under)] * (root != "player")
        made += [("make", "armature", root), ("place", "armature", 0, 0, 0, 0, 0, 0, 1, self.unit_m)]
        for bone, (parent, offset_m) in self.bones.items():
            back = self.axes[parent].inv()
            made.append(("make", self.prefix + bone, self.prefix + parent if parent else "armature"))
            pose = *back.apply(offset_m) / self.unit_m, *(back * self.axes[bone]).as_quat()
            made.append(("place", self.prefix + bone, *pose))
        human = [bone for bone in self.bones if "Twist" not in bone]
        made.append(("animator", root, self.kind, *(f"{bone}={self.prefix}{bone}" for bone in human)))
        return made + [("animate", self.prefix + bone) for bone in human if self.kind == "stored"]

    def read(self, snapshot):
        """Each bone's position, and how far it has turned from its rest pose, were that to face +z."""
        found = {each["Path"].rpartition("/")[2]: each for each in snapshot["Objects"] if "armature" in each["Path"]}
        poses = {bone: found[self.prefix + bone] for bone in self.bones}
        return (
            {bone: np.array(pose["position"]) for bone, pose in poses.items()},
            {bone: Rotation.from_quat(pose["rotation"]) * self.axes[bone].inv() for bone, pose in poses.items()},
        )


def tell(editor, commands):
    for words in commands:
        editor(*words)
