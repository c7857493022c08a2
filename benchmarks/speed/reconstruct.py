"""Synthetic recordings at 100 Hz: an unbroken walk, and free motion. First, on one thread, an hour in process against
`vqf.offlineVQF`, and how four hours on 9 axes, taken in parts, differ from the same in one piece. Then whole commands,
file to file; a day is those four hours six times over. The script is pandas, an imufusion loop and double integration.
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import vqf
from threadpoolctl import threadpool_limits

import imuforge
from benchmarks.harness import ROOT, best_seconds, publish, run_measured
from imuforge import Recording, Trajectory, sim, synth

RATE_HZ, HOUR_ROWS, SCORED_EVERY = 100.0, 360_000, 500
HOURS = {"free": 4, "hand": 1, "pocket": 4, "waist": 1, "foot": 4}
COMMAND = (sys.executable, "-m", "imuforge")
Row = dict[str, object]


def made(placement: str) -> tuple[Recording, Trajectory]:
    rows = HOUR_ROWS * HOURS[placement]
    if placement == "free":
        both = synth.from_curves(sim.random_chain(rows / RATE_HZ), rate_hz=RATE_HZ)
    else:
        both = synth.from_gait("walk", placement=placement, duration_s=rows / RATE_HZ, rate_hz=RATE_HZ)
    return replace(both.recording, pressure_hpa=None, labels=None)[:rows], both.truth[:rows:SCORED_EVERY]


def against_vqf(hour: Recording) -> Row:
    ours_s = best_seconds(lambda: imuforge.reconstruct(hour))
    peer_s = best_seconds(lambda: vqf.offlineVQF(hour.require_gyr(), hour.acc_mps2, hour.mag_ut, 1 / RATE_HZ))
    axes = 6 if hour.mag_ut is None else 9
    return {f"{axes} axes, s": ours_s, f"{axes} axes, times VQF": ours_s / peer_s}


def against_one_piece(recording: Recording, truth: Trajectory) -> Row:
    parted = imuforge.reconstruct(recording)
    with patch("imuforge.signal.parts.MOST_ROWS", len(recording)), patch("imuforge.recon.orientation.PART_S", 1e9):
        whole = imuforge.reconstruct(recording)
    apart_m = np.linalg.norm(parted.trajectory.pos_m - whole.trajectory.pos_m, axis=1)
    row: Row = {"4 h: most apart, m": float(apart_m.max())}
    for name, result in (("RMSE in parts, m", parted), ("in one piece, m", whole)):
        row[name] = imuforge.evaluate(result.trajectory[::SCORED_EVERY], truth).position_rmse_m
    steps = [int(result.summary.get("steps", 0)) for result in (parted, whole)]
    return row | ({"steps apart": steps[0] - steps[1]} if any(steps) else {})


def in_process(placement: str, recording: Recording, truth: Trajectory) -> Row:
    hour = recording[:HOUR_ROWS]
    row = {"placement": placement} | against_vqf(replace(hour, mag_ut=None)) | against_vqf(hour)
    return row | (against_one_piece(recording, truth) if len(recording) > HOUR_ROWS else {})


def a_day(recording: Recording) -> Recording:
    channels = (recording.acc_mps2, recording.require_gyr(), recording.mag_ut)
    acc_mps2, gyr_radps, mag_ut = (np.resize(np.asarray(values), (24 * HOUR_ROWS, 3)) for values in channels)
    return Recording(np.arange(24 * HOUR_ROWS) / RATE_HZ, acc_mps2, gyr_radps, mag_ut)


def commands(recordings: dict[str, Recording], folder: Path) -> Iterator[Row]:
    def measured(job: str, *words: object) -> Row:
        return dict(zip(("job", "s", "peak MB"), (job, *run_measured(words, cwd=folder)), strict=True))

    yield measured("`--help`", *COMMAND, "--help")
    imuforge.write(replace(recordings["pocket"][:HOUR_ROWS], mag_ut=None), folder / "hour.csv")
    yield measured("an hour, pocket, 6 axes, CSV", *COMMAND, "reconstruct", "hour.csv", "-o", "track.csv")
    yield measured(
        "the script, the same", sys.executable, ROOT / "benchmarks" / "peer_fusion.py", "hour.csv", "track.csv"
    )
    for placement in ("free", "foot", "pocket"):
        imuforge.write(a_day(recordings[placement]), folder / "day.parquet")
        job = f"a day, {placement}, 9 axes, Parquet"
        yield measured(job, *COMMAND, "reconstruct", "day.parquet", "-o", "track.parquet")
    yield measured("`view -o page.html` of that day", *COMMAND, "view", "day.parquet", "-o", "page.html")


def main() -> None:
    motions = {placement: made(placement) for placement in HOURS}
    recordings = {placement: recording for placement, (recording, _) in motions.items()}
    imuforge.reconstruct(recordings["pocket"][:3000])  # loads SciPy's BLAS, which can then be limited
    with threadpool_limits(1):
        publish([in_process(placement, *both) for placement, both in motions.items()])
    with tempfile.TemporaryDirectory() as scratch:
        publish(list(commands(recordings, Path(scratch))))


if __name__ == "__main__":
    main()
