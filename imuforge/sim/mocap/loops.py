"""Repeats the stride of a short clip. A capture room holds about two strides of a run, which is less than a window."""

from dataclasses import replace

import numpy as np

from imuforge.body.clip import MARGIN
from imuforge.body.skeleton import world_poses
from imuforge.core.arrays import Floats, norms
from imuforge.sim.mocap.motion import CapturedMotion

_SHORTEST_CYCLE_S = 0.5
_LOOK_AHEAD_S = 0.15
"""Weighs velocities against places."""
_WORST_SEAM = 0.3
"""The mismatch of the cycle's ends, as a share of how much two of its poses usually differ."""
_LEAST_OF_MOTION = 0.7
_SEAM_ROWS = 10
_MOST_TRIED = 200
_LEAST_SPREAD_M = 0.05


def looped(motion: CapturedMotion, duration_s: float) -> CapturedMotion | None:
    """Its best cycle, over and over; None if no stretch both holds the clip's motion and ends as it began."""
    cycle = _best_cycle(motion)
    if cycle is None:
        return None
    first, period = cycle
    laps, rows = np.divmod(np.arange(round(duration_s / motion.step_s) + 2 * MARGIN + 2), period)
    turns = {name: _closed(values, first, period)[rows] for name, values in motion.turns_wxyz.items()}
    places_m = {name: _closed(values, first, period)[rows] for name, values in motion.places_m.items()}
    stride_m = (motion.places_m[motion.root][first + period] - motion.places_m[motion.root][first]) * (1, 1, 0)
    places_m[motion.root] = places_m[motion.root] + (laps + rows / period)[:, None] * stride_m
    turns = {name: (values / norms(values)[:, None]).astype(np.float32) for name, values in turns.items()}
    return replace(motion, turns_wxyz=turns, places_m=places_m, contacts=motion.contacts[first + rows])


def _best_cycle(motion: CapturedMotion) -> tuple[int, int] | None:
    """The first row and the length. Poses are compared in the world's axes, so that a turn is no cycle."""
    world = world_poses(motion.skeleton.bones, motion.poses())
    places_m = np.hstack([pos_m for pos_m, _ in world.values()])
    shape_m = places_m - np.tile(world[motion.root][0] * (1, 1, 0), len(world))
    states = np.hstack([shape_m, _LOOK_AHEAD_S * np.gradient(places_m, motion.step_s, axis=0)])
    rows = np.arange(2 * MARGIN, len(motion) - 2 * MARGIN, len(motion) // _MOST_TRIED + 1)
    apart = np.array([norms(states[rows] - states[row]) for row in rows]).reshape(len(rows), len(rows))
    seams = np.where((rows - rows[:, None]) * motion.step_s >= _SHORTEST_CYCLE_S, apart, np.inf)
    if not np.isfinite(seams).any():
        return None
    start, end = np.unravel_index(seams.argmin(), seams.shape)
    usual = apart[start:end, start:end].mean()
    if seams.min() > _WORST_SEAM * usual or usual < max(_LEAST_OF_MOTION * apart.mean(), _LEAST_SPREAD_M):
        return None
    return int(rows[start]), int(rows[end] - rows[start])


def _closed(values: Floats, first: int, period: int) -> Floats:
    """One cycle whose ends meet. The whole of it takes up their gap, and the rows near the seam their kink."""
    before, gap, after = (values[first + period + k].astype(float) - values[first + k] for k in (-1, 0, 1))
    slope, bend = (after - before) / 2, after - 2 * gap + before
    rows = np.arange(period)[:, None]
    from_seam = (rows + period // 2) % period - period // 2
    near = np.maximum(1 - (from_seam / min(_SEAM_ROWS, period // 2)) ** 2, 0) ** 3
    kink = np.abs(from_seam) * (slope / 2 + bend * from_seam / 4) * near
    return np.asarray(values[first : first + period] - gap * rows / period + kink)
