"""Readings at or beyond a sensor's range: marks for missing values, spikes, integers that wrap round, and clipping."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms, true_runs
from imuforge.core.long_arrays import blocks, by_block, empty, joined, steps_of, taken
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S
from imuforge.formats.repair.physics import clipped_samples
from imuforge.recon.health.findings import GYROSCOPE, Sensor, sensors_of, where
from imuforge.signal.bridging import bridged
from imuforge.signal.parts import part_by_part, peak, thinned

_SPIKE_RADPS, _SPIKE_RATIO, _SPIKE_REACH = 12.0, 5.0, 5
_KNOCK_MPS2 = 12.0
_FEWEST_LEAPS, _SMOOTH_RATE_HZ = 6, 80.0
"""A knock can leap across the range too, but not in a gyroscope that is sampled this fast."""
_MOST_WILD_SHARE = 0.2
"""Where more than this is out of range, it is the unit that is wrong."""
_SHORTEST_BRIDGE_S = 0.05
_RAIL = 0.995


def without_wild_readings(recording: Recording, start_s: float) -> Recording:
    for sensor in sensors_of(recording):
        if peak(sensor.of(recording)) > sensor.least_range:
            recording = _unwrapped(_without_spikes(recording, sensor, start_s), sensor, start_s)
    return recording


def with_clipping_named(recording: Recording, start_s: float) -> Recording:
    """Turns that a gyroscope clips are lost for good. This takes the place of the reader's bare count."""
    if recording.gyr_radps is None or not (clipped := clipped_rows(recording.gyr_radps)).any():
        return recording
    level_dps = np.degrees(peak(taken(recording.gyr_radps, clipped)))
    text = (
        f"the gyroscope saturates at {level_dps:.4g} deg/s {where(recording, clipped, start_s)}, in"
        f" {np.count_nonzero(clipped)} sample(s); turns come out short there, so record with a wider range"
    )
    others = tuple(note for note in recording.notes if not note.text.startswith("the gyroscope saturates"))
    return replace(recording, notes=(*others, Note("warning", text)))


def clipped_rows(gyr_radps: Floats) -> Bools:
    if peak(gyr_radps) < GYROSCOPE.least_range:
        return np.zeros(len(gyr_radps), bool)
    count, level_radps = clipped_samples(gyr_radps, GYROSCOPE.least_range)
    if not count:
        return np.zeros(len(gyr_radps), bool)
    return by_block(lambda some: (np.abs(some) > (2 * _RAIL - 1) * level_radps).any(axis=1), gyr_radps)


def _without_spikes(recording: Recording, sensor: Sensor, start_s: float) -> Recording:
    values = sensor.of(recording)
    wild = part_by_part(lambda rows: _wild(sensor, values[rows], recording.acc_mps2[rows]), len(values), _SPIKE_REACH)
    if not wild.any() or (rows := np.asarray(wild.any(axis=1))).mean() > _MOST_WILD_SHARE:
        return recording
    found = f"the {sensor.name} gives {np.count_nonzero(rows)} impossible reading(s) {where(recording, rows, start_s)}"
    recording, lost = sensor.replaced(recording, bridged(values, recording.time_s, wild)), np.zeros_like(rows)
    runs = true_runs(rows)
    lengths_s = np.diff(runs)[:, 0] / recording.rate_hz
    for start, stop in runs[lengths_s > MAX_GAP_S]:
        lost[start:stop] = True
    if np.diff(runs).max() == 1 or lengths_s.max() <= _SHORTEST_BRIDGE_S:
        return recording.with_notes(Note("repaired", f"{found}; interpolated them"))
    return recording[~lost].with_notes(Note("warning", f"{found}; the motion there is lost"))


def _wild(sensor: Sensor, values: Floats, acc_mps2: Floats) -> Bools:
    wild = np.abs(values) > sensor.most
    if sensor is GYROSCOPE:  # a knock can be as brief as one sample, but a turn with no knock cannot
        spikes, axes = _spikes(values)
        around_mps2 = acc_mps2.take(spikes[:, None] + np.arange(-1, 2), axis=0, mode="clip")
        wild[spikes, axes] |= norms(np.diff(around_mps2, axis=1)).max(axis=1, initial=0) < _KNOCK_MPS2
    return wild


def _spikes(gyr_radps: Floats) -> tuple[Ints, Ints]:
    """The rows and axes of single readings that tower over all their neighbours, on every axis."""
    rows, axes = np.divmod(np.flatnonzero(np.abs(gyr_radps) > _SPIKE_RADPS), 3)
    offsets = np.r_[-_SPIKE_REACH:0, 1 : _SPIKE_REACH + 1]
    lone = np.abs(gyr_radps[rows, axes]) > 2 * np.abs(gyr_radps[rows - 1, axes])
    rows, axes = rows[lone], axes[lone]
    around = np.abs(gyr_radps.take(rows[:, None] + offsets, axis=0, mode="wrap"))
    own = around[np.arange(len(rows)), :, axes]
    size = np.abs(gyr_radps[rows, axes])
    towers = (size > _SPIKE_RATIO * np.median(around.max(axis=2), axis=1)) & (size > 3 * own.max(axis=1, initial=0))
    leaps = np.abs(gyr_radps[rows, axes] - np.median(own, axis=1)) > _SPIKE_RADPS
    return rows[towers & leaps], axes[towers & leaps]


def _unwrapped(recording: Recording, sensor: Sensor, start_s: float) -> Recording:
    """An integer that overflows leaps from one end of its range to the other, and back again soon after."""
    values = sensor.of(recording)
    span = 2 * peak(values)
    leaps = joined((steps < -0.6 * span).view(np.int8) - (steps > 0.6 * span) for steps in steps_of(values))
    fewest = 2 if sensor is GYROSCOPE and recording.rate_hz > _SMOOTH_RATE_HZ else _FEWEST_LEAPS
    if np.count_nonzero(leaps) < fewest or clipped_samples(values, sensor.least_range)[0]:
        return recording
    turns = _turns(leaps)
    whole = by_block(lambda read, turned: read + span * turned, values, turns)
    rows, axes = np.nonzero(leaps[1:-1])
    near = (rows + np.arange(4)[:, None]) * 3 + axes
    bends = [
        np.abs(np.diff(taken(v.ravel(), near.ravel()).reshape(near.shape), 2, axis=0)).sum() for v in (whole, values)
    ]
    wrapped = by_block(lambda some: some.any(axis=1), turns)
    longest_s = np.diff(true_runs(wrapped)).max(initial=0) / recording.rate_hz
    if not len(rows) or bends[0] > 0.3 * bends[1] or longest_s > 4 * MAX_GAP_S or wrapped.mean() > 0.5:
        return recording
    text = f"the {sensor.name}'s readings overflow and wrap round {where(recording, wrapped, start_s)}; unwrapped them"
    return sensor.replaced(recording, whole).with_notes(Note("repaired", text))


def _turns(leaps: Ints) -> Floats:
    """How often each reading has wrapped round, taking the usual one not to have."""
    turns = empty((len(leaps) + 1, 3))
    turns[0] = 0
    for rows in blocks(len(leaps)):
        turns[1:][rows] = turns[rows.start] + np.cumsum(leaps[rows], axis=0)
    usual = np.median(thinned(turns), axis=0)
    for rows in blocks(len(turns)):
        turns[rows] -= usual
    return turns
