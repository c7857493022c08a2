"""From one footprint to the next: what kind of stride each was, and keeping level ground level."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge.body.activities import JOG, STAIRS_DOWN, STAIRS_UP, STILL, WALK
from imuforge.core.arrays import Bools, Floats, Ints, Strings, norms, true_runs
from imuforge.core.trajectory import Trajectory
from imuforge.signal.windows import cut

SHORTEST_STRIDE_M, SHORTEST_SWING_S = 0.15, 0.2
KERB_M, KERB_PER_M = 0.05, 0.03
"""A change of height under this, for a stride's length, is taken for error."""
SLOPE, SLOPE_STRIDES = 0.045, 7
"""...unless this many strides agree on a slope at least this steep."""
RUNNING_SLOPE, ROLLING_STANCE_S = 0.07, 0.08
"""A runner's foot may roll through its stance without a halt, which alone can look like a slope of 5%."""
STAIR_M, STAIR_SLOPE = 0.12, 0.2
JOG_MPS, JOG_STRIDE_S = 2.3, 0.82
LONGEST_STANCE_S = 1.0


@dataclass(frozen=True, eq=False)
class FootStrides:
    """For each stride: the rows at which the foot left and landed, and its move between the two footprints.

    `broken` marks those that lost samples, whose change of height is believed only on stairs and slopes.
    """

    lift_rows: Ints
    land_rows: Ints
    move_m: Floats
    broken: Bools
    least_slope: float = SLOPE

    @classmethod
    def of(cls, track: Trajectory, stance: Floats, lost: Bools) -> "FootStrides":
        runs = true_runs(stance > 0)
        if len(runs) < 2:
            return cls(np.zeros(0, int), np.zeros(0, int), np.zeros((0, 3)), np.zeros(0, bool))
        totals = np.add.reduceat(track.pos_m * stance[:, None], runs[:, 0], axis=0)
        move_m = np.diff(totals / np.add.reduceat(stance, runs[:, 0])[:, None], axis=0)
        lift, land = runs[:-1, 1] - 1, runs[1:, 0]
        swung = (norms(move_m) > SHORTEST_STRIDE_M) & (track.time_s[land] - track.time_s[lift] > SHORTEST_SWING_S)
        # Shuffles within one footprint go to the stride that follows, so that moves add up to the whole.
        move_m = np.diff(np.cumsum(move_m, axis=0)[swung], axis=0, prepend=np.zeros((1, 3)))
        lost_so_far = np.cumsum(lost)
        broken = (lost_so_far[land] > lost_so_far[lift] + 1)[swung]
        rolls = np.median(np.diff(track.time_s[runs - np.arange(2)])) < ROLLING_STANCE_S
        return cls(lift[swung], land[swung], move_m, broken, RUNNING_SLOPE if rolls else SLOPE)

    def __len__(self) -> int:
        return len(self.move_m)

    @property
    def length_m(self) -> Floats:
        return norms(self.move_m[:, :2])

    @property
    def on_the_level(self) -> Bools:
        rise_m = self.move_m[:, 2]
        slopes = rise_m / np.maximum(self.length_m, SHORTEST_STRIDE_M)
        sloping, on_stairs = _shared(slopes * ~self.broken) > self.least_slope, _shared(slopes) > STAIR_SLOPE
        slight = np.abs(rise_m) < KERB_M + KERB_PER_M * self.length_m
        return np.asarray(np.where(self.broken, ~on_stairs, slight) & ~sloping)

    @property
    def rise_m(self) -> Floats:
        return np.where(self.on_the_level, 0.0, self.move_m[:, 2])

    def levelled(self, track: Trajectory) -> Trajectory:
        """Take each level stride's change of height out of its swing."""
        rows = np.column_stack([self.lift_rows, self.land_rows]).ravel()
        error_m = np.r_[0.0, np.cumsum(self.move_m[:, 2] - self.rise_m)].repeat(2)[1:-1]
        lowered_m = np.interp(np.arange(len(track)), rows, error_m)
        pos_m, vel_mps = track.pos_m.copy(), None if track.vel_mps is None else track.vel_mps.copy()
        pos_m[:, 2] -= lowered_m
        if vel_mps is not None:
            vel_mps[:, 2] -= np.gradient(lowered_m, track.time_s)
        return replace(track, pos_m=pos_m, vel_mps=vel_mps)

    def states(self, time_s: Floats) -> Strings:
        lift_s, land_s = time_s[self.lift_rows], time_s[self.land_rows]
        next_s = np.append(lift_s[1:], np.inf)
        end_s = np.where(next_s - land_s < LONGEST_STANCE_S, next_s, land_s + 0.2)
        period_s = np.where(end_s == next_s, end_s - lift_s, np.inf)
        running = (self.length_m / (end_s - lift_s) > JOG_MPS) | (period_s < JOG_STRIDE_S)
        stairs = np.abs(self.rise_m) > np.maximum(STAIR_M, STAIR_SLOPE * self.length_m)
        kinds = np.where(stairs, np.where(self.rise_m > 0, STAIRS_UP, STAIRS_DOWN), np.where(running, JOG, WALK))
        stride = np.searchsorted(lift_s, time_s, side="right") - 1
        return np.append(kinds, STILL)[np.where(time_s < end_s[stride], stride, -1)]


def _shared(slopes: Floats) -> Floats:
    """The steepness on which the strides around each one agree."""
    return np.asarray(np.abs(np.median(cut(np.pad(slopes, SLOPE_STRIDES // 2), SLOPE_STRIDES), axis=1)))
