"""A scene as an animated binary glTF 2.0: a node a body, one animation, and the trails as lines."""

import json
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.files import PathLike, atomic_path
from imuforge.core.frames import continuous
from imuforge.core.meshes import mesh_of
from imuforge.core.scene import Body, Scene
from imuforge.core.scene_assembly import clear_of, gap_rows, scene_of
from imuforge.core.trajectory import Trajectory

_Z_UP_TO_Y_UP_XYZW = [-(0.5**0.5), 0.0, 0.0, 0.5**0.5]
_FAR_M = 1000.0
"""glTF stores single precision, so a scene that starts farther out than this is moved to the origin."""
_MAX_TRAIL_POINTS = 50_000
_FLOAT, _UNSIGNED_INT = 5126, 5125
_VERTEX_BUFFER, _INDEX_BUFFER = 34962, 34963
_LINES, _LINE_STRIP = 1, 3


def write_trajectory_glb(trajectory: Trajectory, path: PathLike) -> None:
    write_glb(scene_of(trajectory), path)


def write_glb(scene: Scene, path: PathLike) -> None:
    """The root node turns z up into glTF's y up; under it, poses are the scene's own. Time starts at 0."""
    start_m = scene.pos_m[0, 0]
    origin_m = start_m.round() if norms(start_m) > _FAR_M else np.zeros(3)
    time_s, rows = np.unique((scene.time_s - scene.time_s[0]).astype(np.float32), return_index=True)
    document = _Document()
    clock = document.accessor(time_s)
    children, curves = [], []
    for index, body in enumerate(scene.bodies):
        pos_m = scene.pos_m[rows, index] - origin_m
        quat_xyzw = np.roll(continuous(scene.quat_wxyz[rows, index]), -1, axis=1).clip(-1, 1)
        material = document.add("materials", _material(body))
        node = {"name": body.name, "translation": pos_m[0].tolist(), "rotation": quat_xyzw[0].tolist()}
        children.append(document.add("nodes", node | _solid(document, body, material)))
        curves += [(children[-1], "translation", pos_m), (children[-1], "rotation", quat_xyzw)]
        if body.trail:
            children.append(_trail(document, body, scene.pos_m[:, index] - origin_m, gap_rows(scene, body), material))
    samplers = [{"input": clock, "output": document.accessor(values)} for _, _, values in curves]
    channels = [{"sampler": i, "target": {"node": node, "path": kind}} for i, (node, kind, _) in enumerate(curves)]
    document.add("animations", {"name": "motion", "samplers": samplers, "channels": channels})
    extras = {"origin_m": origin_m.tolist(), "start_s": float(scene.time_s[0]), "ground_m": float(scene.ground_m)}
    root = {"name": "imuforge", "rotation": _Z_UP_TO_Y_UP_XYZW, "children": children, "extras": extras}
    document.add("scenes", {"name": scene.title or "imuforge", "nodes": [document.add("nodes", root)]})
    with atomic_path(path) as scratch:
        scratch.write_bytes(document.to_glb())


class _Document:
    """The JSON of a glTF file, and the one buffer that its accessors point into."""

    def __init__(self) -> None:
        self._lists: dict[str, list[dict[str, Any]]] = {}
        self._buffer = bytearray()

    def add(self, kind: str, entry: dict[str, Any]) -> int:
        self._lists.setdefault(kind, []).append(entry)
        return len(self._lists[kind]) - 1

    def accessor(self, values: NDArray[Any], target: int | None = None) -> int:
        indices = target == _INDEX_BUFFER
        stored = values.astype("<u4" if indices else "<f4").reshape(len(values), -1)
        view = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": stored.nbytes}
        self._buffer += stored.tobytes()
        entry = {
            "bufferView": self.add("bufferViews", view if target is None else view | {"target": target}),
            "componentType": _UNSIGNED_INT if indices else _FLOAT,
            "count": len(stored),
            "type": "SCALAR" if values.ndim == 1 else f"VEC{stored.shape[1]}",
            "min": stored.min(axis=0).tolist(),
            "max": stored.max(axis=0).tolist(),
        }
        return self.add("accessors", entry)

    def to_glb(self) -> bytes:
        header = {"asset": {"version": "2.0", "generator": "imuforge"}, "scene": 0}
        text = json.dumps(header | self._lists | {"buffers": [{"byteLength": len(self._buffer)}]}).encode("ascii")
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self._buffer), b"BIN\0")
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks) + len(self._buffer)) + chunks + self._buffer


def _material(body: Body) -> dict[str, Any]:
    linear_rgb = [channel**2.2 for channel in body.color_rgb]
    surface = {"baseColorFactor": [*linear_rgb, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.6}
    return {"name": body.name, "pbrMetallicRoughness": surface}


def _solid(document: _Document, body: Body, material: int) -> dict[str, int]:
    """The part of a node that names its mesh; empty for a body with nothing to draw."""
    primitives = [
        {
            "attributes": {
                "POSITION": document.accessor(mesh.vertices_m, _VERTEX_BUFFER),
                "NORMAL": document.accessor(mesh.normals, _VERTEX_BUFFER),
            },
            "indices": document.accessor(mesh.faces.ravel(), _INDEX_BUFFER),
            "material": material,
        }
        for mesh in map(mesh_of, body.shapes)
        if len(mesh.faces)
    ]
    return {"mesh": document.add("meshes", {"name": body.name, "primitives": primitives})} if primitives else {}


def _trail(document: _Document, body: Body, pos_m: Floats, gaps: Ints, material: int) -> int:
    """One strip or, where the track has gaps, the separate lines that cross none of them."""
    rows = np.linspace(0, len(pos_m) - 1, min(max(len(pos_m), 2), _MAX_TRAIL_POINTS)).round().astype(int)
    rows = np.union1d(rows, gaps) if len(gaps) else rows
    line = {"attributes": {"POSITION": document.accessor(pos_m[rows], _VERTEX_BUFFER)}, "mode": _LINE_STRIP}
    if len(gaps):
        line |= {"indices": document.accessor(_pairs_outside(rows, gaps).ravel(), _INDEX_BUFFER), "mode": _LINES}
    name = f"{body.name} trail"
    mesh = document.add("meshes", {"name": name, "primitives": [line | {"material": material}]})
    return document.add("nodes", {"name": name, "mesh": mesh})


def _pairs_outside(rows: Ints, gaps: Ints) -> Ints:
    """The places in `rows` of each line's two ends. glTF allows no empty list, so a trail of gaps alone is a point."""
    kept = np.flatnonzero(clear_of(gaps, rows[:-1], rows[1:]))
    return np.column_stack([kept, kept + 1]) if len(kept) else np.zeros((1, 2), int)
