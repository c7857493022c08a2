"""A scene as an animated binary glTF 2.0: a skin for each figure, a node for each other body, and trails as lines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.files import PathLike, atomic_path
from imuforge.core.frames import continuous, rotate
from imuforge.core.meshes import Mesh, mesh_of
from imuforge.core.scene import Body, Scene, Vector
from imuforge.core.scene_assembly import clear_of, gap_rows, scene_of
from imuforge.core.trajectory import Trajectory
from imuforge.formats import armature
from imuforge.formats.gltf_document import INDEX_BUFFER, VERTEX_BUFFER, Document

_MAX_TRAIL_POINTS = 50_000
_LINES, _LINE_STRIP = 1, 3

_Curves = list[tuple[int, str, Floats]]
"""A node, what of it moves, and a value for each of the scene's times."""


def write_trajectory_glb(trajectory: Trajectory, path: PathLike) -> None:
    write_glb(scene_of(trajectory), path)


def write_glb(scene: Scene, path: PathLike) -> None:
    """The node "imuforge" turns z up into glTF's y up; under it, poses are the scene's own. Time starts at 0.

    Each figure stands beside that node, in its rest pose.
    """
    document, origin_m = Document(), armature.export_origin_m(scene)
    curves: _Curves = []
    figures = [armature.joints_from(scene, root) for root in armature.figure_roots(scene.bodies)]
    tops = [node for joints in figures for node in _figure(document, scene, joints, curves)]
    skinned = {joint.body for joints in figures for joint in joints}
    children = []
    for index, body in enumerate(scene.bodies):
        if index not in skinned:
            children.append(_loose_body(document, scene, index, curves))
        if body.trail:
            children.append(_trail(document, body, scene.pos_m[:, index] - origin_m, gap_rows(scene, body)))
    _animate(document, scene.time_s - scene.time_s[0], curves)
    extras = {"origin_m": origin_m.tolist(), "start_s": float(scene.time_s[0]), "ground_m": float(scene.ground_m)}
    root = {"name": "imuforge", "rotation": _xyzw(armature.TO_Y_UP_WXYZ).tolist(), "extras": extras}
    tops.insert(0, document.add("nodes", root | ({"children": children} if children else {})))
    document.add("scenes", {"name": scene.title or "imuforge", "nodes": tops})
    with atomic_path(path) as scratch:
        scratch.write_bytes(document.to_glb())


def _xyzw(quat_wxyz: Floats) -> Floats:
    return np.roll(quat_wxyz, -1, axis=-1).clip(-1, 1)


def _animate(document: Document, elapsed_s: Floats, curves: _Curves) -> None:
    time_s, rows = np.unique(elapsed_s.astype(np.float32), return_index=True)
    clock = document.accessor(time_s)
    samplers = [{"input": clock, "output": document.accessor(values[rows])} for _, _, values in curves]
    channels = [{"sampler": i, "target": {"node": node, "path": kind}} for i, (node, kind, _) in enumerate(curves)]
    document.add("animations", {"name": "motion", "samplers": samplers, "channels": channels})


def _loose_body(document: Document, scene: Scene, index: int, curves: _Curves) -> int:
    body = scene.bodies[index]
    rest_m, rest_wxyz = armature.rest_pose_of(scene, index)
    entry = {"name": body.name, "translation": rest_m.tolist(), "rotation": _xyzw(rest_wxyz).tolist()}
    if meshes := _meshes(body):
        material = _material(document, body.name, body.color_rgb)
        primitives = [_primitive(document, mesh, material) for mesh in meshes]
        entry["mesh"] = document.add("meshes", {"name": body.name, "primitives": primitives})
    node = document.add("nodes", entry)
    curves.append((node, "translation", scene.pos_m[:, index] - armature.export_origin_m(scene)))
    curves.append((node, "rotation", _xyzw(continuous(scene.quat_wxyz[:, index]))))
    return node


def _figure(document: Document, scene: Scene, joints: Sequence[armature.Joint], curves: _Curves) -> list[int]:
    """The nodes that hold its bones and its skin."""
    nodes: dict[armature.Joint, int] = {}
    for joint in reversed(joints):
        entry: dict[str, Any] = {"name": joint.name, "translation": joint.offset_m.tolist()}
        if children := [nodes[child] for child in joints if child.parent is joint]:
            entry["children"] = children
        if joint.body is not None:
            entry["extras"] = {"body": scene.bodies[joint.body].name, "inferred": scene.bodies[joint.body].inferred}
        nodes[joint] = document.add("nodes", entry)
        pos_m, quat_wxyz = armature.local_motion(scene, joint)
        curves += [] if pos_m is None else [(nodes[joint], "translation", pos_m)]
        curves += [] if quat_wxyz is None else [(nodes[joint], "rotation", _xyzw(quat_wxyz))]
    tops = [document.add("nodes", {"name": "Armature", "children": [nodes[joints[0]]]})]
    if primitives := _skin_primitives(document, scene, joints):
        unbind = np.tile(np.eye(4), (len(joints), 1, 1))
        unbind[:, 3, :3] = [-joint.rest_m for joint in joints]  # glTF's matrices run down the columns
        skin = {"joints": [nodes[joint] for joint in joints], "inverseBindMatrices": document.accessor(unbind)}
        mesh = document.add("meshes", {"name": "Body", "primitives": primitives})
        tops.append(document.add("nodes", {"name": "Body", "mesh": mesh, "skin": document.add("skins", skin)}))
    return tops


def _skin_primitives(document: Document, scene: Scene, joints: Sequence[armature.Joint]) -> list[dict[str, Any]]:
    """One for each colour. Every shape lies in the rest pose, and is bound wholly to its own bone."""
    by_color: dict[Vector, list[tuple[int, Mesh]]] = defaultdict(list)
    for place, joint in enumerate(joints):
        if joint.body is not None and joint.rest_wxyz is not None:
            for mesh in _meshes(scene.bodies[joint.body]):
                vertices_m = joint.rest_m + rotate(joint.rest_wxyz, mesh.vertices_m)
                placed = replace(mesh, vertices_m=vertices_m, normals=rotate(joint.rest_wxyz, mesh.normals))
                by_color[scene.bodies[joint.body].color_rgb].append((place, placed))
    primitives = []
    for color_rgb, parts in by_color.items():
        places, meshes = zip(*parts, strict=True)
        primitive = _primitive(document, _joined(meshes), _material(document, joints[places[0]].name, color_rgb))
        bones = np.repeat(places, [len(mesh.vertices_m) for mesh in meshes])[:, None] * (1, 0, 0, 0)
        primitive["attributes"]["JOINTS_0"] = document.accessor(bones, VERTEX_BUFFER)
        primitive["attributes"]["WEIGHTS_0"] = document.accessor(np.tile(np.eye(4)[0], (len(bones), 1)), VERTEX_BUFFER)
        primitives.append(primitive)
    return primitives


def _meshes(body: Body) -> list[Mesh]:
    return [mesh for mesh in map(mesh_of, body.shapes) if len(mesh.faces)]


def _joined(meshes: Sequence[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.vertices_m) for mesh in meshes[:-1])])
    faces = np.vstack([mesh.faces + start for mesh, start in zip(meshes, starts, strict=True)])
    return Mesh(np.vstack([mesh.vertices_m for mesh in meshes]), np.vstack([mesh.normals for mesh in meshes]), faces)


def _material(document: Document, name: str, color_rgb: Vector) -> int:
    linear_rgb = [channel**2.2 for channel in color_rgb]
    surface = {"baseColorFactor": [*linear_rgb, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.6}
    return document.add("materials", {"name": name, "pbrMetallicRoughness": surface})


def _primitive(document: Document, mesh: Mesh, material: int) -> dict[str, Any]:
    attributes = {"POSITION": mesh.vertices_m, "NORMAL": mesh.normals}
    return {
        "attributes": {name: document.accessor(values, VERTEX_BUFFER) for name, values in attributes.items()},
        "indices": document.accessor(mesh.faces.ravel(), INDEX_BUFFER),
        "material": material,
    }


def _trail(document: Document, body: Body, pos_m: Floats, gaps: Ints) -> int:
    """One strip or, where the track has gaps, the separate lines that cross none of them."""
    rows = np.linspace(0, len(pos_m) - 1, min(max(len(pos_m), 2), _MAX_TRAIL_POINTS)).round().astype(int)
    rows = np.union1d(rows, gaps) if len(gaps) else rows
    line = {"attributes": {"POSITION": document.accessor(pos_m[rows], VERTEX_BUFFER)}, "mode": _LINE_STRIP}
    if len(gaps):
        line |= {"indices": document.accessor(_pairs_outside(rows, gaps).ravel(), INDEX_BUFFER), "mode": _LINES}
    name = f"{body.name} trail"
    material = _material(document, name, body.color_rgb)
    mesh = document.add("meshes", {"name": name, "primitives": [line | {"material": material}]})
    return document.add("nodes", {"name": name, "mesh": mesh})


def _pairs_outside(rows: Ints, gaps: Ints) -> Ints:
    """The places in `rows` of each line's two ends. glTF allows no empty list, so a trail of gaps alone is a point."""
    kept = np.flatnonzero(clear_of(gaps, rows[:-1], rows[1:]))
    return np.column_stack([kept, kept + 1]) if len(kept) else np.zeros((1, 2), int)
