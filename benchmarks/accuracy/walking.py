"""The method `steps` on real tracks (ADVIO, OxIOD), beside pdr3d, with no height and no calibration."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import imuforge
from benchmarks.harness import print_table, real_data, real_tracks
from imuforge import synth
from imuforge.core.recording import Recording
from imuforge.core.trajectory import Trajectory
from imuforge.recon.walking.step_length import USUAL_HEIGHT_M

FIGURES = {
    "speed MAE, m/s": "speed_mae_mps",
    "distance, %": "distance_error_pct",
    "position, % of path": "relative_error_pct",
    "height RMSE, m": "height_rmse_m",
}
STEP_FACTORS = (0.9, 0.95, 1.0, 1.05, 1.1)


@dataclass(frozen=True)
class Track:
    group: str
    name: str
    recording: Recording
    truth: Trajectory

    @property
    def walker(self) -> str:
        """OxIOD's names give the person. ADVIO's do not, so there each track stands for one."""
        return "oxiod" + next(filter(str.isdigit, self.name)) if self.name.startswith("oxiod") else self.name

    def figures(self, recording: Recording | None = None, **options: Any) -> dict[str, float]:
        placement = "pocket" if self.group == "pocket" else "hand"
        result = imuforge.reconstruct(recording or self.recording, placement=placement, **options)
        scores = imuforge.evaluate(result.trajectory, self.truth)
        return {title: abs(getattr(scores, name)) for title, name in FIGURES.items()}


def tracks(group: str) -> list[Track]:
    return [Track(group, name, *pair) for name, pair in real_tracks(group).items()]


def mean(rows: list[dict[str, float]]) -> dict[str, float]:
    return {title: float(np.mean([row[title] for row in rows])) for title in FIGURES}


def left_out(group: list[Track]) -> Iterator[dict[str, float]]:
    """Each track with the usual step length refitted, by distance error, on the other walkers of its group."""
    heights_m = [USUAL_HEIGHT_M * factor ** (1 / 0.7) for factor in STEP_FACTORS]
    table = [[track.figures(height_m=height_m) for height_m in heights_m] for track in group]
    errors = np.array([[figures["distance, %"] for figures in row] for row in table])
    for track, row in zip(group, table, strict=True):
        yield row[errors[[other.walker != track.walker for other in group]].mean(axis=0).argmin()]


def level_rows(name: str) -> Iterator[dict[str, object]]:
    group = tracks(name)
    own = [track.figures() for track in group]
    runs = {
        "steps": own,
        "steps, walker left out": list(left_out(group)),
        "steps, no magnetometer": [track.figures(use_magnetometer=False) for track in group],
        "peer: pdr3d": [track.figures(method="pdr3d") for track in group],
    }
    print_table(f"Each {name} track", [{"track": track.name, **row} for track, row in zip(group, own, strict=True)])
    return ({"tracks": name, "method": method, **mean(rows)} for method, rows in runs.items())


def stairs_row(track: Track) -> dict[str, object]:
    stem = real_data() / "tracks" / track.group / track.name
    with_pressure = imuforge.read(f"{stem}.imu.csv.gz", pressure=f"{stem}.pressure.csv.gz")
    runs = {"steps": track.figures(), "with barometer": track.figures(with_pressure)}
    runs["peer: pdr3d"] = track.figures(method="pdr3d")
    range_m = float(np.ptp(track.truth.pos_m[:, 2]))
    return {"track": track.name, "height range, m": range_m} | {run: row["height RMSE, m"] for run, row in runs.items()}


def pace_row(activity: str, speed_mps: float) -> dict[str, object]:
    """No real runner here goes over 2.6 m/s, so twelve synthetic people stand in."""
    shares = []
    for seed in range(12):
        made = synth.from_gait(activity, placement="pocket", speed_mps=speed_mps, duration_s=30, rate_hz=50, seed=seed)
        shares.append(imuforge.reconstruct(made.recording).summary["distance_m"] / (30 * speed_mps))
    return {"activity": activity, "m/s": speed_mps, "median share of the distance, %": 100 * float(np.median(shares))}


def main() -> None:
    paces = (("walk", 1.3), ("jog", 2.2), ("jog", 3.0), ("run", 4.5))
    print_table("Synthetic people, phone in a pocket", [pace_row(*pace) for pace in paces])
    print_table("Level tracks, means", [row for name in ("hand", "pocket") for row in level_rows(name)])
    print_table("Stairs, phone in the hand: height RMSE, m", [stairs_row(track) for track in tracks("stairs")])


if __name__ == "__main__":
    main()
