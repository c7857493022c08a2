"""Which lines share a chart, and over what range."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import longest_step_s
from imuforge.viewer.colors import speed_mps, speed_span_s
from imuforge.viewer.signals import signals_of
from imuforge.viewer.themes import AXES_RGB, LIGHT
from imuforge.viewer.tracks import Track, missing_rows
from imuforge.viewer.wording import digits_of

_MAX_SIGNAL_CHARTS = 4
_AXIS = re.compile(r"(.+)_([xyz])(_[^_]+)?")
_TITLES = {"acc_mps2": "acceleration, m/s²", "gyr_radps": "angular rate, rad/s", "mag_ut": "magnetic field, µT"}
_RARE = 0.0005
_LEAST_RANGE = 0.01


@dataclass(frozen=True, eq=False)
class Line:
    """`values` are NaN where there are none."""

    name: str
    color_rgb: tuple[float, ...]
    values: Floats


@dataclass(frozen=True, eq=False)
class Chart:
    """Lines on one clock, left open over steps longer than `gap_s`.

    So that one spike cannot flatten the rest, a chart that is not zoomed in cuts and marks peaks beyond `low` and
    `high`. `clipped` has the time and the value (N, 2) of each peak that the sensor's own range cut off.
    """

    title: str
    time_s: Floats
    lines: tuple[Line, ...]
    low: float
    high: float
    gap_s: float
    clipped: Floats
    is_signal: bool

    @property
    def digits(self) -> int:
        """The decimals of a reading."""
        digits = digits_of((self.high - self.low) / 1000)
        return digits if self.is_signal else min(max(digits, 2), 4)


def signal_charts(scene: Scene) -> tuple[Chart, ...]:
    """The scene's signals, with x, y and z together."""
    signals = signals_of(scene)
    groups: dict[str, dict[str, str]] = {}
    for name in signals.columns:
        parts = _AXIS.fullmatch(name)
        group, axis = (parts[1] + (parts[3] or ""), parts[2]) if parts else (name, "")
        groups.setdefault(_TITLES.get(group, group), {})[axis] = name
    return tuple(
        _chart(
            title,
            signals.time_s,
            [Line(axis, tuple(AXES_RGB.get(axis, LIGHT.quiet)), signals.columns[name]) for axis, name in names.items()],
            [signals.clipped[name] for name in names.values() if name in signals.clipped],
        )
        for title, names in list(groups.items())[:_MAX_SIGNAL_CHARTS]
    )


def track_charts(scene: Scene, tracks: Sequence[Track]) -> tuple[Chart, ...]:
    """Each track's height and speed, and its distance from the truth if there is one."""
    missing = {track: missing_rows(scene, track.lead) for track in tracks}

    def line(track: Track, values: Floats) -> Line:
        name = track.brief_label if len(tracks) > 1 else ""
        return Line(name, scene.bodies[track.lead].color_rgb, np.where(missing[track], np.nan, values))

    lines = {
        "height z, m": [line(track, scene.pos_m[:, track.lead, 2]) for track in tracks],
        f"speed over {speed_span_s(scene):.2g} s, m/s": [line(track, speed_mps(scene, track.lead)) for track in tracks],
    }
    if truths := [track for track in tracks if track.is_truth]:
        true_m = np.where(missing[truths[-1]][:, None], np.nan, scene.pos_m[:, truths[-1].lead])
        lines["error, m"] = [line(t, norms(scene.pos_m[:, t.lead] - true_m)) for t in tracks if not t.is_truth]
    height, *sizes = (_chart(title, scene.time_s, own) for title, own in lines.items() if own)
    return (height, *(replace(chart, low=0.0) for chart in sizes))


def _chart(title: str, time_s: Floats, lines: Sequence[Line], clipped: Sequence[Floats] | None = None) -> Chart:
    """Signals come with what is `clipped` of each, be that nothing."""
    known = [values for line in lines if len(values := line.values[~np.isnan(line.values)])] or [np.zeros(1)]
    ends = np.array([np.quantile(values, [_RARE, 1 - _RARE], method="nearest") for values in known], float)
    low, high = ends.min(), ends.max()
    margin = max(0.5 * (high - low), _LEAST_RANGE, 1e-6 * abs(high))
    marks = np.concatenate([np.empty((0, 2)), *(clipped or ())])
    in_order = marks[np.argsort(marks[:, 0])]
    return Chart(
        title,
        time_s,
        tuple(lines),
        float(low - margin),
        float(high + margin),
        longest_step_s(time_s),
        in_order,
        clipped is not None,
    )
