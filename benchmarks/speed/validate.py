"""10,000 windows of 128 samples, in process and from file to file."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import best_seconds, publish
from imuforge import validate_windows
from imuforge.validate.baseline import shipped_model

COUNT, LENGTH = 10_000, 128


def main() -> None:
    """The windows are noisy pieces of the shipped examples; many are rejected, so reasons are worded too."""
    import vqf

    rng, examples = np.random.default_rng(0), shipped_model().examples().data
    assert examples.labels is not None
    rows, starts = rng.integers(len(examples), size=COUNT), rng.integers(60, size=(COUNT, 1))
    windows = examples.values[rows[:, None], starts + np.arange(LENGTH)]
    windows = (windows + rng.normal(0, 0.5, windows.shape) * rng.random((COUNT, 1, 1))).astype(np.float32)
    labels = examples.labels[rows]
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "windows.npz")
        np.savez(source, windows=windows, labels=labels, rate_hz=50)
        outputs = ["--scores", source.with_suffix(".csv"), "-o", source.with_suffix(".html")]
        command = [sys.executable, "-m", "imuforge", "validate", str(source), *map(str, outputs)]
        jobs = {
            "validate_windows": lambda: validate_windows(windows, labels, rate_hz=50),
            "imuforge validate, with scores and report": lambda: subprocess.run(
                command, check=True, capture_output=True
            ),
            "peer: vqf.offlineVQF on each window, orientation alone": lambda: [
                vqf.offlineVQF(w[:, 3:].astype(float), w[:, :3].astype(float), None, 1 / 50) for w in windows
            ],
        }
        table = [{"job": name, "seconds": best_seconds(job, repeats=2)} for name, job in jobs.items()]
    publish(table)


if __name__ == "__main__":
    main()
