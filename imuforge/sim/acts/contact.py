"""Holding a figure against what it touches: feet where they stand, hands on a bar, a body on the floor."""

from collections.abc import Mapping

import numpy as np

from imuforge.body.clip import GRID_STEP_S
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import ARM, LEG, SIDES, Poses, pose_rows, sided, world_poses
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_heading, from_yaw_roll_raise, inverse, rotate

Feet = Mapping[str, tuple[Floats, Floats]]
"""For each side, the ankle's place and the foot's attitude."""

_SOFTNESS_M = 0.012
_SETTLING_S = 0.05
# What can bear weight: a bone, a point in its frame and the flesh round that, in body heights.
_MIDLINE = (("pelvis", (0, 0, 0.01), 0.065), ("torso", (0, 0, 0.12), 0.065), ("head", (0, 0, 0.08), 0.05))
_PAIRED = (
    ("thigh", (0, 0, 0), 0.04),
    ("shank", (0, 0, 0), 0.03),
    ("foot", (-0.03, 0, -0.04), 0.0),
    ("toes", (0, 0, 0), 0.0),
    ("arm", (0, 0, 0), 0.025),
    ("forearm", (0, 0, 0), 0.022),
    ("hand", (0, 0, -0.03), 0.015),
)
_BEARING = (*_MIDLINE, *((f"{side}_{part}", at, flesh) for side in SIDES for part, at, flesh in _PAIRED))


def feet_of(body: Humanoid, poses: Poses | None) -> Feet:
    """Where the feet are in the last of these poses; with none, side by side at the origin."""
    if poses is None:
        apart = {side: np.array([[0, 0.045 * body.height_m * sign, body.ankle_m]]) for side, sign in SIDES.items()}
        return {side: (apart[side], from_heading(np.array([0.1 * sign]))) for side, sign in SIDES.items()}
    feet = {side: f"{side}_foot" for side in SIDES}
    world = world_poses(body.skeleton().chain(feet.values()), poses)
    return {side: (world[foot][0][-1:], world[foot][1][-1:]) for side, foot in feet.items()}


def bearings(feet: Feet) -> tuple[Floats, float]:
    """The point midway between the ankles, and the heading of the feet."""
    (first_m, first_wxyz), (second_m, second_wxyz) = feet.values()
    return (first_m[0] + second_m[0]) / 2, facing_rad(np.vstack([first_wxyz, second_wxyz]))


def facing_rad(quat_wxyz: Floats) -> float:
    """The mean heading of some bones, by their left, which stays level however far they are bowed."""
    x, y, _ = rotate(quat_wxyz, np.array([0, 1.0, 0])).sum(axis=0)
    return float(np.arctan2(-x, y))


def over_feet(body: Humanoid, poses: dict[str, Floats], feet: Feet) -> dict[str, Floats]:
    """The figure moved so that its ankles are, on average, where these are."""
    world = world_poses(body.skeleton().chain(f"{side}_foot" for side in SIDES), poses)
    shift_m = sum(feet[side][0] - world[f"{side}_foot"][0] for side in SIDES) / 2
    return poses | {"pelvis": pose_rows(poses["pelvis"][:, :3] + shift_m, poses["pelvis"][:, 3:])}


def planted(
    body: Humanoid, poses: dict[str, Floats], feet: Feet, *, bend: bool = False, aim: bool = True
) -> dict[str, Floats]:
    """Each leg that is there, aimed at its foot. Unless told to `bend` the knees, the ankles give what is left.

    With no `aim` the legs keep their angles, and the ankles give it all.
    """
    for side, (ankle_m, foot_wxyz) in feet.items():
        thigh, shank, foot, _ = sided(side, LEG)
        if shank in poses:
            poses = poses | (_reach(body, poses, thigh, shank, foot, ankle_m, bend) if aim else {})
            if foot in poses:
                knee_m, shank_wxyz = world_poses(body.skeleton().chain([shank]), poses)[shank]
                back = inverse(shank_wxyz)
                poses[foot] = pose_rows(rotate(back, ankle_m - knee_m), compose(back, foot_wxyz))
    return poses


def gripping(body: Humanoid, poses: dict[str, Floats], wrists_m: Mapping[str, Floats]) -> dict[str, Floats]:
    """Each arm that is there, bent and aimed so that its wrist is at the given place."""
    for side, wrist_m in wrists_m.items():
        arm, forearm, hand = sided(side, ARM)
        if forearm in poses:
            poses = poses | _reach(body, poses, arm, forearm, hand, wrist_m, bend=True)
    return poses


def _reach(
    body: Humanoid, poses: Poses, upper: str, lower: str, end: str, target_m: Floats, bend: bool
) -> dict[str, Floats]:
    """The two bones of a limb, turned as little as it takes to point at the target, and perhaps bent to reach it."""
    at_m = {bone.name: np.array(bone.offset_m, float) for bone in body.bones()}
    root_m, upper_wxyz = world_poses(body.skeleton().chain([upper]), poses)[upper]
    wanted_m, lower_wxyz = rotate(inverse(upper_wxyz), target_m - root_m), poses[lower][:, 3:]
    if bend:
        first_m, second_m, along = norms(at_m[lower]), norms(at_m[end]), rotate(lower_wxyz, np.array([0, 0, -1.0]))
        cosine = (norms(wanted_m) ** 2 - first_m**2 - second_m**2) / (2 * first_m * second_m)
        bent_rad, zero = np.arctan2(along[:, 0], -along[:, 2]), np.zeros(len(cosine))
        more_rad = np.sign(bent_rad) * np.arccos(np.clip(cosine, -0.9, 0.999)) - bent_rad
        lower_wxyz = compose(from_yaw_roll_raise(zero, zero, more_rad), lower_wxyz)
    reach_m = at_m[lower] + rotate(lower_wxyz, at_m[end])
    aim = np.column_stack([norms(reach_m) * norms(wanted_m) + (reach_m * wanted_m).sum(1), np.cross(reach_m, wanted_m)])
    aimed_wxyz = compose(poses[upper][:, 3:], aim / norms(aim)[:, None])
    return {upper: pose_rows(at_m[upper], aimed_wxyz), lower: pose_rows(at_m[lower], lower_wxyz)}


def bearing_points_m(body: Humanoid, poses: Poses) -> Floats:
    """The lowest point of each part that can bear weight, (parts, N, 3)."""
    world, unit_m = world_poses(body.bones(), poses), body.height_m
    points_m = [world[bone][0] + rotate(world[bone][1], unit_m * np.array(at)) for bone, at, _ in _BEARING]
    return np.asarray(points_m - unit_m * np.array([[(0, 0, flesh)] for _, _, flesh in _BEARING]))


def grounded(body: Humanoid, poses: dict[str, Floats]) -> dict[str, Floats]:
    """The figure lowered onto the floor, and carried along by whichever parts bear its weight, which do not slip."""
    pelvis = poses["pelvis"]
    points_m = bearing_points_m(body, poses) - pelvis[:, :3]
    weights = np.exp((points_m[..., 2].min(axis=0) - points_m[..., 2]) / _SOFTNESS_M)
    weights /= weights.sum(axis=0)
    slips_m = np.einsum("pn,pni->ni", weights, np.diff(points_m[..., :2], axis=1, prepend=points_m[:, :1, :2]))
    path_m = np.column_stack([pelvis[0, :2] - np.cumsum(slips_m, axis=0), -(weights * points_m[..., 2]).sum(axis=0)])
    reach = round(3 * _SETTLING_S / GRID_STEP_S)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * GRID_STEP_S / _SETTLING_S) ** 2)
    smooth_m = [np.convolve(np.pad(axis, reach, "edge"), kernel / kernel.sum(), "valid") for axis in path_m.T]
    return poses | {"pelvis": pose_rows(np.column_stack(smooth_m), pelvis[:, 3:])}
