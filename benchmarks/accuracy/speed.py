"""The estimators of Feigl et al. 2020 on sets that trained none of them, though they guided the design. Speed MAE in
m/s, with (and without) the Kalman filter: ADVIO (Cortes et al. 2018), whose noisy reference dominates "hand", and
OxIOD (Chen et al. 2018). Distance: the walks and two runs of known length, less the treadmill. The paper's figures are
for its own people.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

import imuforge
from benchmarks.accuracy.distance import TRAINED_ON, error_pct
from benchmarks.harness import publish, real_data, real_tracks
from imuforge.train.step_length.known import known_walks

PAPER_MPS = {"speed-classic": 0.99, "speed-gp": 0.43, "speed-resnet": 0.47, "speed-crnn": 0.24, "speed-hybrid": 0.16}


def mae_mps(tracks: Iterable[tuple[imuforge.Recording, imuforge.Trajectory]], **options: Any) -> str:
    scores = [imuforge.evaluate(imuforge.reconstruct(imu, **options).trajectory, truth) for imu, truth in tracks]
    return f"{np.mean([one.speed_mae_mps for one in scores]):.3f}"


def main() -> None:
    tracks = {placement: real_tracks(placement).values() for placement in ("hand", "pocket")}
    known = [walk for walk in known_walks(real_data() / "distances") if walk.path.parent.name != TRAINED_ON]
    recordings, rows = [imuforge.read(walk.path) for walk in known], []
    for method in (*PAPER_MPS, "steps"):
        row = {"method": f"`{method}`", "its paper": PAPER_MPS.get(method, "")}
        for placement, some in tracks.items():
            row[placement] = mae_mps(some, method=method, placement=placement)
            if method in PAPER_MPS:
                row[placement] = f"{row[placement]} ({mae_mps(some, method=method, placement=placement, kalman=False)})"
        errors_pct = np.array([error_pct(*pair, method=method) for pair in zip(known, recordings, strict=True)])
        for activity in ("walk", "run"):
            row[f"{activity}s, %"] = f"{errors_pct[[walk.activity == activity for walk in known]].mean():.1f}"
        rows.append(row)
    publish(rows)


if __name__ == "__main__":
    main()
