"""Where on a user's model an IMU sits."""

import re
from dataclasses import dataclass
from itertools import compress
from typing import Any

import mujoco
import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.sim.bodies.appearance import body_names

_SENSOR, _JOINT = mujoco.mjtSensor, mujoco.mjtJoint


@dataclass(frozen=True, eq=False)
class Place:
    """A site or a body's frame: its index, the body that carries it, and its pose on that body."""

    is_site: bool
    index: int
    body: int
    pos_m: Floats
    quat_wxyz: Floats


def place_of(model: Any, name: str) -> Place:
    """The site of that name, or else the body. It must be able to move."""
    sites, bodies = _site_names(model), body_names(model)
    if name and name in sites:
        site = model.site(name)
        place = Place(True, site.id, int(site.bodyid[0]), site.pos, site.quat)
    elif name in bodies:
        body = bodies.index(name)
        place = Place(False, body, body, np.zeros(3), np.array(IDENTITY_WXYZ))
    else:
        known = ", ".join(filter(None, sites + bodies[1:]))
        fused = "" if model.nsite else " (a URDF's fixed links need the compiler's fusestatic off)"
        raise InputError(f"no site or body is named {name!r}{fused}; choose from: {known}")
    _check_it_moves(model, place.body, name)
    return place


def default_place(model: Any) -> tuple[str, str]:
    """The name of the likeliest place, and why it is that."""
    check_it_has_joints(model)
    sites, bodies = _site_names(model), body_names(model)
    inertial = np.isin(model.sensor_type, [int(_SENSOR.mjSENS_ACCELEROMETER), int(_SENSOR.mjSENS_GYRO)])
    if inertial.any():
        return sites[model.sensor_objid[inertial][0]], "as the model's own is"
    moves = model.body_weldid[np.append(model.site_bodyid, np.arange(model.nbody))] > 0
    if named := [name for name in compress(sites + bodies, moves) if re.search("(?<!s)imu", name.lower())]:
        return named[0], "by its name"
    free = model.jnt_bodyid[model.jnt_type == int(_JOINT.mjJNT_FREE)]
    if len(free):
        return bodies[free[0]], "the first free body"
    trees = model.body_rootid[model.jnt_bodyid]
    joints = np.flatnonzero(trees == np.bincount(trees).argmax())  # the robot's, and not a target's or a prop's
    # A planar model hangs its torso from two slides and a hinge, on one body or on a chain of them.
    if sorted(model.jnt_type[joints[:3]]) == [int(_JOINT.mjJNT_SLIDE)] * 2 + [int(_JOINT.mjJNT_HINGE)]:
        return bodies[model.jnt_bodyid[joints[2]]], "the body that moves freely in the plane"
    return bodies[model.jnt_bodyid[joints[-1]]], "the last body with a joint"


def check_it_has_joints(model: Any) -> None:
    if not model.nv:
        mocap = " Mocap bodies have no velocity, so a sensor on one feels nothing; use synth trajectory."
        raise InputError(f"the model has no joints, so nothing moves; add one.{mocap * bool(model.nmocap)}")


def _site_names(model: Any) -> list[str]:
    return [model.site(site).name for site in range(model.nsite)]


def _check_it_moves(model: Any, body: int, name: str) -> None:
    while body and not model.body_jntnum[body]:
        if model.body_mocapid[body] >= 0:
            why = "which MuJoCo gives no velocity or acceleration, so the sensor would feel no motion"
            remedy = "weld a free body to it and put the IMU there, or give its poses to synth trajectory"
            raise InputError(f"{name!r} is on a mocap body, {why}; {remedy}")
        body = model.body_parentid[body]
    if not body:
        raise InputError(f"{name!r} is fixed to the world, and never moves; choose a site or a body below a joint")
