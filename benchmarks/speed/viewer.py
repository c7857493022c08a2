"""Frames a second with an hour's synthetic walk at 100 Hz loaded, at 960 × 600 pixels with the charts shown. The walk
goes round a room, which crowds the whole trail into the picture. With no display, the CPU does all the drawing. The
peer is Open3D alone: the track as one line set, and a box that moves along it.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.harness import publish
from imuforge import Recording, Scene, Trajectory, viewer
from imuforge.core.frames import from_heading
from imuforge.core.scene_assembly import scene_of
from imuforge.viewer.desktop import has_display
from imuforge.viewer.native.canvas import Canvas
from imuforge.viewer.native.playback import Playback
from imuforge.viewer.native.window import Window
from imuforge.viewer.plan import plan_of
from imuforge.viewer.style import CAMERAS

RATE_HZ, DURATION_S, MEASURE_S = 100, 3600, 3.0
WIDTH, HEIGHT = viewer.Style().size

_COUNT_FRAMES = """async ([camera, seconds]) => {
  const player = document.querySelector("[data-imuforge-player]").imuforgePlayer;
  player.choose({ camera });
  player.seek(player.scene.duration / 2);
  await new Promise((resolve) => setTimeout(resolve, 600));
  const start = performance.now();
  let frames = 0;
  for (; performance.now() - start < 1000 * seconds; frames++) await new Promise(requestAnimationFrame);
  return (1000 * frames) / (performance.now() - start);
}"""


def hour_of_walking() -> Scene:
    rng = np.random.default_rng(0)
    time_s = np.arange(RATE_HZ * DURATION_S) / RATE_HZ
    wander = np.interp(time_s, np.arange(0, DURATION_S, 10), rng.normal(size=DURATION_S // 10))
    flat_m = (2 + 0.4 * wander) * np.exp(0.6j * time_s)
    steps = np.sin(2 * np.pi * 1.8 * time_s)
    pos_m = np.column_stack([flat_m.real, flat_m.imag, 0.9 + 0.02 * steps])
    track = Trajectory(time_s, pos_m, from_heading(np.angle(np.gradient(flat_m))))
    acc_mps2, gyr_radps = steps[:, None] + rng.normal(0, 0.2, (2, len(time_s), 3))
    return scene_of(track, recording=Recording(time_s, acc_mps2, gyr_radps))


def frames_per_second(draw: Callable[[], object]) -> float:
    for _ in range(5):
        draw()
    start, frames = time.perf_counter(), 0
    while time.perf_counter() - start < MEASURE_S:
        draw()
        frames += 1
    return frames / (time.perf_counter() - start)


def in_the_window(scene: Scene) -> dict[str, object]:
    with Canvas(WIDTH, HEIGHT, on_screen=True) as canvas:
        start = time.perf_counter()
        playback = Playback(plan_of(scene), viewer.Style())
        row: dict[str, object] = {"load, s": time.perf_counter() - start}
        window = Window(canvas, playback)
        for camera in CAMERAS:
            playback.use_camera(camera)
            playback.seek(DURATION_S / 2)
            row[camera] = frames_per_second(window.tick)
    return row


def with_plain_open3d(scene: Scene) -> dict[str, object]:
    import open3d

    rows = np.arange(len(scene), dtype=np.int32)
    trail = open3d.geometry.LineSet(
        open3d.utility.Vector3dVector(scene.pos_m[:, 0]),
        open3d.utility.Vector2iVector(np.column_stack([rows[:-1], rows[1:]])),
    )
    box, window = open3d.geometry.TriangleMesh.create_box(0.075, 0.155, 0.01), open3d.visualization.Visualizer()
    window.create_window("plain", WIDTH, HEIGHT)
    window.add_geometry(trail)
    window.add_geometry(box)
    path_m = iter(scene.pos_m[:, 0])
    rate = frames_per_second(
        lambda: (window.update_geometry(box.translate(next(path_m), relative=False)), window.poll_events())
    )
    window.destroy_window()
    return {"top": rate}


def on_the_page(scene: Scene) -> dict[str, object]:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu", "--disable-sync"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page, path = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}), Path(folder, "hour.html")
        start = time.perf_counter()
        viewer.save(scene, path)
        page.goto(path.as_uri())
        row: dict[str, object] = {"load, s": time.perf_counter() - start}
        row |= {camera: page.evaluate(_COUNT_FRAMES, [camera, MEASURE_S]) for camera in CAMERAS}
        return row | {"page, MB": path.stat().st_size / 1e6}


def main() -> None:
    if not has_display() and shutil.which("xvfb-run"):
        again = ["xvfb-run", "-a", "-s", "-screen 0 1280x800x24", sys.executable, "-m", "benchmarks.speed.viewer"]
        sys.exit(subprocess.call(again))
    viewers = {"window": in_the_window, "plain Open3D": with_plain_open3d}
    if shutil.which("chromium"):
        viewers["web page"] = on_the_page
    scene = hour_of_walking()
    publish([{"viewer": name} | measure(scene) for name, measure in viewers.items()])


if __name__ == "__main__":
    main()
