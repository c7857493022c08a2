"""Puts one device's rows back in order. Rows that follow on go straight through; only a hole is waited for."""

import math
from collections import deque
from statistics import median
from typing import NamedTuple

from imuforge.sources.columns import Readings

_LEAST_PATIENCE_S, _MOST_PATIENCE_S = 0.06, 5.0
_PATIENCE_RUNS = 2.0
_MOST_LEARNT_S = 0.5
_HOLE_S = 0.25
_MOST_HELD = 1000

Row = tuple[float, Readings]


class Run(NamedTuple):
    """Rows that arrived together and follow each other. A run that `is_late` came after later rows had gone on."""

    arrived_s: float
    rows: list[Row]
    is_late: bool = False

    @property
    def first_s(self) -> float:
        return self.rows[0][0]

    @property
    def last_s(self) -> float:
        return self.rows[-1][0]


class Ordering:
    def __init__(self) -> None:
        self._end_s = -math.inf
        self._span_s = 0.0
        self._least_patience_s = _LEAST_PATIENCE_S
        self._steps_s: deque[float] = deque(maxlen=15)
        self._held: list[Run] = []
        self._behind: list[Run] = []
        self._holes_s: deque[tuple[float, float]] = deque(maxlen=64)
        self.dropped = 0
        """Rows for a time that already had its own."""

    def take(self, arrived_s: float, rows: list[Row]) -> list[Run]:
        ready = []
        for run in _runs(arrived_s, rows):
            self._span_s = max(run.last_s - run.first_s, 0.9 * self._span_s)
            if run.last_s < self._end_s:
                self._behind.append(run)
                self._restart_if_reset()
            else:
                ready += self._given_up()
                self._held.append(run)
        self._held.sort(key=lambda run: run.first_s)
        return ready + self.due(arrived_s)

    def due(self, now_s: float) -> list[Run]:
        """With an infinite time, all that is left."""
        ready = self._given_up() if now_s == math.inf else []
        while self._held:
            run = self._held[0]
            if not self._follows(run):
                waited_s = now_s - min(each.arrived_s for each in self._held)
                if waited_s < self._patience_s and len(self._held) < _MOST_HELD:
                    break
                self._holes_s.append((self._end_s, run.first_s))
            ready += self._release(self._held.pop(0))
        return ready

    @property
    def _step_s(self) -> float:
        return median(self._steps_s) if self._steps_s else 0.0

    @property
    def _patience_s(self) -> float:
        return min(max(_PATIENCE_RUNS * (self._span_s + self._step_s), self._least_patience_s), _MOST_PATIENCE_S)

    def _follows(self, run: Run) -> bool:
        return self._end_s == -math.inf or run.first_s - self._end_s <= 1.6 * self._step_s + self._span_s / 2

    def _release(self, run: Run) -> list[Run]:
        fresh = [row for row in run.rows if row[0] >= self._end_s]
        self.dropped += len(run.rows) - len(fresh)
        if not fresh:
            return []
        if self._end_s == -math.inf:
            self._holes_s.append((-math.inf, run.first_s))
        else:
            self._steps_s.append(fresh[0][0] - self._end_s)
        self._end_s = run.last_s
        return [Run(run.arrived_s, fresh)]

    def _restart_if_reset(self) -> None:
        """If nothing but earlier times comes for a while, the device's clock has started again."""
        lasted_s = self._behind[-1].arrived_s - self._behind[0].arrived_s
        if len(self._behind) >= 3 and (lasted_s >= self._patience_s or len(self._behind) >= _MOST_HELD):
            self.dropped += sum(len(run.rows) for run in self._held)
            self._held, self._behind, self._end_s = self._behind, [], -math.inf
            self._holes_s.clear()

    def _given_up(self) -> list[Run]:
        """Those that came too late to be shown, but fill a hole. The next hole is waited for longer."""
        behind, self._behind = self._behind, []
        late = [run for run in behind if any(a < run.first_s and run.last_s < b for a, b in self._holes_s)]
        self.dropped += sum(len(run.rows) for run in behind) - sum(len(run.rows) for run in late)
        for run in late:
            needed_s = min(1.5 * (self._end_s - run.first_s), _MOST_LEARNT_S)
            self._least_patience_s = max(self._least_patience_s, needed_s)
        return [run._replace(is_late=True) for run in late]


def _runs(arrived_s: float, rows: list[Row]) -> list[Run]:
    runs: list[Run] = []
    for row in sorted(rows, key=lambda row: row[0]):
        if not runs or row[0] - runs[-1].last_s > _HOLE_S:
            runs.append(Run(arrived_s, []))
        runs[-1].rows.append(row)
    return runs
