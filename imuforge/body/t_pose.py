"""Any skeleton as animation tools want it: standing in a T-pose, with the bone names of Unity's Humanoid."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from imuforge.body.clip import SENSOR_SUFFIX
from imuforge.body.skeleton import SIDES, Skeleton
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import (
    IDENTITY_WXYZ,
    compose,
    from_heading,
    from_matrices,
    from_rotvec,
    inverse,
    rotate,
    to_matrices,
)
from imuforge.core.scene import Body, Scene, Shape, parents_first

_LIMB_BONES = {"thigh": "UpperLeg", "shank": "LowerLeg", "foot": "Foot"}
_LIMB_BONES |= {"arm": "UpperArm", "forearm": "LowerArm", "hand": "Hand"}
REQUIRED_BONES = ("Hips", "Spine", "Head", *(side.title() + name for side in SIDES for name in _LIMB_BONES.values()))
"""Without these, Unity makes no Humanoid of a skeleton."""
_HANGING_TWIST_RAD = {"arm": 0.0, "forearm": 1.5, "hand": -1.3}
"""About z, on the left: a forearm's x leaves the back of the wrist, and a hand's x leaves the palm."""
_SURVEY_ROWS = 500
_LYING_COSINE = 0.8
_NEAR_UNTURNED_RAD = np.radians(60)
_FRAME_PARTS = {"pelvis", "head", "left_thigh", "right_thigh"}


class _Link(NamedTuple):
    parent: str
    offset_m: Floats
    quat_wxyz: Floats


def humanoid_bones(skeleton: Skeleton) -> dict[str, str]:
    """The `HumanBodyBones` name of each bone that has one. Those between the limbs follow from the tree."""
    at = {part: limb.bone for part, limb in skeleton.limbs.items()}

    if "pelvis" in at and "torso" in at:  # where the spine and the legs part, which may lie above the pelvis
        above_torso = skeleton.chain([at["torso"]])
        at["pelvis"] = [bone.name for bone in skeleton.chain([at["pelvis"]]) if bone in above_torso][-1]

    def between(upper: str, lower: str) -> list[str]:
        line = [bone.name for bone in skeleton.chain([at[lower]])] if upper in at and lower in at else []
        return line[line.index(at[upper]) + 1 : -1] if at.get(upper) in line else []

    found = {"Hips": at.get("pelvis"), "Head": at.get("head")}
    spine = [*between("pelvis", "torso"), at.get("torso")]
    picked = spine if len(spine) <= 3 else [spine[0], spine[len(spine) // 2], spine[-1]]
    found |= dict(zip(("Spine", "Chest", "UpperChest"), picked, strict=False))
    found |= dict(zip(["Neck"], between("torso", "head"), strict=False))
    for side in SIDES:
        found |= {side.title() + name: at.get(f"{side}_{part}") for part, name in _LIMB_BONES.items()}
        found |= dict(zip([f"{side.title()}Shoulder"], between("torso", f"{side}_arm"), strict=False))
        below = (bone for bone in skeleton.bones if bone.parent and bone.parent == at.get(f"{side}_foot"))
        found[f"{side.title()}Toes"] = next((b.name for b in below if not b.name.endswith(SENSOR_SUFFIX)), None)
    return {bone: name for name, bone in reversed(found.items()) if bone is not None}


def t_pose(scene: Scene, skeleton: Skeleton) -> dict[str, tuple[float, ...]]:
    """World poses of the skeleton's tree as it stands on the origin, facing x, with its arms out and palms down.

    Limbs are set by their anatomical axes, and the trunk is stood upright. Any other body keeps its usual pose on its
    parent in the scene.
    """
    hips = next((name for name, bone in humanoid_bones(skeleton).items() if bone == "Hips"), skeleton.bones[0].name)
    links = _links(scene, skeleton, hips)
    axes = {part: np.array(limb.quat_wxyz, float) for part, limb in skeleton.limbs.items()}
    hips_wxyz = scene.quat_wxyz[0, [body.name for body in scene.bodies].index(hips)]
    if all(part in axes and skeleton.limbs[part].bone in (hips, *links) for part in _FRAME_PARTS):
        unturned = _placed(links, hips, {hips: np.array(IDENTITY_WXYZ)})
        hips_wxyz = _upright({part: unturned[skeleton.limbs[part].bone][0] for part in _FRAME_PARTS})
        # In a captured clip, up is where a part mostly had it: off for one who stoops, and wrong for one who lies.
        pelvis_wxyz = compose(hips_wxyz, compose(unturned[skeleton.limbs["pelvis"].bone][1], axes["pelvis"]))
        lies = bool(rotate(pelvis_wxyz, np.eye(3)[2])[2] < _LYING_COSINE)
        settled = _is_straight(links, skeleton) or lies
        dropped = ("pelvis", "torso", *["head"] * settled, *["foot"] * lies)
        axes = {part: quat for part, quat in axes.items() if not part.endswith(dropped)}
    attitudes = {skeleton.limbs[part].bone: compose(_standing(part), inverse(axes[part])) for part in reversed(axes)}
    rest = _placed(links, hips, {hips: hips_wxyz} | attitudes)
    lift_m = np.array([0, 0, -_sole_m(scene.bodies, rest, skeleton)])
    return {name: (*(pos_m + lift_m), *quat_wxyz) for name, (pos_m, quat_wxyz) in rest.items()}


def _links(scene: Scene, skeleton: Skeleton, hips: str) -> dict[str, _Link]:
    """The bodies under the hips, parents first. A trunk that stays near its unturned pose is built straight in it."""
    offsets_m = {bone.name: np.array(bone.offset_m, float) for bone in skeleton.bones}
    index = {body.name: number for number, body in enumerate(scene.bodies)}
    links: dict[str, _Link] = {}
    for body in (scene.bodies[number] for number in parents_first(scene.bodies)):
        if body.parent is not None and (body.parent == hips or body.parent in links):
            offset_m, usual_wxyz = _usual_pose(scene, index[body.name], index[body.parent])
            links[body.name] = _Link(body.parent, offsets_m.get(body.name, offset_m), usual_wxyz)
    trunk = [name for name in _trunk(skeleton) if name in links]
    if all(abs(links[name].quat_wxyz[0]) > np.cos(_NEAR_UNTURNED_RAD / 2) for name in trunk):
        links |= {name: links[name]._replace(quat_wxyz=np.array(IDENTITY_WXYZ)) for name in trunk}
    return links


def _trunk(skeleton: Skeleton) -> list[str]:
    """The bones that lead to the head, the arms and the legs, with the head itself."""
    limbs = [limb.bone for part, limb in skeleton.limbs.items() if part.endswith(("_arm", "_thigh"))]
    head = [limb.bone for part, limb in skeleton.limbs.items() if part == "head"]
    return [bone.name for bone in skeleton.chain(limbs + head) if bone.name not in limbs]


def _is_straight(links: Mapping[str, _Link], skeleton: Skeleton) -> bool:
    return all(links[name].quat_wxyz[0] == 1 for name in _trunk(skeleton) if name in links)


def _placed(links: Mapping[str, _Link], hips: str, attitudes: Mapping[str, Floats]) -> dict[str, tuple[Floats, Floats]]:
    placed: dict[str, tuple[Floats, Floats]] = {hips: (np.zeros(3), attitudes[hips])}
    for name, link in links.items():
        origin_m, turn_wxyz = placed[link.parent]
        placed[name] = (
            origin_m + rotate(turn_wxyz, link.offset_m),
            attitudes.get(name, compose(turn_wxyz, link.quat_wxyz)),
        )
    return placed


def _upright(at_m: Mapping[str, Floats]) -> Floats:
    """The turn that puts the head over the hip joints, and the left one on the left."""
    up = at_m["head"] - (at_m["left_thigh"] + at_m["right_thigh"]) / 2
    forward = np.cross(at_m["left_thigh"] - at_m["right_thigh"], up)
    rows = np.array([forward, np.cross(up, forward), up])
    return from_matrices(rows / (norms(rows)[:, None] + 1e-12))


def _standing(part: str) -> Floats:
    """How a part's forward, left and up axes lie in the T-pose."""
    side, _, kind = part.rpartition("_")
    if kind not in _HANGING_TWIST_RAD:
        return np.array(IDENTITY_WXYZ)
    raised_wxyz = from_rotvec(np.array([SIDES[side] * np.pi / 2, 0, 0]))
    return compose(raised_wxyz, from_heading(np.array(SIDES[side] * _HANGING_TWIST_RAD[kind])))


def _usual_pose(scene: Scene, body: int, parent: int) -> tuple[Floats, Floats]:
    rows = slice(None, None, -(-len(scene) // _SURVEY_ROWS))
    back_wxyz = inverse(scene.quat_wxyz[rows, parent])
    offsets_m = rotate(back_wxyz, scene.pos_m[rows, body] - scene.pos_m[rows, parent])
    turns_wxyz = compose(back_wxyz, scene.quat_wxyz[rows, body])
    return offsets_m.mean(axis=0), np.linalg.eigh(turns_wxyz.T @ turns_wxyz)[1][:, -1]


def _sole_m(bodies: Sequence[Body], rest: Mapping[str, tuple[Floats, Floats]], skeleton: Skeleton) -> float:
    """The lowest point of the legs, and not of a bicycle that hangs from the pelvis."""
    own = humanoid_bones(skeleton)
    lowest_m = [0.0]
    for body in (body for body in bodies if body.name in rest and (body.name in own or len(own) < 2)):
        pos_m, quat_wxyz = rest[body.name]
        lowest_m += [pos_m[2], *(pos_m[2] + _lowest_m(shape, quat_wxyz) for shape in body.shapes)]
    return float(min(lowest_m))


def _lowest_m(shape: Shape, quat_wxyz: Floats) -> float:
    up, half_m = to_matrices(compose(quat_wxyz, np.array(shape.quat_wxyz)))[2], np.array(shape.size_m) / 2
    reach_m = np.abs(up) @ half_m if shape.kind == "box" else norms(up * half_m)
    if shape.kind == "capsule":
        reach_m = half_m[0] + abs(up[2]) * (half_m[2] - half_m[0])
    return float(rotate(quat_wxyz, np.array(shape.pos_m))[2] - reach_m)
