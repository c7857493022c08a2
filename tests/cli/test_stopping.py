"""Signals, and the exit codes of commands that do not finish."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import imuforge
from imuforge.core.stopping import STOP_SIGNALS, stopping_cleanly, uninterrupted
from imuforge.formats import tables
from imuforge.jobs.stream import live
from imuforge.sources import pipe

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows cannot signal one process")
RECORDING = Path(__file__).parent.parent / "stored" / "version1" / "recording.csv"
SIGNALS = pytest.mark.parametrize("number", STOP_SIGNALS, ids=lambda number: number.name)


@pytest.fixture(autouse=True)
def usual_handlers():
    """A test runner in the background hands down signals that are ignored."""
    earlier = {number: signal.signal(number, signal.SIG_DFL) for number in STOP_SIGNALS}
    yield
    for number, handler in earlier.items():
        signal.signal(number, handler)


@SIGNALS
def test_a_signal_while_writing_leaves_the_old_file_and_nothing_else(cli, tmp_path, monkeypatch, number):
    def write_half(columns, path):
        path.write_text("half")
        try:
            signal.raise_signal(number)
        finally:
            signal.raise_signal(signal.SIGHUP)  # its echo changes nothing

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(tables, "write_text", write_half)
    done = cli("convert", RECORDING, "-o", tmp_path / "out.csv")
    assert (done.code, "Traceback" in done.err) == (128 + number, False)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.csv", "old")]
    assert signal.getsignal(number) == signal.SIG_DFL


@SIGNALS
@pytest.mark.parametrize("lines", [30, 900], ids=["held back", "queued"])
def test_a_signal_loses_no_sample_that_had_come_in(cli, tmp_path, monkeypatch, number, lines):
    rows = [f"{row / 100},0.1,0.2,9.8,0.01,0,0\n" for row in range(lines)]
    pieces = ["time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z\n", *rows]
    all_sent = []

    def read(source):
        if pieces:
            return [pipe.Packet(0.0, [pieces.pop(0).strip()])]
        all_sent.append(time.sleep(0.01))
        return []

    def signal_once_all_is_queued(*_):
        while not all_sent:
            time.sleep(0.01)
        signal.raise_signal(number)

    monkeypatch.setattr(pipe.Pipe, "read", read)
    monkeypatch.setattr(pipe.Pipe, "is_file", False)
    monkeypatch.setattr(live.Rig, "due", lambda *_: [])
    monkeypatch.setattr(live, "_follow", signal_once_all_is_queued)
    done = cli("stream", "-", "--bind", "tcp://127.0.0.1:0", "--record", tmp_path / "live.csv")
    assert (done.code, f"saved {lines} samples" in done.out) == (128 + number, True)
    np.testing.assert_allclose(imuforge.read(tmp_path / "live.csv").time_s, np.arange(lines) / 100)


def test_a_step_that_must_finish_does():
    steps = []
    with stopping_cleanly() as stop, pytest.raises(KeyboardInterrupt), uninterrupted():
        signal.raise_signal(signal.SIGTERM)
        steps.append("finished")
    assert (steps, stop.number) == (["finished"], signal.SIGTERM)


def test_a_hosts_handlers_are_left_alone():
    heard = []
    signal.signal(signal.SIGTERM, lambda number, _: heard.append(number))
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with stopping_cleanly() as stop:
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGHUP)
    assert (heard, stop.number) == ([signal.SIGTERM], 0)


def test_the_library_sets_no_handler(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "write_text", lambda columns, path: path.write_text(str(handlers())))

    def handlers():
        return [signal.getsignal(number) for number in STOP_SIGNALS]

    imuforge.write(imuforge.read(RECORDING), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == str([signal.SIG_DFL] * len(STOP_SIGNALS))


def test_sigterm_leaves_no_worker(tmp_path):
    import psutil

    words = ["dataset", "curves", "--subjects", "5000", "--shard-subjects", "2", "--workers", "2", "-o", tmp_path]
    with subprocess.Popen([sys.executable, "-m", "imuforge", *words], stderr=subprocess.PIPE) as process:
        try:
            while process.poll() is None and not any(tmp_path.glob("*.npz")):
                time.sleep(0.05)
            workers = psutil.Process(process.pid).children(recursive=True)
            process.terminate()
            err = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert (process.returncode, err, list(tmp_path.glob(".*"))) == (143, b"", [])
    assert len(workers) >= 2
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in psutil.wait_procs(workers, timeout=2)[1])


@pytest.mark.parametrize("fault", [KeyError("slip"), EOFError("slip")])
def test_a_bug_does_not_look_like_a_failed_validation(cli, tmp_path, monkeypatch, fault):
    def slip(*_):
        raise fault

    monkeypatch.setattr(tables, "write_text", slip)
    done = cli("convert", RECORDING, "-o", tmp_path / "out.csv")
    assert (done.code, "Traceback" in done.err, "a bug in imuforge" in done.err) == (70, True, True)
