"""Windows as scenes to play."""

from dataclasses import replace

import numpy as np

from imuforge.core.frames import IDENTITY_WXYZ, inverse, levelling, rotate
from imuforge.core.recording import Recording
from imuforge.core.scene import Body, Scene, Shape
from imuforge.core.scene_assembly import scene_of
from imuforge.validate.window_path import window_trajectory
from imuforge.viewer.style import Style

STYLE = Style(color="track", heading_rad=0.0)
"""Every window is seen from the same side, with its swing across the picture."""
_THIGH_M, _THIGH_WIDTH_M = 0.42, 0.035
_HIP_ABOVE_POCKET_M, _HIP_BEHIND_POCKET_M = 0.17, 0.035
_PELVIS = Body("pelvis", (Shape("box", (0.14, 0.24, 0.06), (0, 0, 0.03)),), (0.85, 0.87, 0.9), "body", trail=False)


def window_scene(recording: Recording, on_thigh: bool = False, steady: bool = False) -> Scene:
    """A window's motion with its signals. `on_thigh` makes the swing easy to read, by drawing a thigh fixed to the
    sensor, hanging straight down on average, and a level block for the pelvis. Neither is measured."""
    scene = scene_of(window_trajectory(recording, steady=steady), recording=recording, ground_m=0.6 - 0.3 * on_thigh)
    if not on_thigh:
        return scene
    pos_m, quat = scene.pos_m[:, 0], scene.quat_wxyz[:, 0]
    forward, up = (rotate(inverse(quat), axis).mean(axis=0) for axis in np.eye(3)[[0, 2]])
    hip_m = _HIP_ABOVE_POCKET_M * up - _HIP_BEHIND_POCKET_M * forward
    size_m = (_THIGH_WIDTH_M, _THIGH_WIDTH_M, _THIGH_M)
    limb = Shape("box", size_m, tuple(hip_m - _THIGH_M / 2 * up), tuple(inverse(levelling(up[None]))[0]))
    return replace(
        scene,
        bodies=(*scene.bodies, Body("thigh", (limb,), (0.55, 0.6, 0.68), "body", trail=False), _PELVIS),
        pos_m=np.stack([pos_m, pos_m, pos_m + rotate(quat, hip_m)], axis=1),
        quat_wxyz=np.stack([quat, quat, np.tile(IDENTITY_WXYZ, (len(quat), 1))], axis=1),
    )
