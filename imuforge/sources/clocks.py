"""A steady clock for each device, and one clock for them all."""

import math
from collections import deque
from collections.abc import Hashable

from imuforge.core.sampling import MAX_GAP_S

_LONGEST_STEP_S = 2 * MAX_GAP_S
_MEMORY_S = 20.0
_SETTLING_S, _FASTEST_SLEW = 2.0, 0.2
_MOST_CLOCKS = 256


class DeviceClock:
    """Never runs backward or leaps, whether the board resets, its counter wraps or a stamp loses a digit.

    A gap is kept if the device really was silent for about that long.
    """

    def __init__(self) -> None:
        self.by_arrival = False
        self.shift_s = 0.0
        self._count = 0
        self._period_s = self._time_s = self._step_s = self._arrived_s = 0.0

    def time_by(self, has_stamps: bool, rate_hz: float | None) -> None:
        self._period_s = 1 / rate_hz if rate_hz and not has_stamps else 0.0
        self.by_arrival = not has_stamps and not rate_hz

    def tick(self, arrived_s: float, stamp_s: float) -> float:
        stamp_s = arrived_s if self.by_arrival else stamp_s + self._count * self._period_s
        step_s, waited_s = stamp_s + self.shift_s - self._time_s, max(arrived_s - self._arrived_s, 0)
        was_silent = waited_s > MAX_GAP_S
        if not self._count:
            self._time_s = stamp_s
        elif step_s < -MAX_GAP_S:
            self.shift_s += (waited_s if was_silent else self._step_s) - step_s
        elif step_s > max(_LONGEST_STEP_S, self._period_s) + 2 * waited_s * was_silent:
            self.shift_s += max(_LONGEST_STEP_S, waited_s) - step_s
        elif 0 < step_s <= MAX_GAP_S:
            self._step_s = step_s
        self._count, self._arrived_s = self._count + 1, arrived_s
        self._time_s = max(self._time_s, stamp_s + self.shift_s)
        return self._time_s


class ClockOffsets:
    """How far each device's clock is behind this machine's.

    A packet can be held up but never hurried, so the quickest of the recent ones tells it best, and follows a drift.
    """

    def __init__(self) -> None:
        self._quickest: dict[Hashable, deque[tuple[float, float]]] = {}

    def observe(self, clock: Hashable, arrived_s: float, stamp_s: float) -> None:
        recent = self._quickest[clock] = self._quickest.pop(clock, deque())
        while recent and recent[-1][1] >= arrived_s - stamp_s:
            recent.pop()
        recent.append((arrived_s, arrived_s - stamp_s))
        while arrived_s - recent[0][0] > _MEMORY_S:
            recent.popleft()
        if len(self._quickest) > _MOST_CLOCKS:
            del self._quickest[next(iter(self._quickest))]

    def offset_s(self, clock: Hashable) -> float | None:
        return self._quickest[clock][0][1] if clock in self._quickest else None


class Slew:
    """Moves one device's times by an offset that is still being learnt, gently and never backward."""

    def __init__(self) -> None:
        self.offset_s = 0.0
        self._time_s = -math.inf

    def moved(self, time_s: float, wanted_s: float) -> float:
        step_s, error_s = time_s - self._time_s, wanted_s - self.offset_s
        if step_s > MAX_GAP_S or error_s > MAX_GAP_S:
            self.offset_s += max(error_s, -0.9 * step_s)
        else:
            self.offset_s += step_s * max(error_s / _SETTLING_S, -_FASTEST_SLEW)
        self._time_s = time_s
        return time_s + self.offset_s
