"""A skeleton as a figure in a scene: linked bodies that know their T-pose and their humanoid bones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from imuforge.body.clip import SENSOR_SUFFIX
from imuforge.body.skeleton import Bone, Poses, Skeleton, pose_rows, world_poses
from imuforge.body.t_pose import humanoid_bones, t_pose
from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import check_choice
from imuforge.core.frames import IDENTITY_WXYZ, inverse, levelling
from imuforge.core.scene import Body, Scene, Shape, Stage

WorldPoses = Mapping[str, tuple[Floats, Floats]]
Geoms = Sequence[Mapping[str, Any]]

SCENERY = "world"
"""The name of the body that holds stairs, chairs and the like."""
_PALE_SHARE = 0.6
_GREY_RGB = (0.5, 0.5, 0.5)


def figure_scene(
    skeleton: Skeleton,
    time_s: Floats,
    poses: Poses | WorldPoses,
    *,
    inferred: Collection[str] = (),
    scenery: Geoms = (),
    title: str = "",
) -> Scene:
    """Every bone as a body, in order, and then the scenery if it has solids. A plane among it sets the ground.

    `poses` has each bone's rows in its parent's frame, or its world position and attitude as a pair.
    `inferred` names the bones that no sensor measured, which get a paler colour.
    """
    local = not isinstance(poses[skeleton.bones[0].name], tuple)
    world = world_poses(skeleton.bones, cast(Poses, poses)) if local else cast(WorldPoses, poses)
    bodies, ground_m = _bodies(skeleton, inferred, scenery)
    fixed = np.zeros((len(time_s), 3)), np.tile(IDENTITY_WXYZ, (len(time_s), 1))
    placed = [world[bone.name] for bone in skeleton.bones] + [fixed] * (len(bodies) - len(skeleton.bones))
    pos_m, quat_wxyz = (np.stack(parts, axis=1) for parts in zip(*placed, strict=True))
    return as_figure(Scene(time_s, bodies, pos_m, quat_wxyz, title=title or skeleton.name, ground_m=ground_m), skeleton)


def figure_stage(skeleton: Skeleton, *, inferred: Collection[str] = (), scenery: Geoms = (), title: str = "") -> Stage:
    """The stage of `figure_scene`, for a stream whose poses are yet to come."""
    unturned = {bone.name: pose_rows(bone.offset_m, np.tile(IDENTITY_WXYZ, (2, 1))) for bone in skeleton.bones}
    return figure_scene(skeleton, np.arange(2.0), unturned, inferred=inferred, scenery=scenery, title=title).stage


def as_figure(scene: Scene, skeleton: Skeleton) -> Scene:
    """The scene, with a rest pose and a humanoid bone for the bodies that are this skeleton's or hang from it."""
    bones, rest = humanoid_bones(skeleton), t_pose(scene, skeleton)
    bodies = (replace(body, rest_pose=rest.get(body.name), bone=bones.get(body.name)) for body in scene.bodies)
    return replace(scene, bodies=tuple(bodies))


def _bodies(skeleton: Skeleton, inferred: Collection[str], scenery: Geoms) -> tuple[tuple[Body, ...], float]:
    names = [bone.name for bone in skeleton.bones]
    guessed = {check_choice(name, names, "bone") for name in inferred}
    trailed = [name for name in names if name.endswith(SENSOR_SUFFIX)] or names[:1]
    bodies = [_body(bone, bone.name in trailed, bone.name in guessed) for bone in skeleton.bones]
    if solids := tuple(geom for geom in scenery if geom["type"] != "plane"):
        bodies.append(_body(Bone(SCENERY, None, (0, 0, 0), solids), trail=False, inferred=False))
    floors_m = [geom.get("pos", (0, 0, 0))[2] for geom in scenery if geom["type"] == "plane"]
    return tuple(bodies), float(min(floors_m, default=0.0))


def _body(bone: Bone, trail: bool, inferred: bool) -> Body:
    color_rgb = np.array((bone.geoms[0].get("rgba", _GREY_RGB) if bone.geoms else _GREY_RGB)[:3], float)
    return Body(
        bone.name,
        tuple(map(_shape, bone.geoms)),
        tuple(color_rgb + inferred * _PALE_SHARE * (1 - color_rgb)),
        "truth" if bone.name.endswith(SENSOR_SUFFIX) else "body",
        trail,
        bone.parent,
        inferred=inferred,
    )


def _shape(geom: Mapping[str, Any]) -> Shape:
    """From MJCF attributes, whose sizes are halves."""
    kind, size_m = geom["type"], 2 * np.array(geom["size"], float)
    pos_m, quat_wxyz = geom.get("pos", (0, 0, 0)), geom.get("quat", IDENTITY_WXYZ)
    if kind == "sphere":
        kind, size_m = "ellipsoid", np.full(3, size_m[0])
    elif kind in ("capsule", "cylinder"):
        if "fromto" in geom:
            start_m, end_m = np.reshape(geom["fromto"], (2, 3))
            pos_m, quat_wxyz = (start_m + end_m) / 2, inverse(levelling((start_m - end_m)[None]))[0]
            size_m = np.array([size_m[0], norms(end_m - start_m)])
        size_m = np.array([size_m[0], size_m[0], size_m[1] + size_m[0] * (kind == "capsule")])
    return Shape(kind, tuple(size_m), tuple(pos_m), tuple(quat_wxyz))
