"""What the benchmarks share: the real data, a stopwatch and a table."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import imuforge

ROOT = Path(__file__).resolve().parent.parent
TABLES_VARIABLE = "IMUFORGE_BENCH_TABLES"
Rows = Sequence[Mapping[str, object]]

# A child starts with its parent's peak memory on its record, so a small process in between does the measuring.
_MEASURE = """
import os, pathlib, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[2:])
seconds, peak = time.perf_counter() - start, "nan"
if os.name == "posix":
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
pathlib.Path(sys.argv[1]).write_text(f"{seconds} {peak}")
sys.exit(code)
"""


def real_data() -> Path:
    """The folder of real recordings. Without it, a benchmark that needs it says so and ends."""
    folder = Path(os.environ.get("IMUFORGE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        print("skipped: no real recordings; set IMUFORGE_DATA")
        sys.exit(0)
    return folder


def real_tracks(group: str) -> "dict[str, tuple[imuforge.Recording, imuforge.Trajectory]]":
    """Each recording of a group with its reference, by name."""
    paths = sorted((real_data() / "tracks" / group).glob("*.imu.csv.gz"))
    truths = [path.with_name(path.name.replace(".imu.", ".truth.")) for path in paths]
    pairs = zip(paths, truths, strict=True)
    return {path.name.split(".")[0]: (imuforge.read(path), imuforge.read_trajectory(truth)) for path, truth in pairs}


def best_seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, which is the one least disturbed by other work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def run_measured(command: Sequence[object], *, cwd: Path | None = None, quiet: bool = True) -> tuple[float, float]:
    """Run a process, and return its seconds and its peak memory in MB (NaN where the system does not tell)."""
    sink = subprocess.DEVNULL if quiet else None
    with tempfile.TemporaryDirectory() as scratch:
        figures = Path(scratch, "figures")
        words = [sys.executable, "-c", _MEASURE, str(figures), *map(str, command)]
        subprocess.run(words, cwd=cwd, stdout=sink, stderr=sink, check=True)
        seconds, peak = map(float, figures.read_text(encoding="ascii").split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def print_table(title: str, rows: Rows) -> None:
    """Detail for whoever runs the benchmark."""
    print(f"\n{title}\n\n{_table(rows)}", flush=True)


def publish(rows: Rows) -> None:
    """A table for the results page. The benchmark's docstring stands above it as the method."""
    print(f"\n{_table(rows)}", flush=True)
    if TABLES_VARIABLE in os.environ:
        with Path(os.environ[TABLES_VARIABLE]).open("a", encoding="utf-8") as tables:
            tables.write(f"{_table(rows)}\n\n")


def _table(rows: Rows) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    head, *body = [names, *([_cell(row.get(name, "")) for name in names] for row in rows)]
    return "\n".join([f"| {' | '.join(head)} |", f"|{'---|' * len(names)}", *(f"| {' | '.join(x)} |" for x in body)])


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return str(value)
