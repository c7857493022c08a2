"""What a person is asked to do, and which way they turn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from imuforge.body.activities import Activity, activity_named, simulated
from imuforge.core.arrays import checked_floats, set_fields
from imuforge.core.errors import InputError, check_range

LONGEST_S = 12 * 3600.0
_CHANGE_S, _SHORTEST_S = 3.5, 0.1


@dataclass(frozen=True)
class Bout:
    """A stretch of one activity, at the person's own pace unless `speed_mps` is given.

    `turn_rad` is the turn to the left over the whole bout, so 0 is straight on. By default the turns are random.
    A change of posture takes its own time, and whatever is left of `duration_s` is spent in the new posture.
    """

    activity: str
    duration_s: float
    speed_mps: float | None = None
    turn_rad: float | None = None

    def __post_init__(self) -> None:
        activity = activity_named(self.activity, simulated())
        set_fields(self, activity=activity.name)
        check_range("the duration in seconds", self.duration_s, _SHORTEST_S, LONGEST_S)
        if self.speed_mps is not None:
            check_range(f"the speed of {self.activity} in m/s", self.speed_mps, *activity.speeds_mps)
        if self.turn_rad is not None:
            check_range("the turn in radians a second", self.turn_rad / self.duration_s, -1.5, 1.5)

    def lasting(self, duration_s: float) -> "Bout":
        """The same at another length, turning at the same rate."""
        turn_rad = None if self.turn_rad is None else self.turn_rad * duration_s / self.duration_s
        return replace(self, duration_s=duration_s, turn_rad=turn_rad)


def bouts_of(activity: str | Sequence[Bout], duration_s: float | None, speed_mps: float | None) -> list[Bout]:
    """Bouts from text such as "stand:3,walk:20@1.4,jog". Those with no length share what is left of `duration_s`."""
    if not isinstance(activity, str):
        if not activity:
            raise InputError("a route needs at least one bout")
        return list(activity)
    asked = [_parsed(word) for word in activity.split(",")]
    untimed = [row for row, length_s, _ in asked if length_s is None]
    open_ended = sum(not row.is_change for row in untimed)
    timed_s = sum(length_s or 0 for _, length_s, _ in asked) + _CHANGE_S * (len(untimed) - open_ended)
    left_s = 20.0 * open_ended if duration_s is None else duration_s - timed_s
    if open_ended and left_s <= 0 and len(asked) > open_ended:
        raise InputError(f"the timed bouts of {activity!r} leave none of the {duration_s:g} s for the others")
    bouts = []
    for row, length_s, own_mps in asked:
        if length_s is None:
            length_s = _SHORTEST_S if row.is_change else left_s / open_ended
        bouts.append(Bout(row.name, length_s, speed_mps if own_mps is None and row.travels else own_mps))
    return bouts


def _parsed(word: str) -> tuple[Activity, float | None, float | None]:
    rest, _, speed = word.partition("@")
    name, _, length = rest.partition(":")
    activity = activity_named(name.strip(), simulated())
    try:
        return activity, float(length) if length else None, float(speed) if speed else None
    except ValueError as error:
        raise InputError(f"a bout is ACTIVITY[:SECONDS][@SPEED], such as walk:20@1.4, not {word!r}") from error


class Waypoints:
    """Steers along a line of (x, y) points: round and round if it is closed, and otherwise there and back."""

    def __init__(self, path_m: ArrayLike) -> None:
        points = checked_floats(path_m, "the path", (None, 2)) @ np.array([1, 1j])
        check_range("the path's reach in metres", float(np.abs(points).max(initial=0)), 0, 1e7)
        points = points[np.abs(np.diff(points, prepend=np.inf)) > 1e-6]
        if np.abs(np.diff(points)).sum() < 2:
            raise InputError("the path must be at least 2 m long; give its points in metres")
        closed = abs(points[-1] - points[0]) < 1e-6
        self._points = [complex(point) for point in (points[:-1] if closed else [*points, *points[-2:0:-1]])]
        self._leg = 0
        self.start = self._points[0]

    def bearing_rad(self, position: complex, ahead_m: float) -> float:
        """Towards the point of the path that lies `ahead_m` further on."""
        for _ in self._points:
            start, end = (self._points[(self._leg + k) % len(self._points)] for k in (0, 1))
            direction = (end - start) / abs(end - start)
            along_m = ((position - start) / direction).real + ahead_m
            if along_m < abs(end - start):
                break
            self._leg += 1
        towards = start + direction * max(along_m, 0) - position
        return math.atan2(towards.imag, towards.real)
