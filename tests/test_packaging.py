"""The wheel holds all that the package needs, and runs the demo with no extras and no display."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
WITHOUT_EXTRAS = """
import sys
from importlib.machinery import PathFinder

class NoExtras(PathFinder):
    @classmethod
    def find_spec(cls, name, *where):
        extras = "torch open3d dask distributed imageio_ffmpeg c3d h5py pyulog rosbags allantools"
        if name not in extras.split():
            return super().find_spec(name, *where)

sys.meta_path[sys.meta_path.index(PathFinder)] = NoExtras
import imuforge.cli
assert imuforge.__file__.startswith(sys.argv[1]), imuforge.__file__
sys.exit(imuforge.cli.main(sys.argv[2:]))
"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory, need):
    need.module("hatchling", "hatchling")
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, ROOT], check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_every_file_and_the_models_stay_small(unpacked):
    def files(root):
        found = (path for path in (root / "imuforge").rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        return {path.relative_to(root) for path in found}

    assert files(unpacked) == files(ROOT)
    assert sum(path.stat().st_size for path in (unpacked / "imuforge" / "models").iterdir()) < 15e6


def test_the_three_jobs_need_no_extras(unpacked, tmp_path):
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k} | {"PYTHONPATH": str(unpacked)}

    def run(line):
        command = [sys.executable, "-c", WITHOUT_EXTRAS, unpacked, *line.split()]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    def result(line):
        done = run(f"{line} --json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    assert result("demo")["errors"]["position_rmse_m"] < 0.1
    result("dataset har --subjects 2 --duration 6 -o har.npz")
    result("validate har.npz --placement pocket")
    result("synth gait walk --placement pocket --duration 10 -o walk.csv")
    assert result("reconstruct walk.csv -o track.csv")["method"] == "steps"
    result("unity export track.csv -o unity.csv")
    for method in ("speed-hybrid", "gdsr"):
        assert result(f"reconstruct walk.csv -o track.csv --method {method}")["method"] == method
    refused = run("train gdsr -o mine.safetensors")
    assert (refused.returncode, '".[learn]"' in refused.stderr) == (2, True)
