import os
import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pytest

from imuforge.cli import main

pytest_plugins = ["tests.browser"]

ROOT = Path(__file__).resolve().parent.parent


def pytest_terminal_summary(terminalreporter):
    """One line for all that was skipped."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    if reasons:
        terminalreporter.write_line("Skipped " + "; ".join(f"{count}: {why}" for why, count in reasons.most_common()))


@pytest.fixture(scope="session")
def real_data():
    """The folder of real recordings, which is not part of the project. Where it exists, no file may be missing."""
    folder = Path(os.environ.get("IMUFORGE_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"the tests on real recordings, as there is no folder {folder} (set IMUFORGE_DATA)")
    return folder


@pytest.fixture(scope="session")
def need():
    """need.program(name, package) and need.module(name, package): skip where it is missing, but fail in CI."""
    return _Needs()


class _Needs:
    def missing(self, package):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs the package {package}")

    def program(self, name, package):
        search = os.pathsep.join([str(ROOT / ".tools" / "node_modules" / ".bin"), os.environ.get("PATH", "")])
        return shutil.which(name, path=search) or self.missing(package)

    def module(self, name, package):
        try:
            return __import__(name, fromlist=["_"])
        except ImportError:
            return self.missing(package)


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a command in this process: cli("inspect", path) gives .code, .out and .err."""

    def run(*words):
        capsys.readouterr()
        code = main([str(word) for word in words])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes a few hundred rows take the way that a day's take: many blocks, in temporary files."""
    monkeypatch.setattr("imuforge.core.long_arrays.BLOCK_ROWS", 97)
    monkeypatch.setattr("imuforge.core.long_arrays.IN_MEMORY_BYTES", 1024)
