"""A MuJoCo model as the bodies and shapes that viewers draw."""

from collections.abc import Collection
from typing import Any

import mujoco
import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.errors import InputError, check_choice
from imuforge.core.meshes import coarsened
from imuforge.core.scene import Body, Shape, ShapeKind, Stage

MAX_FACES = 400_000
"""For a whole model. Finer meshes are thinned, so that a stage fits in a message and in a web page."""

_VISIBLE_GROUPS = 3  # as in MuJoCo's own viewer; by custom, higher groups hold collision shapes
_GEOM = mujoco.mjtGeom
_SOLIDS: dict[int, ShapeKind] = {
    int(_GEOM.mjGEOM_SPHERE): "ellipsoid",
    int(_GEOM.mjGEOM_ELLIPSOID): "ellipsoid",
    int(_GEOM.mjGEOM_BOX): "box",
    int(_GEOM.mjGEOM_CAPSULE): "capsule",
    int(_GEOM.mjGEOM_CYLINDER): "cylinder",
}


class Appearance:
    """`stage` is what a `mujoco.MjModel` looks like, and `poses(data)` is where its bodies are.

    Every body is there, even one with no shapes; the world is there only if it has solids, such as stairs,
    and is nobody's parent.
    `trails` names the bodies that leave one. By default: those with an accelerometer, or else the first free body,
    or else the last body.
    """

    def __init__(self, model: Any, *, title: str = "", trails: Collection[str] | None = None) -> None:
        geoms = _visible_geoms(model)
        self.body_ids: Ints = np.arange(0 if (model.geom_bodyid[geoms] == 0).any() else 1, model.nbody)
        if not len(self.body_ids):
            raise InputError("the model has no bodies; add one to its worldbody")
        names = body_names(model)
        asked = [names.index(check_choice(name, names, "body")) for name in trails or ()]
        trailed = _default_trails(model) if trails is None else asked
        share = _share_of_faces(model, geoms)
        bodies = []
        for body in self.body_ids:
            own = geoms[model.geom_bodyid[geoms] == body]
            shapes = tuple(_shape(model, geom, share) for geom in own)
            color = tuple(_geom_colors(model)[own[0], :3]) if len(own) else (0.5, 0.5, 0.5)
            parent = names[model.body_parentid[body]] if model.body_parentid[body] else None
            bodies.append(Body(names[body], shapes, color, "body", trail=body in trailed, parent=parent))
        self.stage = Stage(tuple(bodies), title=title, ground_m=_ground_m(model))

    def poses(self, data: Any) -> tuple[Floats, Floats]:
        """Copies of the world positions (B, 3) and `wxyz` quaternions (B, 4), as of the last kinematics pass."""
        return data.xpos[self.body_ids], data.xquat[self.body_ids]


def body_names(model: Any) -> list[str]:
    given = [model.body(body).name for body in range(model.nbody)]
    names = []
    for body, name in enumerate(given):
        made_up = f"body_{body}"
        while made_up in given:
            made_up += "_"
        names.append(name or made_up)
    return names


def _geom_colors(model: Any) -> Floats:
    colors: Floats = np.array(model.geom_rgba)
    dressed = (model.geom_matid >= 0) & (colors == (0.5, 0.5, 0.5, 1)).all(axis=1)  # a geom's own colour wins
    colors[dressed] = model.mat_rgba[model.geom_matid[dressed]]
    return colors


def _visible_geoms(model: Any) -> Ints:
    drawable = np.isin(model.geom_type, [*_SOLIDS, int(_GEOM.mjGEOM_MESH)]) & (_geom_colors(model)[:, 3] > 0)
    shown = drawable & (model.geom_group < _VISIBLE_GROUPS)
    return np.flatnonzero(shown if shown.any() else drawable)


def _default_trails(model: Any) -> list[int]:
    sites = model.sensor_objid[model.sensor_type == int(mujoco.mjtSensor.mjSENS_ACCELEROMETER)]
    free = model.jnt_bodyid[model.jnt_type == int(mujoco.mjtJoint.mjJNT_FREE)]
    return list(model.site_bodyid[sites]) or list(free[:1]) or [model.nbody - 1]


def _ground_m(model: Any) -> float:
    planes = (model.geom_type == int(_GEOM.mjGEOM_PLANE)) & (model.geom_bodyid == 0)
    return float(model.geom_pos[planes, 2].min()) if planes.any() else 0.0


def _share_of_faces(model: Any, geoms: Ints) -> float:
    meshes = model.geom_dataid[geoms[model.geom_type[geoms] == int(_GEOM.mjGEOM_MESH)]]
    return MAX_FACES / max(int(model.mesh_facenum[meshes].sum()), MAX_FACES)


def _shape(model: Any, geom: int, share_of_faces: float) -> Shape:
    pos_m, quat_wxyz = tuple(model.geom_pos[geom]), tuple(model.geom_quat[geom])
    kind = _SOLIDS.get(int(model.geom_type[geom]))
    if kind is not None:
        return Shape(kind, tuple(2 * model.geom_aabb[geom, 3:]), pos_m, quat_wxyz)
    mesh = model.geom_dataid[geom]
    vertices_m = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
    faces = model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
    vertices_m, faces = coarsened(vertices_m, faces, max(round(len(faces) * share_of_faces), 100))
    return Shape("mesh", pos_m=pos_m, quat_wxyz=quat_wxyz, vertices_m=vertices_m, faces=faces)
