"""A sensor in the hand, in a pocket or at the waist: the steps of pdr3d, joined into a smooth path."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from imuforge.body.activities import STILL
from imuforge.core.arrays import Floats
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.recon.live.clock import TICK_S
from imuforge.recon.live.motion import Tick
from imuforge.recon.live.watch import Watch
from imuforge.recon.pdr3d.climb import REVISED_STEPS
from imuforge.recon.pdr3d.extrema import HOP
from imuforge.recon.pdr3d.footfalls import ACC, GYR, LONGEST_STEP_S, QUAT
from imuforge.recon.pdr3d.pedometer import Pedometer, Step
from imuforge.recon.walking.postures import level_m

FOLLOW_RADPS = 2.5
"""Motion slower than this comes from the steps. Quicker motion, the bounce and the sway, comes from the sensor."""
VERDICT_S = 3.5
"""A step counts only if, within this time, the watch says that the person is going somewhere."""
NOTICE_S = 2.5
"""The watch takes about this long to tell jumping from walking."""
CHANGE_S = 1.0
REVISION_MPS = 1.5
_STAGE_TICKS, _MOST_DUE = 4, 2
"""The pedometer's work is spread this thinly, for slow sensors, unless more blocks than this are waiting."""


class BodyMotion:
    """A step is known only after it is over, so the position follows the sum of the steps on a damped spring."""

    def __init__(self, pedometer: Pedometer, watch: Watch, height_m: float | None) -> None:
        self.pos_m: Floats = np.zeros(3)
        self.vel_mps: Floats = np.zeros(3)
        self.quat_wxyz: Floats = np.array(IDENTITY_WXYZ)
        self.state = STILL
        self._pedometer, self._watch, self._height_m = pedometer, watch, height_m
        self._posture = (watch.posture, watch.fell)
        self._level_m = level_m(*self._posture, watch.place, height_m)
        self._waiting: dict[int, Step] = {}
        self._taken: dict[int, Step] = {}
        self._newest = 0
        self._clock_s = 0.0
        self._block = np.zeros((HOP, 10))
        self._filled = 0
        self._due: deque[Iterator[list[Step]]] = deque()
        self._stepped_m: Floats = np.zeros(3)
        self._owed_m: Floats = np.zeros(3)
        self._lead_m: Floats = np.zeros(3)
        self._offset_mps2: Floats = np.zeros(3)
        self._lead_left_s = 0.0
        self._since_step_s = np.inf

    def advance(self, tick: Tick) -> None:
        self._count_steps(tick)
        self._take_back_jumps()
        self._pay_revisions()
        self._take_posture()
        # The lead reaches each step's end when the next one is due, and so moves at the walker's own speed.
        lead_mps = (self._stepped_m - self._lead_m) / max(self._lead_left_s, TICK_S)
        self._lead_m += lead_mps * TICK_S
        self._lead_left_s -= TICK_S
        self._offset_mps2 += (tick.acc_world_mps2 - self._offset_mps2) * (TICK_S / 2)
        felt_mps2 = 0.0 if self._pedometer.still else tick.acc_world_mps2 - self._offset_mps2
        pull_mps2 = FOLLOW_RADPS**2 * (self._lead_m - self.pos_m) + 2 * FOLLOW_RADPS * (lead_mps - self.vel_mps)
        self.vel_mps = self.vel_mps + (felt_mps2 + pull_mps2) * TICK_S
        self.pos_m = self.pos_m + self.vel_mps * TICK_S
        self.quat_wxyz = tick.quat_wxyz

    def _count_steps(self, tick: Tick) -> None:
        row = self._block[self._filled]
        row[ACC], row[GYR], row[QUAT] = tick.acc_world_mps2, tick.gyr_radps, tick.quat_wxyz
        self._filled = (self._filled + 1) % HOP
        self._since_step_s += TICK_S
        if not self._filled:
            self._pedometer.has_gyroscope = self._watch.has_gyroscope
            self._due.append(self._pedometer.push(self._block))
        elif not self._filled % _STAGE_TICKS or len(self._due) > _MOST_DUE:
            for step in self._next_stage():
                self._hear_of(step)
        self._clock_s += TICK_S
        if oldest := next(iter(self._waiting.values()), None):
            if self._watch.travels:
                self._take(self._waiting.pop(oldest.number))
            elif self._clock_s - oldest.end_s > VERDICT_S:
                del self._waiting[oldest.number]
        if self._pedometer.still or self._since_step_s > LONGEST_STEP_S:
            self.state = STILL

    def _next_stage(self) -> list[Step]:
        while self._due:
            if (steps := next(self._due[0], None)) is not None:
                return steps
            self._due.popleft()
        return []

    def _hear_of(self, step: Step) -> None:
        """A step that was revised after it was taken moves the track by the difference. One passed over stays so."""
        if step.number in self._taken:
            self._owed_m += self._move_m(step) - self._move_m(self._taken[step.number])
            self._taken[step.number] = step
        elif step.number > self._newest or step.number in self._waiting:
            self._waiting[step.number], self._newest = step, max(self._newest, step.number)

    def _take_back_jumps(self) -> None:
        """The first jumps after a walk pass for steps."""
        while self._watch.activity == "jump" and self._taken:
            newest = next(reversed(self._taken.values()))
            if self._clock_s - newest.end_s > NOTICE_S:
                return
            self._owed_m -= self._move_m(self._taken.pop(newest.number))

    def _pay_revisions(self) -> None:
        """At a walker's pace, so that the track does not leap, and a verdict that is soon taken back hardly shows."""
        if owed_m := math.hypot(*self._owed_m.tolist()):
            paid_m = self._owed_m * min(REVISION_MPS * TICK_S / owed_m, 1)
            self._stepped_m += paid_m
            self._owed_m -= paid_m

    def _move_m(self, step: Step) -> Floats:
        x, y, z = step.move_m
        return step.move_m if self._watch.has_gyroscope else np.array([np.hypot(x, y), 0, z])

    def _take(self, step: Step) -> None:
        self._stepped_m += self._move_m(step)
        self._taken[step.number] = step
        if len(self._taken) > REVISED_STEPS:
            del self._taken[next(iter(self._taken))]
        self._lead_left_s = max(self._lead_left_s, 0) / 2 + step.end_s - step.start_s
        self._since_step_s, self.state = 0.0, step.state

    def _take_posture(self) -> None:
        watch = self._watch
        if (watch.posture, watch.fell) != self._posture:
            before_m, self._posture = self._level_m, (watch.posture, watch.fell)
            self._level_m = level_m(watch.posture, watch.fell, watch.place, self._height_m)
            self._stepped_m[2] += self._level_m - before_m
            self._lead_left_s = max(self._lead_left_s, CHANGE_S)
