"""`pdr3d` beside its paper and the default, told neither placement nor height. ADVIO (Cortes et al. 2018), OxIOD (Chen
et al. 2018) and Indoor Location Competition 2.0 were in no fit, but guided the laws' form and a few constants. Height
is RMSE, on stairs over the range, with no barometer. The second table calibrates on each level track's first 40 s,
and measures the next 60 s.
"""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import imuforge
from benchmarks.harness import publish, real_data, real_tracks
from imuforge import Recording, Trajectory
from imuforge.core.arrays import Floats, norms
from imuforge.core.sampling import interpolate
from imuforge.recon.metrics import SPEED_STEP_S
from imuforge.train.step_length.known import known_walks

METHODS = {"pdr3d": "pdr3d", "default": "steps"}
PAPER_PCT = "about 3"
CALIBRATION_S, MEASURED_S = 40, 60
Track = tuple[Recording, Trajectory]


def distance_m(track: Trajectory, marks_s: Floats) -> float:
    return float(norms(np.diff(interpolate(marks_s, track.time_s, track.pos_m[:, :2]), axis=0)).sum())


def track_figures(group: str, track: Trajectory, truth: Trajectory) -> dict[str, float | None]:
    figures = imuforge.evaluate(track, truth)
    if group == "stairs":
        return {"height on stairs, %": 100 * figures.height_rmse_m / float(np.ptp(truth.pos_m[:, 2]))}
    return {f"distance, {group}, %": figures.distance_error_pct, "height on the level, m": figures.height_rmse_m}


def method_rows(groups: dict[str, list[Track]]) -> list[dict[str, object]]:
    found: dict[str, dict[str, list[float | None]]] = defaultdict(lambda: defaultdict(list))
    malls = [(walk, imuforge.read(walk.path)) for walk in known_walks(real_data() / "distances" / "ilc20")]
    for title, method in METHODS.items():
        for walk, recording in malls:
            measured_m = distance_m(imuforge.reconstruct(recording, method=method).trajectory, walk.marks_s)
            found["distance, hand, in malls, %"][title].append(100 * abs(measured_m / walk.distance_m - 1))
        for group, (recording, truth) in _each(groups):
            track = imuforge.reconstruct(recording, method=method).trajectory
            for name, figure in track_figures(group, track, truth).items():
                found[name][title].append(figure)
    return [
        {"mean error": name, "paper": PAPER_PCT if name.endswith("%") else ""}
        | {title: float(np.mean(np.array(figures, float))) for title, figures in found[name].items()}
        for name in sorted(found)
    ]


def calibration_rows(groups: dict[str, list[Track]], file: Path) -> list[dict[str, object]]:
    errors: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for placement, (recording, truth) in _each(groups):
        marks_s = truth.time_s[0] + np.arange(0, CALIBRATION_S, SPEED_STEP_S)
        later_s = marks_s[-1] + np.arange(0, MEASURED_S, SPEED_STEP_S)
        walk, rest = (recording[slice(*np.searchsorted(recording.time_s, s[[0, -1]]))] for s in (marks_s, later_s))
        imuforge.calibrate(walk, distance_m(truth, marks_s), placement=placement)[0].save(file)
        for title, method in METHODS.items():
            for name, calibration in (("uncalibrated", None), ("calibrated", file)):
                track = imuforge.reconstruct(rest, placement=placement, method=method, calibration=calibration)
                errors[title][name].append(
                    100 * abs(distance_m(track.trajectory, later_s) / distance_m(truth, later_s) - 1)
                )
    return [
        {"distance error, %": title} | {name: float(np.mean(each)) for name, each in by_name.items()}
        for title, by_name in errors.items()
    ]


def _each(groups: dict[str, list[Track]]) -> Iterable[tuple[str, Track]]:
    return ((group, track) for group, tracks in groups.items() for track in tracks)


def main() -> None:
    level = {group: list(real_tracks(group).values()) for group in ("hand", "pocket")}
    publish(method_rows(level | {"stairs": list(real_tracks("stairs").values())}))
    with TemporaryDirectory() as folder:
        publish(calibration_rows(level, Path(folder) / "walker.json"))


if __name__ == "__main__":
    main()
