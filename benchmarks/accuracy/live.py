"""Live tracking on the real tracks, beside the default method, which sees the whole recording."""

import numpy as np

from benchmarks.accuracy.pdr3d import by_method, track_rows
from benchmarks.harness import print_table
from imuforge import Recording, Trajectory
from imuforge.recon import LiveTracker


def live(recording: Recording, placement: str) -> Trajectory:
    update = LiveTracker(placement).update
    rows = zip(recording.time_s, recording.acc_mps2, recording.require_gyr(), strict=True)
    return Trajectory(recording.time_s, np.array([update(*row).pos_m for row in rows]))


def main() -> None:
    rows = track_rows(("hand", "pocket", "stairs", "foot", "free"), {"live": live, "default": by_method("auto")})
    print_table("Mean over the real tracks, given the placement", rows)


if __name__ == "__main__":
    main()
