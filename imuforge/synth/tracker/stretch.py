"""One run of poses as smooth motion, and how far its repairs can be trusted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.core.frames import continuous, inverse
from imuforge.sim.curves.smoothing import fit_poses
from imuforge.sim.curves.spline import ORDER, PoseSpline
from imuforge.synth.tracker.jumps import find_jumps, shifted, stitched
from imuforge.synth.tracker.steps import LEAST_POSES, holes, sizes

TOLERANCE = np.array([2.0, 0.3])
"""m/s² and rad/s: signals that may be further off than this are not called repaired."""
_GLITCH_ROUNDS = 6
_GLITCH_SPREADS = 12.0
_LEAST_GLITCH = np.array([0.003, 0.02])
"""Metres, and quaternion length (half of radians): smaller departures are never taken for glitches."""
_AROUND_S = 2.0
_TRIALS = (-2, -1, 1, 2)


@dataclass(frozen=True)
class Seam:
    """A hole that was bridged, or a jump of `leap` (m, rad) that was closed.

    `doubt` (m/s², rad/s) is what the same hole costs in the poses nearby. `violent` is whether the motion across
    the seam is far harder than any around it, so that its two sides cannot belong together.
    """

    start_s: float
    end_s: float
    leap: tuple[float, float] | None
    doubt: tuple[float, float]
    violent: bool


class Stretch:
    """`spline` runs through the poses with their jumps closed, and without the small glitches that it finds."""

    def __init__(self, time_s: Floats, poses: Floats, cutoff_hz: float) -> None:
        self.cutoff_hz, self.span_s = cutoff_hz, (float(time_s[0]), float(time_s[-1]))
        jumps = find_jumps(time_s, poses)
        self._jumps_s = np.stack([time_s[jumps.rows], time_s[jumps.rows + 1]], axis=1)
        self._leaps = _leaps(jumps.expected, poses[jumps.rows + 1])
        poses, self._shifts = stitched(poses, jumps)
        self.spline, kept = self._robust_spline(time_s, poses)
        self.glitches_s, self.time_s, self.poses = time_s[~kept], time_s[kept], poses[kept]

    def parts(self, time_s: Floats) -> Iterator[tuple[PoseSpline, Floats]]:
        """The times between jumps, each with the motion put back where the tracker had it. So errors do not add up."""
        spline, start = self.spline, 0
        stops = np.searchsorted(time_s, self._jumps_s.mean(axis=1))
        for stop, shift in zip([*stops, len(time_s)], self._shifts, strict=True):
            stop = stop + (stop == len(time_s) - 1)
            if stop - start < 2:  # a lone sample goes with its neighbours
                continue
            own_s, start = time_s[start:stop], stop
            first, last = (max(int((at_s - spline.start_s) / spline.step_s), 0) for at_s in own_s[[0, -1]])
            first = min(first, len(spline.control) - ORDER)
            control = shifted(spline.control[first : last + ORDER + 1], np.append(-shift[:3], inverse(shift[3:])))
            yield PoseSpline(spline.start_s + first * spline.step_s, spline.step_s, control), own_s

    def seams(self) -> list[Seam]:
        rows = np.flatnonzero(holes(self.time_s))
        holes_s = np.stack([self.time_s[rows], self.time_s[rows + 1]], axis=1)
        spans_s = np.vstack([holes_s, self._jumps_s])
        if not len(spans_s):
            return []
        doubts = [*map(tuple, self._doubts(holes_s)), *[(0.0, 0.0)] * len(self._leaps)]
        leaps = [*[None] * len(rows), *map(tuple, self._leaps)]
        return list(map(Seam, *spans_s.T, leaps, doubts, self._violent(spans_s)))

    def jitter_mps2(self) -> float:
        """What white noise as large as the poses' misses would leave in the acceleration, as an RMS length."""
        miss_m = np.median(norms(self.spline.at(self.time_s).pos_m - self.poses[:, :3]))
        passed = 0.32 * self.cutoff_hz * np.median(np.diff(self.time_s))  # the integral of f⁴ times the gain squared
        return float(1.13 * miss_m * (2 * np.pi * self.cutoff_hz) ** 2 * np.sqrt(passed))

    def _fit(self, time_s: Floats, poses: Floats) -> PoseSpline:
        return fit_poses(time_s, np.hstack([poses[:, :3], continuous(poses[:, 3:])]), self.cutoff_hz, self.span_s)

    def _robust_spline(self, time_s: Floats, poses: Floats) -> tuple[PoseSpline, Bools]:
        kept = np.ones(len(poses), bool)
        for attempt in range(_GLITCH_ROUNDS):
            spline = self._fit(time_s[kept], poses[kept])
            stray = _glitches(spline, time_s[kept], poses[kept])
            if not stray.any() or len(stray) - stray.sum() < LEAST_POSES or attempt == _GLITCH_ROUNDS - 1:
                break
            kept[np.flatnonzero(kept)[stray]] = False
        return spline, kept

    def _doubts(self, holes_s: Floats) -> Floats:
        """Cut each hole again in the poses on either side of it, and see how far the bridge is from what was there."""
        if not len(holes_s):
            return np.zeros((0, 2))
        whole, squares, counts = _signals(self.spline, self.time_s), np.zeros((len(holes_s), 2)), np.zeros(len(holes_s))
        for side in _TRIALS:
            trials_s = holes_s + side * (np.diff(holes_s) + 1 / self.cutoff_hz)
            tried = np.flatnonzero((trials_s[:, 0] > self.span_s[0]) & (trials_s[:, 1] < self.span_s[1]))
            rows = np.searchsorted(self.time_s, trials_s[tried] + 1e-6 * np.array([1, -1]))
            kept = ~_covered(rows, len(self.time_s))
            if kept.sum() >= LEAST_POSES:
                misses = sizes(_signals(self._fit(self.time_s[kept], self.poses[kept]), self.time_s) - whole) ** 2
                for hole, (start, stop) in zip(tried, rows, strict=True):
                    squares[hole] += misses[start:stop].sum(axis=0)
                    counts[hole] += stop - start
        return np.where(counts[:, None] > 0, np.sqrt(squares / np.maximum(counts, 1)[:, None]), np.inf)

    def _violent(self, spans_s: Floats) -> list[bool]:
        time_s = np.arange(*self.span_s, self.spline.step_s)
        sized = sizes(_signals(self.spline, time_s))
        rows = np.searchsorted(time_s, spans_s + np.array([-1, 1]) / self.cutoff_hz)
        sound = np.where(_covered(rows, len(time_s))[:, None], np.nan, sized)
        reach, verdicts = round(_AROUND_S / self.spline.step_s), []
        for start, stop in rows:
            around = np.fmax.reduce(sound[max(start - reach, 0) : stop + reach], axis=0)
            verdicts.append(bool((sized[start:stop].max(axis=0, initial=0) > 1.5 * around + TOLERANCE).any()))
        return verdicts


def _signals(spline: PoseSpline, time_s: Floats) -> Floats:
    motion = spline.at(time_s)
    return np.stack([motion.acc_mps2, motion.rate_radps], axis=1)


def _covered(rows: Ints, count: int) -> Bools:
    """Which of `count` rows lie in any (start, stop)."""
    starts, stops = (np.bincount(edge, minlength=count + 1) for edge in rows.T)
    return np.asarray(np.cumsum(starts - stops)[:count] > 0)


def _leaps(expected: Floats, found: Floats) -> Floats:
    cosines = np.abs(np.sum(expected[:, 3:] * found[:, 3:], axis=1))
    return np.stack([norms(found[:, :3] - expected[:, :3]), 2 * np.arccos(np.minimum(cosines, 1))], axis=1)


def _glitches(spline: PoseSpline, time_s: Floats, poses: Floats) -> Bools:
    """Poses that miss by far more than is usual, and by more than the neighbours that they drag along."""
    fitted = spline.at(time_s)
    residuals = np.hstack([fitted.pos_m - poses[:, :3], fitted.quat_wxyz - continuous(poses[:, 3:])])
    # What lasts three poses and came with no jump is quick motion, which the spline smooths as it should.
    residuals -= np.stack([median_filter(channel, 5, mode="mirror") for channel in residuals.T], axis=1)
    misses = np.stack([norms(residuals[:, :3]), norms(residuals[:, 3:])], axis=1)
    excess = (misses / np.maximum(_GLITCH_SPREADS * np.median(misses, axis=0), _LEAST_GLITCH)).max(axis=1)
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(excess, 10), 21).max(axis=1)
    return np.asarray((excess > 1) & (excess > 0.7 * nearby))
