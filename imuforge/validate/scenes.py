"""Windows as scenes to play."""

import math
from dataclasses import replace

from imuforge.body.placements import Placement
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import scene_of
from imuforge.validate.wearer import wearer_scene
from imuforge.validate.window_path import window_trajectory
from imuforge.viewer.style import Style

_STYLE = Style(camera="orbit", color="track", heading_rad=0.0)


def window_scene(recording: Recording, place: Placement | None = None, steady: bool = False) -> Scene:
    """A window's motion: on a whole figure if its `place` is known, or else as a lone sensor with its signals."""
    track = window_trajectory(recording, steady=steady)
    if place is None:
        return scene_of(track, recording=recording, ground_m=0.6)
    in_place = track if steady else window_trajectory(recording, steady=True)
    return wearer_scene(in_place, place, track.pos_m - in_place.pos_m)


def style_at(place: Placement | None) -> Style:
    """Every window is seen from the side that wears the sensor, with its swing across the picture."""
    return replace(_STYLE, heading_rad=math.pi) if place is not None and place.side == "left" else _STYLE


def legend(place: Placement | None) -> str:
    """What in the picture is measured, and what is not."""
    if place is None:
        return "The sensor is drawn alone, since it is not known where on the body it is worn."
    return (
        f"The orange {place.limb.replace('_', ' ')} wears the sensor, and moves as the signals say. It is drawn about"
        " its standing pose, since they do not tell how the sensor lies on it. The pale rest is not measured: it stays"
        " rigid, or hangs from that part."
    )
