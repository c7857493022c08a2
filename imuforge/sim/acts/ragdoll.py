"""The humanoid with mass, joint limits and springs for muscles, left to MuJoCo's dynamics on a floor."""

from collections.abc import Mapping
from typing import Any

import mujoco
import numpy as np

from imuforge.body.clip import GRID_STEP_S
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import SIDES, Poses
from imuforge.core.arrays import Floats
from imuforge.core.frames import rotate
from imuforge.sim.acts.act import Geoms
from imuforge.sim.acts.contact import bearing_points_m
from imuforge.sim.acts.figure import figure
from imuforge.sim.bodies.rig import add_geoms

_STEPS_A_SAMPLE = 2
_FIRM = ("foot", "hand", "forearm")
"""A light limb that carries the whole body would sink far into a soft floor."""
# Each part's share of the body's mass, and its hinges: the angle of `figure`, the axis, the range, and the stiffness
# in N·m/rad of a 70 kg person who braces it. A hinge about x or z turns the other way on the right side.
_PARTS: dict[str, tuple[float, list[tuple[str, tuple[int, int, int], tuple[float, float], float]]]] = {
    "pelvis": (0.16, []),
    "torso": (0.33, [("twist", (0, 0, 1), (-0.6, 0.6), 150), ("side_bend", (1, 0, 0), (-0.5, 0.5), 250),
                     ("bend", (0, 1, 0), (-0.4, 1.0), 250)]),
    "head": (0.07, [("nod", (0, 1, 0), (-0.8, 0.8), 25)]),
    "thigh": (0.11, [("toe_out", (0, 0, 1), (-0.6, 0.8), 50), ("spread", (1, 0, 0), (-0.3, 0.7), 200),
                     ("hip", (0, -1, 0), (-0.4, 2.0), 250)]),
    "shank": (0.046, [("knee", (0, 1, 0), (0.0, 2.4), 250)]),
    "foot": (0.014, [("ankle", (0, -1, 0), (-0.9, 0.6), 60)]),
    "arm": (0.028, [("inward", (0, 0, -1), (-0.8, 1.4), 15), ("lift", (1, 0, 0), (-0.2, 1.4), 40),
                    ("shoulder", (0, -1, 0), (-1.1, 2.8), 50)]),
    "forearm": (0.016, [("elbow", (0, -1, 0), (0.0, 2.5), 45)]),
    "hand": (0.006, []),
}  # fmt: skip
_STIFFNESS = {name: stiffness for _, hinges in _PARTS.values() for name, _, _, stiffness in hinges}


class Ragdoll:
    """It starts in the last of `before`, moving as the last two say. `give_s` is the time constant of an impact."""

    def __init__(self, body: Humanoid, before: Poses, give_s: float, furniture: Geoms = ()) -> None:
        self._body, self.mass_kg = body, 24 * body.height_m**2 * body.width**2
        self.model = self._spec(give_s, furniture).compile()
        self.data = mujoco.MjData(self.model)
        self._hinges = [self.model.joint(joint).name for joint in range(1, self.model.njnt)]
        angles = self._angles_in(before)
        states = np.column_stack([before["pelvis"], *(angles[name] for name in self._hinges)])
        self.data.qpos = states[-1]
        mujoco.mj_differentiatePos(self.model, self.data.qvel, GRID_STEP_S, states[-2], states[-1])
        self._frames = [self.data.qpos.copy()]
        self.data.qpos[2] -= min(bearing_points_m(body, self.poses())[:, 0, 2].min(), 0)
        self._frames = [self.data.qpos.copy()]
        self._stiffness = np.array([_STIFFNESS[_unsided(name)] for name in self._hinges]) * self.mass_kg / 70
        self.model.qpos_spring[7:] = self.data.qpos[7:]
        mujoco.mj_forward(self.model, self.data)

    def brace(self, tone: float, angles: Mapping[str, float], share: float = 1.0) -> None:
        """Pull with `tone` from 0, limp, to 1. The aim moves `share` of the way to these angles of `figure`."""
        aims = self.model.qpos_spring
        for hinge, name in enumerate(self._hinges, 7):
            aims[hinge] += share * (angles.get(name, angles.get(_unsided(name), aims[hinge])) - aims[hinge])
        self.model.jnt_stiffness[1:] = tone * self._stiffness
        self.model.dof_damping[6:] = self._stiffness * (0.012 + 0.05 * np.sqrt(tone))

    def set_grip(self, friction: float) -> None:
        for side in SIDES:
            self.model.geom_friction[self.model.body(f"{side}_foot").geomadr, 0] = friction

    def push(self, bone: str, weights: Floats) -> None:
        """A steady force on a bone, in body weights."""
        self.data.body(bone).xfrc_applied[:3] = weights * self.mass_kg * 9.81

    def advance(self, seconds: float) -> None:
        for _ in range(round(seconds / GRID_STEP_S)):
            mujoco.mj_step(self.model, self.data, _STEPS_A_SAMPLE)
            self._frames.append(self.data.qpos.copy())

    @property
    def elapsed_s(self) -> float:
        return (len(self._frames) - 1) * GRID_STEP_S

    def poses(self) -> dict[str, Floats]:
        qpos = np.array(self._frames)
        poses = figure(self._body, {name: qpos[:, hinge] for hinge, name in enumerate(self._hinges, 7)})
        return poses | {"pelvis": qpos[:, :7]}

    def _angles_in(self, poses: Poses) -> dict[str, Floats]:
        """Each hinge's angle, by taking the bone's turn apart in the order z, x, y."""
        angles = {}
        for bone in self._body.bones():
            side, _, part = bone.name.rpartition("_")
            hinges = _PARTS.get(part, (0, []))[1]
            forward, left, up = (rotate(poses[bone.name][:, 3:], axis) for axis in np.eye(3))
            about = [
                np.arcsin(left[:, 2].clip(-1, 1)),
                np.arctan2(-forward[:, 2], up[:, 2]),
                np.arctan2(-left[:, 0], left[:, 1]),
            ]
            if len(hinges) == 1:  # whatever twist the bone has is left out
                about[1] = np.arctan2(up[:, 0], up[:, 2])
            for name, axis, limits, _ in hinges:
                angles[f"{side}_{name}".lstrip("_")] = np.clip(_mirrored(axis, side) @ np.array(about), *limits)
        return angles

    def _spec(self, give_s: float, furniture: Geoms) -> Any:
        spec = mujoco.MjSpec()
        spec.compiler.degree, spec.memory = False, 1 << 22
        spec.option.timestep, spec.option.tolerance, spec.option.iterations = GRID_STEP_S / _STEPS_A_SAMPLE, 1e-5, 30
        contact = {"solref": (give_s, 1.0), "friction": (0.7, 0.005, 0.0001)}
        ground = [{"type": "plane", "size": (0, 0, 1), "name": "floor"}, *furniture]
        add_geoms(spec.worldbody, [{**geom, **contact, "contype": 1, "conaffinity": 0} for geom in ground])
        links: dict[str | None, Any] = {None: spec.worldbody}
        for bone in self._body.bones():
            side, _, part = bone.name.rpartition("_")
            if part not in _PARTS:
                continue
            share, hinges = _PARTS[part]
            link = links[bone.name] = links[bone.parent].add_body(name=bone.name, pos=bone.offset_m)
            solid = contact | {"contype": 0, "conaffinity": 1, "mass": share * self.mass_kg / len(bone.geoms[:2])}
            firm = {"solref": (0.02, 1.0), "priority": 1} if part in _FIRM else {}
            add_geoms(link, [{**geom, **solid, **firm} for geom in bone.geoms[:2]])
            if bone.parent is None:
                link.add_joint(type=mujoco.mjtJoint.mjJNT_FREE)
            for name, axis, limits, _ in hinges:
                named = f"{side}_{name}".lstrip("_")
                link.add_joint(name=named, axis=_mirrored(axis, side), range=limits, armature=0.04)
        return spec


def _unsided(name: str) -> str:
    return name.removeprefix("left_").removeprefix("right_")


def _mirrored(axis: tuple[int, int, int], side: str) -> Floats:
    sign = SIDES.get(side, 1.0)
    return np.array([sign * axis[0], axis[1], sign * axis[2]])
