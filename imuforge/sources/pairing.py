"""Makes whole samples of sensors that report apart, each at its own times and in any order."""

import math
from bisect import bisect_left, bisect_right, insort
from collections import defaultdict

from imuforge.sources.lines import Line
from imuforge.sources.packets import Packet

_REACH_S = 0.15
"""No reading is interpolated from one further away, so that a missing batch is waited for and not bridged."""
_SAME_S = 1e-4
_ROLL_CALL_S = 0.3
_MEMORY_S, _MOST_KEPT = 10.0, 20_000
_LABELS = {"acc": "acc", "linear": "linear_acc", "gravity": "gravity", "gyr": "gyr", "mag": "mag"}
_SI_UNITS = {"acc": "m/s2", "linear": "m/s2", "gravity": "m/s2", "gyr": "rad/s", "mag": "uT"}


class Pairing:
    """A line for each reading of acceleration, once the other sensors have reported on both sides of it."""

    def __init__(self) -> None:
        self._times_s: dict[str, list[float]] = defaultdict(list)
        self._values: dict[str, list[tuple[float, ...]]] = defaultdict(list)
        self._kinds: list[str] = []
        self._waiting_s: list[float] = []

    @property
    def lacks(self) -> str:
        """Which sensor is missing, after long enough to tell."""
        if self._kinds or all(times[-1] - times[0] < _MEMORY_S / 4 for times in self._times_s.values() if times):
            return ""
        return "the accelerometer, with gravity" if self._times_s.get("gyr") else "the gyroscope"

    def take(self, packet: Packet) -> list[Line]:
        stamps_s = []
        for kind, time_s, xyz in packet.readings:
            stamp_s = packet.arrived_s if time_s is None else time_s
            if kind in _LABELS and math.isfinite(stamp_s + sum(xyz)):
                stamps_s.append(self._keep(kind, stamp_s, xyz, is_timed=time_s is not None))
        if not stamps_s:
            return []
        first_s, last_s = (min(stamps_s), max(stamps_s)) if self._kinds else (-math.inf, math.inf)
        is_timed = packet.readings[0].time_s is not None
        lines = self._lines(first_s, last_s, packet, is_timed) if self._kinds or self._call_roll() else []
        self._forget(min(stamps_s) - _MEMORY_S, max(stamps_s) + _MEMORY_S)
        return lines

    def _keep(self, kind: str, time_s: float, xyz: tuple[float, ...], *, is_timed: bool) -> float:
        times_s = self._times_s[kind]
        if not is_timed and times_s:
            time_s = max(time_s, times_s[-1] + 2 * _SAME_S)  # those that came at once stay apart, and in order
        at = bisect_left(times_s, time_s)
        if times_s[at : at + 1] != [time_s]:
            times_s.insert(at, time_s)
            self._values[kind].insert(at, xyz)
            if self._kinds[:1] == [kind]:
                insort(self._waiting_s, time_s)
        return time_s

    def _call_roll(self) -> bool:
        """Settle which sensors there are, the one that sets the times first."""
        heard = [kind for kind in _LABELS if self._times_s.get(kind)]
        if "gyr" not in heard or not ("acc" in heard or {"linear", "gravity"} <= set(heard)):
            return False
        times_s = self._times_s[heard[0]]
        if times_s[-1] - times_s[0] >= _ROLL_CALL_S:
            self._kinds, self._waiting_s = [heard[0], *(kind for kind in heard[1:] if kind != "linear")], list(times_s)
        return bool(self._kinds)

    def _lines(self, first_s: float, last_s: float, packet: Packet, is_timed: bool) -> list[Line]:
        units = {kind: f" [{_SI_UNITS[kind]}]" * packet.is_si for kind in self._kinds}
        labels = tuple(f"{_LABELS[kind]}_{axis}{unit}" for kind, unit in units.items() for axis in "xyz")
        near = slice(bisect_left(self._waiting_s, first_s - _REACH_S), bisect_right(self._waiting_s, last_s + _REACH_S))
        lines, still_waiting_s = [], []
        for time_s in self._waiting_s[near]:
            readings = [self._at(kind, time_s) for kind in self._kinds]
            if not all(readings):
                still_waiting_s.append(time_s)
                continue
            text = ",".join(f"{value:.7g}" for xyz in readings for value in xyz)
            timed = Line(packet.arrived_s, f"{time_s:.6f},{text}", ("time_s", *labels))
            lines.append(timed if is_timed else Line(time_s, text, labels))
        self._waiting_s[near] = still_waiting_s
        return lines

    def _at(self, kind: str, time_s: float) -> tuple[float, ...]:
        """Empty if it is not known yet. The magnetometer is slow, and is never waited for."""
        times_s, values = self._times_s[kind], self._values[kind]
        after = bisect_left(times_s, time_s - _SAME_S)
        if kind == "mag":
            nearest = min(after, len(values) - 1)
            return values[nearest] if values and abs(times_s[nearest] - time_s) < 1 else (math.nan,) * 3
        if after < len(times_s) and times_s[after] <= time_s + _SAME_S:
            return values[after]
        if not 0 < after < len(times_s) or max(times_s[after] - time_s, time_s - times_s[after - 1]) > _REACH_S:
            return ()
        share = (time_s - times_s[after - 1]) / (times_s[after] - times_s[after - 1])
        return tuple(a + share * (b - a) for a, b in zip(values[after - 1], values[after], strict=True))

    def _forget(self, first_s: float, last_s: float) -> None:
        for times_s, values in [(self._waiting_s, []), *((self._times_s[k], self._values[k]) for k in self._times_s)]:
            stop = bisect_right(times_s, last_s)
            start = max(bisect_left(times_s, first_s), stop - _MOST_KEPT)
            del times_s[stop:], times_s[:start], values[stop:], values[:start]
