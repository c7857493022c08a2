"""Seven sensors at 100 Hz, in processor time: a whole recording, and each frame live at 60 frames a second."""

import time

import numpy as np

import imuforge
from benchmarks.harness import publish
from imuforge import recon, sim, synth

WORN = ["waist", *(f"{side}_{part}" for side in ("left", "right") for part in ("thigh", "shank", "foot"))]
ROUTE, LIVE_S = "walk:120,stairs_up:30,sit:60,jog:90", 40


def main() -> None:
    clip = sim.gait_clip(ROUTE)
    sensors = {name: sensed.recording for name, sensed in synth.from_clip(clip, WORN).sensors.items()}
    imuforge.pose({name: recording[:1000] for name, recording in sensors.items()})
    began = time.process_time()
    imuforge.pose(sensors)
    whole_s, poser, frames_s, row = time.process_time() - began, recon.LivePoser(WORN), [], 0
    for time_s in np.arange(1, 60 * LIVE_S) / 60:
        began = time.thread_time()
        while row / 100 <= time_s:
            for name, own in sensors.items():
                poser.update(name, row / 100, own.acc_mps2[row], own.gyr_radps[row])
            row += 1
        poser.frame(time_s)
        frames_s.append(time.thread_time() - began)
    median_ms, p99_ms = 1e3 * np.quantile(frames_s[60:], [0.5, 0.99])
    publish([{"times real time": clip.duration_s / whole_s, "live, ms": median_ms, "p99, ms": p99_ms}])


if __name__ == "__main__":
    main()
