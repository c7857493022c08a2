"""A scene as the plain values that the web player takes."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, true_runs
from imuforge.core.frames import continuous
from imuforge.core.meshes import face_budget, triangles_of
from imuforge.core.scene import Body, Scene, Shape
from imuforge.core.scene_assembly import gap_rows, scene_at
from imuforge.core.scene_excerpts import MAX_DRAWN_ROWS
from imuforge.viewer.charts import Chart, Line, signal_charts
from imuforge.viewer.colors import Coloring
from imuforge.viewer.lanes import is_scenery, reach_m
from imuforge.viewer.packing import packed
from imuforge.viewer.plan import Layout, Plan, has_screen, plan_of
from imuforge.viewer.style import Style
from imuforge.viewer.tracks import missing_rows
from imuforge.viewer.wording import digits_of, round_step, short_names

FORMAT_VERSION = 2
_MAX_POSES = 400_000
_RATE_RANGE_HZ = (20.0, 120.0)
"""A long scene is thinned toward `_MAX_POSES`, but not below a rate that still shows each step."""
_MOST_POSES = 2_000_000
"""Beyond this, a page that opens matters more than the steps."""
_NEAR_M = 1000.0
_FINE_LEVELS, _COARSE_LEVELS, _MAX_FINE_ROWS = 5000, 400, 100_000
"""How many values a chart can tell apart, at the least."""
_MAX_FACES = 4000


def payload(scene: Scene, style: Style | None = None, *, anonymous: bool = False) -> dict[str, Any]:
    """Ready for JSON. An `anonymous` payload holds no title, names, states or clock that could tell its source."""
    style = style or Style()
    if anonymous:  # A recording's own rate could tell its source too.
        scene = replace(scene, states={}, activities={}, recording=None)
    is_moved = anonymous or bool(np.abs(scene.pos_m[0, 0, :2]).max() > _NEAR_M)
    thinned = _thinned(replace(scene, signals={}, recording=None))
    plan = plan_of(_centred(thinned) if is_moved else thinned, style.heading_rad, signals=signal_charts(scene))
    shown = plan.scene
    step_m = float(np.clip(plan.extent_m / 5000, 1e-5, 5e-4))
    max_faces = face_budget(shown.bodies, _MAX_FACES)
    return {
        "version": FORMAT_VERSION,
        "title": "" if anonymous else shown.title,
        "style": asdict(plan.settled(style)),
        "time": packed(shown.time_s - shown.time_s[0], 1e-4),
        "clockStart": 0.0 if anonymous else plan.clock_start_s,
        "digits": plan.digits,
        "isMoved": is_moved,
        "ground": _short(shown.ground_m),
        "recent": _short(plan.recent_s),
        "shown": _short(plan.shown_s),
        "trailsOnTop": plan.trails_on_top,
        "bodies": [_body(body, max_faces) | _motion(plan, index, step_m) for index, body in enumerate(shown.bodies)],
        "tracks": [
            asdict(track) | ({"label": "", "short_label": "", "brief_label": ""} if anonymous else {})
            for track in plan.tracks
        ],
        "colorings": {name: _coloring(coloring) for name, coloring in plan.colorings.items()},
        "timelineColors": {name: plan.timeline_color(name) for name in plan.colorings},
        "captions": [_coloring(caption) for caption in plan.captions],
        "layouts": {name: _layout(layout) for name, layout in plan.layouts.items()},
        "charts": [_chart(chart, plan, anonymous) for chart in plan.charts],
        "signalTime": _signal_time(plan),
    }


def _thinned(scene: Scene) -> Scene:
    rate_hz = np.clip(_MAX_POSES / len(scene.bodies) / scene.duration_s, *_RATE_RANGE_HZ)
    too_many = max(len(scene) * len(scene.bodies) / _MOST_POSES, len(scene) / MAX_DRAWN_ROWS)
    stride = max(round(1 / np.median(np.diff(scene.time_s)) / rate_hz), round(too_many), 1)
    edges = [gap_rows(scene, body).ravel() for body in scene.bodies]
    rows = np.union1d(np.arange(0, len(scene), stride), np.concatenate([*edges, [len(scene) - 1]]))
    return scene_at(scene, scene.time_s[rows])


def _centred(scene: Scene) -> Scene:
    """Starting above the origin, which keeps map coordinates out of the page."""
    return replace(scene, pos_m=scene.pos_m - scene.pos_m[0, 0] * (1, 1, 0))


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
        "endsEarly": body in plan.gaps and bool(missing_rows(plan.scene, body)[-1]),
    }


def _coloring(coloring: Coloring) -> dict[str, Any]:
    levels = {str(body): packed(rows) for body, rows in coloring.levels.items()}
    key = None if coloring.is_scale else [[name, _bytes(color_rgb)] for name, color_rgb in coloring.key.items()]
    return {
        "palette": _bytes(coloring.palette_rgb),
        "labels": short_names(coloring.labels),
        "key": key,
        "levels": levels,
    }


def _layout(layout: Layout) -> dict[str, Any]:
    shots = {name: {k: _short(v) for k, v in asdict(shot).items()} for name, shot in layout.shots.items()}
    return {"offsets": _short(layout.offsets_m), "shots": shots}


def _signal_time(plan: Plan) -> dict[str, Any] | None:
    """The signals keep a clock of their own, which is finer than that of the poses."""
    chart = plan.charts[0]
    return packed(chart.time_s - plan.scene.time_s[0], 1e-4) if chart.is_signal else None


def _chart(chart: Chart, plan: Plan, anonymous: bool) -> dict[str, Any]:
    is_signal = chart.is_signal
    is_coarse = anonymous or (is_signal and len(chart.time_s) > _MAX_FINE_ROWS)
    step = round_step((chart.high - chart.low) / (_COARSE_LEVELS if is_coarse else _FINE_LEVELS) / 2.5)
    step = step if is_signal or anonymous else min(step, 10.0**-chart.digits)
    lines = [_line(line, step) | ({"name": ""} if anonymous and not is_signal else {}) for line in chart.lines]
    clipped = packed(chart.clipped - (plan.scene.time_s[0], 0), 1e-3) if len(chart.clipped) else None
    limits = {"low": _short(chart.low), "high": _short(chart.high), "digits": min(chart.digits, digits_of(step))}
    return {
        "title": chart.title,
        "isSignal": is_signal,
        "gap": round(chart.gap_s, 1),
        "lines": lines,
        "clipped": clipped,
    } | limits


def _line(line: Line, step: float) -> dict[str, Any]:
    missing = np.isnan(line.values)
    values = packed(np.where(missing, 0.0, line.values.astype(float)), step)
    return {
        "name": line.name,
        "color": _bytes(line.color_rgb),
        "values": values,
        "missing": true_runs(missing).tolist(),
    }


def _short(values: Floats | tuple[float, ...] | float) -> Any:
    return np.round(values, 5).tolist()


def _bytes(color_rgb: Floats | tuple[float, ...]) -> Any:
    return np.round(np.multiply(color_rgb, 255)).astype(int).tolist()
