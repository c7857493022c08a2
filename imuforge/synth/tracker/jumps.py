"""Steps that no body made: a marker swapped, a body flipped, a map corrected, or tracking found again."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_rotvec, inverse, rotate, to_rotvec
from imuforge.synth.tracker.steps import LEAST_POSES, Fault, holes, runs, sizes, steps

BIG_TURN_RAD = 0.1
_LEAST_JUMP = np.array([0.003, 0.03])
"""Metres and radians."""
_MOST_ACCELERATION = np.array([50.0, 300.0])
"""m/s² and rad/s²: a departure that this explains within one step may be motion."""
_SPREADS = 6.0
_ABRUPTNESS = 3.0
_NEIGHBOURS = 7
_LONGEST_STRAY_S = 0.1
_SCALE_STEPS = 41


@dataclass(frozen=True, eq=False)
class Jumps:
    """The steps that jump, and for each the pose that the motion was heading for."""

    rows: Ints
    expected: Floats


def find_jumps(time_s: Floats, poses: Floats) -> Jumps:
    """Steps that depart from the median of their neighbours. A real impact changes the speed for good, and does not."""
    if len(time_s) <= _NEIGHBOURS:
        return Jumps(np.zeros(0, np.intp), poses[:0])
    steps_s, moves = np.diff(time_s)[:, None], steps(poses)
    rates = moves / steps_s[..., None]
    steady = median_filter(rates, (_NEIGHBOURS, 1, 1), mode="mirror")
    # Jitter shows in most steps. A body that often moves abruptly, as a foot does, shows it even through the median.
    rough = np.maximum(_SPREADS * _local_changes(rates, 60), _ABRUPTNESS * _local_changes(steady, 90)) * steps_s
    usual = steady * steps_s[..., None]
    limits = np.maximum(np.maximum(_LEAST_JUMP, _MOST_ACCELERATION * steps_s**2 / 2), rough)
    rows = np.flatnonzero((sizes(moves - usual) > limits).any(axis=1) & ~holes(time_s))
    turned = compose(poses[rows, 3:], from_rotvec(usual[rows, 1]))
    return Jumps(rows, np.hstack([poses[rows, :3] + usual[rows, 0], turned]))


def _local_changes(rates: Floats, percentile: float) -> Floats:
    changes = sizes(np.diff(rates, axis=0, prepend=rates[:1]))
    return np.stack([percentile_filter(channel, percentile, _SCALE_STEPS) for channel in changes.T], axis=1)


def strays(time_s: Floats, poses: Floats) -> tuple[Bools, list[Fault]]:
    """Rows to leave out: a few that a jump cuts off from the rest, or a stall that a jump makes up for."""
    jumps, out = find_jumps(time_s, poses).rows, np.zeros(len(poses), bool)
    edges = np.union1d(jumps, np.flatnonzero(holes(time_s)))
    jumped = set(jumps.tolist())
    for before, last in zip([-1, *edges], [*edges, len(poses) - 1], strict=True):
        brief = last - before < LEAST_POSES or time_s[last] - time_s[before + 1] < _LONGEST_STRAY_S
        out[before + 1 : last + 1] = brief and bool({before, last} & jumped)
    faults = [Fault("stray", time_s[start], time_s[stop - 1]) for start, stop in runs(out)]
    for row in jumps[~out[jumps] & ~out[jumps + 1]]:
        if (first := _stalled_since(time_s, poses[:, :3], row)) < row:
            out[first : row + 1] = True
            faults.append(Fault("frozen", time_s[first], time_s[row]))
    return out, faults


def _stalled_since(time_s: Floats, pos_m: Floats, row: int) -> int:
    """Where a position froze but for its jitter, if the jump after `row` is about what it missed since. Or `row`."""
    ahead, leap_m = min(row + _NEIGHBOURS, len(pos_m) - 1), norms(pos_m[row + 1] - pos_m[row])
    speed_mps = norms(pos_m[ahead] - pos_m[row + 1]) / max(time_s[ahead] - time_s[row + 1], 1e-9)
    first = row
    while first and norms(pos_m[first - 1] - pos_m[row]) < 0.05 * leap_m:
        first -= 1
    missed_m = speed_mps * (time_s[row] - time_s[first])
    return first if first and 0.25 * leap_m < missed_m < 4 * leap_m else row


def unflipped(time_s: Floats, poses: Floats) -> tuple[Floats, list[Fault]]:
    """Turn back each stretch in which the body's own frame was mistaken: one jump turns it, and a later undoes that."""
    jumps, poses, faults = find_jumps(time_s, poses), poses.copy(), []
    turns = compose(inverse(jumps.expected[:, 3:]), poses[jumps.rows + 1, 3:])
    angles_rad = norms(to_rotvec(turns))
    big = np.flatnonzero(angles_rad > BIG_TURN_RAD).tolist()
    while len(big) > 1:
        into = big.pop(0)
        left_rad = to_rotvec(compose(turns[into], turns[big[0]]))
        if norms(left_rad) < 0.1 * angles_rad[into]:
            turn = compose(from_rotvec(-left_rad / 2), turns[into])  # the mean of what the two jumps say
            rows = slice(jumps.rows[into] + 1, jumps.rows[big.pop(0)] + 1)
            arm_m = rotate(inverse(jumps.expected[into, 3:]), poses[rows.start, :3] - jumps.expected[into, :3])
            poses[rows, 3:] = compose(poses[rows, 3:], inverse(turn))
            poses[rows, :3] -= rotate(poses[rows, 3:], arm_m)
            faults.append(Fault("flipped", time_s[rows.start], time_s[rows.stop - 1]))
    return poses, faults


def stitched(poses: Floats, jumps: Jumps) -> tuple[Floats, Floats]:
    """Poses with each jump closed, and the shift (position, turn in world axes) given to each part between jumps."""
    shifts = [np.array([0.0, 0.0, 0.0, *IDENTITY_WXYZ])]
    for found, expected in zip(poses[jumps.rows + 1], jumps.expected, strict=True):
        closing = np.append(expected[:3] - found[:3], compose(expected[3:], inverse(found[3:])))
        shifts.append(shifted(closing, shifts[-1]))
    table = np.array(shifts)
    return shifted(poses, table[np.searchsorted(jumps.rows, np.arange(len(poses)))]), table


def shifted(poses: Floats, shift: Floats) -> Floats:
    return np.concatenate([poses[..., :3] + shift[..., :3], compose(shift[..., 3:], poses[..., 3:])], axis=-1)
