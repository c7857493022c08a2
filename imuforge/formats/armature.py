"""A scene's linked bodies as animation tools hold them: a tree of joints with y up, all unturned in the rest pose."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, continuous, from_heading, inverse, rotate
from imuforge.core.scene import Body, Scene, parents_first

TO_Y_UP_WXYZ = np.array([0.0, 0.0, 0.5**0.5, 0.5**0.5])
"""(x, y, z) becomes (-x, z, y). Unity's importers negate x, so a file then lands where the stream does."""
_FACING_Y_WXYZ = from_heading(np.array(np.pi / 2))
"""A rest pose faces x. In a file it must face +z, which is our y."""
_FAR_M = 1000.0
"""Tools work in single precision, so a scene that starts farther out than this is moved to the origin."""
_STILL_M = 0.002
"""Resampling alone moves a joint in its parent by up to this."""
_ON_CHEST = ("Neck", "Head", "LeftShoulder", "LeftUpperArm", "RightShoulder", "RightUpperArm")
_FILLERS = {
    "Spine": (_ON_CHEST, (0.2, 0.2, 0.2)),
    "Chest": (_ON_CHEST, (0.45, 0.45, 0.45)),
    "Neck": (("Head",), (0.75, 0.75, 0.75)),
    "LeftShoulder": (("LeftUpperArm",), (0.25, 1.0, 1.0)),
    "RightShoulder": (("RightUpperArm",), (0.25, 1.0, 1.0)),
}
"""Bones that retargeting tools look for: what hangs from each, and how far it lies from its parent towards those."""


@dataclass(eq=False)
class Joint:
    """`rest_m` is in the world. `body` is its place in the scene, or None if it only fills in and never moves."""

    name: str
    parent: "Joint | None"
    rest_m: Floats
    body: int | None = None
    rest_wxyz: Floats | None = None
    """From the body's own axes to those of the rest pose."""

    @property
    def offset_m(self) -> Floats:
        return self.rest_m if self.parent is None else self.rest_m - self.parent.rest_m


def export_origin_m(scene: Scene) -> Floats:
    start_m = scene.pos_m[0, 0]
    return np.asarray(start_m.round() if norms(start_m) > _FAR_M else np.zeros(3))


def rest_pose_of(scene: Scene, body: int) -> tuple[Floats, Floats]:
    """In the scene's axes, turned to face as a file wants. A body with no rest pose rests as it starts."""
    if (rest := scene.bodies[body].rest_pose) is None:
        return scene.pos_m[0, body] - export_origin_m(scene), scene.quat_wxyz[0, body]
    return rotate(_FACING_Y_WXYZ, np.array(rest[:3])), compose(_FACING_Y_WXYZ, np.array(rest[3:]))


def figure_roots(bodies: Sequence[Body]) -> list[int]:
    """Where each figure starts: at its hips, or else at the top of links that have a rest pose."""
    hips = [index for index, body in enumerate(bodies) if body.bone == "Hips"]
    return hips or [index for index, body in enumerate(bodies) if body.rest_pose and body.parent is None]


def joints_from(scene: Scene, root: int) -> list[Joint]:
    """The root and the links under it, depth first, by their humanoid names where they have them."""
    made: dict[str | None, Joint] = {}
    for index in parents_first(scene.bodies):
        body = scene.bodies[index]
        if index == root or (body.parent in made and body.role == "body" and body.bone != "Hips"):
            pos_m, quat_wxyz = rest_pose_of(scene, index)
            rest = rotate(TO_Y_UP_WXYZ, pos_m), index, compose(TO_Y_UP_WXYZ, quat_wxyz)
            made[body.name] = Joint(body.bone or body.name, made.get(body.parent), *rest)
    joints = list(made.values())
    _name_apart(joints, scene.bodies)
    _fill_in(joints)
    return _depth_first(joints)


def local_motion(scene: Scene, joint: Joint) -> tuple[Floats | None, Floats | None]:
    """A joint's place (N, 3) and turn (N, 4) in its parent. Each is None if it stays as in the rest pose."""
    if joint.body is None:
        return None, None
    pos_m, quat_wxyz = _world_motion(scene, joint)
    if joint.parent is None:
        return pos_m, continuous(quat_wxyz)
    origin_m, turn_wxyz = _world_motion(scene, joint.parent)
    pos_m = rotate(inverse(turn_wxyz), pos_m - origin_m)
    slides = norms(pos_m - joint.offset_m).max() > _STILL_M
    return pos_m if slides else None, continuous(compose(inverse(turn_wxyz), quat_wxyz))


def _world_motion(scene: Scene, joint: Joint) -> tuple[Floats, Floats]:
    if joint.body is None or joint.rest_wxyz is None:
        assert joint.parent is not None
        origin_m, turn_wxyz = _world_motion(scene, joint.parent)
        return origin_m + rotate(turn_wxyz, joint.offset_m), turn_wxyz
    quat_wxyz = compose(TO_Y_UP_WXYZ, compose(scene.quat_wxyz[:, joint.body], inverse(joint.rest_wxyz)))
    return rotate(TO_Y_UP_WXYZ, scene.pos_m[:, joint.body] - export_origin_m(scene)), quat_wxyz


def _name_apart(joints: Sequence[Joint], bodies: Sequence[Body]) -> None:
    """A link that only happens to be called "Spine" gives way to the bone of that name."""
    bones = {bodies[joint.body].bone for joint in joints if joint.body is not None} - {None}
    taken = {*bones, *(_FILLERS if bones else ())}
    for joint in joints:
        if joint.body is not None and not bodies[joint.body].bone:
            while joint.name in taken:
                joint.name += "_"
            taken.add(joint.name)


def _fill_in(joints: list[Joint]) -> None:
    if joints[0].name != "Hips":
        return
    for name, (carried, shares) in _FILLERS.items():
        below = [j for j in joints if j.name in carried and j.parent is not None and j.parent.name not in carried]
        parent = below[0].parent if below else None
        if parent is None or any(j.name == name for j in joints) or any(j.parent is not parent for j in below):
            continue
        towards_m = np.mean([joint.rest_m for joint in below], axis=0) - parent.rest_m
        joints.append(Joint(name, parent, parent.rest_m + towards_m * shares))
        for joint in below:
            joint.parent = joints[-1]


def _depth_first(joints: Sequence[Joint]) -> list[Joint]:
    ordered, waiting = [], [joints[0]]
    while waiting:
        ordered.append(waiting.pop())
        waiting += [joint for joint in reversed(joints) if joint.parent is ordered[-1]]
    return ordered
