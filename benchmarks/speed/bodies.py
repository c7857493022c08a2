"""Joint motion to signals, beside a plain `mj_inverse` loop on the same model; end to end also plans the gait and adds
the sensors' errors. Then an hour of labelled pocket data at 50 Hz, as a whole process.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from benchmarks.harness import best_seconds, publish, run_measured
from imuforge import sim, synth
from imuforge.body.placements import PLACEMENTS
from imuforge.sim.bodies.replay import JointMotion, replay

DURATION_S, RATE_HZ = 1200, 100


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
    publish([row(("pocket",)), row(PLACEMENTS)])
    with tempfile.TemporaryDirectory() as folder:
        publish(hour_rows(Path(folder)))


if __name__ == "__main__":
    main()
