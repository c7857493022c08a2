"""A skeleton's rotations from where its joints are.

Each bone points at the next joint. Its twist comes from the line between the hips or the shoulders, or from the plane
of a bent knee or elbow; where nothing shows it, the bone turns as little from its parent as it can.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.frames import compose, continuous, from_matrices, inverse, rotate
from imuforge.core.notes import Note
from imuforge.formats.mocap import smpl_tree
from imuforge.formats.mocap.capture import Capture, Joint

Places = Mapping[str, Floats]

_LEFT, _UP, _FORWARD = np.eye(3)
_AIMS = {"pelvis": "spine1", "spine1": "spine2", "spine2": "spine3", "spine3": "neck", "neck": "head"} | {
    f"{side}_{part}": f"{side}_{next_part}"
    for side in ("left", "right")
    for chain in (("hip", "knee", "ankle", "toe"), ("collar", "shoulder", "elbow", "wrist"))
    for part, next_part in pairwise(chain)
}
_SPINE_SHARES = {"spine1": 0.22, "spine2": 0.48, "spine3": 0.6}
_HINGE_WEIGHT = 16.0
"""A joint bent by 15 degrees says as much about the twist as its parent does; a straight one says nothing."""


def capture_from(places: Places, frame_s: float, notes: Sequence[Note], unit: str | None, up: str | None) -> Capture:
    """`places` has the (frames, 3) positions of `smpl_tree.NAMES`. The spine's and the collars may be left out."""
    if len(places["pelvis"]) < 2:
        raise InputError("it has only one frame; give a motion")
    places, notes = _completed(places), list(notes)
    if _is_mirrored(places):
        places = {_other_side(name): place for name, place in places.items()}
        notes.append(Note("repaired", "left and right were swapped, as the body was a mirror image"))
    rest = smpl_tree.skeleton()
    world: dict[str, Floats] = {}
    joints, poses = [], {}
    for joint in rest:
        parent = None if joint.parent is None else rest[joint.parent].name
        world[joint.name] = quat = _turn(joint.name, places, None if parent is None else world[parent])
        pos, offset = places[joint.name], np.zeros(3)
        if parent is not None:
            offset = np.median(rotate(inverse(world[parent]), pos - places[parent]), axis=0)
            pos, quat = np.broadcast_to(offset, pos.shape), compose(inverse(world[parent]), quat)
        size = norms(offset) / (norms(joint.offset) + 1e-12)
        joints.append(Joint(joint.name, joint.parent, offset, None if joint.tip is None else size * joint.tip))
        poses[joint.name] = np.hstack([pos, continuous(quat)])
    notes.append(
        Note("assumed", "positions do not show a forearm's twist, or how the hands and head turn by themselves")
    )
    return Capture(joints, poses, frame_s, tuple(notes), unit, up)


def _completed(given: Places) -> Places:
    places = dict(given)
    for name, share in _SPINE_SHARES.items():
        places.setdefault(name, given["pelvis"] + share * (given["neck"] - given["pelvis"]))
    for side in ("left", "right"):
        places.setdefault(f"{side}_collar", (given["neck"] + given[f"{side}_shoulder"]) / 2)
    thighs = [norms(places[f"{side}_knee"] - places[f"{side}_hip"]) for side in ("left", "right")]
    if not all(np.abs(place).max() < 1e9 for place in places.values()) or not np.median(thighs) > 1e-6:
        raise InputError("its joints have missing or absurd values, or all lie on one spot; mend or cut those frames")
    return places


def _is_mirrored(places: Places) -> bool:
    """Toes point forward, which with left and up must make a right-handed set."""
    left = places["left_hip"] - places["right_hip"]
    feet = [
        np.cross(left, places[f"{side}_knee"] - places[f"{side}_ankle"])
        * (places[f"{side}_toe"] - places[f"{side}_ankle"])
        for side in ("left", "right")
    ]
    return bool(np.mean(np.sum(feet, axis=-1) < 0) > 0.8)


def _other_side(name: str) -> str:
    return name.replace("left", "right") if name.startswith("left") else name.replace("right", "left")


def _turn(name: str, places: Places, parent_wxyz: Floats | None) -> Floats:
    """From the rest pose into the world."""
    hips = _unit(places["left_hip"] - places["right_hip"])
    if parent_wxyz is None:
        return _frame(hips, places["spine1"] - (places["left_hip"] + places["right_hip"]) / 2, _LEFT, _UP)
    if name not in _AIMS:
        return parent_wxyz
    side, _, part = name.rpartition("_")
    sign = -1 if side == "right" else 1
    along = _unit(places[_AIMS[name]] - places[name])
    rest_along, rest_across = _rest_axes(part, sign)
    across = _swung(rotate(parent_wxyz, rest_across), rotate(parent_wxyz, rest_along), along)
    if part in ("hip", "shoulder"):
        hinge = np.cross(along, _unit(places[_AIMS[_AIMS[name]]] - places[_AIMS[name]]))
        across = across + _HINGE_WEIGHT * hinge * norms(hinge)[:, None]
    elif name in _SPINE_SHARES:
        share = _SPINE_SHARES[name] / _SPINE_SHARES["spine3"]
        across = (1 - share) * hips + share * _unit(places["left_shoulder"] - places["right_shoulder"])
    return _frame(along, across, rest_along, rest_across)


def _rest_axes(part: str, sign: int) -> tuple[Floats, Floats]:
    """Where a bone points at rest, and the axis that the next joint bends about."""
    if part in ("collar", "shoulder", "elbow"):
        return sign * _LEFT, -sign * _UP
    if part == "ankle":
        return _unit(_FORWARD - 0.45 * _UP), _LEFT
    return (-_UP if part in ("hip", "knee") else _UP), _LEFT


def _swung(across: Floats, start: Floats, end: Floats) -> Floats:
    """`across`, carried along by the shortest turn from `start` to `end`."""
    share = np.sum(across * end, axis=-1) / np.maximum(1 + np.sum(start * end, axis=-1), 1e-6)
    return np.asarray(across - share[:, None] * (start + end))


def _frame(along: Floats, across: Floats, rest_along: Floats, rest_across: Floats) -> Floats:
    """The turn that brings `rest_along` onto `along` exactly, and `rest_across` as near to `across` as it can."""
    third = _unit(np.cross(along, across))
    axes = np.stack([along, np.cross(third, along), third], axis=-1)
    return from_matrices(axes @ np.stack([rest_along, rest_across, np.cross(rest_along, rest_across)]))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / (norms(vectors)[..., None] + 1e-12))
