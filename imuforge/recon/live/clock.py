"""From samples at any rate, however unevenly stamped, to ticks at one fixed rate."""

from collections.abc import Iterator

from imuforge.core.arrays import Floats
from imuforge.recon.pdr3d.extrema import RATE_HZ

TICK_S = 1 / RATE_HZ
_MEMORY = 200
_BURSTY_SHARE = 0.1
_PULL = 0.05
_MOST_LAG_S = 0.25


class Ticker:
    """Each tick is the mean of the signal over its span, so a fast sensor is not aliased and no angle is lost."""

    def __init__(self, time_s: float, sample: Floats) -> None:
        self.stamp_s = time_s
        self._start_s = time_s
        self._now_s = 0.0
        self._last = sample
        self._sum = 0 * sample
        self._ticks = self._count = 0
        self._period_s = self._crowded_share = 0.0

    @property
    def since_tick_s(self) -> float:
        return self._now_s - self._ticks * TICK_S

    def advance(self, time_s: float, sample: Floats) -> Iterator[Floats]:
        """The ticks that end between the last sample and this one."""
        end_s = self._evened_s(time_s)
        while (edge_s := (self._ticks + 1) * TICK_S) <= end_s + 1e-6:
            self._add(min(edge_s, end_s), end_s, sample)
            tick, self._sum = self._sum / TICK_S, 0 * sample
            self._ticks += 1
            yield tick
        self._add(end_s, end_s, sample)

    def _add(self, until_s: float, end_s: float, sample: Floats) -> None:
        span_s = until_s - self._now_s
        if span_s > 0:
            reached = self._last + (sample - self._last) * (span_s / (end_s - self._now_s))
            self._sum = self._sum + (self._last + reached) * (span_s / 2)
            self._last, self._now_s = reached, until_s

    def _evened_s(self, time_s: float) -> float:
        """Phones and radios stamp samples in bursts, as they arrive. Spread those out; trust all other stamps."""
        step_s, self.stamp_s = time_s - self.stamp_s, time_s
        self._count = min(self._count + 1, _MEMORY)
        self._period_s += (step_s - self._period_s) / self._count
        self._crowded_share += ((step_s <= self._period_s / 4) - self._crowded_share) / self._count
        stamped_s, expected_s = time_s - self._start_s, self._now_s + self._period_s
        if self._crowded_share < _BURSTY_SHARE or abs(stamped_s - expected_s) > _MOST_LAG_S:
            return stamped_s
        return expected_s + _PULL * (stamped_s - expected_s)
