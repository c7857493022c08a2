"""What the colours of the trails mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.body.activities import usual_name
from imuforge.core.arrays import Floats, Ints, Strings, norms
from imuforge.core.sampling import interpolate
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import NO_DATA
from imuforge.viewer.themes import rgb
from imuforge.viewer.tracks import missing_rows
from imuforge.viewer.wording import short_names

ACTIVITY_COLORS = {
    "stand": "80a0c8",
    "sit": "b89878",
    "lie": "886090",
    "still": "608090",
    "walk": "40c8b8",
    "jog": "f87860",
    "run": "b83058",
    "stairs_up": "f8b818",
    "stairs_down": "c870f8",
    "stairs": "808030",
    "cycle": "408020",
    "jump": "f860e8",
    "fall": "f81810",
    "sit_down": "f0b888",
    "stand_up": "60c0f8",
    "lie_down": "c8a0d8",
    "get_up": "a0d098",
    "other": "a8abb0",
    "unsure": "d0c8b8",
}
"""The same in every picture, and apart from the tracks' colours. Any other label takes the next of `SPARE_COLORS`."""
SPARE_COLORS = ("107070", "e0a048", "9830c0", "50d060", "b06868", "b098f8", "b8c060", "a05010")
_MAX_LABELS = 200
_SPEED_STOPS_RGB = np.array(
    [(0.1, 0.22, 0.62), (0.16, 0.5, 0.9), (0.58, 0.3, 0.78), (0.92, 0.25, 0.35), (0.99, 0.66, 0.1)]
)
_SPEED_LEVELS = 24
_BLANK = ("", NO_DATA)


@dataclass(frozen=True, eq=False)
class Coloring:
    """`levels` gives each coloured body a row of `palette_rgb` a sample; any other body keeps its own colour.

    `labels` name the rows of the palette one by one, or only its two ends where it `is_scale`. A blank one is for
    samples with no label.
    """

    palette_rgb: Floats
    labels: tuple[str, ...]
    levels: Mapping[int, Ints]
    is_scale: bool = False

    @property
    def key(self) -> dict[str, Floats]:
        """What a legend lists, by its short name. Labels for which no colour was left count as "other"."""
        grey_rgb = rgb(ACTIVITY_COLORS["other"])
        named = {name: color for name, color in zip(self.labels, self.palette_rgb, strict=True) if name}
        own = {name: color for name, color in named.items() if (color != grey_rgb).any()}
        key = dict(zip(short_names(list(own)), own.values(), strict=True))
        return key | ({"other": grey_rgb} if len(own) < len(named) else {})


def colorings_of(scene: Scene, bodies: Sequence[int]) -> dict[str, Coloring]:
    """Each way of colouring the trails of `bodies` that this scene allows, by name."""
    colorings = {"track": Coloring(np.empty((0, 3)), (), {})}
    if bodies:
        colorings["speed"] = _by_speed(scene, bodies)
    for name, labels in (("state", scene.states), ("activity", scene.activities)):
        own = {body: labels[scene.bodies[body].name] for body in bodies if scene.bodies[body].name in labels}
        if coloring := by_label(own):
            colorings[name] = coloring
    return colorings


def speed_span_s(scene: Scene) -> float:
    """Speed is taken over a span that grows with the scene, so that a long walk is not striped by its steps."""
    return float(np.clip(scene.duration_s / 100, 0.04, 1.1))


def speed_mps(scene: Scene, body: int) -> Floats:
    """The span stops short at the ends of the body's own track, beyond which it is only held."""
    time_s, pos_m, half_s = scene.time_s - scene.time_s[0], scene.pos_m[:, body], speed_span_s(scene) / 2
    own_s = time_s[~missing_rows(scene, body)]
    first_s, last_s = own_s[[0, -1]] if len(own_s) else (0, 0)
    before_s, after_s = (np.clip(time_s + shift_s, first_s, last_s) for shift_s in (-half_s, half_s))
    moved_m = norms(interpolate(after_s, time_s, pos_m) - interpolate(before_s, time_s, pos_m))
    return np.asarray(moved_m / np.maximum(after_s - before_s, 1e-12))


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


def by_label(labels: Mapping[int, Strings]) -> Coloring | None:
    """A level for each label, in order of first appearance; None where all are blank."""
    order: dict[str, int] = {}
    levels = {}
    for body, rows in labels.items():
        starts = np.flatnonzero(np.concatenate([[True], rows[1:] != rows[:-1]]))
        names = ["" if name in _BLANK else name for name in rows[starts].tolist()]
        if any(names):
            runs = [
                order.setdefault(n if n in order or len(order) < _MAX_LABELS else "other", len(order)) for n in names
            ]
            levels[body] = np.repeat(np.array(runs, np.uint8), np.diff(starts, append=len(rows)))
    if not levels:
        return None
    spare, grey = iter(SPARE_COLORS), ACTIVITY_COLORS["other"]
    codes = [ACTIVITY_COLORS.get(_activity_of(name)) or next(spare, grey) for name in order]
    return Coloring(np.array([rgb(code) for code in codes]), tuple(order), levels)


def _activity_of(label: str) -> str:
    """Numbered labels, such as walk1 and walk2, are there to be told apart."""
    if any(letter.isdigit() for letter in label):
        return label
    return usual_name(label) or label or "other"
