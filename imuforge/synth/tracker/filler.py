"""Rows that a tracker wrote without measuring them: held, or drawn in a straight line."""

from collections.abc import Iterator

import numpy as np

from imuforge.core.arrays import Bools, Floats
from imuforge.synth.tracker.steps import Fault, holes, runs, sizes, steps

REPEATED = "repeated"
_LEAST_SPEEDS = np.array([0.05, 0.2])
"""m/s and rad/s: stopping dead from less does the signals no harm."""
_LONGEST_REPEAT_S = 0.25
_LEAST_LINE_STEPS = 4


def filler(time_s: Floats, poses: Floats) -> tuple[Bools, list[Fault]]:
    """Which rows were not measured. Position and orientation may be lost apart."""
    moves, unmeasured, faults = steps(poses), np.zeros(len(poses), bool), []
    for channel, values in enumerate((poses[:, :3], poses[:, 3:])):
        held = _held(time_s, values, sizes(moves)[:, channel], _LEAST_SPEEDS[channel])
        for kind, first, last in (*held, *_lines(time_s, moves[:, channel])):
            if not unmeasured[first : last + 1].all():
                faults.append(Fault(kind, time_s[first], time_s[last]))
            unmeasured[first : last + 1] = True
    return unmeasured, faults


def _held(time_s: Floats, values: Floats, lengths: Floats, least_speed: float) -> Iterator[tuple[str, int, int]]:
    """A true rest may repeat a pose too. But it is left gently, while a held pose is left by a leap that catches up."""
    changes = np.abs(np.diff(values, axis=0))
    moving = np.flatnonzero(changes.any(axis=1))
    if len(moving) < 3:
        return
    rounding = 4 * _last_digit(changes)
    stills = runs(changes.max(axis=1) == 0)
    slower_than_its_rows = len(stills) > len(moving) / 2
    for start, stop in stills:
        place, span_s = np.searchsorted(moving, stop), time_s[stop] - time_s[start]
        if stop == len(lengths):  # it never moves again, so only how it stopped can tell
            entry = lengths[start - 1]
            fast = entry > max(rounding, least_speed * (time_s[start] - time_s[start - 1]))
            drawn = np.allclose(changes[start - 1], changes[moving[-2]], rtol=1e-6, atol=0)  # as between waypoints
            if fast and entry > 0.8 * lengths[moving[-2]] and not drawn:
                yield "frozen", start + 1, stop
        elif lengths[stop] > rounding:
            brief = span_s < _LONGEST_REPEAT_S
            following = lengths[moving[min(place + 1, len(moving) - 1)]]
            leaps = lengths[stop] > max(1.5 * following, least_speed * (time_s[stop + 1] - time_s[stop]))
            if brief and (slower_than_its_rows or (leaps and stop - start < 3)):
                yield REPEATED, start + 1, stop
            elif leaps:
                yield "frozen", start + (start > 0), stop


def _last_digit(changes: Floats) -> float:
    """The step that the values were rounded to, or 0 if they were not."""
    moved = changes[changes > 0]
    counts = moved / moved.min()
    small = counts[counts < 20]
    return float(moved.min()) if np.abs(small - np.rint(small)).max() < 0.01 and counts.max() > 1.5 else 0.0


def _lines(time_s: Floats, moves: Floats) -> Iterator[tuple[str, int, int]]:
    """Runs with none of the tracker's jitter and a corner at an end: gaps filled by lines, or coasted through."""
    rates, missing = moves / np.diff(time_s)[:, None], holes(time_s)
    changes = np.diff(rates, axis=0)
    usual = float(np.median(sizes(changes)))
    jitters = np.median(sizes(np.diff(changes, axis=0))) > usual  # smooth motion changes less at each order
    for start, stop in runs((sizes(changes) < 0.05 * usual) & (sizes(moves[1:]) > 1e-9)):
        beside = (slice(max(start - 4, 0), start), slice(stop + 1, stop + 5))
        sides = [rates[side] for side in beside if len(rates[side]) and not missing[side].any()]
        if stop - start < _LEAST_LINE_STEPS or not sides:
            continue
        corner = max(np.linalg.norm(side.mean(axis=0) - rates[start]) for side in sides)
        further = np.concatenate([changes[max(start - 10, 0) : max(start - 1, 0)], changes[stop + 1 : stop + 10]])
        # Without jitter, four steps of honest acceleration explain a corner of 2.5 times its change in a step.
        if corner > 1.5 * usual + (0 if jitters else 4 * np.median([*sizes(further), usual])):
            yield "straight-line", start + 1, stop
