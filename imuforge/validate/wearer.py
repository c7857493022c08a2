"""A whole figure around one sensor's track, by geometry alone.

The limb that wears the sensor follows it exactly. The trunk stays upright, the links between the two span the gap,
and what lies beyond the limb is carried along. Nothing here knows an activity, or has learnt anything.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from imuforge.body.clip import SENSOR_SUFFIX
from imuforge.body.figure import figure_stage
from imuforge.body.humanoid import Humanoid
from imuforge.body.placements import Placement
from imuforge.body.skeleton import PARENTS, TRUNK
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_heading, from_rotvec, inverse, levelling, rotate
from imuforge.core.scene import Body, Scene
from imuforge.core.trajectory import Trajectory

_SKELETON = Humanoid().skeleton()
_OFFSETS_M = {bone.name: np.array(bone.offset_m, float) for bone in _SKELETON.bones}
_MEASURED_RGB = (0.95, 0.55, 0.15)
_FORWARD, _LEFT, _UP = np.eye(3)
_MOST_STRETCH = 0.97


def wearer_scene(track: Trajectory, place: Placement, wander_m: Floats) -> Scene:
    """`track` stays in one place, with its main swing along x. `wander_m` moves the whole figure."""
    assert track.quat_wxyz is not None
    facing = _facing(track, place)
    sensor_m, swing = rotate(facing, track.pos_m), _swing(compose(facing, track.quat_wxyz))
    on_limb_m = place.offset_m(_SKELETON, np.zeros(3))
    joint_m = sensor_m - rotate(swing, on_limb_m)
    turns = {"pelvis": np.tile(IDENTITY_WXYZ, (len(swing), 1)), place.limb: swing}
    turns |= _spanning(place.limb, joint_m) | _hanging(place.limb, swing)
    at_m, attitudes = _posed(turns)
    shift_m = joint_m - at_m[place.limb]
    shift_m += _OFFSETS_M["pelvis"] - (at_m["pelvis"] + shift_m).mean(axis=0) + rotate(facing, wander_m)
    moving = tuple(name for name in PARENTS if name in turns or PARENTS[name] == place.limb)
    sensor = Body(place.kind + SENSOR_SUFFIX, role="truth", parent=place.limb)
    pos_m = [*(at_m[name] for name in moving), at_m[place.limb] + rotate(swing, on_limb_m)]
    quat_wxyz = [*(attitudes[name] for name in moving), compose(swing, np.array(place.spot.quat_wxyz))]
    bodies = (*_rigid_parts(place.limb, moving), sensor)
    return Scene(track.time_s, bodies, np.stack(pos_m, axis=1) + shift_m[:, None], np.stack(quat_wxyz, axis=1))


def _facing(track: Trajectory, place: Placement) -> Floats:
    """A foot turns fastest as it pushes off, so its way forward is told from its travel, which is fastest forward."""
    is_backward = place.spot.limb == "foot" and (np.diff(track.pos_m[:, 0]) ** 3).sum() < 0
    return from_heading(np.array(np.pi * is_backward))


def _swing(quat_wxyz: Floats) -> Floats:
    """The turn in the world away from the mean attitude, which is the same however the sensor lies on its limb."""
    return compose(quat_wxyz, inverse(np.linalg.eigh(quat_wxyz.T @ quat_wxyz)[1][:, -1]))


def _spanning(limb: str, joint_m: Floats) -> dict[str, Floats]:
    """The attitudes of the one or two links between the trunk and the limb, from a hip or shoulder that keeps still
    for as long as they can reach."""
    links = [bone.name for bone in _SKELETON.chain([limb])[:-1] if bone.name not in TRUNK]
    if not links:
        return {}
    lengths_m = [float(norms(_OFFSETS_M[name])) for name in (*links[1:], limb)]
    top_m = joint_m[:, 2].min() + _MOST_STRETCH * sum(lengths_m)
    gap_m = (*joint_m[:, :2].mean(axis=0), top_m) - joint_m
    along = inverse(levelling(gap_m))
    if len(links) == 1:
        return {links[0]: along}
    upper_m, lower_m = lengths_m
    span_m = norms(gap_m).clip(abs(upper_m - lower_m) + 0.01, upper_m + lower_m)
    way = -1 if links[0].endswith("thigh") else 1  # a knee bends forward, an elbow back
    turns = {}
    for name, near_m, far_m, sign in ((links[0], upper_m, lower_m, way), (links[1], lower_m, upper_m, -way)):
        bend_rad = np.arccos(((near_m**2 + span_m**2 - far_m**2) / (2 * near_m * span_m)).clip(-1, 1))
        turns[name] = compose(along, from_rotvec(sign * bend_rad[:, None] * _LEFT))
    return turns


def _hanging(limb: str, swing: Floats) -> dict[str, Floats]:
    """Legs hang straight down from a pelvis; and a shank from a thigh, as far as the knee lets it."""
    if limb == "pelvis":
        return dict.fromkeys(("left_thigh", "right_thigh"), np.tile(IDENTITY_WXYZ, (len(swing), 1)))
    if not limb.endswith("thigh"):
        return {}
    raised_rad = np.arctan2(rotate(swing, _FORWARD)[:, 2], rotate(swing, _UP)[:, 2]).clip(0)
    return {limb.replace("thigh", "shank"): compose(swing, from_rotvec(raised_rad[:, None] * _LEFT))}


def _posed(turns: Mapping[str, Floats]) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Each bone's place and attitude. One with no world attitude in `turns` is rigid with its parent."""
    at_m: dict[str, Floats] = {"pelvis": np.zeros((len(turns["pelvis"]), 3))}
    attitudes = dict(turns)
    for name, parent in PARENTS.items():
        if parent is not None:
            at_m[name] = at_m[parent] + rotate(attitudes[parent], _OFFSETS_M[name])
            attitudes.setdefault(name, attitudes[parent])
    return at_m, attitudes


@cache
def _rigid_parts(limb: str, moving: tuple[str, ...]) -> tuple[Body, ...]:
    """A body for each `moving` bone, with the shapes of all that are rigid with it: a third of the poses to store."""
    parts: dict[str, Body] = {}
    carriers: dict[str | None, tuple[str, Floats]] = {}
    for body in figure_stage(_SKELETON, inferred=PARENTS.keys() - {limb}).bodies:
        if body.name in moving:
            carriers[body.name] = body.name, np.zeros(3)
            color_rgb = _MEASURED_RGB if body.name == limb else body.color_rgb
            parent = body.parent and carriers[body.parent][0]
            parts[body.name] = replace(body, color_rgb=color_rgb, trail=False, parent=parent)
            continue
        carrier, offset_m = carriers[body.parent]
        carriers[body.name] = carrier, (offset_m := offset_m + _OFFSETS_M[body.name])
        shapes = (replace(shape, pos_m=tuple(offset_m + shape.pos_m)) for shape in body.shapes)
        parts[carrier] = replace(parts[carrier], shapes=(*parts[carrier].shapes, *shapes))
    return tuple(parts[name] for name in moving)
