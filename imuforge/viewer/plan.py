"""Everything about the look of a scene that the window, the video and the web page share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.scene import Body, Scene, Shape
from imuforge.core.scene_assembly import gap_rows
from imuforge.viewer.charts import Chart, signal_charts, track_charts
from imuforge.viewer.colors import Coloring, by_label, colorings_of
from imuforge.viewer.lanes import main_heading_rad, reach_m, side_offsets_m, survey_rows
from imuforge.viewer.outline import OUTLINE_ROWS, outline_rows
from imuforge.viewer.shots import Shot, shots_of
from imuforge.viewer.style import Style
from imuforge.viewer.tracks import Track, tracks_of

_EPOCH_BEYOND_S = 1e7
_BOLD_EXTENTS, _SHOWN_EXTENTS = 6.0, 25.0
"""Lengths of trail, in multiples of the extent of the whole path."""
_FOLLOW_BEYOND_M = 5.0
"""An articulated body that travels farther is followed, since it would be tiny in a view of its whole path."""


@dataclass(frozen=True, eq=False)
class Layout:
    offsets_m: Floats
    shots: Mapping[str, Shot]


@dataclass(frozen=True, eq=False)
class Plan:
    """`outlines` has the rows that draw each trail, and `gaps` the pairs of rows between which it is left open.
    To keep a tangled path readable, it is drawn `shown_s` before and after now, and bold for the last `recent_s`.
    `trails_on_top` is for paths so small that a body would hide them. `captions` has the activities and then
    the states, by the lead body of each track that has any.
    """

    scene: Scene
    tracks: tuple[Track, ...]
    outlines: Mapping[int, Ints]
    gaps: Mapping[int, Ints]
    colorings: Mapping[str, Coloring]
    layouts: Mapping[str, Layout]
    charts: tuple[Chart, ...]
    captions: tuple[Coloring, ...]
    extent_m: float
    recent_s: float
    shown_s: float
    trails_on_top: bool

    @property
    def clock_start_s(self) -> float:
        """Where the clock on show starts: with the data's own, unless that counts from an epoch."""
        start_s = float(self.scene.time_s[0])
        return start_s if abs(start_s) < _EPOCH_BEYOND_S else 0.0

    @property
    def digits(self) -> int:
        """The decimals of a position in the readout."""
        return 3 if self.extent_m < 10 else 2

    def on_clock(self, time_s: float) -> float:
        return float(time_s - self.scene.time_s[0] + self.clock_start_s)

    def settled(self, style: Style) -> Style:
        """`style` with a choice in place of each "auto", and of each thing that this scene does not have."""
        figures = sum(track.kind == "figure" for track in self.tracks)
        layout = "side" if figures > 1 else "overlay"
        camera = "follow" if figures and self.extent_m > _FOLLOW_BEYOND_M else "orbit"
        return replace(
            style,
            camera=camera if style.camera == "auto" else style.camera,
            color=style.color if style.color in self.colorings else self._telling_color(),
            layout=style.layout if style.layout in self.layouts else layout,
        )

    def _telling_color(self) -> str:
        if "speed" not in self.colorings or len(self.colorings["speed"].levels) > 1:
            return "track"
        return next((name for name in ("activity", "state") if self._changes(name)), "speed")

    def _changes(self, color: str) -> bool:
        return color in self.colorings and len(self.colorings[color].key) > 1

    def timeline_color(self, color: str) -> str:
        """The colours along the timeline are the trails', unless those only tell the tracks apart."""
        return next((name for name in ("activity", "state") if color == "track" and self._changes(name)), color)


def plan_of(
    scene: Scene,
    heading_rad: float | None = None,
    layouts: Mapping[str, Layout] | None = None,
    signals: tuple[Chart, ...] | None = None,
) -> Plan:
    """A stream may pass the `layouts` of its last plan, which cost the most and change the least. A scene that was
    thinned may pass the charts of the `signals` that it had before."""
    tracks = tracks_of(scene)
    trails = [index for index, body in enumerate(scene.bodies) if body.trail]
    truths = {track.lead for track in tracks if track.is_truth}
    lead = tracks[0].lead
    path_m = scene.pos_m[survey_rows(scene), lead]
    heading_rad = main_heading_rad(path_m) if heading_rad is None else heading_rad
    extent_m = float(np.ptp(path_m, axis=0).max())
    length_m = float(norms(np.diff(path_m, axis=0)).sum())
    crossing_s = scene.duration_s * (extent_m / length_m if length_m else 1)
    shown_s = max(_SHOWN_EXTENTS * crossing_s, 60.0)
    max_rows = round(OUTLINE_ROWS * np.clip(scene.duration_s / (2 * shown_s), 1, 20))
    gaps = {body: gap_rows(scene, scene.bodies[body]) for body in {*trails, *(t.lead for t in tracks)}}
    return Plan(
        scene,
        tracks,
        {body: np.union1d(outline_rows(scene.pos_m[:, body], max_rows), gaps[body]) for body in trails},
        gaps,
        colorings_of(scene, [body for body in trails if body not in truths]),
        layouts or _layouts_of(scene, len(tracks), heading_rad),
        (signal_charts(scene) if signals is None else signals) + track_charts(scene, tracks),
        _captions_of(scene, tracks),
        extent_m,
        recent_s=max(_BOLD_EXTENTS * crossing_s, 3.0),
        shown_s=shown_s,
        trails_on_top=extent_m < 6 * reach_m(scene.bodies[lead]),
    )


def has_screen(body: Body, shape: Shape) -> bool:
    """A sensor's box gets a screen on its +z face, with a slot toward +y, so that its attitude can be read."""
    return body.role != "body" and shape.kind == "box"


def _captions_of(scene: Scene, tracks: tuple[Track, ...]) -> tuple[Coloring, ...]:
    captions = []
    for labels in (scene.activities, scene.states):
        names = {
            t.lead: [n for body in (t.lead, *t.bodies) if (n := scene.bodies[body].name) in labels] for t in tracks
        }
        captions.append(by_label({lead: labels[own[0]] for lead, own in names.items() if own}))
    return tuple(filter(None, captions))


def _layouts_of(scene: Scene, track_count: int, heading_rad: float) -> dict[str, Layout]:
    offsets_m: dict[str, Floats] = {"overlay": np.zeros((len(scene.bodies), 3))}
    if track_count > 1:
        offsets_m["side"] = side_offsets_m(scene)
    return {name: Layout(shift_m, shots_of(scene, shift_m, heading_rad)) for name, shift_m in offsets_m.items()}
