"""From a tracker's rows to stretches of smooth motion."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.core.sampling import gap_free_spans
from imuforge.core.trajectory import Trajectory
from imuforge.synth.tracker.clock import evened
from imuforge.synth.tracker.filler import filler
from imuforge.synth.tracker.jumps import strays, unflipped
from imuforge.synth.tracker.steps import LEAST_POSES, Fault
from imuforge.synth.tracker.stretch import Seam, Stretch

_MOST_CUTTING_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Measured:
    """The poses that the tracker really measured, and what was wrong with the rest.

    `late_s` is how far the stamps were from a steady clock, if they were replaced by one.
    """

    time_s: Floats
    poses: Floats
    faults: list[Fault]
    late_s: float


def measured(trajectory: Trajectory) -> Measured:
    time_s, faults, late_s = trajectory.time_s, [], 0.0
    quat = np.tile(IDENTITY_WXYZ, (len(time_s), 1)) if trajectory.quat_wxyz is None else trajectory.quat_wxyz
    poses = np.hstack([trajectory.pos_m, quat])
    if len(time_s) < 2 * LEAST_POSES:
        return Measured(time_s, poses, [], late_s)
    if (even_s := evened(time_s, poses)) is not None:
        time_s, late_s = even_s, float(np.std(even_s - time_s))
    for find in (filler, strays):
        out, found = find(time_s, poses)
        if len(out) - out.sum() >= LEAST_POSES:
            time_s, poses = time_s[~out], poses[~out]
            faults += found
    poses, flips = unflipped(time_s, poses)
    return Measured(time_s, poses, faults + flips, late_s)


def stretches(rows: Measured, cutoff_hz: float, max_gap_s: float) -> tuple[list[Stretch], list[Seam]]:
    """Smooth motion between long gaps, and every seam tried. A violent seam is opened again, and becomes a gap."""
    waiting = [(rows.time_s[span], rows.poses[span], 0) for span in gap_free_spans(rows.time_s, max_gap_s)]
    done, seams = [], []
    while waiting:
        time_s, poses, cuts = waiting.pop()
        if len(time_s) < LEAST_POSES:
            continue
        stretch = Stretch(time_s, poses, cutoff_hz)
        own = stretch.seams()
        violent = sorted((seam for seam in own if seam.violent), key=lambda seam: seam.start_s)
        if not violent or cuts == _MOST_CUTTING_ROUNDS:
            done.append(stretch)
            seams += own
            continue
        seams += violent
        starts = [0, *np.searchsorted(time_s, [seam.end_s for seam in violent])]
        stops = [*np.searchsorted(time_s, [seam.start_s for seam in violent], side="right"), len(time_s)]
        waiting += [(time_s[span], poses[span], cuts + 1) for span in map(slice, starts, stops)]
    return sorted(done, key=lambda stretch: stretch.span_s), sorted(seams, key=lambda seam: seam.start_s)
