"""A scene's signals at the best rate that can be drawn, and where the sensor's range cut them off."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, true_runs
from imuforge.core.long_arrays import blocks, release
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS, Recording
from imuforge.core.sampling import interpolate
from imuforge.core.scene import Scene
from imuforge.recon.smoothing.bridges import bridged_rows
from imuforge.recon.smoothing.saturation import LEAST_RANGE_MPS2, LEAST_RANGE_RADPS, Restored

MAX_ROWS = 1_750_000
"""A day at 20 Hz, which still shows each step."""
_FEWEST_ROWS = 16


@dataclass(frozen=True, eq=False)
class Signals:
    """`clipped` has the time and the value (N, 2) of each peak of a column that the sensor's range cut off."""

    time_s: Floats
    columns: Mapping[str, Floats]
    clipped: Mapping[str, Floats]


def signals_of(scene: Scene) -> Signals:
    time_s, columns = _finest(scene)
    return Signals(*with_peaks(time_s, columns, MAX_ROWS), _clipped(time_s, columns))


def with_peaks(time_s: Floats, columns: Mapping[str, Floats], max_rows: int) -> tuple[Floats, Mapping[str, Floats]]:
    """Thinned to the least and the greatest value of each few rows, in the order in which they came."""
    if len(time_s) <= max_rows:
        return time_s, columns
    size = -(-2 * len(time_s) // max_rows)
    count = -(-len(time_s) // size)
    kept_s, kept = np.empty((count, 2)), {name: np.empty((count, 2), np.float32) for name in columns}
    for part in blocks(count, 128 * size):
        rows = np.minimum(np.arange(part.start * size, part.stop * size), len(time_s) - 1).reshape(-1, size)
        kept_s[part] = time_s[rows[:, [size // 4, size // 4 + size // 2]]]
        for name, values in columns.items():
            few = values[rows]
            kept[name][part] = np.take_along_axis(few, np.sort([few.argmin(axis=1), few.argmax(axis=1)], axis=0).T, 1)
    return kept_s.ravel(), {name: values.ravel() for name, values in kept.items()}


def _finest(scene: Scene) -> tuple[Floats, Mapping[str, Floats]]:
    """The recording's own samples over the scene's span, as long as the scene's signals are still those."""
    recording = scene.recording
    if recording is None:
        return scene.time_s, scene.signals
    own, now_s = recording.columns(), scene.time_s[:: max(len(scene) // 8, 1)]
    first, last = np.searchsorted(recording.time_s, scene.time_s[[0, -1]])
    rows = slice(max(first - 1, 0), last + 1)
    if len(recording.time_s[rows]) < 2 or not set(scene.signals) <= set(own):
        return scene.time_s, scene.signals
    for name, values in scene.signals.items():
        taken = [interpolate(np.array([at_s]), recording.time_s, own[name])[0] for at_s in now_s]
        if not np.allclose(taken, values[:: max(len(scene) // 8, 1)]):
            return scene.time_s, scene.signals
    release()
    return recording.time_s[rows], {name: own[name][rows] for name in scene.signals}


def _clipped(time_s: Floats, columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """The flat tops that the smoothers find, and so do not trust."""
    if not set(ACC_COLUMNS) <= set(columns):
        return {}
    found: dict[str, list[tuple[float, float]]] = {}
    sensors = ((ACC_COLUMNS, LEAST_RANGE_MPS2), (GYR_COLUMNS, LEAST_RANGE_RADPS))
    for rows in blocks(len(time_s)):
        part_s = time_s[rows]
        triads = [
            np.column_stack([columns[n][rows] if n in columns else 0 * part_s for n in names]) for names, _ in sensors
        ]
        is_high = [
            np.abs(values).max(axis=1) >= 0.88 * least for values, (_, least) in zip(triads, sensors, strict=True)
        ]
        if len(part_s) < _FEWEST_ROWS or not np.any(is_high):
            continue
        restored = Restored.of(part := Recording(part_s, triads[0], triads[1]))
        flags = np.array([restored.acc_clipped, restored.gyr_clipped]) & is_high & ~bridged_rows(part)
        for (names, _), values, flagged in zip(sensors, triads, flags, strict=True):
            middles = (true_runs(flagged).sum(axis=1) - 1) // 2
            for row, axis in zip(middles, np.abs(values[middles]).argmax(axis=1), strict=True):
                found.setdefault(names[axis], []).append((part_s[row], values[row, axis]))
    return {name: np.array(marks) for name, marks in found.items()}
