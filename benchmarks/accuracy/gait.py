"""Synthetic people beside CMU's clips, at each clip's speed and height. The clips have a small weight in the fit. The
thigh swings less than in them, because it is fitted to real pockets.
"""

import numpy as np
import pandas as pd

from benchmarks.harness import publish, real_data
from imuforge import sim, synth
from imuforge.body.clip import Clip
from imuforge.core.frames import rotate

MEASURES = ("speed, m/s", "steps/s", "bounce, cm", "thigh swing, degrees")
KINDS = {"walk_slow": "walk", "walk": "walk", "run": "jog"}


def measured(clip: Clip) -> list[float]:
    """The rhythm is that of the sine wave which best fits the height of the waist."""
    made = synth.from_clip(clip, "waist,thigh", sensor="ideal", realism=0)
    waist, thigh = (sensed.truth for sensed in made.sensors.values())
    fits = []
    for steps_hz in np.arange(1.1, 3.4, 0.01):
        angle = 2 * np.pi * steps_hz * waist.time_s
        terms = np.stack([np.cos(angle), np.sin(angle), waist.time_s, np.ones_like(angle)], axis=1)
        weights, miss = np.linalg.lstsq(terms, waist.pos_m[:, 2])[:2]
        fits.append((miss[0], steps_hz, 200 * np.hypot(*weights[:2])))
    assert thigh.quat_wxyz is not None
    swing_rad = np.ptp(np.arcsin(rotate(thigh.quat_wxyz, np.array([0.0, 0, 1]))[:, 2]))
    return [made.labels["speed_mps"].mean(), *min(fits)[1:], np.degrees(swing_rad)]


def main() -> None:
    folder, rows = real_data() / "mocap" / "cmu", []
    index = pd.read_csv(folder / "index.csv")
    for kind, activity in KINDS.items():
        pairs = []
        for seed, name in enumerate(index["file"][index["activity"] == kind]):
            clip = sim.mocap_clip(folder / name)
            real = measured(clip)
            ours = sim.gait_clip(
                activity,
                duration_s=clip.duration_s,
                speed_mps=real[0],
                body=clip.height_m,
                turns_per_minute=0,
                seed=seed,
            )
            pairs.append([real, measured(ours)])
        for source, means in zip(("CMU", "imuforge"), np.mean(pairs, axis=0), strict=True):
            rows.append(
                {"clips": f"{kind} ({len(pairs)})", "source": source, **dict(zip(MEASURES, means, strict=True))}
            )
    publish(rows)


if __name__ == "__main__":
    main()
