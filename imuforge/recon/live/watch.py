"""Telling the activity and the placement while the samples arrive."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from imuforge.body.placements import FREE
from imuforge.core.arrays import Floats
from imuforge.core.frames import inverse, rotate
from imuforge.nets.runner import run
from imuforge.recon.activity import features, grammar
from imuforge.recon.activity.markov import filtered, normalised
from imuforge.recon.activity.network import LAYERS, OUTPUTS, PLACES, UNSURE, Looks, shipped_weights
from imuforge.recon.activity.smoothing import SAY, STILL_TICKS, Evidence, given_place, state_likelihood, timeline_from
from imuforge.recon.activity.tilt import posture_odds
from imuforge.recon.live.clock import TICK_S
from imuforge.recon.live.motion import Tick
from imuforge.recon.placement import SERVED_BY, PlacementGuess, moves_like

MOTION_S = 4.0
"""The first guess at the placement is made once the sensor has moved for this long."""
KEPT_S, EVERY_S, LATE_S = 7.0, 1.0, 0.5
"""The network looks at the last `KEPT_S`, once in `EVERY_S`, and passes over the newest `LATE_S` until next time."""
_TICKS_A_ROW = round(1 / features.RATE_HZ / TICK_S)
_NEW = slice(-round((EVERY_S + LATE_S) / features.TICK_S), -round(LATE_S / features.TICK_S))
_REST_TICKS = 6
"""Between the stages of a look, so that even at 20 Hz no sample pays for two."""


class Watch:
    """Filters what `activity.smoothing` smooths. `ticks` are the last few seconds, for a new filter to start on."""

    def __init__(self, place: str | None) -> None:
        self.ticks: deque[Tick] = deque(maxlen=round(KEPT_S / TICK_S))
        self.activity, self.posture, self.place = UNSURE, grammar.STAND, place or FREE
        self.travels = self.fell = False
        self.has_gyroscope = True
        self._weights = shipped_weights()
        self._places = None if place else grammar.PLACES_AT_FIRST
        self._states = normalised(grammar.AT_FIRST)
        self._rows: Floats = np.zeros((0, 10))
        self._walking_up: Floats = np.zeros((1, 3))
        self._fresh: list[Tick] = []
        self._work: Iterator[None] = iter(())
        self._moved_s = self._still_ticks = 0.0

    def advance(self, tick: Tick) -> None:
        self.ticks.append(tick)
        self._fresh.append(tick)
        if len(self._fresh) == round(EVERY_S / TICK_S):
            self._work, self._fresh = self._look(self._fresh), []
        if not len(self._fresh) % _REST_TICKS:
            next(self._work, None)

    def verdict(self, current: str | None) -> PlacementGuess | None:
        """A placement to change to. None is final, since a phone is handled before it is carried."""
        if self._places is None or self._moved_s < MOTION_S or SERVED_BY[self.place] == current:
            return None
        return PlacementGuess(SERVED_BY[self.place], moves_like(self.place))

    def _look(self, fresh: list[Tick]) -> Iterator[None]:
        """Pauses between its stages."""
        values = np.hstack([[t.acc_mps2 for t in fresh], [t.gyr_radps for t in fresh], [t.quat_wxyz for t in fresh]])
        rows = values.reshape(-1, _TICKS_A_ROW, 10).mean(axis=1)
        rows[:, 6:] = values[_TICKS_A_ROW // 2 :: _TICKS_A_ROW, 6:]
        self._rows = np.vstack([self._rows, rows])[-round(KEPT_S * features.RATE_HZ) :]
        signals = np.hstack([self._rows[:, :6], rotate(inverse(self._rows[:, 6:]), np.array([0.0, 0.0, 1.0]))])
        yield
        inputs = features.features(signals[None], self.has_gyroscope)
        yield
        logits = run(LAYERS, self._weights, inputs)[0]
        yield
        seen = Evidence.seen(0.0, signals, Looks.of(logits))[_NEW]
        self._follow_place(seen)
        yield
        activity = self._follow_activity(seen)
        yield
        now = timeline_from(seen[-1:], self._states[None], activity[-1:], np.array([PLACES.index(self.place)]))
        self.activity, self.posture, self.travels = str(now.activity[0]), str(now.posture[0]), now.travel[0] > 0.3
        self.fell = self.activity == "fall" or (self.fell and self.posture == grammar.LIE)

    def _follow_place(self, seen: Evidence) -> None:
        if self._places is None:
            return
        for odds, motion in zip(seen.placement @ grammar.MAY_LOOK_LIKE, seen.motion, strict=True):
            self._places = filtered(self._places, odds ** (SAY * motion), grammar.PLACE_STEPS)
            self._moved_s += motion * features.TICK_S
        if (place := PLACES[int(self._places.argmax())]) != self.place:
            self.place, self._walking_up = place, np.zeros((1, 3))

    def _follow_activity(self, seen: Evidence) -> Floats:
        settled = self._places is None or self._moved_s >= MOTION_S
        is_free, place = np.array([settled and self.place == FREE]), np.array([PLACES.index(self.place)])
        activity = given_place(seen.activity, place, is_free, 1.0 if self._places is None else seen.motion * settled)
        if activity[:, OUTPUTS.index("walk")].min() > 0.7:
            self._walking_up = 0.6 * self._walking_up + seen.up.mean(axis=0)
        self._still_ticks = self._still_ticks + len(activity) if seen.motion.max() < 0.5 else 0
        if self._still_ticks > 4 * STILL_TICKS and not seen.motion.any():  # so that a long rest is not forgotten
            return activity
        say = np.full(len(activity), np.exp(-self._still_ticks / STILL_TICKS))
        leans = posture_odds(seen.up, self._walking_up, place, self._weights["tilts"])
        for likelihood in state_likelihood(activity, seen.motion, leans, say):
            self._states = filtered(self._states, likelihood, grammar.ACTIVITY_STEPS)
        return activity
