"""Lets samples out at the pace of their own clock, just late enough that the next batch is in before it is needed."""

import heapq
import math
from collections import deque
from itertools import count
from statistics import median

from imuforge.core.sampling import MAX_GAP_S
from imuforge.sources.samples import Batch, Sample

_SLOWEST, _FASTEST = 0.75, 1.1
_STEERING_S = 1.0
_MOST_LATE_S = 3.0
"""A batch that is later than this was an outage. To stay that far behind for ever would be worse than one freeze."""
_MARGIN_S, _MARGIN_SHARE = 0.01, 0.1
_SLOT_S, _SLOTS, _RECENT_S = 0.1, 60, 5.0
_MOST_QUEUED = 100_000


class _Lateness:
    """Of one device: its arrivals less its samples' times, over its last 60 batches, and at least 6 s."""

    def __init__(self) -> None:
        self._slots: deque[tuple[float, float, float]] = deque(maxlen=_SLOTS)
        self.heard_s = self.needed_s = self.least_s = 0.0

    def observe(self, batch: Batch) -> None:
        at_s = batch.arrived_s
        least_s, most_s = at_s - batch.samples[-1].time_s, at_s - batch.samples[0].time_s
        if self._slots and 0 <= at_s - self._slots[-1][0] < _SLOT_S and abs(least_s - self._slots[-1][1]) < MAX_GAP_S:
            at_s, least_before_s, most_before_s = self._slots.pop()
            least_s, most_s = min(least_s, least_before_s), max(most_s, most_before_s)
        self._slots.append((at_s, least_s, most_s))
        self.heard_s = max(self.heard_s, at_s)
        self.least_s = min((least for at, least, _ in self._slots if self.heard_s - at <= _RECENT_S), default=least_s)
        span_s = median(most - least for _, least, most in self._slots)
        usual = [most for _, _, most in self._slots if most <= self.least_s + span_s + _MOST_LATE_S]
        self.needed_s = max(usual, default=self.least_s + span_s) + _MARGIN_S + _MARGIN_SHARE * span_s


class Playout:
    """The delay is that of the latest recent batch, of any device. It changes by playing a little slow or fast."""

    def __init__(self) -> None:
        self._lateness: dict[str, _Lateness] = {}
        self._queue: list[tuple[float, int, str, Sample]] = []
        self._order = count()
        self._played_s = self._newest_s = -math.inf
        self._asked_s = 0.0
        self._has_run_dry = True

    def add(self, name: str, batch: Batch) -> None:
        self._lateness.setdefault(name, _Lateness()).observe(batch)
        for sample in batch.samples:
            heapq.heappush(self._queue, (sample.time_s, next(self._order), name, sample))
        self._newest_s = max(self._newest_s, batch.samples[-1].time_s)

    def due(self, now_s: float) -> list[tuple[str, Sample]]:
        """In order of time. With an infinite time, all that is left."""
        if self._lateness:
            self._advance(now_s)
        ready = []
        while self._queue and (self._queue[0][0] <= self._played_s or len(self._queue) > _MOST_QUEUED):
            ready.append(heapq.heappop(self._queue)[2:])
        return ready

    @property
    def wait_s(self) -> float:
        """No sample is due sooner than this after the last call of `due`."""
        return (self._queue[0][0] - self._played_s) / _FASTEST if self._queue else math.inf

    @property
    def delay_s(self) -> float:
        """How long the quickest sample is held."""
        return self._needed_s() - min(each.least_s for each in self._present()) if self._lateness else 0.0

    def _present(self) -> list[_Lateness]:
        latest_s = max(each.heard_s for each in self._lateness.values())
        return [each for each in self._lateness.values() if latest_s - each.heard_s <= _RECENT_S]

    def _needed_s(self) -> float:
        return max(each.needed_s for each in self._present())

    def _advance(self, now_s: float) -> None:
        elapsed_s, self._asked_s = now_s - self._asked_s, now_s
        wanted_s = now_s - self._needed_s()
        behind_s = wanted_s - self._played_s
        if behind_s - min(elapsed_s, 1) > (MAX_GAP_S if self._has_run_dry else _MOST_LATE_S):
            played_s = wanted_s
        else:
            speed = min(max(1 + (behind_s - elapsed_s) / _STEERING_S, _SLOWEST), _FASTEST)
            played_s = self._played_s + elapsed_s * speed
        self._has_run_dry = played_s > self._newest_s
        self._played_s = min(played_s, self._newest_s)
