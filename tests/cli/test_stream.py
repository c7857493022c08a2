import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import numpy as np
import pytest
import zmq

import imuforge
from benchmarks.phones import datagrams, pushes
from imuforge import recon, sim, synth
from imuforge.core.scene import Body, Stage
from imuforge.jobs.stream.live import stream_live
from imuforge.jobs.stream.playback import Outlet
from imuforge.unity_bridge import Publisher, Subscriber

ANY_PORT = "tcp://127.0.0.1:*"
PATIENCE_S = 240
STAGE = Stage((Body("a"),))


@pytest.fixture(scope="module")
def made():
    return synth.from_curves(sim.random_chain(duration_s=6, seed=2), rate_hz=100)


@pytest.fixture
def files(made, tmp_path):
    imuforge.write(made.recording, tmp_path / "imu.csv")
    imuforge.write(made.truth, tmp_path / "track.csv")
    return tmp_path


def received(subscriber, is_enough):
    frames, deadline = [], time.monotonic() + PATIENCE_S
    while not is_enough(frames):
        assert time.monotonic() < deadline
        frames += subscriber.receive(0.05)
    return frames


@pytest.fixture
def endpoint():
    with Publisher(STAGE, ANY_PORT) as publisher:
        return publisher.endpoint


@pytest.fixture
def watch(cli, endpoint):
    """Runs `stream` to its end, and returns the outcome with the stage and the frames that a subscriber saw."""

    def run(*words):
        with Subscriber(endpoint) as subscriber, ThreadPoolExecutor(1) as pool:
            failed = threading.Event()
            frames = pool.submit(received, subscriber, lambda _: subscriber.ended or failed.is_set())
            done = cli("stream", *words, "--bind", endpoint, "--wait", "--json")
            if done.code:
                failed.set()
                pytest.fail(done.err)
            return done, frames.result(), subscriber.stage

    return run


def test_a_trajectory_is_sent_from_its_start_time(watch, files, made):
    done, frames, _ = watch(files / "track.csv", "--speed", 10, "--start", 2)
    rows = np.searchsorted(made.truth.time_s, [frame.time_s for frame in frames])
    assert (rows[0] >= 200, rows[-1], json.loads(done.out)["frames"]) == (True, len(made.truth) - 1, len(frames))
    np.testing.assert_array_equal([frame.pos_m[0] for frame in frames], made.truth.pos_m[rows])


def test_a_recording_is_reconstructed_and_sent_with_its_truth_and_signals(watch, files, made):
    _, frames, stage = watch(files / "imu.csv", "--truth", files / "track.csv", "--speed", 20, "--placement", "free")
    assert [body.role for body in stage.bodies] == ["estimate", "truth"]
    assert np.median([np.linalg.norm(frame.pos_m[0] - frame.pos_m[1]) for frame in frames]) < 0.5
    np.testing.assert_allclose(frames[-1].signals[:3], made.recording.acc_mps2[-1])


def test_standard_input_is_tracked_sample_by_sample(watch, files, made, monkeypatch):
    logger = [sys.executable, "-c", "import sys; print(open(sys.argv[1]).read())", files / "imu.csv"]
    with subprocess.Popen(logger, stdout=subprocess.PIPE) as process:
        monkeypatch.setattr(sys, "stdin", process.stdout)
        _, frames, _ = watch("-", "--placement", "free")
    tracker, imu = recon.LiveTracker("free"), made.recording
    poses = [
        tracker.update(*sample) for sample in zip(imu.time_s, imu.acc_mps2, imu.gyr_radps, imu.mag_ut, strict=True)
    ]
    np.testing.assert_allclose([frame.pos_m[0] for frame in frames], [pose.pos_m for pose in poses], atol=1e-9)
    assert [frame.states[0] for frame in frames] == [pose.state for pose in poses]


def test_a_file_on_standard_input_is_paced_by_its_clock(cli, files, made, monkeypatch):
    imuforge.write(made.recording[:100], files / "second.csv")
    with (files / "second.csv").open(encoding="utf-8") as file:
        monkeypatch.setattr(sys, "stdin", file)
        began_s = time.perf_counter()
        assert cli("stream", "-", "--bind", ANY_PORT).out == "sent 100 frames\n"
    assert time.perf_counter() - began_s > 0.5 + 0.99  # the wait for a viewer, then the samples


def test_samples_may_come_from_a_zeromq_socket(files, made, monkeypatch):
    sent = []

    def publish(_, frame):
        sent.append(frame)
        if len(sent) == len(made.recording):
            raise KeyboardInterrupt

    def log(socket):
        socket.recv()
        for line in (files / "imu.csv").read_bytes().splitlines():
            socket.send_multipart([b"imu", line])

    monkeypatch.setattr(Publisher, "publish", publish)
    with zmq.Context() as context, context.socket(zmq.XPUB) as socket, ThreadPoolExecutor(1) as pool:
        socket.rcvtimeo = 60_000
        socket.bind(ANY_PORT)
        source = socket.last_endpoint.decode()
        pool.submit(log, socket)
        assert stream_live(source, Outlet(ANY_PORT)).interrupted
    np.testing.assert_allclose([frame.signals[3:] for frame in sent], made.recording.gyr_radps)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_a_loop_runs_until_ctrl_c_and_then_says_goodbye(files):
    # A test runner in the background hands down a SIGINT that is ignored.
    start = "import signal, sys, imuforge.cli as c; signal.signal(2, signal.default_int_handler); sys.exit(c.main())"
    command = [
        sys.executable,
        "-c",
        start,
        "stream",
        files / "track.csv",
        "--bind",
        ANY_PORT,
        "--loop",
        "--speed",
        "20",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            with Subscriber(re.search(r"tcp://[\d.:]+", process.stderr.readline())[0]) as subscriber:
                received(subscriber, lambda _: subscriber.lap >= 2)
                process.send_signal(signal.SIGINT)
                received(subscriber, lambda _: subscriber.ended)
            out, err = process.communicate(timeout=PATIENCE_S)
        finally:
            process.kill()
    assert (process.returncode, out.startswith("stopped after"), err) == (130, True, "")


def test_a_busy_port_is_refused_before_the_file_is_read(cli):
    with Publisher(STAGE, ANY_PORT) as other:
        done = cli("stream", "missing.csv", "--bind", other.endpoint)
    assert (done.code, "port is in use" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["track.csv", "--speed", "0"], "speed must be"),
        (["track.csv", "--start", "60"], "start time"),
        (["track.csv", "--bind", "there"], "not an endpoint"),
        (["missing.csv"], "missing.csv"),
        (["-", "track.csv"], "cannot be mixed"),
        (["track.csv", "--record", "new.csv"], "for live samples"),
        (["udp://:0", "--record", "imu.csv"], "never replaced"),
        (["udp://:0", "--record", "new.parquet"], "only a .csv"),
        (["udp://:0", "--speed", "2"], "own pace"),
        (["udp://:70000"], "not an address"),
        (["http://abc@127.0.0.1:0"], "at least 8"),
        (["hat=udp://:0"], "choose from"),
        (["foot=udp://:0", "foot=http://:0"], "twice"),
        (["serial:nowhere"], "cannot open"),
        (["serial:loop://@fast"], "write it like"),
        (["phyphox://"], "that the app shows"),
        (["-", "--loop"], "for files"),
        (["-", "--placement", "hat"], "choose from"),
        (["tcp://127.0.0.1:5556", "--bind", "5556"], "another port"),
    ],
)
def test_bad_requests_get_one_line(cli, files, monkeypatch, words, complaint):
    monkeypatch.chdir(files)
    done = cli("stream", "--bind", ANY_PORT, *words)
    assert (done.code, done.err.count("\n"), complaint in done.err) == (2, 1, True)


def test_a_phone_and_a_board_are_two_bodies_and_what_they_sent_survives_a_kill(made, tmp_path):
    def is_near_the_end(frame):
        return np.abs(frame.signals[[0, 6], None] - imu.acc_mps2[-20:, 0]).min(axis=1).max() < 1e-5

    imu = made.recording[:300]
    words = ["pocket=http://127.0.0.1:0", "left_wrist=udp://127.0.0.1:0", "--record", tmp_path / "walk.csv"]
    command = [sys.executable, "-c", "import imuforge.cli as c; c.main()", "stream", *words, "--bind", ANY_PORT]
    with subprocess.Popen([*command, "--gyr-unit", "rad/s"], stderr=subprocess.PIPE, text=True) as process:
        try:
            ports = (found[1] for line in process.stderr if (found := re.search(r"//127.0.0.1:(\d+)", line)))
            outlet, http, udp = (int(next(ports)) for _ in range(3))
            with Subscriber(str(outlet)) as subscriber, socket.socket(type=socket.SOCK_DGRAM) as board:
                for second, push in enumerate(pushes(imu)):
                    time.sleep(1)
                    board.sendto(b"\n".join(datagrams(imu)[100 * second :][:100]), ("127.0.0.1", udp))
                    with closing(HTTPConnection("127.0.0.1", http)) as phone:
                        phone.request("POST", "/data", push)
                        assert phone.getresponse().status == 200
                frames = received(subscriber, lambda frames: any(map(is_near_the_end, frames)))
        finally:
            process.kill()
    assert [body.name for body in subscriber.stage.bodies] == ["pocket", "left_wrist"]
    assert (np.diff([frame.time_s for frame in frames]) >= 0).all()
    for name in ("pocket", "left_wrist"):
        saved = imuforge.read(tmp_path / f"walk_{name}.csv")
        np.testing.assert_allclose(saved.acc_mps2, imu.acc_mps2, atol=1e-4)
        np.testing.assert_allclose(saved.gyr_radps, imu.gyr_radps, atol=1e-5)
