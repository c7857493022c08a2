"""Free motion against optical references, as means over tracks of about two minutes: nine of BROAD (Laidig, Caruso,
Cereatti and Seel 2021) and one of TUM VI (Schubert et al. 2018), which has no magnetometer. The search for the
constants saw BROAD alone; "left out" is its cross-validation by trial, scored on a coarser clock.
All ten guided the method's design."""

from typing import Any

import numpy as np

import imuforge
from benchmarks.harness import print_table, publish, real_tracks
from imuforge import Recording, Trajectory
from imuforge.recon.tuning import shipped_tuning

FIGURES = {"RMSE, m": "position_rmse_m", "5 s RMSE, m": "window_rmse_m", "5 s FSSE": "window_fsse"}
RIVALS: dict[str, dict[str, Any]] = {
    "`--no-magnetometer`": {"use_magnetometer": False},
    "imufusion, integrated twice": {"method": "strapdown", "orientation": "imufusion"},
}


def figures(recording: Recording, truth: Trajectory, **options: Any) -> dict[str, float]:
    scores = imuforge.evaluate(imuforge.reconstruct(recording, **options).trajectory, truth)
    return {title: getattr(scores, name) for title, name in FIGURES.items()}


def mean(rows: list[dict[str, float]]) -> dict[str, float]:
    return {title: float(np.mean([row[title] for row in rows])) for title in FIGURES}


def main() -> None:
    tracks = real_tracks("free")
    own = {name: figures(*pair) for name, pair in tracks.items()}
    print_table("Each track", [{"track": name, **row} for name, row in own.items()])
    broad, searched = [name for name in tracks if name.startswith("broad")], shipped_tuning().scores["broad"]
    rows = {
        ("TUM VI", "default"): mean([row for name, row in own.items() if name not in broad]),
        ("BROAD", "default"): mean([own[name] for name in broad]),
        ("BROAD", "default, left out"): {title: searched[title]["left out"] for title in FIGURES if title in searched},
    }
    for rival, options in RIVALS.items():
        rows["BROAD", rival] = mean([figures(*tracks[name], **options) for name in broad])
    publish([{"tracks": source, "method": method, **row} for (source, method), row in rows.items()])


if __name__ == "__main__":
    main()
