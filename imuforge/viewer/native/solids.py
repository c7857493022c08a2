"""The bodies, lit from over the viewer's left shoulder, and their shadows."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import rotate
from imuforge.core.meshes import Mesh, face_budget, mesh_of
from imuforge.core.scene import Body, Shape
from imuforge.viewer.lanes import is_scenery, reach_m
from imuforge.viewer.native.ground import SHADOW_LAYER, shows_shadows
from imuforge.viewer.native.lens import NEAR, Lens, Triangles, on_layer
from imuforge.viewer.plan import Plan, has_screen
from imuforge.viewer.themes import LIGHT

_MAX_FACES = 40_000
_SHADE_RGB = LIGHT.ink
_GHOST_PALENESS, _ABSENT_PALENESS = 0.62, 0.75
_LIGHT = np.array([-0.35, 0.7, -0.62])
"""Toward the light, along the camera's right, up and forward."""
_GHOST_DEPTH_FACTOR = 1.5
_OTHER_TREAD = 0.94
"""Every other piece of scenery is a little darker, or the treads of a stair would merge."""
_DECALS = (((0.82, 0.82), -0.04, _SHADE_RGB + 0.04), ((0.34, 0.035), 0.4325, np.ones(3)))
"""The screen and the slot on a sensor's box: width and length, and place along y, as shares of the box; colour."""


class Solids:
    """Every shape of a scene as one mesh, built once and posed for each frame."""

    def __init__(self, plan: Plan) -> None:
        self.bodies = bodies = plan.scene.bodies
        kinds = {body: track.kind for track in plan.tracks for body in track.bodies}
        max_faces = face_budget(bodies, _MAX_FACES)
        parts = [
            (index, mesh_of(part, max_faces), color_rgb * (_OTHER_TREAD if is_scenery(body) and place % 2 else 1))
            for index, body in enumerate(bodies)
            for place, shape in enumerate(body.shapes)
            for part, color_rgb in _parts_of(body, shape)
        ] or [(0, Mesh(np.empty((0, 3)), np.empty((0, 3)), np.empty((0, 3), int)), _SHADE_RGB)]
        owners, meshes, colors_rgb = zip(*parts, strict=True)
        counts = [len(mesh.vertices_m) for mesh in meshes]
        self._owners = np.repeat(owners, counts)
        self._colors_rgb = np.repeat(colors_rgb, counts, axis=0)
        self._vertices_m = np.concatenate([mesh.vertices_m for mesh in meshes])
        self._normals = np.concatenate([mesh.normals for mesh in meshes])
        self._faces = np.concatenate([m.faces + at for m, at in zip(meshes, np.cumsum(counts) - counts, strict=True)])
        self._ghostly = np.array([kinds[index] == "ghost" for index in range(len(bodies))])[self._owners]
        self._scenery = np.array([is_scenery(body) for body in bodies])[self._owners]
        self._visible_m = np.array([np.inf if kinds[i] == "figure" else _visible_m(b) for i, b in enumerate(bodies)])

    def scales(self, lens: Lens) -> Floats:
        """A lone sensor is enlarged where it would otherwise be a speck."""
        least_pixels = 9 + min(lens.width, lens.height) / 60
        return np.asarray(least_pixels * lens.metres_per_pixel / self._visible_m).clip(min=1)

    def triangles(
        self, lens: Lens, pos_m: Floats, quat_wxyz: Floats, ground_m: float, absent: list[int]
    ) -> list[Triangles]:
        """The `absent` bodies, which have no pose now, are faded and cast no shadow."""
        theme, faded = lens.theme, np.isin(self._owners, absent)
        owners, own_rgb, ghostly, faces = self._owners, self._colors_rgb, self._ghostly, self._faces
        turns = rotate(quat_wxyz[:, None], np.eye(3))[owners]
        scaled_m = self._vertices_m * self.scales(lens)[owners, None]
        world_m = np.einsum("ij,ijk->ik", scaled_m, turns) + pos_m[owners]
        normals = np.einsum("ij,ijk->ik", self._normals, turns)
        light = np.maximum(normals @ (_LIGHT @ lens.axes), 0)[:, None] - 0.6
        colors_rgb = own_rgb + light * np.where(light < 0, 0.75 * (own_rgb - _SHADE_RGB), 0.3)
        colors_rgb[ghostly] = theme.legible(colors_rgb[ghostly])
        for which, paleness in ((ghostly, _GHOST_PALENESS), (faded, _ABSENT_PALENESS)):
            colors_rgb[which] += paleness * (theme.paper - colors_rgb[which])
        points = lens.seen(world_m)
        points[ghostly] *= _GHOST_DEPTH_FACTOR
        solids = Triangles(points, colors_rgb.clip(0, 1), faces)
        if not shows_shadows(lens):
            return [solids]
        flat = lens.seen(world_m * (1, 1, 0) + (0, 0, ground_m))
        casting = (normals[:, 2] > 0) & ~self._scenery & ~faded & (flat[:, 2] > 2 * NEAR)
        shadows = faces[casting[faces].any(axis=1)]
        return [solids, Triangles(on_layer(flat, SHADOW_LAYER), np.full(flat.shape, theme.shadow), shadows)]


def _visible_m(body: Body) -> float:
    """A ball can be told at half the size that a box needs."""
    is_box = any(has_screen(body, shape) for shape in body.shapes)
    return (reach_m(body) or np.inf) / (1 if is_box else 0.45)


def _parts_of(body: Body, shape: Shape) -> list[tuple[Shape, Floats]]:
    parts = [(shape, np.array(body.color_rgb))]
    for (width, length), place, color_rgb in _DECALS if has_screen(body, shape) else ():
        size_m = np.array(shape.size_m)
        pos_m = shape.pos_m + rotate(np.array(shape.quat_wxyz), size_m * (0, place, 0.5))
        parts.append((replace(shape, size_m=tuple(size_m * (width, length, 0.1)), pos_m=tuple(pos_m)), color_rgb))
    return parts
