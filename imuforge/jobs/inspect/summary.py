"""What a file holds, and what reading it assumed and repaired, and how its sensors fail."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from imuforge import formats
from imuforge.core.arrays import Floats, Strings, norms
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording, clock_rate_hz
from imuforge.core.sampling import MAX_GAP_S
from imuforge.core.scene import Scene
from imuforge.core.trajectory import Trajectory
from imuforge.core.windows import Windows
from imuforge.formats.column_names import listed
from imuforge.formats.registry import suffix_of
from imuforge.jobs.convert import read_any
from imuforge.recon.health import mended
from imuforge.recon.placement import detect_placement

PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".jpg")
_MAX_GAPS_LISTED = 100


def inspect_file(
    source: PathLike, plot: PathLike | None = None, *, progress: Progress = no_progress, **read_options: Any
) -> dict[str, Any]:
    """The facts about a recording, a trajectory, windows or a scene. `plot` gets a picture of a recording's signals."""
    if plot is not None:
        if suffix_of(plot) not in PLOT_SUFFIXES:
            raise InputError(f"{plot}: not an extension for a plot; use one of {', '.join(PLOT_SUFFIXES)}")
        formats.check_not_input(plot, source)
    data, notes = read_any(source, read_options, progress)
    facts: dict[str, Any] = {"file": source, "kind": type(data).__name__.lower()}
    if isinstance(data, Recording):
        sound = mended(data)
        facts, notes = facts | describe(data) | _placement_facts(sound), list(sound.notes)
    else:
        facts |= describe(data)
    if plot is not None:
        if not isinstance(data, Recording):
            raise InputError(f"{source}: only a recording is plotted; see this with imuforge view")
        from imuforge.jobs.inspect.plot import plot_recording

        plot_recording(data, plot)
        facts["plot"] = plot
    return facts | {"notes": [asdict(note) for note in notes]}


def describe(data: Recording | Trajectory | Windows | Scene) -> dict[str, Any]:
    if isinstance(data, Windows):
        subjects = None if data.subjects is None else len(set(data.subjects))
        shape: dict[str, Any] = {"windows": len(data), "window_samples": data.windows.shape[1], "rate_hz": data.rate_hz}
        sensors = ["accelerometer", "gyroscope"][: 1 + data.has_gyroscope]
        shape |= {"channels": len(data.channels), "sensors": sensors, "placements": list(data.placements) or None}
        return shape | {"subjects": subjects, "labels": _counts(data.labels)}
    if isinstance(data, Scene):
        return {"frames": len(data), "duration_s": float(np.ptp(data.time_s)), "bodies": len(data.bodies)}
    facts = _clock_facts(data.time_s)
    if isinstance(data, Trajectory):
        length = {"length_m": float(norms(np.diff(data.pos_m, axis=0)).sum()), "extent_m": np.ptp(data.pos_m, axis=0)}
        return facts | length | {"has_orientation": data.quat_wxyz is not None, "states": _counts(data.state)}
    extras = {"gyroscope": data.gyr_radps, "magnetometer": data.mag_ut, "barometer": data.pressure_hpa}
    return facts | {
        "sensors": ["accelerometer", *(name for name, values in extras.items() if values is not None)],
        "mean_acc_mps2": data.acc_mps2.mean(axis=0),
        "rms_gyr_radps": None if data.gyr_radps is None else float(np.sqrt(np.mean(norms(data.gyr_radps) ** 2))),
        "labels": _counts(data.labels),
    }


def _placement_facts(recording: Recording) -> dict[str, str | None]:
    guess = None if recording.gyr_radps is None else detect_placement(recording)
    return {"placement": guess.placement if guess else None, "placement_reason": guess.reason if guess else None}


def lines_of(facts: Mapping[str, Any]) -> Iterator[str]:
    """`inspect_file`'s result for a person to read."""
    shown = {name: value for name, value in facts.items() if name not in ("notes", "placement_reason")}
    if "gaps" in facts:
        gaps = (f"{gap['duration_s']:.3g} s at {gap['at_s']:.1f} s" for gap in facts["gaps"])
        shown["gaps"] = listed(gaps, 5) or f"none over {MAX_GAP_S:g} s"
    if facts.get("placement_reason"):
        shown["placement"] = f"{facts['placement']}: {facts['placement_reason']}"
    width = max(map(len, shown))
    yield from (f"{name:<{width}}  {_text(value)}" for name, value in shown.items() if value is not None)
    yield from (f"{note['kind'] + ':':<{width}}  {note['text']}" for note in facts["notes"])


def _clock_facts(time_s: Floats) -> dict[str, Any]:
    """Jitter is the standard deviation of the steps, without the gaps."""
    steps_s = np.diff(time_s)
    is_gap = steps_s > max(MAX_GAP_S, 2.5 * float(np.median(steps_s)))
    gaps = np.flatnonzero(is_gap)[:_MAX_GAPS_LISTED]
    return {
        "samples": len(time_s),
        "duration_s": float(time_s[-1] - time_s[0]),
        "rate_hz": clock_rate_hz(time_s),
        "jitter_ms": round(1000 * float(steps_s[~is_gap].std()), 3),
        "longest_step_s": float(steps_s.max()),
        "gaps": [{"at_s": float(time_s[i] - time_s[0]), "duration_s": float(steps_s[i])} for i in gaps],
    }


def _counts(labels: Strings | None) -> dict[str, int] | None:
    return None if labels is None else dict(Counter(labels.tolist()))


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return listed(f"{name or '(none)'} {count}" for name, count in value.items())
    if isinstance(value, np.ndarray):
        return "  ".join(f"{number:.2f}" for number in value)
    if isinstance(value, float):
        return f"{value:.0f}" if value >= 1000 else f"{value:.4g}"
    return ", ".join(value) if isinstance(value, list) else str(value)
