"""Ten seconds from each of the tracks and of MotionSense's and WISDM's bouts, rescaled or mirrored. The rule of thumb
believes any header, and otherwise goes by the signals' size. The thresholds were chosen on these clips.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import vqf

import imuforge
from benchmarks.harness import publish, real_data
from imuforge import InputError, Recording
from imuforge.core import frames
from imuforge.core.arrays import Floats, norms
from imuforge.core.sampling import evenly_sampled, gap_free_spans
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats import read_bouts
from imuforge.formats.repair.inference import Stated, acc_verdict, gyr_verdict, is_mirrored
from imuforge.formats.repair.physics import Evidence
from imuforge.formats.units import DEG

CLIP_S = 10.0
CASES: dict[str, tuple[Stated, float, float, bool]] = {
    "no unit; m/s² and rad/s": ("nowhere", 1.0, 1.0, True),
    "no unit; g and deg/s": ("nowhere", GRAVITY_MPS2, DEG, True),
    "no unit; gravity removed": ("nowhere", 1.0, 1.0, False),
    "header right": ("by the header", 1.0, 1.0, True),
    "header says m/s²; is g": ("by the header", GRAVITY_MPS2, 1.0, True),
    "header says rad/s; is deg/s": ("by the header", 1.0, DEG, True),
    "header says deg/s; is rad/s": ("by the header", 1.0, 1 / DEG, True),
    "header right; gravity removed": ("by the header", 1.0, 1.0, False),
    "header right; axes mirrored": ("by the header", 1.0, -1.0, True),
    "no unit; axes mirrored": ("nowhere", 1.0, -1.0, True),
}
"""Who states the units, the true size of one unit of each sensor, and whether gravity is there.

To physics, mirrored axes are a gyroscope that turns the other way.
"""


def clips() -> Iterator[Recording]:
    """Ten seconds from the middle of every recording."""
    data = real_data()
    recordings = [imuforge.read(file) for file in sorted(data.glob("tracks/*/*.imu.csv.gz"))]
    recordings += [bout.recording for name in ("motionsense", "wisdm") for bout in read_bouts(data / name)]
    for recording in recordings:
        span = max(gap_free_spans(recording.time_s), key=lambda rows: rows.stop - rows.start)
        middle, half = (span.start + span.stop) // 2, round(CLIP_S * recording.rate_hz / 2)
        if span.stop - span.start > 2 * half > 100:
            yield evenly_sampled(recording[middle - half : middle + half])


def without_gravity(clip: Recording) -> Floats:
    quat_wxyz = vqf.offlineVQF(clip.require_gyr(), clip.acc_mps2, None, 1 / clip.rate_hz)["quat6D"]
    return clip.acc_mps2 - frames.rotate(frames.inverse(quat_wxyz), np.array([0, 0, GRAVITY_MPS2]))


def by_physics(clip: Recording, acc: Floats, gyr: Floats, stated: Stated, truth: tuple[float, float] | None) -> str:
    evidence = Evidence(clip.time_s, acc, gyr, clip.rate_hz)
    try:
        of_acc = acc_verdict(evidence, stated)
        if is_mirrored(evidence, stated, of_acc.scale):
            return "warned"
        of_gyr = gyr_verdict(
            evidence, stated, False, of_acc.scale, from_degrees=stated != "nowhere" and truth not in ((1, DEG), (1, -1))
        )
    except InputError:
        return "refused"
    if any(note.kind == "warning" for note in of_acc.notes + of_gyr.notes):
        return "warned"
    return "read right" if (of_acc.scale, of_gyr.scale) == truth else "misread"


def by_size(acc: Floats, gyr: Floats, stated: Stated) -> tuple[float, float]:
    """The usual script: believe a header; otherwise small acceleration is g, and a large rate is deg/s."""
    if stated != "nowhere":
        return 1.0, 1.0
    return GRAVITY_MPS2 if np.median(norms(acc)) < 3 else 1.0, DEG if np.abs(gyr).max() > 35 else 1.0


def main() -> None:
    tallies: dict[str, Counter[str]] = {case: Counter() for case in CASES}
    for clip in clips():
        for case, (stated, acc_scale, gyr_scale, has_gravity) in CASES.items():
            acc = (clip.acc_mps2 if has_gravity else without_gravity(clip)) / acc_scale
            gyr = clip.require_gyr() / gyr_scale
            truth = (acc_scale, gyr_scale) if has_gravity else None
            tallies[case][by_physics(clip, acc, gyr, stated, truth)] += 1
            tallies[case]["misread by rule of thumb"] += by_size(acc, gyr, stated) != truth
    names = ("read right", "refused", "warned", "misread", "misread by rule of thumb")
    rows = [{"case": case} | {name: tally[name] for name in names} for case, tally in tallies.items()]
    publish(rows)


if __name__ == "__main__":
    main()
