"""Reading and writing recordings, beside pandas, each in a fresh process; and how time and memory grow."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import imuforge
from benchmarks.harness import print_table, run_measured
from imuforge.core.units import GRAVITY_MPS2

RATE_HZ = 100
OURS = "import sys, imuforge; data = imuforge.read(sys.argv[1]); sys.argv[2:] and imuforge.write(data, sys.argv[2])"
PEER = "import sys, pandas; data = pandas.read_csv(sys.argv[1]); sys.argv[2:] and data.to_csv(sys.argv[2], index=False)"


def write_hours(hours: int, path: Path) -> None:
    """A sensor at rest, with as many digits as loggers write."""
    count = hours * 3600 * RATE_HZ
    noise = np.random.default_rng(0).normal(0, 0.02, (count, 3))
    acc_mps2 = (noise + np.array([0, 0, GRAVITY_MPS2])).round(5)
    imuforge.write(imuforge.Recording(np.arange(count) / RATE_HZ, acc_mps2, (noise / 10).round(6)), path)


def compare(job: str, *paths: Path) -> dict[str, object]:
    row: dict[str, object] = {"job": job}
    for name, code in (("imuforge", OURS), ("pandas", PEER)):
        row[f"{name}, s"], row[f"{name}, MB"] = run_measured([sys.executable, "-c", code, *paths])
    return row


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for hours, suffix in ((1, ".csv"), (1, ".csv.gz"), (10, ".csv"), (24, ".csv")):
            source = Path(scratch, f"in{suffix}")
            write_hours(hours, source)
            rows.append(compare(f"read {hours} h, {suffix}", source))
            if hours == 1:
                rows.append(compare(f"read and write {hours} h, {suffix}", source, Path(scratch, f"out{suffix}")))
    print_table(f"Recordings at {RATE_HZ} Hz, whole process (pandas checks and repairs nothing)", rows)


if __name__ == "__main__":
    main()
