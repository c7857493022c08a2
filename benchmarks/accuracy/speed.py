"""The estimators of Feigl et al. 2020, on sets that trained none of them, though they guided the design. Speed: ADVIO
(Cortes et al. 2018), whose noisy reference dominates "hand", and OxIOD (Chen et al. 2018). Distance: the recordings of
known length, less the treadmill. The paper's figures are for its own people, walking to running.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

import imuforge
from benchmarks.accuracy.distance import TRAINED_ON, error_pct
from benchmarks.harness import publish, real_data, real_tracks
from imuforge.train.step_length.known import known_walks

HYBRID = "speed-hybrid"
PAPER_MPS = {"speed-classic": 0.99, "speed-gp": 0.43, "speed-resnet": 0.47, "speed-crnn": 0.24, HYBRID: 0.16}
PAPER_UNFILTERED_MPS = 0.17


def mae_mps(tracks: Iterable[tuple[imuforge.Recording, imuforge.Trajectory]], **options: Any) -> str:
    scores = [imuforge.evaluate(imuforge.reconstruct(imu, **options).trajectory, truth) for imu, truth in tracks]
    return f"{np.mean([one.speed_mae_mps for one in scores]):.3f}"


def speed_rows() -> Iterator[dict[str, object]]:
    tracks = {placement: real_tracks(placement).values() for placement in ("hand", "pocket")}
    for method, kalman in (*((method, True) for method in PAPER_MPS), (HYBRID, False), ("steps", True)):
        name = f"`{method}`" if kalman else f"`{method} --no-kalman`"
        paper_mps = PAPER_MPS.get(method, "") if kalman else PAPER_UNFILTERED_MPS
        ours = {place: mae_mps(some, method=method, placement=place, kalman=kalman) for place, some in tracks.items()}
        yield {"speed MAE, m/s": name, "its paper": paper_mps, **ours}


def distance_rows() -> Iterator[dict[str, object]]:
    known = [walk for walk in known_walks(real_data() / "distances") if walk.path.parent.name != TRAINED_ON]
    recordings, gaits = [imuforge.read(walk.path) for walk in known], np.array([walk.activity for walk in known])
    for method in (HYBRID, "steps"):
        errors_pct = np.array([error_pct(*pair, method=method) for pair in zip(known, recordings, strict=True)])
        means = {f"{sum(gaits == gait)} {gait}s": f"{errors_pct[gaits == gait].mean():.1f}" for gait in ("walk", "run")}
        yield {"distance error, %": f"`{method}`", **means}


def main() -> None:
    publish(list(speed_rows()))
    publish(list(distance_rows()))


if __name__ == "__main__":
    main()
