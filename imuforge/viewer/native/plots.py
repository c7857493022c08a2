"""The charts, one above another on one time axis. `web/plots.js` draws the same on the page."""

from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw

from imuforge.core.arrays import Floats, true_runs
from imuforge.viewer.charts import Chart, Line
from imuforge.viewer.native.lettering import color_bytes, width_of, write
from imuforge.viewer.native.playback import Playback
from imuforge.viewer.themes import Theme
from imuforge.viewer.wording import digits_of, multiples, round_step, time_step_s, time_text

_LEFT, _RIGHT, _HEAD, _AXIS = 42, 12, 19, 18
_LEAST_PIXELS = 48
_FINE = 2
"""Pillow's lines have no antialiasing, so they are drawn larger and reduced."""
_CLOSE_SHARE = 0.1
"""Of the scene: a shorter span shows its peaks whole."""

Span = tuple[float, float]


def share_at(x: float, width: int) -> float:
    """How far along the time axis a pixel of the column lies, from 0 to 1."""
    return float(np.clip((x - _LEFT) / max(width - _LEFT - _RIGHT, 1), 0, 1))


def chart_column(playback: Playback, size: tuple[int, int]) -> Image.Image:
    """As many charts as fit."""
    plan, theme, span_s = playback.plan, playback.theme, playback.span_s
    image = Image.new("RGB", size, color_bytes(theme.panel))
    charts, width = plan.charts[: max(size[1] - _AXIS, 0) // _LEAST_PIXELS], max(size[0] - _LEFT - _RIGHT, 1)
    ticks = _time_ticks(playback, width)
    is_close = span_s[1] - span_s[0] < _CLOSE_SHARE * plan.scene.duration_s
    cursor = _LEFT + round((playback.time_s - span_s[0]) / (span_s[1] - span_s[0]) * (width - 1))
    for index, chart in enumerate(charts):
        pitch = (size[1] - _AXIS) // len(charts)
        top = index * pitch + _HEAD
        image.paste(_plot(chart, span_s, (width, pitch - _HEAD), theme, tuple(ticks), is_close), (0, top))
        if _LEFT <= cursor < _LEFT + width:
            image.paste(color_bytes(theme.ink), (cursor, top, cursor + 1, top + pitch - _HEAD))
        _draw_head(image, chart, top - _HEAD + 4, playback)
    for x, text in ticks.items():
        left = min(_LEFT + x - width_of(text, 10) // 2, size[0] - width_of(text, 10))
        write(image, (left, size[1] - _AXIS + 2), text, theme.quiet, 10)
    return image


def reading(chart: Chart, line: Line, time_s: float) -> str:
    """A signal's nearest sample, as it was measured; a track's value between samples, as in the readout."""
    row = int(np.clip(np.searchsorted(chart.time_s, time_s), 1, len(chart.time_s) - 1))
    near_s, values = chart.time_s[row - 1 : row + 1], line.values[row - 1 : row + 1]
    apart_s = np.abs(near_s - time_s)
    value = values[apart_s.argmin()] if chart.is_signal else np.interp(time_s, near_s, values)
    return "–" if np.isnan(value) or apart_s.min() > chart.gap_s / 2 else f"{value:z.{chart.digits}f}"


def _time_ticks(playback: Playback, width: int) -> dict[int, str]:
    """Round times on the files' own clock, by their pixel."""
    first_s, last_s, end_s = map(playback.plan.on_clock, (*playback.span_s, playback.plan.scene.time_s[-1]))
    step_s = time_step_s((last_s - first_s) * (56 if abs(end_s) < 3600 else 76) / width)
    return {
        round((time_s - first_s) / (last_s - first_s) * (width - 1)): time_text(time_s, end_s, digits_of(step_s))
        for time_s in multiples(step_s, first_s, last_s)
    }


def _draw_head(image: Image.Image, chart: Chart, top: int, playback: Playback) -> None:
    """The title, and each line's reading in its colour; with its name, where there is room."""
    theme, right = playback.theme, image.width - _RIGHT
    left = write(image, (8, top), chart.title, theme.ink, 11)
    if len(chart.clipped):
        left = write(image, (left + 6, top), f"{len(chart.clipped)} clipped", theme.alarm, 10)
    number = width_of(f"{-max(abs(chart.low), abs(chart.high)):.{chart.digits}f}", 10) + 4
    for names in ([f"{line.name} " for line in chart.lines], [""] * len(chart.lines)):
        widths = [width_of(name, 10) + number for name in names]
        if left + sum(widths) < right + _RIGHT - 4:
            for place, (line, name) in enumerate(zip(chart.lines, names, strict=True)):
                text, x = name + reading(chart, line, playback.time_s), image.width - 2 - sum(widths[place:])
                write(image, (x, top + 1), text, theme.legible(line.color_rgb), 10)
            return


@lru_cache(maxsize=8)
def _plot(
    chart: Chart, span_s: Span, size: tuple[int, int], theme: Theme, ticks: tuple[int, ...], is_close: bool
) -> Image.Image:
    """The lines and the numbers to their left, drawn again only when the span changes."""
    traces = [trace_of(chart, line, span_s, size[0]) for line in chart.lines]
    low, high = _range_of(chart, np.concatenate([values for _, values in traces]), is_close)
    fine = Image.new("RGB", (_FINE * size[0], _FINE * size[1]), color_bytes(theme.paper))
    image, draw = Image.new("RGB", (_LEFT + size[0], size[1]), color_bytes(theme.panel)), ImageDraw.Draw(fine)
    for x in ticks:
        draw.line((_FINE * x, 0, _FINE * x, fine.height), color_bytes(theme.rule), _FINE)
    for value, text in _value_ticks(low, high, size[1]).items():
        y = (high - value) / (high - low) * size[1]
        draw.line((0, _FINE * y, fine.width, _FINE * y), color_bytes(theme.rule), _FINE)
        points = next((points for points in (10, 9, 8) if width_of(text, points) <= _LEFT - 2), 7)
        corner = (_LEFT - 2 - width_of(text, points), int(np.clip(y - 7, -2, size[1] - 11)))
        write(image, corner, text, theme.quiet, points)
    for line, (xs, values) in zip(chart.lines, traces, strict=True):
        ys = (high - values) / (high - low) * fine.height
        _draw_trace(draw, _FINE * xs, ys, fine.height, color_bytes(theme.legible(line.color_rgb)))
    for time_s, value in chart.clipped[slice(*np.searchsorted(chart.clipped[:, 0], span_s))]:
        x, y = (time_s - span_s[0]) / (span_s[1] - span_s[0]) * fine.width, (value < 0) * (fine.height - 9)
        draw.rectangle((x - 3, y, x + 2, y + 9), color_bytes(theme.alarm))
    image.paste(fine.reduce(_FINE), (_LEFT, 0))
    return image


def trace_of(chart: Chart, line: Line, span_s: Span, width: int) -> tuple[Floats, Floats]:
    """Pixels and values, with NaN at each gap. Of the samples that share a pixel, the least and the greatest stay."""
    first, last = np.searchsorted(chart.time_s, span_s)
    rows, pixel_s = slice(max(first - 1, 0), last + 1), (span_s[1] - span_s[0]) / width
    time_s, values = chart.time_s[rows], line.values[rows].astype(float)
    if len(time_s) > 2 * width:
        starts = np.unique(np.searchsorted(time_s, np.linspace(time_s[0], time_s[-1], width + 1)[:-1]))
        least, most = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        rises = values[starts] - least < most - values[starts]
        time_s, values = np.repeat(time_s[starts], 2), np.where(rises, [least, most], [most, least]).T.ravel()
    gaps = np.flatnonzero(np.diff(time_s) > chart.gap_s + 2 * pixel_s) + 1
    return np.insert((time_s - span_s[0]) / pixel_s, gaps, 0), np.insert(values, gaps, np.nan)


def _range_of(chart: Chart, values: Floats, is_close: bool) -> tuple[float, float]:
    within = values[~np.isnan(values) if is_close else (values >= chart.low) & (values <= chart.high)]
    low, high = (within.min(), within.max()) if len(within) else (chart.low, chart.high)
    low = 0 if chart.low == 0 and not is_close else low
    margin = max((0.12 if len(chart.clipped) else 0.06) * (high - low), 2 * 10.0**-chart.digits, 1e-9 * abs(high))
    return low - margin, high + margin


def _value_ticks(low: float, high: float, height: int) -> dict[float, str]:
    step = round_step((high - low) / np.clip(height / 20, 2.5, 7))
    step = step if len(multiples(step, low, high)) > 1 or height < 36 else round_step(0.4 * step)
    return {value: f"{value:z.{digits_of(step)}f}" for value in multiples(step, low, high)}


def _draw_trace(draw: ImageDraw.ImageDraw, xs: Floats, ys: Floats, height: int, color: tuple[int, ...]) -> None:
    """With an arrow at the edge for each peak that leaves the chart."""
    points = np.column_stack([xs.clip(-1e4, 1e5), ys.clip(-height, 2 * height)])
    for start, stop in true_runs(~np.isnan(ys)):
        draw.line(points[start:stop].ravel().tolist(), color, _FINE)
    for x, y in points[(ys < 0) | (ys > height)].tolist():
        tip, base = (0, 14) if y < 0 else (height, height - 14)
        draw.polygon([(x, tip), (x + 8, base), (x - 8, base)], color)
