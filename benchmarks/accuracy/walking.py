"""The default for walking, with no height or calibration, as means over tracks of ADVIO (Cortes, Solin, Rahtu and
Kannala 2018) and OxIOD (Chen et al. 2018): six in the hand, six in a pocket or bag, three on stairs. The search for the
constants saw them all; "left out" is its cross-validation by walker. They also guided the method's design."""

from pathlib import Path

import numpy as np

import imuforge
from benchmarks.harness import print_table, publish, real_data, real_tracks
from imuforge import Recording, Trajectory
from imuforge.recon.tuning import shipped_tuning

FIGURES = {
    "speed MAE, m/s": "speed_mae_mps",
    "distance, %": "distance_error_pct",
    "position, % of path": "relative_error_pct",
    "height RMSE, m": "height_rmse_m",
}


def figures(recording: Recording, truth: Trajectory) -> dict[str, float]:
    scores = imuforge.evaluate(imuforge.reconstruct(recording).trajectory, truth)
    return {title: abs(getattr(scores, name)) for title, name in FIGURES.items()}


def mean(rows: list[dict[str, float]]) -> dict[str, float]:
    return {title: float(np.mean([row[title] for row in rows])) for title in FIGURES}


def with_barometer(stem: Path) -> Recording:
    return imuforge.read(f"{stem}.imu.csv.gz", pressure=f"{stem}.pressure.csv.gz")


def main() -> None:
    rows = {}
    for group in ("hand", "pocket", "stairs"):
        tracks, searched = real_tracks(group), shipped_tuning().scores[group]
        own = {name: figures(*pair) for name, pair in tracks.items()}
        print_table(f"Each {group} track", [{"track": name, **row} for name, row in own.items()])
        rows[group] = mean(list(own.values()))
        rows[f"{group}, left out"] = {title: searched[title]["left out"] for title in FIGURES}
    folder = real_data() / "tracks" / "stairs"
    rows["stairs, with a barometer"] = mean(
        [figures(with_barometer(folder / name), truth) for name, (_, truth) in real_tracks("stairs").items()]
    )
    publish([{"tracks": name, **row} for name, row in rows.items()])


if __name__ == "__main__":
    main()
