"""`imuforge view` with no display: files of every kind, fallbacks, and bad input."""

import json
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

import imuforge
from imuforge import unity_bridge, viewer
from imuforge.core.scene_assembly import TRACK_COLORS_RGB, scene_of
from imuforge.formats.scene_file import read_scene
from imuforge.viewer.themes import DARK
from tests.scenes import HOSTILE, figure, spiral, turned
from tests.viewer.looking import GREEN, JOG, WALK

pytestmark = pytest.mark.usefixtures("no_display")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imuforge.write(turned(spiral()), "tracé 1.csv")
    imuforge.write(spiral(), "b.csv")


def where(image, color, within=20):
    return np.argwhere(np.abs(np.asarray(image.convert("RGB"), dtype=int) - color).max(axis=2) < within)


def test_a_picture_shows_the_whole_trail_with_north_up(cli, open3d):
    pos_m = [[0, 0, 0], [10, 0, 0], [10, 0.01, 0], [10, 10, 0]]
    imuforge.write(imuforge.Trajectory([0, 1, 2, 3], pos_m, state=["walk", "jog", "jog", "jog"]), "corner.csv")
    assert cli("view", "corner.csv", "-o", "x.png", "--camera", "top", "--size", "501x451").code == 0
    image = Image.open("x.png")
    assert image.size == (501, 451)
    view = image.crop((0, 70, 310, 420))
    (east_y, east_x), (north_y, north_x) = (np.median(where(view, color), axis=0) for color in (WALK, JOG))
    assert north_x > east_x + 50
    assert north_y < east_y - 50
    assert len(where(image.crop((320, 421, 501, 451)), (30, 36, 48), 60)) > 50, "the clock"


def test_a_dark_picture_has_charts_and_marks_the_track_that_has_ended(cli, open3d):
    imuforge.write(spiral()[:100], "short.csv")
    words = ("b.csv", "short.csv", "--no-align", "--theme", "dark", "--size", "640x400", "--layout", "side")
    assert cli("view", *words, "-o", "x.png").code == 0
    image, orange = Image.open("x.png"), 255 * DARK.legible(TRACK_COLORS_RGB[1])
    assert np.median(np.asarray(image.convert("L"))) < 50
    assert len(where(image.crop((0, 90, 300, 360)), 255 * DARK.ink, 50)) > 10, "the word over its box"
    assert where(image.crop((439, 110, 628, 215)), orange, 90)[:, 1].max() == pytest.approx(94, abs=4), "its line stops"


def test_a_gif_shows_a_body_moving_on_time(cli, open3d):
    viewer.save(figure(HOSTILE), "body.npz")
    assert cli("view", "body.npz", "-o", "x.gif", "--size", "320x300", "--speed", 4, "--camera", "side").code == 0
    frames = [frame.copy() for frame in ImageSequence.Iterator(Image.open("x.gif"))]
    assert sum(frame.info["duration"] for frame in frames) == 500
    first_x, last_x = (where(frame, GREEN, 60)[:, 1].mean() for frame in (frames[0], frames[-1]))
    assert last_x > first_x + 20


def test_an_mp4_has_a_frame_for_each_thirtieth_of_a_second(cli, open3d, need):
    ffmpeg = need.module("imageio_ffmpeg", "imageio-ffmpeg")
    assert cli("view", "b.csv", "-o", "vidéo 1.mp4", "--size", "320x240", "--start", 2.5, "--duration", 0.5).code == 0
    about, *frames = ffmpeg.read_frames("vidéo 1.mp4")
    assert (about["size"], about["fps"], len(frames)) == ((320, 240), 30, 16)
    assert frames[0] != frames[-1]


def test_with_no_display_it_says_so_and_writes_a_page_that_replaces_nothing(cli):
    Path("b.html").write_text("mine")
    outcome = cli("view", "b.csv", "--json")
    assert (outcome.code, json.loads(outcome.out)) == (0, {"output": "b-2.html"})
    assert "no display" in outcome.err
    assert Path("b.html").read_text() == "mine"
    assert "ImuforgePlayer" in Path("b-2.html").read_text("utf-8")


def test_a_display_that_has_gone_gives_the_page_and_not_an_unseen_window(cli, open3d, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", str(tmp_path / "gone:0"))
    monkeypatch.setattr("webbrowser.open", lambda address: opened.append(address))
    opened = []
    assert "web page instead" in cli("view", "b.csv").err
    assert opened == [(tmp_path / "b.html").as_uri()]


@pytest.mark.parametrize(
    ("stand_in", "said"),
    [("import os; os._exit(139)", "it crashes"), ("raise ImportError('libGL.so.1')", "libGL.so.1")],
)
def test_an_open3d_that_dies_takes_nothing_with_it(cli, open3d, monkeypatch, tmp_path, stand_in, said):
    Path("open3d.py").write_text(stand_in)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    outcome = cli("view", "b.csv", "-o", "x.png")
    assert (outcome.code, outcome.out) == (0, "wrote x.html\n")
    assert said in outcome.err
    assert not Path("x.png").exists()


def test_without_open3d_it_gives_the_line_that_installs_it(cli, monkeypatch):
    monkeypatch.setattr("imuforge.viewer.native.probe.find_spec", lambda _: None)
    assert 'pip install ".[open3d]"' in cli("view", "b.csv", "-o", "x.gif").err
    assert Path("x.html").exists()


def test_side_by_side_is_baked_into_exports(cli):
    assert cli("view", "tracé 1.csv", "b.csv", "--layout", "side", "-o", "x.npz").code == 0
    apart_m = np.diff(read_scene("x.npz").pos_m, axis=1)
    assert np.ptp(apart_m, axis=0).max() < 1e-3 < 1 < np.linalg.norm(apart_m[0])


def test_a_stream_is_recorded_until_it_ends(cli):
    scene = scene_of(spiral(duration_s=1))

    def send():
        with publisher:
            publisher.wait_for_subscriber(120)
            unity_bridge.play(scene, publisher.publish, speed=5)

    publisher = unity_bridge.Publisher(scene.stage, "tcp://127.0.0.1:*")
    sender = threading.Thread(target=send)
    sender.start()
    outcome = cli("view", "--connect", publisher.endpoint, "-o", "x.npz")
    sender.join()
    assert outcome.code == 0
    np.testing.assert_allclose(read_scene("x.npz").pos_m, scene.pos_m, atol=1e-5)


def test_a_silent_stream_is_an_error(cli, monkeypatch):
    monkeypatch.setattr("imuforge.jobs.view.capture.PATIENCE_S", 0.2)
    with unity_bridge.Publisher(figure().stage, "tcp://127.0.0.1:*") as publisher:
        outcome = cli("view", "--connect", publisher.endpoint, "-o", "x.html")
    assert outcome.code == 2
    assert "no frame came" in outcome.err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "give either"),
        (["b.csv", "--connect", "5556"], "give either"),
        (["gone.csv", "-o", "x.html"], "gone.csv"),
        (["empty.csv", "-o", "x.html"], "empty.csv"),
        (["b.csv", "-o", "x.avi"], ".mp4"),
        (["b.csv", "-o", "nowhere/x.html"], "does not exist"),
        (["scene.npz", "-o", "scene.npz"], "also an input"),
        (["b.csv", "--truth", "scene.npz", "-o", "scene.npz"], "also an input"),
        (["b.csv", "--camera", "drone"], "orbit"),
        (["b.csv", "--theme", "sepia"], "dark"),
        (["b.csv", "--size", "big"], "1280x720"),
        (["b.csv", "--speed", "-1"], "speed"),
        (["b.csv", "--start", "9"], "b.csv"),
        (["b.csv", "--duration", "nan"], "--duration"),
        (["b.csv", "-o", "x.gif", "--speed", "0.001"], "too many"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, tmp_path, words, said):
    Path("empty.csv").touch()
    viewer.save(figure(), "scene.npz")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = cli("view", *words)
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert said in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
