"""Channels that die or freeze. A reading that holds is a fault only where the sensor is seen to move meanwhile."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms, true_runs
from imuforge.core.long_arrays import blocks, blocks_of, by_block, release, taken
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.health.findings import ACCELEROMETER, GYROSCOPE, Sensor, sensors_of, where
from imuforge.signal.bridging import bridged
from imuforge.signal.parts import peak, thinned

_SHORTEST_S, _FEWEST_ROWS = 0.1, 6
_LONGEST_CLIP_S = 2.0
_AROUND_S = 1.0
_SURPRISE = 25.0
"""Minus the log of the chance that a live channel repeats itself so often, going by how often it does nearby."""
_NOISE = 0.02
"""Of `Sensor.stirred`. Sixth differences of a real sensor are far above it, and those of a simulated curve below."""
_BRIEF_S = 0.05
_MOST_LEFT_OUT = 0.5
_FROZEN_FIELD_S, _TURNED_RAD = 3.0, 1.0


def without_dead_channels(recording: Recording, start_s: float) -> Recording:
    recording = _without_blanks(recording, start_s)
    held = {sensor: _held(recording, sensor) for sensor in sensors_of(recording)}
    if len(held) > 1 and all(np.any([rows.all() for rows in axes]) for axes in held.values()):
        return recording  # simulated motion in a plane
    lost, found = np.zeros(len(recording), bool), dict[str, list[str]]()
    for sensor, axes in held.items():
        if not (rows := np.logical_or.reduce(axes)).any():
            continue
        state = "frozen" if _reads_any(sensor.of(recording), axes) else "dead (zero)"
        if (lost | rows).mean() <= _MOST_LEFT_OUT:
            lost, outcome = lost | rows, "the motion there is lost"
        elif sensor is GYROSCOPE:
            recording, outcome = sensor.replaced(recording, None), "the gyroscope is not used"
        else:
            outcome = "no track from it can be trusted"
        names = [name for name, dead in zip("xyz", axes, strict=True) if dead.any()]
        parts = [f"the {sensor.name}"] if len(names) == 3 else [f"the {sensor.name}'s {name} axis" for name in names]
        found.setdefault(f"{state} {where(recording, rows, start_s)}; {outcome}", []).extend(parts)
    for text, parts in found.items():
        recording = recording.with_notes(
            Note("warning", f"{' and '.join(parts)} {'are' if parts[1:] else 'is'} {text}")
        )
    return recording[~lost] if lost.any() else recording


def without_frozen_magnetometer(recording: Recording, start_s: float) -> Recording:
    """The field must turn when the sensor does."""
    if recording.mag_ut is None or recording.gyr_radps is None:
        return recording
    frozen, rate_hz = np.zeros(len(recording), bool), recording.rate_hz
    repeats = _repeats(recording.mag_ut)
    for channel in repeats.T:
        runs = true_runs(channel)
        for start, stop in runs[np.diff(runs)[:, 0] > _FROZEN_FIELD_S * rate_hz]:
            frozen[start:stop] |= repeats[start : stop - 1].all() and _turns(recording.gyr_radps[start:stop], rate_hz)
    if not frozen.any():
        return recording
    text = f"the magnetometer is frozen {where(recording, frozen, start_s)}, so it is not used"
    return replace(recording, mag_ut=None).with_notes(Note("warning", text))


def _repeats(values: Floats) -> Bools:
    return by_block(np.equal, values[1:], values[:-1])


def _reads_any(values: Floats, axes: list[Bools]) -> bool:
    return any(values[rows, axis][dead[rows]].any() for rows in blocks(len(values)) for axis, dead in enumerate(axes))


def _turns(gyr_radps: Floats, rate_hz: float) -> bool:
    turns_rad = np.zeros((1, 3))
    for block in blocks_of(gyr_radps):
        turns_rad = turns_rad[-1] + np.cumsum(block, axis=0) / rate_hz
        if norms(turns_rad).max() > _TURNED_RAD:
            return True
    return False


def _is_blank(values: Floats) -> Bools:
    blank = values[:, 0] == 0
    blank[blank] = ~values[blank].any(axis=1)
    return np.asarray(blank)


def _without_blanks(recording: Recording, start_s: float) -> Recording:
    """A failed read leaves a few rows of zeros, which no accelerometer with any noise gives."""
    acc_mps2 = recording.acc_mps2
    blank = by_block(_is_blank, acc_mps2)
    for start, stop in true_runs(blank):
        blank[start:stop] = stop - start < max(_FEWEST_ROWS, _SHORTEST_S * recording.rate_hz) + 1
    if not blank.any() or blank.mean() > _MOST_LEFT_OUT or not _is_noisy(taken(acc_mps2, ~blank), ACCELEROMETER):
        return recording
    for sensor in sensors_of(recording):
        values = sensor.of(recording)
        recording = sensor.replaced(recording, bridged(values, recording.time_s, blank & by_block(_is_blank, values)))
    brief = np.diff(true_runs(blank)).max() <= max(_BRIEF_S * recording.rate_hz, 1)
    text = f"{np.count_nonzero(blank)} row(s) read zero {where(recording, blank, start_s)}; interpolated them"
    return recording.with_notes(Note("repaired" if brief else "warning", text))


def _held(recording: Recording, sensor: Sensor) -> list[Bools]:
    """For each axis, the rows in which it is dead."""
    values, fewest = sensor.of(recording), max(_FEWEST_ROWS, _SHORTEST_S * recording.rate_hz)
    dead = [np.zeros(len(values), bool) for _ in range(3)]
    for axis, repeats in enumerate(map(np.ascontiguousarray, _repeats(values).T)):
        runs = true_runs(repeats)
        for start, stop in runs[np.diff(runs)[:, 0] >= fewest].tolist():
            dead[axis][start : stop + 1] = _is_dead(recording, sensor, axis, repeats, slice(start, stop + 1))
            release()
    return dead


def _is_dead(recording: Recording, sensor: Sensor, axis: int, repeats: Bools, rows: slice) -> bool:
    count, reach = rows.stop - rows.start, round(_AROUND_S * recording.rate_hz)
    sides = [side for side in (repeats[: rows.start][-reach:], repeats[rows.stop - 1 :][:reach]) if len(side)]
    chance = min(((np.count_nonzero(side) + 1) / (len(side) + 2) for side in sides), default=0.5)
    if -count * np.log(chance) < _SURPRISE and count < _FEWEST_ROWS * reach:
        return False
    around = slice(max(rows.start - reach, 0), rows.stop + reach)
    channel = sensor.of(recording)[around, axis]
    level = abs(sensor.of(recording)[rows.start, axis])
    if level > max(sensor.least_range, 0.98 * peak(channel)) and count < _LONGEST_CLIP_S * recording.rate_hz:
        return False  # clipped
    lenient = sensor is GYROSCOPE and count < len(recording)  # one with a dead band reads zero on a rattling cart
    least = {ACCELEROMETER: 2 if lenient else 0.6, GYROSCOPE: 1}
    stirred = [
        s for s in sensors_of(recording) if thinned(s.of(recording)[rows]).std(axis=0).max() > least[s] * s.stirred
    ]
    if stirred:
        return _is_noisy(stirred[0].of(recording)[rows], stirred[0])
    if abs(np.median(norms(thinned(recording.acc_mps2[rows]))) / GRAVITY_MPS2 - 1) > 0.2:  # no rest reads so
        near_mps2 = recording.acc_mps2[around]
        return _is_noisy(np.vstack([near_mps2[:reach], near_mps2[reach:][-reach:]]), ACCELEROMETER)
    return _breaks_off(recording, sensor, rows, around)


def _breaks_off(recording: Recording, sensor: Sensor, rows: slice, around: slice) -> bool:
    """With every channel held there is no witness, but a real rest is entered and left gently."""
    values = sensor.of(recording)
    ends = values[[max(rows.start - 1, 0), min(rows.stop, len(values) - 1)]]
    leaps = np.abs(ends - values[rows.start]).max() > sensor.stirred
    is_ideal_rest = abs(norms(recording.acc_mps2[rows.start]) - GRAVITY_MPS2) < 1e-3
    is_all_held = _repeats(values[rows]).all() and _repeats(recording.acc_mps2[rows]).all()
    ends_midway = rows.stop == len(values) and not _repeats(values[around]).all()
    is_long = rows.stop - rows.start > MAX_GAP_S * recording.rate_hz
    return bool(is_all_held and not is_ideal_rest and (leaps or (ends_midway and is_long)))


def _is_noisy(values: Floats, sensor: Sensor) -> bool:
    rough = np.abs(np.diff(values[:20_000], 6, axis=0))
    return bool(len(rough) and np.median(rough, axis=0).max() > _NOISE * sensor.stirred)
