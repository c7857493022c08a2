"""Bouts with a phone in a pocket. A walk or a jog is right if it ends within 2% of its length from its starting height,
and stairs if their slope is 0.15 to 0.8 the right way. The networks were trained on MotionSense, and on some of WISDM's
people.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

import imuforge
from benchmarks.harness import publish, real_data
from imuforge import formats
from imuforge.core.sampling import gap_free_spans
from imuforge.formats.datasets import Bout

SLOPES = {"walk": (-0.02, 0.02), "jog": (-0.02, 0.02), "stairs_up": (0.15, 0.8), "stairs_down": (-0.8, -0.15)}
BELIEVABLE_MPS = {"walk": (0.7, 2.0), "jog": (1.5, 4.5), "stairs_up": (0.25, 1.3), "stairs_down": (0.25, 1.3)}


def rows(bouts: Iterable[Bout], shortest_s: float, models: Mapping[str, str]) -> Iterator[dict[str, object]]:
    """Each bout's longest stretch with no gap, by activity."""
    results = defaultdict(list)
    for bout in bouts:
        span = max(gap_free_spans(bout.recording.time_s), key=lambda span: span.stop - span.start)
        if bout.activity in SLOPES and np.ptp(bout.recording.time_s[span]) >= shortest_s:
            summary = imuforge.reconstruct(bout.recording[span], model=models.get(bout.subject)).summary
            distance_m = max(summary["distance_m"], 1.0)
            results[bout.activity].append((summary["climb_m"] / distance_m, distance_m / summary["duration_s"]))
    for activity, found in results.items():
        slope, speed_mps = np.transpose(found)
        (lowest, highest), (slowest, fastest) = SLOPES[activity], BELIEVABLE_MPS[activity]
        right = (lowest < slope) & (slope < highest)
        yield {
            "activity": activity,
            "bouts": len(found),
            "right slope, %": 100 * right.mean(),
            "and believable speed, %": 100 * (right & (slowest < speed_mps) & (speed_mps < fastest)).mean(),
        }


def main(arguments: list[str]) -> None:
    """Arguments such as odd.safetensors=1,3,5 give stair networks that were trained without those subjects."""
    held_out = (argument.rsplit("=", 1) for argument in arguments)
    models = {subject: path for path, subjects in held_out for subject in subjects.split(",")}
    sets = {"MotionSense": (10, models), "WISDM": (30, {})}
    bouts = {name: formats.read_bouts(real_data() / name.lower()) for name in sets}
    publish([{"data": name} | row for name, how in sets.items() for row in rows(bouts[name], *how)])


if __name__ == "__main__":
    main(sys.argv[1:])
