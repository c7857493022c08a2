"""Which bodies belong together, and where each lot stands when they are shown side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.scene import Body, Scene, Shape
from imuforge.core.scene_assembly import GROUP_SEPARATOR, lead_body

_SURVEY_ROWS = 2000
"""Enough samples to tell the extent and the direction of a path."""


def lanes_of(bodies: Sequence[Body]) -> list[list[int]]:
    """The bodies of each lane: an articulated body with the sensors that it wears, or a sensor on its own."""
    has_links = any(body.role == "body" and GROUP_SEPARATOR not in body.name for body in bodies)
    lanes: dict[str | int, list[int]] = {}
    for index, body in enumerate(bodies):
        if GROUP_SEPARATOR in body.name:
            key: str | int = body.name.partition(GROUP_SEPARATOR)[0]
        else:
            key = "" if has_links and body.role != "estimate" else index
        lanes.setdefault(key, []).append(index)
    return list(lanes.values())


def lead_of(bodies: Sequence[Body], lane: Sequence[int]) -> int:
    return lane[lead_body([bodies[index] for index in lane])]


def survey_rows(scene: Scene) -> slice:
    return slice(None, None, -(-len(scene) // _SURVEY_ROWS))


def main_heading_rad(pos_m: Floats) -> float:
    """The direction along which a path is longest seen from above, pointing the way that it mostly goes."""
    flat = (pos_m - pos_m.mean(axis=0)) @ np.array([1, 1j, 0])
    axis = np.exp(0.5j * np.angle(np.sum(flat**2)))
    return float(np.angle(axis if np.real((flat[-1] - flat[0]) / axis) >= 0 else -axis))


def is_scenery(body: Body) -> bool:
    """MuJoCo's world body: stairs, walls and the like, which no camera needs to fit."""
    return body.role == "body" and body.name.rpartition(GROUP_SEPARATOR)[2] == "world"


def reach_m(body: Body) -> float:
    """How far the body's shapes reach from its origin; scenery does not count."""
    if is_scenery(body):
        return 0.0
    return max((float(norms(np.array(shape.pos_m))) + _radius_m(shape) for shape in body.shapes), default=0.0)


def side_offsets_m(scene: Scene) -> Floats:
    """A shift for each body (B, 3) that lines the lanes up, abreast of the first, without their paths crossing."""
    lanes, pos_m = lanes_of(scene.bodies), scene.pos_m[survey_rows(scene)]
    heading_rad = main_heading_rad(pos_m[:, lead_of(scene.bodies, lanes[0])])
    axes = np.array([[np.cos(heading_rad), np.sin(heading_rad), 0], [-np.sin(heading_rad), np.cos(heading_rad), 0]])
    flat_m = [pos_m[:, lane].reshape(-1, 3) @ axes.T for lane in lanes]
    low_m, high_m = np.array([p.min(axis=0) for p in flat_m]), np.array([p.max(axis=0) for p in flat_m])
    length_m, width_m = (high_m - low_m).max(axis=0)
    gap_m = max(2.2 * max(map(reach_m, scene.bodies)), 0.15 * width_m, 0.04 * length_m)
    # Roundish paths stand in a row across the screen; long ones run along it in lanes, from one starting line.
    spread = 0 if length_m < 2.5 * max(width_m, gap_m) else 1
    pitch_m = (length_m, width_m)[spread] + gap_m
    shift_m = (low_m + high_m)[0] / 2 - (low_m + high_m) / 2
    if spread:
        shift_m[:, 0] = [flat_m[0][0, 0] - path_m[0, 0] for path_m in flat_m]
    shift_m[:, spread] += pitch_m * np.arange(len(lanes))
    offsets_m = np.zeros((len(scene.bodies), 3))
    for lane, lane_shift_m in zip(lanes, shift_m, strict=True):
        offsets_m[lane] = lane_shift_m @ axes
    return offsets_m


def side_by_side(scene: Scene) -> Scene:
    """The scene with its tracks moved apart for good, for exports that cannot switch between layouts."""
    return replace(scene, pos_m=scene.pos_m + side_offsets_m(scene))


def _radius_m(shape: Shape) -> float:
    if shape.vertices_m is not None:
        return float(norms(shape.vertices_m).max(initial=0))
    return float(norms(np.array(shape.size_m)) if shape.kind == "box" else max(shape.size_m)) / 2
