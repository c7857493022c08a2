"""Run every benchmark, or those whose names start with the given words, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

from benchmarks.harness import ROOT, print_table, run_measured


def main(prefixes: list[str]) -> int:
    names = sorted(f"{path.parent.name}.{path.stem}" for path in Path(__file__).parent.glob("*/[!_]*.py"))
    rows = []
    for name in (name for name in names if not prefixes or name.startswith(tuple(prefixes))):
        print(f"\n## {name}", flush=True)
        try:
            seconds, peak_mb = run_measured([sys.executable, "-m", f"benchmarks.{name}"], cwd=ROOT, quiet=False)
            rows.append({"benchmark": name, "seconds": seconds, "peak MB": peak_mb})
        except subprocess.CalledProcessError as error:
            rows.append({"benchmark": name, "failed": f"exit {error.returncode}"})
    print_table("All benchmarks", rows)
    return int(any("failed" in row for row in rows))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
