"""The 22 body joints that SMPL, AMASS and HumanML3D share, in their order, on a body of usual proportions.

The proportions are anthropometric round figures of our own, so no body model is needed. At rest the body stands in a
T, with x to its left, y up and z forward.
"""

import numpy as np

from imuforge.formats.mocap.capture import Joint

_PARTS = {
    "pelvis": (None, (0, 0, 0)),
    "{}_hip": ("pelvis", (0.036, -0.051, -0.006)),
    "spine1": ("pelvis", (0, 0.067, -0.018)),
    "{}_knee": ("{}_hip", (0.021, -0.222, 0)),
    "spine2": ("spine1", (0, 0.079, 0.006)),
    "{}_ankle": ("{}_knee", (-0.008, -0.238, -0.023)),
    "spine3": ("spine2", (0, 0.032, 0.009)),
    "{}_toe": ("{}_ankle", (0.017, -0.033, 0.070)),
    "neck": ("spine3", (0, 0.123, -0.022)),
    "{}_collar": ("spine3", (0.044, 0.068, -0.016)),
    "head": ("neck", (0, 0.044, 0.029)),
    "{}_shoulder": ("{}_collar", (0.060, 0.021, -0.007)),
    "{}_elbow": ("{}_shoulder", (0.149, -0.008, -0.015)),
    "{}_wrist": ("{}_elbow", (0.147, 0.005, -0.002)),
}
"""Each part's parent, and where it lies in that, in body heights. One with braces is there on the left, then right."""
_TIPS = {"head": (0, 0.1, 0), "{}_wrist": (0.09, 0, 0), "{}_toe": (0, 0, 0.025)}
_SIDES = {"left": 1, "right": -1}


def skeleton(height_m: float = 1.0) -> list[Joint]:
    joints: list[Joint] = []
    for part, (parent, offset) in _PARTS.items():
        for side, sign in _SIDES.items() if "{}" in part else [("", 1)]:
            size = height_m * np.array([sign, 1.0, 1.0])
            above = None if parent is None else [joint.name for joint in joints].index(parent.format(side))
            joints.append(Joint(part.format(side), above, size * offset, size * _TIPS[part] if part in _TIPS else None))
    return joints


NAMES = [joint.name for joint in skeleton()]
