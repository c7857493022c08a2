"""A scene as the plain values that the web player takes."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import continuous
from imuforge.core.meshes import face_budget, triangles_of
from imuforge.core.scene import Body, Scene, Shape
from imuforge.core.scene_assembly import gap_rows, scene_at
from imuforge.viewer.charts import Chart
from imuforge.viewer.colors import Coloring
from imuforge.viewer.lanes import is_scenery, reach_m
from imuforge.viewer.packing import packed
from imuforge.viewer.plan import Layout, Plan, has_screen, plan_of
from imuforge.viewer.style import Style

FORMAT_VERSION = 1
_MAX_POSES = 400_000
_RATE_RANGE_HZ = (20.0, 120.0)
"""A long scene is thinned toward `_MAX_POSES`, but not below a rate that still shows each step."""
_MAX_FACES = 4000


def payload(scene: Scene, style: Style | None = None, *, anonymous: bool = False) -> dict[str, Any]:
    """Ready for JSON. An `anonymous` payload holds no title, names, states or clock that could tell its source."""
    style = style or Style()
    plan = plan_of(_centred(_thinned(scene), anonymous), style.heading_rad)
    shown = plan.scene
    step_m = float(np.clip(plan.extent_m / 5000, 1e-5, 5e-4))
    max_faces = face_budget(shown.bodies, _MAX_FACES)
    return {
        "version": FORMAT_VERSION,
        "title": "" if anonymous else shown.title,
        "style": asdict(plan.settled(style)),
        "time": packed(shown.time_s - shown.time_s[0], 1e-4),
        "clockStart": 0.0 if anonymous else plan.clock_start_s,
        "ground": _short(shown.ground_m),
        "recent": _short(plan.recent_s),
        "shown": _short(plan.shown_s),
        "trailsOnTop": plan.trails_on_top,
        "bodies": [_body(body, max_faces) | _motion(plan, index, step_m) for index, body in enumerate(shown.bodies)],
        "tracks": [asdict(track) | ({"label": ""} if anonymous else {}) for track in plan.tracks],
        "colorings": {name: _coloring(coloring) for name, coloring in plan.colorings.items()},
        "layouts": {name: _layout(layout) for name, layout in plan.layouts.items()},
        "charts": [_chart(chart) for chart in plan.charts],
    }


def _thinned(scene: Scene) -> Scene:
    rate_hz = np.clip(_MAX_POSES / len(scene.bodies) / scene.duration_s, *_RATE_RANGE_HZ)
    stride = max(round(1 / np.median(np.diff(scene.time_s)) / rate_hz), 1)
    edges = [gap_rows(scene, body).ravel() for body in scene.bodies]
    rows = np.union1d(np.arange(0, len(scene), stride), np.concatenate([*edges, [len(scene) - 1]]))
    return scene_at(scene, scene.time_s[rows])


def _centred(scene: Scene, anonymous: bool) -> Scene:
    """Starting above the origin, which keeps map coordinates out of the page."""
    pos_m = scene.pos_m - scene.pos_m[0, 0] * (1, 1, 0)
    return replace(scene, pos_m=pos_m, states={} if anonymous else scene.states)


def _body(body: Body, max_faces: int) -> dict[str, Any]:
    shapes = [_shape(shape, max_faces) | {"screen": has_screen(body, shape)} for shape in body.shapes]
    return {
        "color": _bytes(body.color_rgb),
        "reach": _short(reach_m(body)),
        "scenery": is_scenery(body),
        "shapes": shapes,
    }


def _shape(shape: Shape, max_faces: int) -> dict[str, Any]:
    if shape.kind in ("mesh", "cylinder"):
        vertices_m, faces = triangles_of(shape, max_faces)
        return {"kind": "mesh", "vertices": _short(vertices_m), "faces": faces.tolist()}
    placing = {"size": shape.size_m, "pos": shape.pos_m, "quat": shape.quat_wxyz}
    return {"kind": shape.kind} | {name: _short(values) for name, values in placing.items()}


def _motion(plan: Plan, body: int, step_m: float) -> dict[str, Any]:
    return {
        "pos": packed(plan.scene.pos_m[:, body], step_m),
        "quat": packed(continuous(plan.scene.quat_wxyz[:, body]), 1e-3),
        "outline": packed(plan.outlines[body]) if body in plan.outlines else None,
        "gaps": plan.gaps[body].ravel().tolist() if body in plan.gaps else [],
    }


def _coloring(coloring: Coloring) -> dict[str, Any]:
    levels = {str(body): packed(rows) for body, rows in coloring.levels.items()}
    palette = _bytes(coloring.palette_rgb)
    return {"palette": palette, "labels": list(coloring.labels), "isScale": coloring.is_scale, "levels": levels}


def _layout(layout: Layout) -> dict[str, Any]:
    shots = {name: {k: _short(v) for k, v in asdict(shot).items()} for name, shot in layout.shots.items()}
    return {"offsets": _short(layout.offsets_m), "shots": shots}


def _chart(chart: Chart) -> dict[str, Any]:
    values = packed(np.column_stack(list(chart.lines.values())), (chart.high - chart.low) / 500)
    return {"title": chart.title, "axes": list(chart.lines), "low": chart.low, "high": chart.high, "values": values}


def _short(values: Floats | tuple[float, ...] | float) -> Any:
    return np.round(values, 5).tolist()


def _bytes(color_rgb: Floats | tuple[float, ...]) -> Any:
    return np.round(np.multiply(color_rgb, 255)).astype(int).tolist()
