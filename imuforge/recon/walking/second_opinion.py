"""The step model and `speed-hybrid` misread different people, so their mean is nearer than either.

That counts on a straight walk, where integration shows nothing. The network is slow and its error is mostly one factor
for each person, so it is asked about a few windows only.
"""

from functools import cache

import numpy as np

from imuforge.body.activities import STAIRS_DOWN, STAIRS_UP
from imuforge.core.arrays import Bools, Floats, Ints, Strings
from imuforge.core.recording import Recording
from imuforge.recon.speed.model import SpeedModel, shipped
from imuforge.recon.speed.signal import RATE_HZ, WINDOW, windows_around
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.signals import TICK_HZ
from imuforge.recon.walking.step_length import step_and_hidden
from imuforge.signal.averages import moving_mean
from imuforge.signal.weights import ramp

NEARBY_S, FEWEST_WINDOWS = 120.0, 8
_SPACINGS = np.array([2, 4, 8, 12, 24])
"""In ticks, between windows."""
STRAIGHT_RADPS, STRAIGHT_SHARES = 0.3, (0.5, 0.75)
"""The network has a say as the share of the time that is spent going straight rises over this range."""
WIDEST_GAP = 0.3
"""In the logarithm of speed. Where the two differ by more, one of them has lost the step."""
_EDGE_TICKS = int(np.ceil(WINDOW / RATE_HZ / 2 * TICK_HZ)) + 1


def blended_step_m(recording: Recording, gait: Gait, activity: Strings, has_gyroscope: bool) -> Floats:
    """`usual_step_m`, moved halfway to the network's. That knows neither stairs nor how much a holding arm hides."""
    step_m, hidden = step_and_hidden(gait, has_gyroscope)
    straight = np.abs(gait.turn_radps) < STRAIGHT_RADPS
    say = (1 - hidden) * ramp(gait.lately(straight.astype(float), 20), *STRAIGHT_SHARES)
    suits = straight & (say > 0) & (gait.moving > 0.95) & (activity != STAIRS_UP) & (activity != STAIRS_DOWN)
    ticks = _spread(suits)
    if not has_gyroscope or not len(ticks):
        return step_m
    ratio = _hybrid().of_windows_mps(windows_around(recording, ticks / TICK_HZ)) / (step_m * gait.cadence_hz)[ticks]
    gap = np.log(np.clip(ratio, *np.exp([-WIDEST_GAP, WIDEST_GAP])))
    lasting = sum(share * _lately(gap, ticks, share) for share in (1 - gait.running, gait.running))
    return np.asarray(step_m * np.exp(say * lasting / 2))


def _spread(suits: Bools) -> Ints:
    """The more ticks nearby that suit, the fewer of them are taken. So a walk is read alike in any recording."""
    widest = np.searchsorted(_SPACINGS * FEWEST_WINDOWS, _sum_nearby(suits.astype(float)) + 0.5) - 1
    ticks = np.flatnonzero(suits & (np.arange(len(suits)) % _SPACINGS[np.maximum(widest, 0)] == 0))
    return ticks[(ticks >= _EDGE_TICKS) & (ticks < len(suits) - _EDGE_TICKS)]


def _lately(gap: Floats, ticks: Ints, share: Floats) -> Floats:
    """At every tick, the mean of the gaps nearby that `share` counts. It shrinks to 0 where there are few."""
    total, count = np.zeros((2, len(share)))
    total[ticks], count[ticks] = gap * share[ticks], share[ticks]
    return _sum_nearby(total, 2) / (_sum_nearby(count, 2) + 1)


def _sum_nearby(values: Floats, passes: int = 1) -> Floats:
    span = NEARBY_S * TICK_HZ
    return np.asarray(moving_mean(values, span, passes) * min(len(values), span))


@cache
def _hybrid() -> SpeedModel:
    return SpeedModel.load(shipped("hybrid"))
