"""One figure of a scene as a BVH file: centimetres, y up, and a T-pose when every angle is zero."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.frames import rotate
from imuforge.core.scene import Scene, parents_first
from imuforge.core.scene_assembly import lead_body, scene_at
from imuforge.formats.armature import Joint, figure_roots, joints_from, local_motion

_CM = 100.0
_MOST_POSES = 50_000_000
_LEAST_TIP_M = 0.02
_KEYWORDS = ("root", "joint", "end", "offset", "channels", "motion", "hierarchy")


def bvh_root(scene: Scene) -> int:
    """The first figure; or else the largest tree of links, such as a robot; or else the first sensor."""
    if figures := figure_roots(scene.bodies):
        return figures[0]
    tops: dict[str | None, int] = {}
    for index in parents_first(scene.bodies):
        tops[scene.bodies[index].name] = tops.get(scene.bodies[index].parent, index)
    top, size = Counter(tops.values()).most_common(1)[0]
    return top if size > 1 else lead_body(scene.bodies)


def write_bvh(scene: Scene, path: Path) -> None:
    scene = _evenly_timed(scene)
    joints = joints_from(scene, bvh_root(scene))
    columns, sliding = [], []
    for joint in joints:
        pos_m, quat_wxyz = local_motion(scene, joint)
        sliding.append(pos_m is not None)
        columns += [] if pos_m is None else [_CM * pos_m]
        columns.append(np.zeros((len(scene), 3)) if quat_wxyz is None else _zxy_deg(quat_wxyz))
    timing = ["MOTION", f"Frames: {len(scene)}", f"Frame Time: {scene.duration_s / (len(scene) - 1):.9f}"]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in ["HIERARCHY", *_hierarchy(scene, joints, sliding), *timing])
        np.savetxt(file, np.hstack(columns).round(4) + 0.0, "%.4f")  # adding 0 clears the sign of -0


def _evenly_timed(scene: Scene) -> Scene:
    rows = round(scene.duration_s / float(np.median(np.diff(scene.time_s)))) + 1
    if rows > len(scene) and rows * len(scene.bodies) > _MOST_POSES:
        raise InputError(f"a BVH file has one frame time, and filling the gaps takes {rows:,} frames; write a .glb")
    return scene_at(scene, np.linspace(scene.time_s[0], scene.time_s[-1], rows))


def _hierarchy(scene: Scene, joints: Sequence[Joint], sliding: Sequence[bool]) -> Iterator[str]:
    inside: list[Joint] = []
    for joint, name, slides, following in zip(joints, _words(joints), sliding, [*joints[1:], None], strict=True):
        indent = "\t" * len(inside)
        channels = "6 Xposition Yposition Zposition" if slides else "3"
        yield f"{indent}{'JOINT' if inside else 'ROOT'} {name}\n{indent}{{"
        yield f"{indent}\t{_offset(joint.offset_m)}\n{indent}\tCHANNELS {channels} Zrotation Xrotation Yrotation"
        inside.append(joint)
        if following is None or following.parent is not joint:
            yield f"{indent}\tEnd Site\n{indent}\t{{\n{indent}\t\t{_offset(_tip_m(scene, joint))}\n{indent}\t}}"
        while inside and (following is None or following.parent is not inside[-1]):
            inside.pop()
            yield "\t" * len(inside) + "}"


def _words(joints: Sequence[Joint]) -> list[str]:
    """Readers split at spaces, and take braces and keywords for structure."""
    words: dict[str, None] = {}
    for joint in joints:
        word = re.sub(r"[^\w:.-]+", "_", joint.name) or "joint"
        while word in words or word.lower() in _KEYWORDS:
            word += "_"
        words[word] = None
    return list(words)


def _offset(offset_m: Floats) -> str:
    return "OFFSET " + " ".join(f"{value:.4f}" for value in (_CM * offset_m).round(4) + 0.0)


def _tip_m(scene: Scene, leaf: Joint) -> Floats:
    """Through the middle of its shapes, and as far again. Blender drops a bone of no length."""
    shapes = () if leaf.body is None else scene.bodies[leaf.body].shapes
    if shapes and leaf.rest_wxyz is not None:
        tip_m = rotate(leaf.rest_wxyz, 2 * np.mean([shape.pos_m for shape in shapes], axis=0))
        if norms(tip_m) > _LEAST_TIP_M:
            return tip_m
    return np.array([0, _LEAST_TIP_M, 0])


def _zxy_deg(quat_wxyz: Floats) -> Floats:
    """Of the two sets of angles for a turn, the one nearer the frame before, so that tools can blend between them."""
    from scipy.spatial.transform import Rotation

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Gimbal lock")  # the angles are then not unique, but still right
        angles = Rotation.from_quat(np.roll(quat_wxyz, -1, axis=1)).as_euler("ZXY")
    others = np.pi + angles * (1, -1, 1)
    same, other = (np.cos(each[1:] - angles[:-1]).sum(axis=1) for each in (angles, others))
    flipped = np.concatenate([[0], np.cumsum(other > same) % 2]).astype(bool)
    return np.asarray(np.degrees(np.unwrap(np.where(flipped[:, None], others, angles), axis=0)))
