"""What surrounds the picture: title, legend and readout above, charts to the right, timeline and clock below."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

from imuforge.core.arrays import Floats
from imuforge.viewer.native.lettering import color_bytes, width_of, write
from imuforge.viewer.native.picture import poses_at
from imuforge.viewer.native.playback import Playback
from imuforge.viewer.native.plots import chart_column
from imuforge.viewer.themes import Theme
from imuforge.viewer.tracks import Track
from imuforge.viewer.wording import time_text

_HEADER_PIXELS, _ROW_PIXELS, _BAR_PIXELS = 50, 17, 30
_MAX_ROWS = 4
_CHART_SHARE = 0.38
_MARGIN = 12
_CLOCK_PIXELS = 205


@dataclass(frozen=True)
class Regions:
    """The picture lies between `top` and `bottom`, and left of `right`."""

    width: int
    top: int
    bottom: int
    right: int

    @classmethod
    def of(cls, playback: Playback, width: int, height: int) -> "Regions":
        top = _HEADER_PIXELS + _ROW_PIXELS * min(len(playback.plan.tracks), _MAX_ROWS, max(height // 150, 1)) + 3
        right = width - round(_CHART_SHARE * width) * playback.style.signals
        return cls(width, top, max(height - _BAR_PIXELS, top + 1), max(right, 1))

    @property
    def picture_size(self) -> tuple[int, int]:
        return self.right, self.bottom - self.top

    @property
    def timeline(self) -> tuple[int, int]:
        return _MARGIN, max(self.width - _CLOCK_PIXELS, 2 * _MARGIN)


def panels_of(
    playback: Playback, regions: Regions, remark: str, hint: str = ""
) -> dict[str, tuple[Image.Image, tuple[int, int]]]:
    """Each panel by name, with the place of its top left corner."""
    panels = {
        "header": (_header(playback, regions, remark, hint), (0, 0)),
        "bar": (_bar(playback, regions), (0, regions.bottom)),
    }
    if regions.right < regions.width:
        size = (regions.width - regions.right, regions.bottom - regions.top)
        panels["charts"] = (chart_column(playback, size), (regions.right, regions.top))
    return panels


def title_strip(title: str, remark: str, width: int, theme: Theme, height: int = _HEADER_PIXELS) -> Image.Image:
    image = Image.new("RGB", (width, height), color_bytes(theme.panel))
    write(image, (_MARGIN, 7), title, theme.ink, 15)
    left = width - _MARGIN - width_of(remark)
    image.paste(color_bytes(theme.panel), (left - _MARGIN, 0, width, 28))
    write(image, (left, 10), remark, theme.quiet)
    return image


def clock_text(playback: Playback) -> str:
    """The time and the speed, in the form that the web player uses."""
    end_s = playback.plan.on_clock(playback.plan.scene.time_s[-1])
    now, end = (time_text(time_s, end_s) for time_s in (playback.plan.on_clock(playback.time_s), end_s))
    return f"{now}  live" if playback.live and playback.playing else f"{now} / {end}  {playback.speed:.3g}×"


def readout(playback: Playback, track: Track) -> tuple[list[str], str]:
    """Where a track is, and what it does. The state stands beside the activity only while it colours the trails."""
    plan, row = playback.plan, playback.row
    if absence := playback.absence(track):
        return [], absence
    pos_m = poses_at(plan.scene, playback.time_s)[0][track.lead]
    labels = (c.labels[c.levels[track.lead][row]] for c in plan.captions if track.lead in c.levels)
    place = [
        f"{axis} {value:z.{plan.digits}f}" + " m" * (axis == "z") for axis, value in zip("xyz", pos_m, strict=True)
    ]
    return place, " · ".join(list(dict.fromkeys(filter(None, labels)))[: 1 + (playback.style.color == "state")])


def _header(playback: Playback, regions: Regions, remark: str, hint: str) -> Image.Image:
    """The title, the legend and the readout; to their right, `remark` and, if there is room, `hint`."""
    plan, theme = playback.plan, playback.theme
    image = title_strip(plan.scene.title, remark, regions.width, theme, regions.top)
    coloring, left = plan.colorings[plan.timeline_color(playback.style.color)], _MARGIN
    if coloring.is_scale:
        left = write(image, (left, 30), coloring.labels[0], theme.ink) + 5
        image.paste(_color_row(coloring.palette_rgb).resize((96, 6)), (left, 35))
        left = write(image, (left + 101, 30), coloring.labels[1], theme.ink) + 12
    else:
        for label, color_rgb in coloring.key.items():
            image.paste(color_bytes(color_rgb), (left, 36, left + 14, 40))
            left = write(image, (left + 19, 30), label, theme.ink) + 12
    if (hint_left := regions.width - _MARGIN - width_of(hint, 11)) > left:
        write(image, (hint_left, 31), hint, theme.quiet, 11)
    _draw_readout(image, playback)
    image.paste(color_bytes(theme.rule), (0, regions.top - 1, regions.width, regions.top))
    return image


def _draw_readout(image: Image.Image, playback: Playback) -> None:
    """Where there are more tracks than rows, those about the one that is followed."""
    plan, theme, count = playback.plan, playback.theme, (image.height - _HEADER_PIXELS) // _ROW_PIXELS
    tracks = plan.tracks[max(playback.track + 1 - count, 0) :][:count]
    names = [track.short_label if image.width > 600 else track.brief_label for track in tracks]
    for index, (track, name) in enumerate(zip(tracks, names, strict=True)):
        top, color_rgb = _HEADER_PIXELS + _ROW_PIXELS * index, theme.legible(plan.scene.bodies[track.lead].color_rgb)
        ImageDraw.Draw(image).rounded_rectangle((_MARGIN, top + 3, _MARGIN + 9, top + 12), 2, color_bytes(color_rgb))
        write(image, (_MARGIN + 15, top), name, theme.ink)
        left, (place, doing) = _MARGIN + 30 + max(map(width_of, names)), readout(playback, track)
        for text in place:
            left = max(write(image, (left, top), text, theme.quiet) + 10, left + 76)
        write(image, (left + 8 * bool(place), top), doing, theme.ink)


def _bar(playback: Playback, regions: Regions) -> Image.Image:
    plan, theme, middle = playback.plan, playback.theme, _BAR_PIXELS // 2
    image = Image.new("RGB", (regions.width, _BAR_PIXELS), color_bytes(theme.panel))
    time_s, coloring = plan.scene.time_s, plan.colorings[plan.timeline_color(playback.style.color)]
    left, right = regions.timeline
    rows = np.searchsorted(time_s, np.linspace(time_s[0], time_s[-1], right - left)).clip(max=len(time_s) - 1)
    levels = next(iter(coloring.levels.values()), None)
    colors_rgb = theme.rule[None] if levels is None else coloring.palette_rgb[levels[rows]]
    image.paste(_color_row(colors_rgb).resize((right - left, 6), Image.Resampling.NEAREST), (left, middle - 3))
    knob, first, last = np.interp([playback.time_s, *playback.span_s], time_s[[0, -1]], [left, right]).round().tolist()
    draw = ImageDraw.Draw(image)
    if playback.style.signals and last - first < right - left:
        draw.rectangle((first, middle - 7, last, middle + 6), outline=color_bytes(theme.quiet))
    draw.rectangle((knob - 2, middle - 8, knob + 2, middle + 7), color_bytes(theme.ink), color_bytes(theme.panel))
    write(image, (right + 14, middle - 8), clock_text(playback), theme.ink)
    return image


def _color_row(colors_rgb: Floats) -> Image.Image:
    return Image.fromarray(np.round(colors_rgb[None] * 255).astype(np.uint8))
