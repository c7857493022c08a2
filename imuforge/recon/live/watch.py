"""Telling the placement while the samples arrive."""

from collections import deque

import numpy as np

from imuforge.core.recording import Recording
from imuforge.recon.live.clock import TICK_S
from imuforge.recon.live.motion import Tick
from imuforge.recon.placement import PlacementGuess, detect_placement

MOTION_S = 5.0
"""A guess is made each time the sensor has moved for this long."""
_KEPT_S = 6.5
_VOTES = 5
_MOVING_MPS2 = 0.5


class PlacementWatch:
    """Keeps the last few seconds, both to guess from and for the chosen filter to start on."""

    def __init__(self) -> None:
        self.ticks: deque[Tick] = deque(maxlen=round(_KEPT_S / TICK_S))
        self._votes: deque[str] = deque(maxlen=_VOTES)
        self._moving_s = 0.0
        self._busy_mps2 = 0.0

    def verdict(self, tick: Tick, current: str | None) -> PlacementGuess | None:
        """A placement to change to: the first guess, or later one that outvotes the current one.

        None is final, since a phone is handled before it is carried, and five seconds can mislead.
        """
        guess = self._guess(tick)
        if guess is None:
            return None
        self._votes.append(guess.placement)
        wins = current is None or self._votes.count(guess.placement) > self._votes.count(current)
        return guess if wins else None

    def _guess(self, tick: Tick) -> PlacementGuess | None:
        self.ticks.append(tick)
        self._busy_mps2 += (float(np.abs(tick.acc_world_mps2).max()) - self._busy_mps2) * (TICK_S / 0.5)
        self._moving_s = self._moving_s + TICK_S if self._busy_mps2 > _MOVING_MPS2 else 0.0
        if min(self._moving_s, len(self.ticks) * TICK_S) < MOTION_S:
            return None
        self._moving_s = 0.0
        seen = list(self.ticks)[-round(MOTION_S / TICK_S) :]
        acc_mps2, gyr_radps = np.array([t.acc_mps2 for t in seen]), np.array([t.gyr_radps for t in seen])
        return detect_placement(Recording(np.arange(len(seen)) * TICK_S, acc_mps2, gyr_radps))
