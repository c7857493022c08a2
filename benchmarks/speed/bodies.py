"""Body to signals, beside a plain `mj_inverse` loop on the same model; and an hour of labelled pocket data."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from benchmarks.harness import best_seconds, print_table, run_measured
from imuforge import Recipe, sim, synth
from imuforge.body.placements import PLACEMENTS
from imuforge.sim.bodies.replay import JointMotion, replay

DURATION_S, RATE_HZ = 1200, 100
SUBJECTS = 12


def plain_loop(model: Any, joints: JointMotion) -> None:
    data, readings = mujoco.MjData(model), np.empty((len(joints.time_s), model.nsensordata))
    for row in range(len(readings)):
        data.qpos, data.qvel, data.qacc = joints.qpos[row], joints.qvel[row], joints.qacc[row]
        mujoco.mj_inverse(model, data)
        readings[row] = data.sensordata


def row(placements: tuple[str, ...]) -> dict[str, object]:
    """Both are handed the same whole-body model and joint motion. End to end starts from the footsteps instead."""

    def end_to_end() -> synth.BodySynthetic:
        return synth.from_clip(sim.gait_clip("walk", duration_s=DURATION_S), placements, rate_hz=RATE_HZ)

    made = end_to_end()
    (model, motion), time_s = made.whole(), made.labels["time_s"]
    joints = motion(time_s)

    def handed(at_s: Any) -> JointMotion:
        rows = slice(round(at_s[0] * RATE_HZ), round(at_s[-1] * RATE_HZ) + 1)
        return JointMotion(at_s, joints.qpos[rows], joints.qvel[rows], joints.qacc[rows])

    peer_s, ours_s = (
        best_seconds(lambda: plain_loop(model, joints), 2),
        best_seconds(lambda: replay(model, handed, time_s)),
    )
    return {
        "sensors": len(placements),
        "mj_inverse, frames/s": len(time_s) / peer_s,
        "imuforge, frames/s": len(time_s) / ours_s,
        "times faster": peer_s / ours_s,
        "imuforge end to end, frames/s": len(time_s) / best_seconds(end_to_end, 2),
    }


def real_time_rows() -> list[dict[str, object]]:
    """A data set's windows for one sensor, by the processor's time, so on one core."""
    rows: list[dict[str, object]] = []
    for activity, placement in (
        *(("walk", kind) for kind in ("pocket", "wrist", "waist")),
        *((name, "wrist") for name in ("stairs_up", "cycle", "jump", "sit", "fall")),
    ):
        recipe = Recipe(subjects=SUBJECTS, duration_s=60, activities=[activity], placements=[placement])
        recipe.windows_of(0)
        start_s = time.process_time()
        made = [recipe.windows_of(subject) for subject in range(SUBJECTS)]
        times = sum(len(own.windows) * recipe.window / own.rate_hz for own in made) / (time.process_time() - start_s)
        rows.append({"activity": activity, "placement": placement, "times real time": round(times)})
    return rows


def hour_rows(folder: Path) -> list[dict[str, object]]:
    commands = {
        "dataset har: 45 people, 4 activities, 20 s": [
            "dataset",
            "har",
            "--subjects",
            45,
            "--workers",
            2,
            "-o",
            "h.npz",
        ],
        "synth gait: one route, to CSV": [
            "synth",
            "gait",
            "walk,jog,stairs_up,stairs_down",
            "--duration",
            3600,
            "--rate",
            50,
            "-o",
            "h.csv",
        ],
    }
    measured = {
        name: run_measured([sys.executable, "-m", "imuforge", *words], cwd=folder) for name, words in commands.items()
    }
    return [{"command": name, "seconds": seconds, "peak MB": peak_mb} for name, (seconds, peak_mb) in measured.items()]


def main() -> None:
    print_table("Windows of one sensor, on one core", real_time_rows())
    with tempfile.TemporaryDirectory() as folder:
        print_table("An hour of labelled pocket data at 50 Hz, whole process", hour_rows(Path(folder)))
    print_table("Body to signals", [row(("pocket",)), row(PLACEMENTS)])


if __name__ == "__main__":
    main()
