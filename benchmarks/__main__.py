"""Run every benchmark, or those named, each in a process of its own, and write their sections of the results page."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import page
from benchmarks.harness import ROOT, TABLES_VARIABLE, print_table, run_measured


def run(name: str) -> dict[str, object]:
    """A benchmark that fails, or skips for want of data, leaves its section as it was."""
    print(f"\n## {name}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        tables = Path(scratch, "tables.md")
        os.environ[TABLES_VARIABLE] = str(tables)
        try:
            seconds, peak_mb = run_measured([sys.executable, "-m", f"benchmarks.{name}"], cwd=ROOT, quiet=False)
        except subprocess.CalledProcessError as error:
            return {"benchmark": name, "failed": f"exit {error.returncode}"}
        if tables.exists():
            page.record(name, tables.read_text(encoding="utf-8"))
    return {"benchmark": name, "seconds": seconds, "peak MB": peak_mb}


def main(wanted: list[str]) -> int:
    """Each word is a benchmark, such as `accuracy.foot`, or a group: `accuracy` or `speed`."""
    known = {name: {name, name.partition(".")[0]} for name in page.TITLES}
    if unknown := set(wanted).difference(*known.values()):
        print(f"no benchmark named {', '.join(sorted(unknown))}; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    rows = [run(name) for name, words in known.items() if not wanted or words.intersection(wanted)]
    print_table("All benchmarks", rows)
    return int(any("failed" in row for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
