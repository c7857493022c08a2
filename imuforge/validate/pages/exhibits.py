"""The signals and animations that a report has room for, and what stands beside each window."""

import base64
import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from imuforge.body.placements import Placement
from imuforge.core.scene_assembly import scene_at
from imuforge.validate.labels import meaning
from imuforge.validate.pages.plots import pose_strip
from imuforge.validate.result import Validation
from imuforge.validate.scenes import style_at, window_scene
from imuforge.validate.screening import Screened
from imuforge.viewer import embed

LONGEST_SHOWN_S = 10.0
_SIGNAL_BYTES, _ANIMATION_BYTES = 1_500_000, 1_200_000
_FEWEST_ANIMATED = 10
_MOST_POINTS = 500
_FRAME_S = 0.02
_PEERS_A_LABEL = 2


@dataclass(frozen=True)
class _Window:
    side: Screened
    row: int


def exhibits(result: Validation, by_interest: list[int]) -> tuple[dict[str, Any], dict[int, tuple[str, str]]]:
    """What is drawn of each window, by key, as far down `by_interest` as there is room; and for each of the data's own,
    the key and the caption of the one beside it. The data's own have their numbers for keys."""
    shown: dict[str, dict[str, Any]] = {}
    beside, signal_bytes, animation_bytes = {}, 0, 0
    duration_s = min(result.given.data.duration_s, LONGEST_SHOWN_S)
    for place, index in enumerate(by_interest):
        if signal_bytes > _SIGNAL_BYTES:
            break
        windows = {str(index): _Window(result.given, index)}
        if found := _companion(result, index):
            other, caption = found
            key = f"{'' if other.side is result.given else 'other '}{other.row}"
            windows[key], beside[index] = other, (key, caption)
        plays = result.given.form.can_animate and (animation_bytes < _ANIMATION_BYTES or place < _FEWEST_ANIMATED)
        for key, window in windows.items():
            if key not in shown:
                shown[key] = {"signals": _signals(window, duration_s)}
                signal_bytes += len(json.dumps(shown[key]))
            if plays and window.side.form.can_animate and "payload" not in shown[key]:
                shown[key] |= (animation := _animation(window, duration_s, result.placement))
                animation_bytes += len(json.dumps(animation))
    return shown, beside


def real_rows(real: Screened | None, label: str) -> list[int]:
    """The real windows of a label; all of them where either side has no labels."""
    if real is None:
        return []
    if real.data.labels is None or not label:
        return np.flatnonzero(real.finite).tolist()
    members = meaning(label, [str(name) for name in np.unique(real.data.labels)])
    return np.flatnonzero(np.isin(real.data.labels, members) & real.finite).tolist()


def _companion(result: Validation, index: int) -> tuple[_Window, str] | None:
    """A copy stands beside its own original; any other beside a real window, or with no reference a simulated one."""
    if result.real is not None and result.comparison is not None and result.comparison.copy_of[index] >= 0:
        original = _Window(result.real, int(result.comparison.copy_of[index]))
        return original, f"Its original: window {original.row} of {_source(original)}"
    if (row := int(result.repeat_of[index])) >= 0:
        return _Window(result.given, row), f"Its original: window {row}"
    kind, side = ("Simulated", result.simulated) if result.real is None else ("Real", result.real)
    label, seen = str(result.labels[index]), str(result.predicted_label[index])
    if side is None or not (rows := _peers(side, label or seen) or _peers(side, seen)):
        return None
    peer = _Window(side, rows[index % len(rows)])
    return peer, f"{kind}: window {peer.row} of {_source(peer)}"


def _peers(side: Screened, label: str) -> list[int]:
    def spread() -> list[int]:
        rows = real_rows(side, label)
        return [rows[(2 * n + 1) * len(rows) // (2 * _PEERS_A_LABEL)] for n in range(_PEERS_A_LABEL) if rows]

    return side.once(("peers", label), spread)


def _source(window: _Window) -> str:
    data = window.side.data
    return (data.name or "the reference") + ("" if data.labels is None else f" ({data.labels[window.row]})")


def _signals(window: _Window, duration_s: float) -> list[dict[str, Any]]:
    """For each sensor, its three axes in turn, as a byte a value from `low` to `high`."""
    form, data = window.side.form, window.side.data
    values = data.values[window.row, : round(duration_s * data.rate_hz)]
    values = values[:: len(values) // _MOST_POINTS + 1].T
    units = ("m/s²", "rad/s") if form.has_units else (form.scale,) * 2
    plots = []
    for name, unit, axes in zip(
        ("acceleration", "angular rate"), units, np.split(values, len(values) // 3), strict=False
    ):
        low, high = float(f"{axes.min():.5g}"), float(f"{axes.max():.5g}")
        levels = (255 * (axes - low) / max(high - low, 1e-9)).round().clip(0, 255).astype(np.uint8)
        text = base64.b64encode(levels.tobytes()).decode("ascii")
        plots.append({"title": f"{name}, {unit}", "low": low, "high": high, "levels": text})
    return plots


def _animation(window: _Window, duration_s: float, place: Placement | None) -> dict[str, Any]:
    recording = window.side.recording(window.row)[: max(round(duration_s * window.side.data.rate_hz), 2)]
    scene, style = replace(window_scene(recording, place), signals={}), style_at(place)
    scene = scene_at(scene, scene.time_s[:: max(min(int(_FRAME_S * recording.rate_hz), len(scene) - 1), 1)])
    return {"payload": embed.payload(scene, style, anonymous=True), "poses": pose_strip(scene)}
