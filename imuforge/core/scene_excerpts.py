"""The part of a motion that is to be drawn, and no more of a long one than can be."""

import math
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.sampling import gap_free_spans
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import longest_step_s, scene_at
from imuforge.core.trajectory import Trajectory

MAX_DRAWN_ROWS = 450_000
"""Six hours at 20 poses a second, or a day at 5."""


@dataclass(frozen=True)
class Excerpt:
    """`duration_s` from `start_s` after the beginning of the data."""

    start_s: float = 0.0
    duration_s: float = math.inf

    def rows(self, time_s: Floats, beginning_s: float, margin_s: float = 1e-9) -> slice:
        first_s = beginning_s + self.start_s
        first = int(np.searchsorted(time_s, first_s - margin_s))
        last = int(np.searchsorted(time_s, first_s + self.duration_s + margin_s, side="right"))
        if last - first < 2:
            whole_s = time_s[-1] - beginning_s
            raise InputError(f"--start and --duration leave under 2 samples of its {whole_s:.5g} s; widen them")
        return slice(first, last)

    def of(self, scene: Scene, beginning_s: float | None = None) -> Scene:
        """A scene that was cut before no longer starts at the `beginning_s`."""
        beginning_s = float(scene.time_s[0]) if beginning_s is None else beginning_s
        return scene_at(scene, scene.time_s[self.rows(scene.time_s, beginning_s)])


def drawable(track: Trajectory) -> Trajectory:
    """At most about `MAX_DRAWN_ROWS`, evenly taken, and the two ends of each gap. A shorter track is left as it is."""
    if len(track) <= MAX_DRAWN_ROWS:
        return track
    spans = gap_free_spans(track.time_s, longest_step_s(track.time_s[:MAX_DRAWN_ROWS]))
    ends = [row for span in spans for row in (span.start, span.stop - 1)]
    rows = np.union1d(np.arange(0, len(track), -(-len(track) // MAX_DRAWN_ROWS)), ends)
    return replace(track, vel_mps=None, pos_std_m=None)[rows]
