"""pdr3d and calibration on real recordings, beside the default method."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import imuforge
from benchmarks.harness import print_table, real_data, real_tracks
from imuforge import Recording, Trajectory, formats
from imuforge.core.arrays import norms
from imuforge.core.sampling import interpolate
from imuforge.jobs.calibrate import USUAL_METHODS
from imuforge.recon import Evaluation
from imuforge.recon.metrics import SPEED_STEP_S

Way = Callable[[Recording, str], Trajectory]
SLOPES = {"walk": (-0.02, 0.02), "jog": (-0.02, 0.02), "stairs_up": (0.15, 0.8), "stairs_down": (-0.8, -0.15)}
CALIBRATION_S = 40


def by_method(method: str) -> Way:
    return lambda recording, placement: imuforge.reconstruct(recording, placement=placement, method=method).trajectory


def mean_of(figures: list[Evaluation], name: str) -> float:
    return float(np.mean([getattr(one, name) for one in figures]))


def track_rows(groups: Sequence[str], ways: Mapping[str, Way]) -> list[dict[str, object]]:
    names = {
        "speed MAE, m/s": "speed_mae_mps",
        "distance error, %": "distance_error_pct",
        "position RMSE, m": "position_rmse_m",
        "height RMSE, m": "height_rmse_m",
    }
    rows = []
    for group in groups:
        tracks, placement = real_tracks(group).values(), "hand" if group == "stairs" else group
        for method, way in ways.items():
            figures = [imuforge.evaluate(way(recording, placement), truth) for recording, truth in tracks]
            row: dict[str, object] = {"tracks": group, "method": method}
            rows.append(row | {title: mean_of(figures, name) for title, name in names.items()})
    return rows


def climb_row() -> dict[str, str]:
    """On the subjects whom `imuforge train pdr3d` leaves out."""
    bouts = formats.read_bouts(real_data() / "motionsense")
    unseen = sorted({bout.subject for bout in bouts})[3::4]
    row = {}
    for activity, (least, most) in SLOPES.items():
        chosen = [bout.recording for bout in bouts if bout.activity == activity and bout.subject in unseen]
        summaries = [imuforge.reconstruct(one, placement="pocket", method="pdr3d").summary for one in chosen]
        right = sum(least < one["climb_m"] / max(one["distance_m"], 1) < most for one in summaries)
        row[activity] = f"{right} of {len(chosen)}"
    return row


def calibration_rows(file: Path) -> list[dict[str, object]]:
    """Calibrate on the start of each level track, and measure on the rest."""
    errors: dict[tuple[str, bool], list[Evaluation]] = {}
    for placement, (recording, truth) in ((p, track) for p in ("hand", "pocket") for track in real_tracks(p).values()):
        marks_s = truth.time_s[0] + np.arange(0, CALIBRATION_S, SPEED_STEP_S)
        distance_m = float(norms(np.diff(interpolate(marks_s, truth.time_s, truth.pos_m[:, :2]), axis=0)).sum())
        walk = recording[(recording.time_s >= marks_s[0]) & (recording.time_s < marks_s[-1])]
        imuforge.calibrate(walk, distance_m, placement=placement)[0].save(file)
        rest = recording[recording.time_s >= marks_s[-1]]
        for method, used in ((method, used) for method in USUAL_METHODS for used in (False, True)):
            result = imuforge.reconstruct(rest, placement=placement, method=method, calibration=file if used else None)
            errors.setdefault((method, used), []).append(imuforge.evaluate(result.trajectory, truth))
    percent = {key: mean_of(figures, "distance_error_pct") for key, figures in errors.items()}
    return [{"method": m, "uncalibrated": percent[m, False], "calibrated": percent[m, True]} for m in USUAL_METHODS]


def main() -> None:
    ways = {"pdr3d": by_method("pdr3d"), "default": by_method("auto")}
    print_table("Mean over the real tracks, given the placement", track_rows(("hand", "pocket", "stairs"), ways))
    print_table("MotionSense trials of unseen people whose slope pdr3d gets right", [climb_row()])
    with TemporaryDirectory() as folder:
        print_table("Distance error in %, hand and pocket tracks", calibration_rows(Path(folder) / "walker.json"))


if __name__ == "__main__":
    main()
