"""The metric grid, its numbers and the axes. `web/ground.js` draws the same on the page."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.viewer.native.lens import NEAR, QUAD_FACES, Lens, Triangles, clipped
from imuforge.viewer.native.lettering import text_triangles, width_of
from imuforge.viewer.themes import AXES_RGB
from imuforge.viewer.wording import digits_of, multiples, round_step

SHADOW_LAYER = 96.0
_GRID_LAYER = 92.0
_MIN_CELL_PIXELS = 34
_LEVEL_PITCH_RAD = 0.06
"""A camera flatter than this sees the ground as one line, so the grid stands up behind the motion."""
_NUMBER_INSET = 9
_AXIS_PIXELS = 24


@dataclass(frozen=True, eq=False)
class _Family:
    """Chords of a disc, each at `counts` steps of the coordinate `name`, from `middles_m` by `reaches_m` either way.

    `shares` fall from 1 in the middle of the disc to 0 at its rim.
    """

    name: str
    along: Floats
    counts: Floats
    middles_m: Floats
    reaches_m: Floats
    shares: Floats


def grid_step_m(lens: Lens, ground_m: float) -> float:
    return round_step(_MIN_CELL_PIXELS * lens.metres_per_pixel * _ground_depth(lens, ground_m))


def length_label(length_m: float) -> str:
    size_m, unit = next((u for u in ((1000, "km"), (1, "m"), (0.01, "cm")) if length_m > 0.999 * u[0]), (0.001, "mm"))
    return f"{length_m / size_m:g} {unit}"


def shows_shadows(lens: Lens) -> bool:
    return _LEVEL_PITCH_RAD < lens.shot.pitch_rad < 1.5


def ground_triangles(lens: Lens, ground_m: float) -> list[Triangles]:
    families = _families(lens, ground_m)
    parts = [part for family in families for part in _grid_lines(lens, family)] + _axes(lens)
    parts += [text_triangles(lens, at, text, lens.theme.quiet) for text, at in grid_numbers(lens, ground_m).items()]
    if lens.shot.pitch_rad > _LEVEL_PITCH_RAD:
        return parts
    _, horizon, depth = lens.seen(np.array([*lens.shot.target_m[:2], ground_m]))
    top = np.clip(horizon / depth, -lens.height, lens.height)
    corners = np.array([(x, y, 1) for x in (-lens.width, lens.width) for y in (top, lens.height)])
    return [Triangles(corners * SHADOW_LAYER, np.full(corners.shape, lens.theme.shadow), QUAD_FACES), *parts]


def grid_numbers(lens: Lens, ground_m: float) -> dict[str, tuple[float, float]]:
    """As on a plot: the steeper lines are numbered where they meet the bottom edge, and the others at the left one."""
    step_m, numbers = grid_step_m(lens, ground_m), {}
    steep, flat = sorted(_families(lens, ground_m), key=lambda family: abs(family.along @ lens.axes[0]))
    for family, axis, edge in ((steep, 1, lens.height - _NUMBER_INSET), (flat, 0, 2 * _NUMBER_INSET)):
        taken: list[float] = []
        lines = zip(family.counts.tolist(), _crossings(lens, family, axis, edge).tolist(), strict=True)
        for count, place in sorted(lines, key=lambda line: [line[0] % every > 0 for every in (10, 5, 2)]):
            text = f"{family.name} {count * step_m:z.{digits_of(step_m)}f}".strip()
            room, size = (width_of(text, 11) + 22, lens.width) if axis else (30, lens.height)
            if 0.7 * room < place < size - 0.7 * room and all(abs(place - other) >= room for other in taken):
                taken.append(place)
                numbers[text] = (place, edge) if axis else (5 + width_of(text, 11) / 2, place)
    return numbers


def _ground_depth(lens: Lens, ground_m: float) -> float:
    """How many times farther than the target the grid is centred, so that it stays in view from high above it."""
    drop_m = -lens.axes[2, 2] * lens.shot.distance_m
    if lens.shot.pitch_rad <= _LEVEL_PITCH_RAD:
        return 1.0
    return float(np.clip((1 + (lens.shot.target_m[2] - ground_m) / drop_m) / 1.5, 1, 30))


def _families(lens: Lens, ground_m: float) -> list[_Family]:
    (east, north, sky), right, depth = np.eye(3), lens.axes[0], _ground_depth(lens, ground_m)
    centre_m = lens.shot.target_m + (depth - 1) * lens.shot.distance_m * lens.axes[2]
    step_m, radius_m = grid_step_m(lens, ground_m), 0.8 * max(lens.width, lens.height) * lens.metres_per_pixel * depth
    origin_m, directions = ground_m * sky, (("x", east, north), ("y", north, east))
    if lens.shot.pitch_rad <= _LEVEL_PITCH_RAD:
        level = np.cross(sky, right)
        origin_m, directions = level * (centre_m @ level), (("", right, sky), ("z", sky, right))
    families = []
    for name, across, along in directions:
        across_m, along_m = np.array([across, along]) @ (centre_m - origin_m)
        values_m = np.array(multiples(step_m, across_m - radius_m, across_m + radius_m))[:, None]
        shares = np.maximum(1 - ((values_m - across_m) / radius_m) ** 2, 0)
        middles_m, reaches_m = origin_m + values_m * across + along_m * along, radius_m * np.sqrt(shares) * along
        families.append(_Family(name, along, np.round(values_m[:, 0] / step_m), middles_m, reaches_m, shares))
    return families


def _grid_lines(lens: Lens, family: _Family) -> list[Triangles]:
    """They fade toward the rim, and every fifth is stronger. Where x is 0 runs the y axis, in its colour."""
    theme, stops = lens.theme, np.array([-1, -0.5, 0.5, 1])
    points = lens.seen(family.middles_m[:, None] + stops[:, None] * family.reaches_m[:, None])
    major, lines_rgb = family.counts % 5 == 0, np.tile(theme.quiet, (len(points), 1))
    strength = np.where(major, 0.4, 0.2)
    if other := {"x": "y", "y": "x"}.get(family.name):
        lines_rgb[family.counts == 0], strength[family.counts == 0] = theme.legible(AXES_RGB[other]), 0.6
    strength = strength[:, None] * family.shares * np.minimum(1.2 - 1.2 * stops**2, 1)
    colors_rgb = theme.paper + strength[..., None] * (lines_rgb[:, None] - theme.paper)
    return [
        lens.ribbons(_pairs(points[kind]), _pairs(colors_rgb[kind]), 1.0, layer)
        for kind, layer in ((major, _GRID_LAYER - 2), (~major, _GRID_LAYER))
    ]


def _pairs(rows: Floats) -> Floats:
    return np.stack([rows[:, :-1], rows[:, 1:]], axis=2).reshape(-1, 2, 3)


def _crossings(lens: Lens, family: _Family, axis: int, edge: float) -> Floats:
    """Where along an edge of the picture each line crosses it, or NaN. There, pixel coordinate `axis` is `edge`."""
    ends = lens.seen(np.stack([family.middles_m - family.reaches_m, family.middles_m + family.reaches_m], axis=1))
    ahead = ends[..., 2].max(axis=1) > NEAR
    first, last = lens.pixels(clipped(ends[ahead])).transpose(1, 0, 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        part = (edge - first[:, axis]) / (last - first)[:, axis]
        places = np.full(len(ends), np.nan)
        places[ahead] = np.where(
            (part >= 0) & (part <= 1), (first + part[:, None] * (last - first))[:, 1 - axis], np.nan
        )
    return places


def _axes(lens: Lens) -> list[Triangles]:
    """The directions of x, y and z, in the upper right corner."""
    corner, parts = np.array([lens.width - 44, 44]), []
    for (name, own_rgb), way in zip(AXES_RGB.items(), lens.axes[:2].T * (1, -1), strict=True):
        if (length := np.hypot(*way)) > 0.15:
            color_rgb = lens.theme.legible(own_rgb)
            ends = np.array([corner, corner + _AXIS_PIXELS * way]) - (lens.width / 2, lens.height / 2)
            parts.append(lens.ribbons(np.column_stack([ends, [1, 1]])[None], color_rgb, 2.0, 1.02 * NEAR))
            parts.append(text_triangles(lens, corner + (_AXIS_PIXELS + 8 / length) * way, name, color_rgb))
    return parts
