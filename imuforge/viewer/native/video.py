"""PNG, GIF and MP4, drawn with no display."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import atomic_path
from imuforge.core.progress import Progress
from imuforge.core.scene import Scene
from imuforge.viewer.native.canvas import Canvas
from imuforge.viewer.native.encoders import write_gif, write_mp4
from imuforge.viewer.native.lens import Lens
from imuforge.viewer.native.panels import Regions, panels_of
from imuforge.viewer.native.picture import Painter
from imuforge.viewer.native.playback import Playback
from imuforge.viewer.native.probe import check_installed
from imuforge.viewer.plan import plan_of
from imuforge.viewer.style import Style

_RATES_FPS = {".gif": 20, ".mp4": 30}
_LONGEST_S = {".gif": 10.0, ".mp4": 30.0}
"""With no speed given, a scene is sped up until it takes no longer than this."""
_MAX_GIF_PIXELS = 10**9
"""A GIF is put together in memory, at a byte a pixel."""
_SUPERSAMPLING = 2
_CHART_SPAN_S = 15.0
"""Of the video's own time, until the charts turn the page."""


def _video_speed(scene: Scene, suffix: str, style: Style) -> float:
    return style.speed or float(np.ceil(scene.duration_s / _LONGEST_S.get(suffix, np.inf) - 0.2).clip(1))


def write_pictures(scene: Scene, path: Path, style: Style, progress: Progress) -> None:
    """A PNG shows the scene's last instant."""
    suffix = path.suffix.lower()
    style = replace(style, speed=_video_speed(scene, suffix, style))
    times_s = _frame_times_s(scene, suffix, style)
    playback, painter = Playback(plan_of(scene, style.heading_rad), style), Painter()
    regions = Regions.of(playback, *style.size)
    picture_size = regions.picture_size
    if suffix != ".png":
        playback.zoom_time(_CHART_SPAN_S * playback.speed / scene.duration_s)
    fine_width, fine_height = (_SUPERSAMPLING * side for side in picture_size)

    def snap(time_s: float) -> Image.Image:
        playback.seek(time_s)
        triangles, scale = painter.picture(playback, Lens(playback.shot(np.inf), *picture_size, playback.theme))
        canvas.show_picture(triangles, (canvas.size[0] / 2, canvas.size[1] / 2), canvas.size[0] / picture_size[0])
        image = Image.new("RGB", style.size)
        image.paste(canvas.capture().resize(picture_size, Image.Resampling.BOX), (0, regions.top))
        for panel, corner in panels_of(playback, regions, scale).values():
            image.paste(panel, corner)
        return image

    def frames() -> Iterator[Image.Image]:
        for done, time_s in enumerate(times_s, 1):
            yield snap(time_s)
            progress(done, len(times_s))

    with Canvas(fine_width, fine_height, on_screen=False) as canvas, atomic_path(path) as scratch:
        canvas.set_background(playback.theme.paper)
        if suffix == ".png":
            snap(times_s[-1]).save(scratch, "PNG")
        elif suffix == ".gif":
            samples = [snap(time_s) for time_s in np.quantile(times_s, [0.1, 0.5, 1.0])]
            write_gif(scratch, frames(), _RATES_FPS[suffix], samples)
        else:
            write_mp4(scratch, frames(), _RATES_FPS[suffix], style.size)


def _frame_times_s(scene: Scene, suffix: str, style: Style) -> Floats:
    if suffix == ".png":
        return scene.time_s[-1:]
    step_s = _video_speed(scene, suffix, style) / _RATES_FPS[suffix]
    count = int(scene.duration_s / step_s + 1e-6) + 1
    if suffix == ".mp4":
        check_installed("imageio_ffmpeg")
    elif count * style.size[0] * style.size[1] > _MAX_GIF_PIXELS:
        raise InputError(f"{count} frames are too many for a GIF; raise --speed, cut with --duration, or write .mp4")
    return np.asarray(scene.time_s[0] + step_s * np.arange(count))
