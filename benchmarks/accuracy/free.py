"""The default free-motion method on real tracks, beside plain integration, with the coverage of its uncertainty."""

from typing import Any

import numpy as np

import imuforge
from benchmarks.harness import print_table, real_tracks
from imuforge import Recording, Trajectory
from imuforge.core.sampling import trajectory_at
from imuforge.recon.metrics import aligned

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {},
    "default, `--no-magnetometer`": {"use_magnetometer": False},
    "`--method strapdown --orientation imufusion`": {"method": "strapdown", "orientation": "imufusion"},
}


def figures(recording: Recording, truth: Trajectory, options: dict[str, Any]) -> dict[str, float | None]:
    track = trajectory_at(imuforge.reconstruct(recording, **options).trajectory, truth.time_s)
    scores = imuforge.evaluate(track, truth)
    row = {"RMSE, m": scores.position_rmse_m, "5 s RMSE, m": scores.window_rmse_m}
    row |= {"5 s FSSE": scores.window_fsse, "5 s LER - 1": (scores.window_ler or np.nan) - 1}
    if track.pos_std_m is not None:
        sigmas = np.abs(aligned(track.pos_m, truth.pos_m) - truth.pos_m) / track.pos_std_m
        row |= {"within 1σ, %": 100 * np.mean(sigmas < 1), "within 2σ, %": 100 * np.mean(sigmas < 2)}
    return row


def main() -> None:
    tracks = real_tracks("free")
    means = []
    for variant, options in VARIANTS.items():
        rows = {name: figures(*pair, options) for name, pair in tracks.items()}
        if not options:
            print_table("Free motion, each track", [{"track": name, **row} for name, row in rows.items()])
        columns = next(iter(rows.values()))
        means.append({"method": variant, **{c: float(np.mean([row[c] for row in rows.values()])) for c in columns}})
    print_table("Free motion, mean over tracks", means)


if __name__ == "__main__":
    main()
