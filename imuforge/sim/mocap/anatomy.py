"""Finds the limbs of a skeleton, whatever its exporter calls them.

"LeftLeg" is a thigh to some and a shank to others, and so with "LeftShoulder". Only feet, hands and the head are
therefore found by name. The rest follows from the tree.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import ARM, LEG, NEXT, SIDES, Limb, sided
from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import check_choice
from imuforge.core.frames import compose, from_heading, from_matrices, inverse, rotate
from imuforge.formats.mocap.capture import Joint

World = Mapping[str, tuple[Floats, Floats]]

_ENDS = {"foot|ankle": LEG[2::-1], "hand|wrist": ARM[::-1]}
"""What a limb's end is called, and the parts from there up."""
_HANGING = (*LEG[:2], *ARM)
_HELPER = re.compile("roll|twist|dummy|(?<![a-z])ik(?![a-z])|pole|target")
_UP = np.array([0.0, 0.0, 1.0])


def find_limbs(joints: Sequence[Joint], named: Mapping[str, str]) -> dict[str, str]:
    """The joint at the root of each limb that can be told. Those in `named` are taken as given."""
    names = [joint.name for joint in joints]
    known = Humanoid().limbs()
    found = {check_choice(limb, known, "limb"): check_choice(name, names, "joint") for limb, name in named.items()}
    words = {name: _words(name) for name in names if not _HELPER.search(_words(name))}
    for side in SIDES:
        for pattern, upward in _ENDS.items():
            spelled = rf"(^| )({side}|{side[0]}) ?({pattern})\b|({pattern}) ?({side}|{side[0]})\b"
            end_name = found.get(f"{side}_{upward[0]}") or next(
                (n for n in words if re.search(spelled, words[n])), None
            )
            if end_name is not None:
                chain = [end_name, *_bones_above(joints, end_name)]
                found = dict(zip(sided(side, upward), chain, strict=False)) | found
    middle = {
        "head": next((name for name in words if re.search(r"\bhead\b", words[name])), None),
        "torso": _fork(joints, found.get("left_hand"), found.get("right_hand")),
        "pelvis": _fork(joints, found.get("left_thigh"), found.get("right_thigh")),
    }
    middle["head"] = middle["head"] or _top_of_neck(joints, middle["torso"], found)
    return {limb: name for limb, name in middle.items() if name} | found


def limb_frames(joints: Sequence[Joint], found: Mapping[str, str], world: World, height_m: float) -> dict[str, Limb]:
    """Each limb's extent and axes, from how it moves: a skeleton's rest pose may be anything at all."""
    left = _leftward(found, world)
    limbs = {}
    for limb, name in found.items():
        side, _, part = limb.rpartition("_")
        origin_m, back = world[name][0], inverse(world[name][1])
        end_m = _end_m(joints, found, world, limb)
        upward = rotate(back, _UP)
        if part == "foot":  # flat where it rests
            moved_m = norms(np.gradient(origin_m, axis=0))
            upward = upward[moved_m <= np.quantile(moved_m, 0.25)]
        hangs = part in _HANGING and norms(end_m) > 1e-3
        up = _unit(-end_m if hangs else upward.mean(axis=0), _UP)
        ahead = rotate(back, np.cross(left, _UP)).mean(axis=0)
        forward = np.cross(rotate(back, left).mean(axis=0), up) + 0.3 * (ahead - up * (ahead @ up))
        forward = _unit(forward, _unit(np.cross(up, (0.6, 0.8, 0.1)), _UP))
        quat = from_matrices(np.stack([forward, np.cross(up, forward), up], axis=1))
        if part in ("forearm", "hand"):  # a watch faces away from the body, and a palm towards it
            quat = compose(quat, from_heading(np.array(SIDES[side] * (1.5 if part == "forearm" else -1.3))))
        if part in ("head", "hand"):  # their end sites are anywhere, or nowhere
            end_m = up * height_m * (0.12 if part == "head" else -0.1)
        limbs[limb] = Limb(name, end_m.tolist(), quat.tolist())
    return limbs


def _words(name: str) -> str:
    """ "mixamorig:LeftFoot" and "Bip01 L Foot" become "left foot" and "bip l foot"."""
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name.rpartition(":")[2])).lower()


def _lineage(joints: Sequence[Joint], name: str) -> list[Joint]:
    lineage = [next(joint for joint in joints if joint.name == name)]
    while lineage[-1].parent is not None:
        lineage.append(joints[lineage[-1].parent])
    return lineage


def _bones_above(joints: Sequence[Joint], name: str) -> list[str]:
    """The ancestors that are real bones: not twist helpers, and not points that coincide with their child."""
    lineage, bones, length = _lineage(joints, name), [], 0.0
    longest = max(float(norms(joint.offset)) for joint in lineage[:-1] or lineage)
    for child, parent in pairwise(lineage):
        length += float(norms(child.offset))
        if length > 0.03 * longest and not _HELPER.search(_words(parent.name)):
            bones.append(parent.name)
            length = 0.0
    return bones


def _fork(joints: Sequence[Joint], first: str | None, second: str | None) -> str | None:
    if first is None or second is None:
        return None
    above_first = {joint.name for joint in _lineage(joints, first)}
    return next(joint.name for joint in _lineage(joints, second) if joint.name in above_first)


def _top_of_neck(joints: Sequence[Joint], torso: str | None, found: Mapping[str, str]) -> str | None:
    """The end of the one branch of the torso that is no limb; or of the one called a neck, where there are more."""

    def children(name: str | None) -> list[str]:
        return [joint.name for joint in joints if joint.parent is not None and joints[joint.parent].name == name]

    taken = {joint.name for name in found.values() for joint in _lineage(joints, name)}
    branches = [name for name in children(torso) if name not in taken]
    branches = [name for name in branches if "neck" in _words(name)] or branches
    top = None
    while len(branches) == 1:
        top, branches = branches[0], children(branches[0])
    return top


def _leftward(found: Mapping[str, str], world: World) -> Floats:
    """The body's left at each frame; world y for a skeleton with no pair of limbs."""
    for part in ("thigh", "forearm", "foot", "hand"):
        if f"left_{part}" in found and f"right_{part}" in found:
            across_m = world[found[f"left_{part}"]][0] - world[found[f"right_{part}"]][0]
            return across_m / (norms(across_m)[:, None] + 1e-9)
    return np.array([0.0, 1.0, 0.0])


def _end_m(joints: Sequence[Joint], found: Mapping[str, str], world: World, limb: str) -> Floats:
    """The next limb's root where that is known, and otherwise the mean of the joint's children."""
    side, _, part = limb.rpartition("_")
    name = found[limb]
    ends = [found[key] for key in [NEXT.get(limb, "")] if key in found and part in _HANGING]
    ends = ends or [joint.name for joint in joints if joint.parent is not None and joints[joint.parent].name == name]
    origin_m, quat = world[name]
    reaches_m = [rotate(inverse(quat), world[end][0] - origin_m).mean(axis=0) for end in ends]
    end_m = np.mean(reaches_m, axis=0) if reaches_m else np.zeros(3)
    tip_m = _lineage(joints, name)[0].tip
    if norms(end_m) < 0.01 and part == "hand" and f"{side}_forearm" in found:  # in line with the forearm
        return np.asarray(rotate(inverse(quat), origin_m - world[found[f"{side}_forearm"]][0]).mean(axis=0))
    return np.asarray(end_m if reaches_m or tip_m is None else tip_m)


def _unit(vector: Floats, otherwise: Floats) -> Floats:
    size = norms(vector)
    return vector / size if size > 1e-6 else otherwise
