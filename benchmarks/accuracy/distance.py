"""Mean error of the default method's distance, with no option given. Treadmill: Barshan and Altun 2010, which its
networks were trained on. They never saw the rest, though it guided their design: 20 m there and back (Voisard et al.),
waypoints (Indoor Location Competition 2.0), slow strides (Wang et al.) and public phone logs with GPS.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

import imuforge
from benchmarks.harness import publish, real_data
from imuforge.core.arrays import norms
from imuforge.core.sampling import interpolate
from imuforge.train.step_length.known import KnownWalk, known_walks

TRAINED_ON = "dsads"
SETS = {
    "ipol": "there and back, waist",
    "ilc20": "waypoints, hand",
    "sle": "slow strides, hand",
    "phone_gps": "GPS, phone",
    TRAINED_ON: "treadmill, chest, thigh and wrist",
}


def error_pct(walk: KnownWalk, recording: imuforge.Recording, **options: Any) -> float:
    track = imuforge.reconstruct(recording, **options).trajectory
    marks_m = interpolate(walk.marks_s, track.time_s, track.pos_m[:, :2])
    return 100 * abs(float(norms(np.diff(marks_m, axis=0)).sum()) / walk.distance_m - 1)


def main() -> None:
    groups = defaultdict(list)
    for walk in known_walks(real_data() / "distances"):
        recording = imuforge.read(walk.path)
        errors_pct = [error_pct(walk, seen) for seen in (recording, replace(recording, gyr_radps=None))]
        groups[SETS[walk.path.parent.name], walk.activity].append(errors_pct)
    publish(
        [
            {"set": name, "gait": activity, "recordings": len(errors)}
            | dict(zip(("error, %", "with no gyroscope"), np.mean(errors, axis=0).round(1).tolist(), strict=True))
            for (name, activity), errors in groups.items()
        ]
    )


if __name__ == "__main__":
    main()
