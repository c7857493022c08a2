"""The Open3D window under Xvfb, with real key presses, judged by what is on the screen."""

import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab

from imuforge import unity_bridge, viewer
from imuforge.core.scene_assembly import scene_of
from tests.scenes import figure, spiral, turned
from tests.viewer.looking import GREEN, JOG

PICTURE = np.s_[90:330, :295]
"""Under the readout, and left of the charts."""


class User:
    def __init__(self, process, display, xdotool):
        self.process, self.display, self.xdotool = process, display, xdotool

    def do(self, *words):
        subprocess.run([self.xdotool, *map(str, words)], check=True, capture_output=True, timeout=120)

    def sees(self, wanted, meanwhile=lambda: None):
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            meanwhile()
            screen = np.asarray(ImageGrab.grab(xdisplay=self.display), dtype=np.int16)
            if wanted(screen):
                return screen
            time.sleep(0.15)
        pytest.fail(f"the screen never showed it; the command's exit code is {self.process.poll()}")

    def causes_change(self, *words):
        """Once the screen is still, do something, and wait for the screen to show it."""
        before = self.sees_stillness()
        self.do(*words)
        self.sees(lambda screen: (screen != before).any())

    def sees_stillness(self):
        screens = [None] * 2
        return self.sees(lambda now: screens.append(now.tobytes()) or len(set(screens[-3:])) == 1)

    def quits(self):
        self.do("key", "q")
        return self.process.wait(120)


def count(screen, color, within=12):
    return int((np.abs(screen - np.int16(color)).max(axis=2) < within).sum())


@pytest.fixture
def view(open3d, display, need):
    @contextmanager
    def start(*words):
        with subprocess.Popen([sys.executable, "-m", "imuforge", "view", *words, "--size", "480x360"]) as process:
            try:
                user = User(process, display, need.program("xdotool", "xdotool"))
                user.sees(lambda screen: count(screen, (244, 246, 250)) > 30_000)
                user.do("search", "--name", "imuforge", "windowmove", 0, 0, "windowfocus", "--sync")
                user.do("mousemove", 250, 200)
                yield user
            finally:
                process.kill()

    return start


def test_keys_and_mouse_drive_the_window(view, tmp_path):
    viewer.save(scene_of(turned(spiral(1.1)), truth=spiral()), tmp_path / "scene.npz")
    with view(tmp_path / "scene.npz") as user:
        first = user.sees(lambda screen: count(screen, JOG) > 50)
        user.sees(lambda screen: (screen != first).any())
        user.do("key", "space", "Home")
        user.sees(lambda screen: count(screen[PICTURE], JOG) == 0)
        user.do("key", "End")
        user.sees(lambda screen: count(screen[PICTURE], JOG) > 100)
        user.do("mousemove", 20, 345, "click", 1, "mousemove", 250, 200)  # near the start of the timeline
        user.sees(lambda screen: count(screen[PICTURE], JOG) == 0)
        user.do("mousemove", 460, 200, "click", 1)  # near the end of a chart
        user.sees(lambda screen: count(screen[PICTURE], JOG) > 100)
        user.causes_change("click", 4, "mousemove", 250, 200)
        for key in ("0", "End", "Left", "Up", "d", "shift+w", "equal", "z", "2", "3", "l", "s"):
            user.causes_change("key", key)
        user.do("key", "c")
        user.sees(lambda screen: count(screen[90:330], JOG) == 0)
        user.causes_change("click", 4)
        user.causes_change("mousedown", 1, "mousemove", 300, 260, "mousemove", 320, 280, "mouseup", 1)
        user.causes_change("search", "--name", "imuforge", "windowsize", 700, 500)
        user.do("key", "t")
        user.sees(lambda screen: count(screen, (25, 29, 38), 3) > 30_000)
        assert user.quits() == 0


def test_a_stream_shows_once_it_starts_and_again_after_a_restart(view):
    def sees_published(user, publisher, scene, color):
        rows = iter(np.arange(0, 10**6, 5) % len(scene))
        user.sees(lambda screen: count(screen, color, 40) > 300, lambda: publisher.publish(scene.frame(next(rows))))

    with (
        unity_bridge.Publisher(figure().stage, "tcp://127.0.0.1:*") as first,
        view("--connect", first.endpoint) as user,
    ):
        sees_published(user, first, figure(), GREEN)
        first.close()
        with unity_bridge.Publisher(scene_of(spiral()).stage, first.endpoint) as second:
            sees_published(user, second, scene_of(spiral()), JOG)
            user.sees(lambda screen: count(screen, GREEN, 30) == 0)
        assert user.quits() == 0
