"""Real walks and runs of known length, with no placement, height or calibration given."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

import imuforge
from benchmarks.harness import print_table, real_data
from imuforge.core.arrays import norms
from imuforge.core.sampling import interpolate
from imuforge.train.step_length.known import KnownWalk, known_walks


def errors_pct(walk: KnownWalk) -> list[float]:
    """By the default method, with the gyroscope and without."""
    recording, errors = imuforge.read(walk.path), []
    for seen in (recording, replace(recording, gyr_radps=None)):
        track = imuforge.reconstruct(seen).trajectory
        marks_m = interpolate(walk.marks_s, track.time_s, track.pos_m[:, :2])
        errors.append(100 * abs(norms(np.diff(marks_m, axis=0)).sum() / walk.distance_m - 1))
    return errors


def main() -> None:
    groups = defaultdict(list)
    for walk in known_walks(real_data() / "distances"):
        groups[walk.path.parent.name, walk.activity, walk.placement == "wrist"].append(errors_pct(walk))
    rows = [
        {"set": name, "activity": activity, "at the wrist": wrist, "recordings": len(errors)}
        | dict(zip(("distance, %", "with no gyroscope"), np.mean(errors, axis=0).tolist(), strict=True))
        for (name, activity, wrist), errors in sorted(groups.items())
    ]
    print_table("Mean error of distance", rows)


if __name__ == "__main__":
    main()
