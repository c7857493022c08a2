"""Joint angles against optical references, as RMSE less the mean offset: one person's walk (gaittoolbox) and one's drop
landings. Then the limbs' joint positions about the hips, with simulated sensors on CMU subjects left out of training.
Those clips hardly walk, and about 5 cm is the difference between the skeletons. Every sensor is first turned at random.
"""

import sys
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

import imuforge
from benchmarks.harness import publish, real_data
from imuforge import sim, synth
from imuforge.body.skeleton import TRUNK, world_poses
from imuforge.core.arrays import norms
from imuforge.core.frames import rotate
from imuforge.core.recording import Recording
from imuforge.core.scene_assembly import best_turn_wxyz
from imuforge.recon.pose.networks import PARTS
from imuforge.recon.pose.pipeline import pose
from imuforge.train.pose.examples import WORN, is_held_out, parts_in_world

MODEL = sys.argv[1] if sys.argv[1:] else None
"""A file from `imuforge train pose`."""
LEGS = [f"{side}_{part}" for side in ("left", "right") for part in ("thigh", "shank", "foot")]
SETS = {
    1: ["right_pocket"],
    3: ["right_pocket", "left_wrist", "head"],
    6: ["waist", "head", "left_wrist", "right_wrist", "left_shank", "right_shank"],
    17: [place.name for place in WORN],
}
CLIPS_A_SUBJECT = 3


def turned(recording: Recording, rng: np.random.Generator) -> Recording:
    turn = Rotation.random(rng=rng).as_matrix()
    vectors = {name: getattr(recording, name) for name in ("acc_mps2", "gyr_radps", "mag_ut")}
    return replace(recording, labels=None, **{name: v @ turn for name, v in vectors.items() if v is not None})


def angle_errors(trial: str, placements: list[str]) -> dict[str, object]:
    """RMSE less the mean offset, while the reference's knee moves."""
    folder, rng = real_data() / "bodies" / trial, np.random.default_rng(1)
    sensors = {name: turned(imuforge.read(folder / f"{name}.csv.gz"), rng) for name in placements}
    angles, truth = pose(sensors, model=MODEL).angles(), pd.read_csv(folder / "angles.csv.gz").dropna()
    moving = truth[truth["left_knee_deg"].rolling(150, center=True).std() > 5]
    row: dict[str, object] = {
        "trial": trial,
        "sensors": ", ".join(placements) if len(placements) < 4 else len(placements),
    }
    for joint in ("hip", "knee", "ankle"):
        columns = [name for name in moving if joint in name]
        misses = [
            np.std(moving[name] - np.interp(moving["time_s"], angles["time_s"], angles[name])) for name in columns
        ]
        row[f"{joint}, degrees"] = np.mean(misses) if misses else ""
    return row


def position_errors() -> list[dict[str, object]]:
    """The limbs' twelve joints about the hips, after one turn about z for the clip. The signals are simulated."""
    paths = [path for path in sorted((real_data() / "mocap").glob("[cl]*/*.bvh*")) if is_held_out(path)]
    by_subject = [list(own) for _, own in groupby(paths, lambda path: path.name.partition("_")[0])]
    clips = [sim.mocap_clip(path) for own in by_subject for path in own[:: -(-len(own) // CLIPS_A_SUBJECT)]]
    clips = [clip for clip in clips if clip.duration_s > 4]
    misses_m: dict[object, list[float]] = {count: [] for count in (0, *SETS)}
    for seed, clip in enumerate(clips):
        made, rng = synth.from_clip(clip, SETS[17], rate_hz=60, seed=seed).sensors, np.random.default_rng(seed)
        for count, names in SETS.items():
            sensors = {name: turned(made[name].recording, rng) for name in names}
            posed = pose(sensors, height_m=float(np.clip(clip.height_m, 1, 2.3)), use_magnetometer=False, model=MODEL)
            world = world_poses(posed.body.bones(), posed.poses)
            ours_m, true_m = np.stack([world[part][0] for part in PARTS], axis=1), parts_in_world(clip, posed.time_s)[0]
            misses_m[count].append(mean_miss_m(ours_m, true_m))
        misses_m[0].append(mean_miss_m(np.broadcast_to(ours_m[:1], ours_m.shape), true_m))
    return [
        {"sensors": count or "none: the first pose, held", "clips": len(own), "mean, cm": 100 * np.mean(own)}
        for count, own in misses_m.items()
    ]


def mean_miss_m(ours_m: np.ndarray, true_m: np.ndarray) -> float:
    limbs = [number for number, part in enumerate(PARTS) if part not in TRUNK]
    hips = [PARTS.index(f"{side}_thigh") for side in ("left", "right")]
    ours_m, true_m = (
        (pos_m[:, limbs] - pos_m[:, hips].mean(axis=1, keepdims=True)).reshape(-1, 3) for pos_m in (ours_m, true_m)
    )
    return float(norms(rotate(best_turn_wxyz(ours_m, true_m), ours_m) - true_m).mean())


def main() -> None:
    worn = (["waist", *LEGS], ["waist", "left_shank", "right_shank"], ["right_thigh"], ["waist"], ["left_foot"])
    rows = [angle_errors("walk", placements) for placements in worn] + [angle_errors("knee", LEGS[:2])]
    publish(rows)
    publish(position_errors())


if __name__ == "__main__":
    main()
