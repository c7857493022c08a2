"""Windows as scenes to play."""

import math
from dataclasses import replace

import numpy as np

from imuforge.body.humanoid import Humanoid
from imuforge.body.placements import Placement
from imuforge.core.frames import IDENTITY_WXYZ, inverse, levelling, rotate
from imuforge.core.recording import Recording
from imuforge.core.scene import Body, Scene, Shape
from imuforge.core.scene_assembly import scene_of
from imuforge.validate.placement import is_pocket
from imuforge.validate.window_path import window_trajectory
from imuforge.viewer.style import Style

STYLE = Style(color="track", heading_rad=0.0)
"""Every window is seen from the same side, with its swing across the picture."""
_PERSON = Humanoid()
_PELVIS = Body("pelvis", (Shape("box", (0.14, 0.24, 0.06), (0, 0, 0.03)),), (0.85, 0.87, 0.9), "body", trail=False)


def window_scene(recording: Recording, place: Placement | None = None, steady: bool = False) -> Scene:
    """A window's motion with its signals. In a pocket the swing is made easy to read, by drawing the humanoid's thigh
    fixed to the sensor, hanging straight down on average, and a level block for the pelvis. Neither is measured."""
    on_thigh = is_pocket(place)
    scene = scene_of(window_trajectory(recording, steady=steady), recording=recording, ground_m=0.6 - 0.3 * on_thigh)
    if place is None or not on_thigh:
        return scene
    pos_m, quat = scene.pos_m[:, 0], scene.quat_wxyz[:, 0]
    forward, up = (rotate(inverse(quat), axis).mean(axis=0) for axis in np.eye(3)[[0, 2]])
    length_m = math.hypot(*_PERSON.limbs()[place.limb].end_m)
    ahead_m = place.spot.beside[0] * _PERSON.height_m
    hip_m = place.spot.along * length_m * up - ahead_m * forward
    # A bar half as thick as the limb leaves the phone in view.
    limb = Shape("box", (ahead_m, ahead_m, length_m), tuple(hip_m - length_m / 2 * up), tuple(inverse(levelling(up))))
    return replace(
        scene,
        bodies=(*scene.bodies, Body(place.spot.limb, (limb,), (0.55, 0.6, 0.68), "body", trail=False), _PELVIS),
        pos_m=np.stack([pos_m, pos_m, pos_m + rotate(quat, hip_m)], axis=1),
        quat_wxyz=np.stack([quat, quat, np.tile(IDENTITY_WXYZ, (len(quat), 1))], axis=1),
    )
