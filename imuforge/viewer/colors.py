"""What the colours of the trails mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.sampling import interpolate
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import NO_DATA, TRACK_COLORS_RGB

_SPEED_STOPS_RGB = np.array(
    [(0.1, 0.22, 0.62), (0.16, 0.5, 0.9), (0.58, 0.3, 0.78), (0.92, 0.25, 0.35), (0.99, 0.66, 0.1)]
)
_SPEED_LEVELS = 24
_OTHER_RGB = (0.55, 0.58, 0.63)
_BLANK = ("", NO_DATA)


@dataclass(frozen=True, eq=False)
class Coloring:
    """`levels` gives each coloured body a row of `palette_rgb` a sample; any other body keeps its own colour.

    `labels` name the rows of the palette one by one, or only its two ends where it `is_scale`.
    """

    palette_rgb: Floats
    labels: tuple[str, ...]
    levels: Mapping[int, Ints]
    is_scale: bool = False


def colorings_of(scene: Scene, bodies: Sequence[int]) -> dict[str, Coloring]:
    """Each way of colouring the trails of `bodies` that this scene allows, by name."""
    colorings = {"track": Coloring(np.empty((0, 3)), (), {})}
    if bodies:
        colorings["speed"] = _by_speed(scene, bodies)
    with_states = [body for body in bodies if not np.isin(scene.states.get(scene.bodies[body].name, ""), _BLANK).all()]
    if with_states:
        colorings["state"] = _by_state(scene, with_states)
    return colorings


def speed_mps(scene: Scene, body: int) -> Floats:
    """Speed over a span that grows with the scene, so that a long walk is not striped by its steps."""
    time_s, pos_m = scene.time_s - scene.time_s[0], scene.pos_m[:, body]
    half_s = np.clip(scene.duration_s / 200, 0.02, 0.55)
    before_s, after_s = np.maximum(time_s - half_s, 0), np.minimum(time_s + half_s, time_s[-1])
    moved_m = norms(interpolate(after_s, time_s, pos_m) - interpolate(before_s, time_s, pos_m))
    return np.asarray(moved_m / (after_s - before_s))


def _by_speed(scene: Scene, bodies: Sequence[int]) -> Coloring:
    speeds_mps = {body: speed_mps(scene, body) for body in bodies}
    top_mps = float(f"{max(0.001, *(np.quantile(speed, 0.99) for speed in speeds_mps.values())):.2g}")
    levels = {
        body: np.minimum(speed / top_mps * _SPEED_LEVELS, _SPEED_LEVELS - 1).astype(int)
        for body, speed in speeds_mps.items()
    }
    stops = np.linspace(0, 1, len(_SPEED_STOPS_RGB))
    palette_rgb = interpolate(np.linspace(0, 1, _SPEED_LEVELS), stops, _SPEED_STOPS_RGB)
    return Coloring(palette_rgb, ("0", f"{top_mps:g} m/s"), levels, is_scale=True)


def _by_state(scene: Scene, bodies: Sequence[int]) -> Coloring:
    """States take the colours in order of first appearance; blank ones, and any left over, share a grey."""
    order: dict[str, int] = {}
    levels = {}
    for body in bodies:
        states = scene.states[scene.bodies[body].name]
        starts = np.flatnonzero(np.concatenate([[True], states[1:] != states[:-1]]))
        run_levels = [-1 if name in _BLANK else order.setdefault(name, len(order)) for name in states[starts].tolist()]
        levels[body] = np.repeat(run_levels, np.diff(starts, append=len(states)))
    labels = tuple(order)[: len(TRACK_COLORS_RGB)]
    palette_rgb, other = TRACK_COLORS_RGB[: len(labels)], len(labels)
    levels = {body: np.where((rows < 0) | (rows > other), other, rows) for body, rows in levels.items()}
    if any((rows == other).any() for rows in levels.values()):
        return Coloring(np.array([*palette_rgb, _OTHER_RGB]), (*labels, "other"), levels)
    return Coloring(np.array(palette_rgb), labels, levels)
