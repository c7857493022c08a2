"""A barometer that jumps, drops out or freezes."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms, true_runs
from imuforge.core.long_arrays import by_block, release, taken
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.barometer import SCALE_HEIGHT_M, absent_rows, pressure_height_m
from imuforge.recon.health.findings import where
from imuforge.signal.averages import moving_mean, running_quantile
from imuforge.signal.bridging import bridged
from imuforge.signal.parts import group_by_group, thinned

_TICK_S = 0.5
_RIDE_TICKS = 13
"""A lift keeps up its speed for over half as long as this, so that the running median follows it."""
_SUDDEN_M, _JUMP_M = 0.9, 2.2
"""A change in one tick that is out of line, and what such changes must add up to: more than a person falls."""
_FASTEST_MPS = 100.0
_FROZEN_S, _FROZEN_HOLDS = 8.0, 20
_HOPELESS_SHARE = 0.4


def without_pressure_jumps(recording: Recording, start_s: float) -> Recording:
    if recording.pressure_hpa is None or (height_m := pressure_height_m(recording)) is None:
        return recording
    time_s, pressure_hpa = recording.time_s, recording.pressure_hpa
    absent = absent_rows(pressure_hpa)
    first, frozen = int(np.argmin(absent)), _frozen(time_s, pressure_hpa) & ~absent
    notes = []
    if frozen.any():
        height_m = bridged(height_m, time_s, frozen)
        text = f"the barometer is frozen {where(recording, frozen, start_s)}; height there is interpolated"
        notes.append(Note("warning", text))
    false_m, jumping = _jumps(recording, height_m, absent)
    false_m = np.cumsum(false_m, out=false_m) if jumping.any() else false_m
    absent[:first] = False  # loggers write zeros until the first reading
    if (faulty := jumping | absent).any():
        if faulty.mean() > _HOPELESS_SHARE:
            text = f"the barometer jumps about {where(recording, faulty, start_s)}, so it is not used"
            return replace(recording, pressure_hpa=None).with_notes(Note("warning", text))
        what = f"jumps by up to {np.ptp(false_m):,.0f} m of height" if jumping.any() else "drops out"
        text = f"the barometer {what} {where(recording, faulty, start_s)}; took that out, as no motion explains it"
        notes.append(Note("repaired", text))
    if not notes:
        return recording
    shares = by_block(lambda false, seen: np.exp((false - seen) / SCALE_HEIGHT_M), false_m, height_m)
    sound = ~(faulty | frozen)
    sound[:first] = False
    levels_hpa = thinned(taken(by_block(np.divide, pressure_hpa, shares), sound))
    level_hpa = np.median(levels_hpa) if sound.any() else pressure_hpa[first]
    mended_hpa = by_block(lambda some: level_hpa * some, shares)
    return replace(recording, pressure_hpa=mended_hpa).with_notes(*notes)


def _frozen(time_s: Floats, pressure_hpa: Floats) -> Bools:
    """Held far longer than this barometer holds a reading, though it is fine enough to show noise."""
    changed = np.r_[True, by_block(np.not_equal, pressure_hpa[1:], pressure_hpa[:-1])]
    changes_s, levels_hpa = taken(time_s, changed), taken(pressure_hpa, changed)
    frozen = np.zeros(len(time_s), bool)
    if len(changes_s) <= _FROZEN_HOLDS + 1:
        return frozen
    before, at, after = (thinned(levels_hpa[first:][: len(levels_hpa) - 2]) for first in range(3))
    if np.mean((at - before) * (after - at) < 0) <= 0.01 or np.median(np.abs(after - at)) >= 0.05:
        return frozen
    longest_s = max(_FROZEN_S, _FROZEN_HOLDS * float(np.median(thinned(changes_s[1:]) - thinned(changes_s[:-1]))))
    runs = true_runs(~changed) - [1, 0]
    for start, stop in runs[np.diff(runs)[:, 0] > _FROZEN_HOLDS]:
        frozen[start:stop] = time_s[min(stop, len(time_s) - 1)] - time_s[start] > longest_s
    return frozen


def _jumps(recording: Recording, height_m: Floats, absent: Bools) -> tuple[Floats, Bools]:
    """The height that the jumps add at each row, and the rows in which they happen."""
    time_s, size = recording.time_s, max(round(_TICK_S * recording.rate_hz), 1)
    firsts = np.arange(0, len(time_s) - 1, size)

    def moves(rows: slice) -> tuple[Floats, Floats]:
        """The time and the rise from each row to the next. Anything may happen in a gap, so it counts for neither."""
        steps_s, rises_m = (np.diff(values[rows.start : rows.stop + 1]) for values in (time_s, height_m))
        return steps_s * (steps_s <= MAX_GAP_S), rises_m * (steps_s <= MAX_GAP_S)

    def by_tick(rows: slice) -> Floats:
        steps_s, rises_m = moves(rows)
        return np.add.reduceat(np.column_stack([steps_s, rises_m, np.abs(rises_m)]), np.arange(0, len(steps_s), size))

    tick_s, rise_m, travel_m = group_by_group(by_tick, len(firsts), size).T
    tick_s = np.maximum(tick_s, 1e-9)
    usual_mps = running_quantile(rise_m / tick_s, _RIDE_TICKS, 0.5)
    usual_mps[np.abs(usual_mps) > _FASTEST_MPS] = 0
    excess_m = np.maximum(np.abs(rise_m - usual_mps * tick_s), (travel_m - np.abs(rise_m) - np.median(travel_m)) / 2)
    noise_m = min(float(np.median(excess_m)), _JUMP_M)
    sudden = excess_m > max(_SUDDEN_M, 6 * noise_m)
    suspect = (moving_mean(sudden.astype(float), 3) > 0.01) | np.logical_or.reduceat(absent[:-1], firsts)
    false_m, jumping = np.zeros(len(time_s)), np.zeros(len(time_s), bool)
    for start, stop in true_runs(suspect):
        rows = slice(start * size, min(stop * size, len(time_s) - 1))
        _, rises_m = moves(rows)
        release()
        net_m, usual_m = rises_m.sum(), usual_mps[[start, stop - 1]].mean() * tick_s[start:stop].sum()
        reach_m = np.ptp(np.cumsum(np.r_[0, rises_m - usual_m / (rows.stop - rows.start)]))
        if reach_m < _JUMP_M + 3 * noise_m or not sudden[start:stop].any() or _falls(recording, rows):
            continue
        kept_m = net_m if abs(net_m - usual_m) < _JUMP_M / 2 else usual_m  # a spike comes back by itself
        false_m[1:][rows] = rises_m - kept_m / (rows.stop - rows.start)
        jumping[1:][rows] = np.repeat(sudden[start:stop], size)[: rows.stop - rows.start]
    return false_m, jumping


def _falls(recording: Recording, rows: slice) -> bool:
    """Weightless for long enough on end to drop by `_JUMP_M`."""
    weightless = true_runs(norms(recording.acc_mps2[rows]) < 0.3 * GRAVITY_MPS2)
    return bool(np.diff(weightless).max(initial=0) / recording.rate_hz > np.sqrt(2 * _JUMP_M / GRAVITY_MPS2))
