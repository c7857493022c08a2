"""The things in a scene that have a name, a line in the charts and a row in the readout."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from imuforge.core.arrays import Bools
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import GROUP_SEPARATOR, NO_DATA
from imuforge.viewer.lanes import lanes_of, lead_of
from imuforge.viewer.wording import brief_names, short_names

Kind = Literal["sensor", "ghost", "figure"]


@dataclass(frozen=True, eq=False)
class Track:
    """One lane, as the readout lists it. A lone `sensor` is drawn larger than life where it would be too small to
    see. The truth for another track has a thin trail, and if it is a lone sensor, is a `ghost` that hides nothing."""

    label: str
    short_label: str
    brief_label: str
    bodies: tuple[int, ...]
    lead: int
    kind: Kind
    is_truth: bool


def tracks_of(scene: Scene) -> tuple[Track, ...]:
    has_estimate = any(body.role == "estimate" for body in scene.bodies)
    lanes = lanes_of(scene.bodies)
    leads = [lead_of(scene.bodies, lane) for lane in lanes]
    labels = [scene.bodies[lead].name.partition(GROUP_SEPARATOR)[0] for lead in leads]
    tracks = []
    for lane, lead, *names in zip(lanes, leads, labels, short_names(labels), brief_names(labels), strict=True):
        body = scene.bodies[lead]
        is_truth = body.role == "truth" and has_estimate
        is_figure = len(lane) > 1 or body.role == "body"
        kind: Kind = "figure" if is_figure else "ghost" if is_truth else "sensor"
        label, short, brief = (n + " (truth)" * (is_truth and "truth" not in n.lower()) for n in names)
        tracks.append(Track(label, short, brief, tuple(lane), lead, kind, is_truth))
    return tuple(tracks)


def missing_rows(scene: Scene, body: int) -> Bools:
    states = scene.states.get(scene.bodies[body].name)
    return np.zeros(len(scene), bool) if states is None else np.asarray(states == NO_DATA)
