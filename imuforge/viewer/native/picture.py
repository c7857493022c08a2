"""One frame of the 3D view."""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.scene import Scene
from imuforge.viewer.native.ground import grid_step_m, ground_triangles, length_label
from imuforge.viewer.native.lens import NEAR, Lens, Triangles, joined
from imuforge.viewer.native.lettering import text_triangles
from imuforge.viewer.native.playback import Playback
from imuforge.viewer.native.solids import Solids
from imuforge.viewer.native.trails import trail_triangles


class Painter:
    """Keeps the meshes from one frame to the next."""

    def __init__(self) -> None:
        self._solids: Solids | None = None

    def picture(self, playback: Playback, lens: Lens) -> tuple[Triangles, str]:
        """The triangles, and a note on the scale that they are drawn to."""
        plan, time_s = playback.plan, playback.time_s
        scene, offsets_m = plan.scene, plan.layouts[playback.style.layout].offsets_m
        if self._solids is None or self._solids.bodies != scene.bodies:
            self._solids = Solids(plan)
        pos_m, quat_wxyz = poses_at(scene, time_s)
        pos_m = pos_m + offsets_m
        absences = {track: why for track in plan.tracks if (why := playback.absence(track))}
        absent = [body for track in absences for body in track.bodies]
        parts = ground_triangles(lens, scene.ground_m)
        parts += self._solids.triangles(lens, pos_m, quat_wxyz, scene.ground_m, absent)
        for track, why in absences.items():
            if (seen := lens.seen(pos_m[track.lead]))[2] > NEAR:
                parts.append(text_triangles(lens, lens.pixels(seen) - (0, 24), why, lens.theme.ink))
        coloring = plan.colorings[playback.style.color]
        for body in plan.outlines:
            parts += trail_triangles(plan, coloring, lens, body, offsets_m[body], pos_m[body], time_s)
        sensors_m = pos_m[[track.lead for track in plan.tracks if track.kind != "figure"]]
        plumb_lines = lens.seen(np.stack([sensors_m, sensors_m * (1, 1, 0) + (0, 0, scene.ground_m)], axis=1))
        parts.append(lens.ribbons(plumb_lines, 0.65 * lens.theme.paper + 0.35 * lens.theme.quiet, 1.0))
        enlarged = " · sensor enlarged" if self._solids.scales(lens).max() > 1.15 else ""
        apart = " · numbered for the first track" * (playback.style.layout == "side")
        return joined(parts), f"grid {length_label(grid_step_m(lens, scene.ground_m))}{apart}{enlarged}"


def poses_at(scene: Scene, time_s: float) -> tuple[Floats, Floats]:
    row = int(np.clip(np.searchsorted(scene.time_s, time_s) - 1, 0, len(scene) - 2))
    part = np.interp(time_s, scene.time_s[row : row + 2], [0, 1])
    before, after = scene.quat_wxyz[row : row + 2]
    quat_wxyz = (1 - part) * before + np.copysign(part, np.sum(before * after, axis=1, keepdims=True)) * after
    return (1 - part) * scene.pos_m[row] + part * scene.pos_m[row + 1], quat_wxyz / norms(quat_wxyz)[:, None]
