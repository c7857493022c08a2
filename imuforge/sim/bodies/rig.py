"""Bones as a MuJoCo model, and their sampled poses as that model's joint motion."""

from collections.abc import Mapping, Sequence
from typing import Any

import mujoco
import numpy as np

from imuforge.body.clip import MARGIN
from imuforge.body.skeleton import Bone, Poses
from imuforge.core.arrays import Floats
from imuforge.core.frames import continuous
from imuforge.sim.bodies.replay import JointMotion, add_imu
from imuforge.sim.curves.spline import PoseSpline, sharpened

_JOINT = mujoco.mjtJoint


class Rig:
    """`model` has a free root, a ball joint for each other bone, and an IMU at the origin of each bone in `imus`."""

    def __init__(
        self,
        bones: Sequence[Bone],
        poses: Poses,
        step_s: float,
        imus: Sequence[str] = (),
        scenery: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        self.model = _spec(bones, imus, scenery).compile()
        named = {bone.name: bone for bone in bones}
        self.bones = [named[self.model.body(body).name] for body in range(1, self.model.nbody)]
        self._splines = [_spline(poses[bone.name], step_s) for bone in self.bones]

    def motion(self, time_s: Floats) -> JointMotion:
        """Positions, velocities and accelerations of the joints, from splines and so consistent with each other."""
        parts: list[tuple[Floats, Floats, Floats]] = []
        for bone, spline in zip(self.bones, self._splines, strict=True):
            local = spline.at(time_s)
            if bone.parent is None or bone.slides:
                rest_m = np.zeros(3) if bone.parent is None else np.asarray(bone.offset_m)
                parts.append((local.pos_m - rest_m, local.vel_mps, local.acc_mps2))
            parts.append((local.quat_wxyz, local.rate_radps, spline.spin_up_radps2(time_s)))
        return JointMotion.joined(time_s, parts)


def _spline(samples: Floats, step_s: float) -> PoseSpline:
    control = sharpened(np.hstack([samples[:, :3], continuous(samples[:, 3:])]))
    return PoseSpline((3 - MARGIN) * step_s, step_s, control)


def _spec(bones: Sequence[Bone], imus: Sequence[str], scenery: Sequence[Mapping[str, Any]]) -> Any:
    spec = mujoco.MjSpec()
    spec.compiler.boundmass, spec.compiler.boundinertia = 0.01, 1e-6  # some bones are mere points
    spec.default.geom.contype = spec.default.geom.conaffinity = 0  # the motion is prescribed
    spec.memory = 1 << 22
    bodies: dict[str | None, Any] = {None: spec.worldbody}
    add_geoms(spec.worldbody, scenery)
    for bone in bones:
        body = bodies[bone.name] = bodies[bone.parent].add_body(name=bone.name, pos=bone.offset_m)
        if bone.slides and bone.parent is not None:
            for name, axis in zip("xyz", np.eye(3), strict=True):
                body.add_joint(name=f"{bone.name}_slide_{name}", type=_JOINT.mjJNT_SLIDE, axis=axis)
        body.add_joint(name=bone.name, type=_JOINT.mjJNT_FREE if bone.parent is None else _JOINT.mjJNT_BALL)
        add_geoms(body, bone.geoms)
    for name in imus:
        add_imu(spec, bodies[name].add_site(name=name).name)
    return spec


def add_geoms(body: Any, geoms: Sequence[Mapping[str, Any]]) -> None:
    for geom in geoms:
        body.add_geom(**{**geom, "type": getattr(mujoco.mjtGeom, f"mjGEOM_{geom['type'].upper()}")})
