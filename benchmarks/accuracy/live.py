"""`LiveTracker`, told the placement, scored on the pose that it gave at each sample. Means over the tracks on stairs
and the first minute of the others: ADVIO (Cortes et al. 2018) and OxIOD (Chen et al. 2018) on the body, PyShoe
(Wagstaff et al. 2019) and gaitmap on a foot, BROAD (Laidig et al. 2021) and TUM VI (Schubert et al. 2018) free.
"""

import numpy as np

import imuforge
from benchmarks.harness import publish, real_tracks
from imuforge import Recording, Trajectory
from imuforge.recon import LiveTracker

FIGURES = {
    "distance error, %": "distance_error_pct",
    "position RMSE, m": "position_rmse_m",
    "height RMSE, m": "height_rmse_m",
}
FIRST_S = 60.0


def live(recording: Recording, placement: str) -> Trajectory:
    update = LiveTracker(placement).update
    rows = zip(recording.time_s, recording.acc_mps2, recording.require_gyr(), strict=True)
    return Trajectory(recording.time_s, np.array([update(*row).pos_m for row in rows]))


def row(group: str) -> dict[str, object]:
    placement, span_s = ("hand", np.inf) if group == "stairs" else (group, FIRST_S)
    figures = [
        imuforge.evaluate(live(recording[recording.time_s < truth.time_s[0] + span_s], placement), truth)
        for recording, truth in real_tracks(group).values()
    ]
    means = {title: float(np.mean([getattr(one, name) for one in figures])) for title, name in FIGURES.items()}
    return {"tracks": group, **means}


def main() -> None:
    publish([row(group) for group in ("hand", "pocket", "stairs", "foot", "free")])


if __name__ == "__main__":
    main()
