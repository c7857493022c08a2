import os
import subprocess

import pytest

from imuforge import viewer


@pytest.fixture
def show(page, tmp_path):
    def open_paused(scene, style=None):
        viewer.save(scene, tmp_path / "vue é.html", style)
        page.goto((tmp_path / "vue é.html").as_uri())
        page.keyboard.press(" ")
        page.keyboard.press("End")

    return open_paused


@pytest.fixture
def no_display(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def open3d(need):
    need.module("open3d", "open3d")


@pytest.fixture
def display(need, monkeypatch, no_display):
    """A virtual screen of this test's own, named in DISPLAY."""
    command = [need.program("Xvfb", "xvfb"), "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp"]
    with subprocess.Popen(
        [*command, "-noreset"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
            yield os.environ["DISPLAY"]
        finally:
            server.terminate()
