"""Reconstruction of long recordings at 100 Hz, in process and from CSV to CSV, and the command's start-up."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import vqf

import imuforge
from benchmarks.harness import ROOT, best_seconds, print_table, run_measured
from imuforge import Recording, sim, synth

RATE_HZ, HOUR_S = 100.0, 3600.0
PLACEMENTS = ("free", "hand", "pocket", "waist", "foot")
COMMAND = (sys.executable, "-m", "imuforge")


def an_hour(placement: str) -> Recording:
    if placement == "free":
        made = synth.from_curves(sim.random_chain(HOUR_S), rate_hz=RATE_HZ)
    else:
        made = synth.from_gait("walk", placement=placement, duration_s=HOUR_S, rate_hz=RATE_HZ)
    return replace(made.recording, pressure_hpa=None, labels=None)


def in_process(placement: str, recording: Recording) -> dict[str, object]:
    ours_s = best_seconds(lambda: imuforge.reconstruct(recording))
    peer_s = best_seconds(
        lambda: vqf.offlineVQF(recording.require_gyr(), recording.acc_mps2, recording.mag_ut, 1 / RATE_HZ)
    )
    axes = 6 if recording.mag_ut is None else 9
    return {
        "placement": placement,
        "axes": axes,
        "imuforge, s": ours_s,
        "offlineVQF, s": peer_s,
        "ratio": ours_s / peer_s,
    }


def with_gaps(placement: str, hour: Recording) -> dict[str, object]:
    scraps = hour[hour.time_s % 2 < 1.4]
    return {"placement": placement, "imuforge, s": best_seconds(lambda: imuforge.reconstruct(scraps))}


def whole_process(placement: str, hour: Recording, folder: Path) -> dict[str, object]:
    source, output = folder / "imu.csv", folder / "track.csv"
    imuforge.write(hour, source)
    hour_s, hour_mb = run_measured([*COMMAND, "reconstruct", source, "-o", output])
    peer_s, peer_mb = run_measured([sys.executable, ROOT / "benchmarks" / "peer_fusion.py", source, output])
    acc_mps2, gyr_radps = np.tile(hour.acc_mps2, (10, 1)), np.tile(hour.require_gyr(), (10, 1))
    imuforge.write(Recording(np.arange(len(acc_mps2)) / RATE_HZ, acc_mps2, gyr_radps), source)
    ten_s, ten_mb = run_measured([*COMMAND, "reconstruct", source, "-o", output])
    row: dict[str, object] = {"placement": placement, "1 h, s": hour_s, "MB": hour_mb}
    return row | {
        "script, s": peer_s,
        "script MB": peer_mb,
        "10 h, s": ten_s,
        "times 1 h": ten_s / hour_s,
        "10 h MB": ten_mb,
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        jobs = {"`imuforge --help`": ["--help"], "`imuforge demo`": ["demo", "--no-open", "-o", scratch]}
        rows = [
            {"job": j, "s": min(run_measured([*COMMAND, *words])[0] for _ in range(3))} for j, words in jobs.items()
        ]
        print_table("Whole process", rows)
        nine = {placement: an_hour(placement) for placement in PLACEMENTS}
        six = {placement: replace(recording, mag_ut=None) for placement, recording in nine.items()}
        print_table("An hour, in process", [in_process(*item) for item in [*six.items(), *nine.items()]])
        print_table("An hour with 1,800 gaps", [with_gaps(*item) for item in six.items()])
        print_table(
            "CSV to CSV", [whole_process(name, six[name], Path(scratch)) for name in ("free", "pocket", "foot")]
        )


if __name__ == "__main__":
    main()
