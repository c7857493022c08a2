"""A recording's signals and clock as a picture."""

import warnings
from itertools import pairwise

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imuforge.core.arrays import Floats, Strings
from imuforge.core.files import PathLike, atomic_path
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S

_AXIS_COLORS = {"x": "#d1495b", "y": "#2a9d5c", "z": "#3572c6"}
_MAX_POINTS = 6000
_MAX_MARKS = 60


def plot_recording(recording: Recording, path: PathLike) -> None:
    """A panel for each sensor and one for the clock's steps. Gaps are shaded, and labels stand above."""
    time_s = recording.time_s - recording.time_s[0]
    steps_s = np.diff(time_s)
    signals = {
        "acceleration, m/s²": recording.acc_mps2,
        "angular rate, rad/s": recording.gyr_radps,
        "magnetic field, µT": recording.mag_ut,
        "pressure, hPa": recording.pressure_hpa,
        "step, ms": 1000 * np.append(steps_s, steps_s[-1]),
    }
    shown = {title: values for title, values in signals.items() if values is not None}
    heights = [2 if values.ndim == 2 else 1 for values in shown.values()]
    gaps = np.flatnonzero(steps_s > max(MAX_GAP_S, 2.5 * np.median(steps_s)))
    with rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a label in a script that the font lacks
        figure = Figure(figsize=(12, 1 + 1.15 * sum(heights)), layout="constrained")
        panels = figure.subplots(len(shown), sharex=True, height_ratios=heights)
        for panel, (title, values) in zip(panels, shown.items(), strict=True):
            _draw(panel, title, time_s, values, gaps[np.argsort(-steps_s[gaps])[:_MAX_MARKS]])
        panels[0].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        panels[-1].set(
            xlabel="time, s", xlim=(0, time_s[-1]), ylim=(0, 1200 * min(steps_s.max(), 5 / recording.rate_hz))
        )
        if recording.labels is not None:
            _mark_labels(panels[0], time_s, recording.labels)
        figure.suptitle(
            f"{recording.name[:90] or 'recording'}: {recording.duration_s:.1f} s at {recording.rate_hz:.4g} Hz"
        )
        with atomic_path(path) as scratch:
            figure.savefig(scratch, dpi=110)


def _draw(panel: Axes, title: str, time_s: Floats, values: Floats, gaps: np.ndarray) -> None:
    colors = _AXIS_COLORS if values.ndim == 2 else {title: "#444444"}
    for (name, color), signal in zip(colors.items(), values.reshape(len(values), -1).T, strict=True):
        rows = np.union1d(_extremes(signal), np.concatenate([gaps, gaps + 1]))
        broken = np.searchsorted(rows, gaps + 1)
        panel.plot(*(np.insert(v[rows], broken, np.nan) for v in (time_s, signal)), color=color, lw=0.7, label=name)
    for gap in gaps.tolist():
        panel.axvspan(time_s[gap], time_s[gap + 1], color="#e8e8e8", lw=0)
    panel.set_ylabel(title)
    panel.ticklabel_format(useOffset=False)
    panel.spines[["top", "right"]].set_visible(False)


def _extremes(signal: Floats) -> np.ndarray:
    """The rows of the least and the greatest value in each short stretch, so that thinning loses no peak."""
    width = -(-2 * len(signal) // _MAX_POINTS)
    stretches = np.pad(signal, (0, -len(signal) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    return np.concatenate([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])


def _mark_labels(panel: Axes, time_s: Floats, labels: Strings) -> None:
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1), len(labels) - 1]
    for start, stop in sorted(pairwise(edges), key=lambda run: time_s[run[0]] - time_s[run[1]])[:_MAX_MARKS]:
        panel.axvline(time_s[start], color="#999999", lw=0.6)
        room = int(170 * (time_s[stop] - time_s[start]) / time_s[-1])
        text = " ".join(str(labels[start]).split())[:room]
        panel.text(time_s[start], 1.02, text, transform=panel.get_xaxis_transform(), fontsize=7, in_layout=False)
    panel.set_title(" ")
