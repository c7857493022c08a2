"""A model in motion, as a scene."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from imuforge.body.clip import SENSOR_SUFFIX
from imuforge.body.figure import as_figure
from imuforge.core.arrays import Floats
from imuforge.core.errors import about
from imuforge.core.files import PathLike
from imuforge.core.scene import Scene
from imuforge.formats.registry import format_of
from imuforge.sim.bodies.appearance import Appearance
from imuforge.sim.bodies.driving import stepped
from imuforge.sim.bodies.mjcf import load_model
from imuforge.sim.bodies.replay import JointMotion
from imuforge.sim.bodies.rig import Rig
from imuforge.sim.curves.spline import blocks

USUAL_RUN_S = 10.0
_SHOWN_HZ = 60.0


def load_scene(path: PathLike) -> Scene:
    """A mocap clip, or the first 10 s of an MJCF model left to its own dynamics."""
    name = Path(path).name
    if format_of(path, "mocap"):
        from imuforge.sim.mocap.clips import mocap_clip

        clip = mocap_clip(path)
        rig = Rig(clip.bones, clip.poses([bone.name for bone in clip.bones]), clip.step_s, scenery=clip.scenery())
        return as_figure(body_scene(rig.model, rig.motion, _shown_s(clip.duration_s), name), clip)
    with about(path):
        model = load_model(path)
        return body_scene(model, stepped(model, USUAL_RUN_S), _shown_s(USUAL_RUN_S), name)


def _shown_s(duration_s: float) -> Floats:
    return np.linspace(0, duration_s, round(duration_s * _SHOWN_HZ) + 2)


def body_scene(model: Any, motion: Callable[[Floats], JointMotion], time_s: Floats, title: str = "") -> Scene:
    appearance, data = Appearance(model, title=title), mujoco.MjData(model)
    pos_m, quat_wxyz = (np.empty((len(time_s), len(appearance.body_ids), width)) for width in (3, 4))
    for rows in blocks(len(time_s)):
        for row, qpos in enumerate(motion(time_s[rows]).qpos, rows.start):
            data.qpos = qpos
            mujoco.mj_kinematics(model, data)
            pos_m[row], quat_wxyz[row] = appearance.poses(data)
    bodies = tuple(replace(b, role="truth") if b.name.endswith(SENSOR_SUFFIX) else b for b in appearance.stage.bodies)
    return Scene(time_s, bodies, pos_m, quat_wxyz, title=title, ground_m=appearance.stage.ground_m)
