"""Synthetic rests and gaits at 100 Hz, repeated to length, with five decimals. Each job is a fresh process, timed by
the clock with its imports; reading takes the best of three. `pandas.read_csv` checks and repairs nothing. Memory is
the peak resident size: long arrays lie in temporary files, which the system caches where it has room.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import publish, run_measured
from imuforge import Recording, synth, write

RATE_HZ = 100
ROUTE = "stand:30,walk:120,stairs_up:20,stand:5,sit_down,sit:200,stand_up,jog:60,walk:30,stand:30"
READERS = {"imuforge": "imuforge.read", "pandas": "pandas.read_csv"}


def write_hours(tile: Recording, hours: int, path: Path, *, is_full: bool = False) -> Path:
    """Six axes; or, if `is_full`, nine and a label."""
    time_s = np.arange(hours * 3600 * RATE_HZ) / RATE_HZ
    rows = np.arange(len(time_s)) % len(tile)
    acc, gyr, mag = (None if v is None else v.round(5)[rows] for v in (tile.acc_mps2, tile.gyr_radps, tile.mag_ut))
    assert acc is not None and tile.labels is not None
    write(Recording(time_s, acc, gyr, mag, labels=tile.labels[rows]) if is_full else Recording(time_s, acc, gyr), path)
    return path


def reading(name: str, path: Path) -> dict[str, object]:
    row: dict[str, object] = {"reading": name}
    for package, function in READERS.items():
        command = [sys.executable, "-c", f"import sys, {package}; {function}(sys.argv[1])", path]
        row[f"{package}, s"], row[f"{package}, MB"] = min(run_measured(command) for _ in range(3))
    return row


def growth(job: str, output: Path, sources: dict[int, Path]) -> dict[str, object]:
    row: dict[str, object] = {"9 axes and a label": f"`{job}`, .csv to {output.suffix}"}
    for hours, source in sources.items():
        command = [sys.executable, "-m", "imuforge", job, source, "-o", output]
        row[f"{hours} h, s"], row[f"{hours} h, MB"] = run_measured(command)
    return row


def main() -> None:
    tile = synth.from_gait(ROUTE, sensor="mpu9250", rate_hz=RATE_HZ).recording
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cases = ((1, ".csv"), (10, ".csv"), (10, ".csv.gz"))
        publish([reading(f"{h} h, {suffix}", write_hours(tile, h, folder / f"six{suffix}")) for h, suffix in cases])
        sources = {hours: write_hours(tile, hours, folder / f"{hours}.csv", is_full=True) for hours in (6, 24)}
        jobs = {"convert": folder / "out.parquet", "prepare": folder / "out.npz"}
        publish([growth(job, output, sources) for job, output in jobs.items()])


if __name__ == "__main__":
    main()
