"""What free motion is taken to be like: quick moves about a centre that wanders slowly, and rests.

Every size here is learned from the track as it takes shape, so that a pen stroke and a dance each get their own.
"""

from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms, true_runs
from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.rests import Stillness
from imuforge.signal.averages import smoothed

FIRST_POWER_M2S = 2.0
LEAST_POWER_M2S, LEAST_LOCAL_SHARE = 1e-5, 0.05
SLOW_S, NEARBY_S = (1.5, 5.0), 6.0
"""The size of slow moves is read between blurs of these two widths, and compared with its mean nearby."""
FREE_MPS, ROAMING_M2PS = 100.0, 400.0
LYING_MPS, FIRST_REST_MPS = 0.001, 0.05
TABLE_RADPS, WOBBLE_M = 0.005, 0.2
"""A rest that wobbles more than this is in a hand, even if the recording has nothing quieter, and turns on an arm."""
PAUSE_MPS2, PAUSE_RADPS = 0.12, 0.1
"""A hand that holds the sensor still strays by less than this."""


@dataclass(frozen=True, eq=False)
class Prior:
    """`power_m2s` is (knots, 3), `travel_m2ps` (None until judged) has a value an axis, and the others one a block."""

    tuning: FreeTuning
    step_s: float
    lying: Bools
    pause_mps: Floats
    speed_mps: Floats
    power_m2s: Floats
    travel_m2ps: Floats | None = None
    roaming: Bools | None = None

    @classmethod
    def first(cls, stillness: Stillness, tuning: FreeTuning) -> "Prior":
        """Loose everywhere. Only a rest at either end is believed outright, since nothing could contradict it."""
        lying, stray_mps2 = stillness.lying, stillness.brief_acc_spread_mps2
        stray_radps = norms(stillness.gyr_radps) + stillness.brief_gyr_spread_radps
        paused = (stray_mps2 < PAUSE_MPS2) & (stray_radps < PAUSE_RADPS)
        pause_mps = LYING_MPS + tuning.pause_s * stray_mps2
        lying_mps = LYING_MPS + WOBBLE_M * np.maximum(stillness.gyr_spread_radps - TABLE_RADPS, 0)
        pause_mps = np.where(lying, lying_mps, np.where(paused & ~stillness.smooth, pause_mps, FREE_MPS))
        speed_mps = pause_mps.copy()
        for start, stop in true_runs(pause_mps < FREE_MPS):
            speed_mps[start:stop] = FIRST_REST_MPS * np.sqrt(stop - start)
        for start, stop in true_runs(lying):
            if min(start, len(lying) - stop) * stillness.step_s < 1.0:
                speed_mps[start:stop] = lying_mps[start:stop]
        return cls(tuning, stillness.step_s, lying, pause_mps, speed_mps, np.full((len(lying) + 1, 3), FIRST_POWER_M2S))

    @property
    def resting(self) -> Bools:
        """The blocks that are now held still."""
        return self.lying & (self.speed_mps < 10 * LYING_MPS)

    @property
    def moving_knots(self) -> Bools:
        return np.asarray(~(np.append(self.resting, False) | np.append(False, self.resting)))

    def let_go(self, blocks: Bools) -> "Prior":
        """In these blocks nothing is a pause, and the centre goes wherever the track does."""
        pause_mps, speed_mps = (np.where(blocks, FREE_MPS, mps) for mps in (self.pause_mps, self.speed_mps))
        return replace(self, lying=self.lying & ~blocks, pause_mps=pause_mps, speed_mps=speed_mps, roaming=blocks)

    def with_rests_of(self, pos_m: Floats) -> "Prior":
        """Hold each pause only as tightly as the track agrees with it, which lets a steady glide go."""
        seen_mps = norms(np.diff(pos_m, axis=0)) / self.step_s
        return replace(
            self,
            speed_mps=np.minimum(np.hypot(self.pause_mps, seen_mps * (1 + seen_mps / self.tuning.doubt_mps)), FREE_MPS),
        )

    def with_size_of(self, pos_m: Floats) -> "Prior":
        moving = self.moving_knots
        if not moving.any():
            return self
        tuning, width = self.tuning, NEARBY_S / self.step_s
        quicker_m, slower_m = (smoothed(pos_m, blur_s / self.step_s) for blur_s in SLOW_S)
        slow_m2 = (quicker_m - slower_m) ** 2 * moving[:, None]
        slow_m2[:, :2] = slow_m2[:, :2].mean(axis=1, keepdims=True)
        usual_m2 = slow_m2[moving].mean(axis=0) + 1e-12
        nearby_m2 = smoothed(slow_m2, width) / (smoothed(moving[:, None].astype(float), width) + 1e-3)
        power_s = np.array([tuning.level_power_s, tuning.level_power_s, tuning.height_power_s])
        power_m2s = np.clip(power_s * usual_m2, LEAST_POWER_M2S, tuning.most_power_m2s)
        return replace(self, power_m2s=power_m2s * (nearby_m2 / usual_m2 + LEAST_LOCAL_SHARE) ** tuning.local_power)

    def wander_m(self, axis: int) -> Floats:
        """How far the centre may move in each block."""
        travel_m2ps = 0.0 if self.travel_m2ps is None else self.travel_m2ps[axis]
        roaming_m2ps = ROAMING_M2PS * (np.zeros_like(self.lying) if self.roaming is None else self.roaming)
        usual_m2ps = self.tuning.wander_per_s2 * self.power_m2s[1:, axis]
        return np.asarray(np.sqrt((usual_m2ps + travel_m2ps + roaming_m2ps) * self.step_s))

    def reach_m(self, axis: int) -> Floats:
        """How far each knot may lie from the centre. A long rest is one place visited once, not many times."""
        return np.asarray(np.where(self.moving_knots, 1, 30) * np.sqrt(self.power_m2s[:, axis] / self.step_s))
