"""Trails as ribbons: bold where they are recent, pale where they are old or still to come."""

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.scene_assembly import clear_of
from imuforge.viewer.colors import Coloring
from imuforge.viewer.native.ground import SHADOW_LAYER, shows_shadows
from imuforge.viewer.native.lens import NEAR, Lens, Triangles
from imuforge.viewer.plan import Plan

_DETAIL_S = 10.0
_MAX_DETAIL_ROWS = 700
_FINE_PIXELS, _COARSE_PIXELS = 4.0, 8.0
"""The least length of a segment in a bold line, and in a pale one."""
_PALE_LAYERS = {"future": 86.0, "old": 83.0}


def trail_triangles(
    plan: Plan, coloring: Coloring, lens: Lens, body: int, offset_m: Floats, here_m: Floats, time_s: float
) -> list[Triangles]:
    scene = plan.scene
    rows = _rows_about(plan, body, time_s)
    bold, now = np.searchsorted(scene.time_s[rows], [time_s - plan.recent_s, time_s], side="right")
    path_m = np.insert(scene.pos_m[rows, body] + offset_m, now, here_m, axis=0)
    places = np.insert(rows.astype(float), now, np.searchsorted(scene.time_s, time_s) - 0.5)
    rows, bold = np.insert(rows, now, rows[max(now - 1, 0)]), max(bold - 1, 0)
    points = lens.seen(path_m)
    is_truth = any(track.lead == body and track.is_truth for track in plan.tracks)
    points *= 0.99 if is_truth else 1  # in front, where the two coincide
    width = (2.6 + min(lens.width, lens.height) / 300) * (0.3 if is_truth else 1)

    def segments(seen: Floats, part: slice, least_pixels: float) -> Ints:
        pairs = _segments(seen, least_pixels)
        return pairs[clear_of(plan.gaps[body], *places[part][pairs].T)]

    def ribbons(part: slice, paleness: float, weight: float, layer: float | None) -> Triangles:
        pairs = segments(points[part], part, _COARSE_PIXELS if paleness else _FINE_PIXELS)
        colors_rgb = lens.theme.legible(scene.bodies[body].color_rgb)
        if body in coloring.levels:
            colors_rgb = coloring.palette_rgb[coloring.levels[body][rows[part][pairs].sum(axis=1) // 2], None]
        colors_rgb = colors_rgb + paleness * (lens.theme.paper - colors_rgb)
        return lens.ribbons(points[part][pairs], colors_rgb, max(width * weight, 1), layer)

    parts = [
        ribbons(slice(now, None), 0.58, 0.4, _PALE_LAYERS["future"] + is_truth),
        ribbons(slice(bold + 1), 0.66 if is_truth else 0.35, 0.25, _PALE_LAYERS["old"] + is_truth),
        ribbons(slice(bold, now + 1), 0.0, 1.0, NEAR * (1.1 - 0.05 * is_truth) if plan.trails_on_top else None),
    ]
    if shows_shadows(lens) and not is_truth:
        recent = slice(bold, now + 1)
        flat = lens.seen(path_m[recent] * (1, 1, 0) + (0, 0, scene.ground_m))
        parts.append(lens.ribbons(flat[segments(flat, recent, _COARSE_PIXELS)], lens.theme.shadow, 2.0, SHADOW_LAYER))
    return parts


def _rows_about(plan: Plan, body: int, time_s: float) -> Ints:
    """Every sample close to now, and the outline for the rest of what is shown."""
    scene, outline = plan.scene, plan.outlines[body]
    earliest, latest = np.searchsorted(scene.time_s, [time_s - plan.shown_s, time_s + plan.shown_s])
    outline = outline[max(np.searchsorted(outline, earliest) - 1, 0) : np.searchsorted(outline, latest) + 1]
    if len(plan.outlines[body]) == len(scene):
        return outline
    first, last = np.searchsorted(scene.time_s, [time_s - _DETAIL_S, time_s + _DETAIL_S])
    stride = int(np.ceil(2 * _DETAIL_S * len(scene) / scene.duration_s / _MAX_DETAIL_ROWS))
    detail = np.arange(first + -first % stride, last, stride)
    return np.concatenate([outline[outline < first], detail, outline[outline >= last]])


def _segments(points: Floats, least_pixels: float) -> Ints:
    """Pairs of rows (N, 2) that trace the seen points, with no more than one segment in `least_pixels`."""
    pixels = points[:, :2] / np.maximum(points[:, 2:], NEAR)
    steps = np.abs(np.diff(pixels, axis=0, prepend=pixels[:1]))
    marks = np.cumsum(np.minimum(steps[:, 0] + steps[:, 1], least_pixels)) // least_pixels
    kept = np.flatnonzero(np.diff(marks, prepend=-1)[:-1] != 0)
    return np.column_stack([kept, np.append(kept, len(points) - 1)[1:]])
