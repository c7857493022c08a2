"""The one table of what people do. Every command, column and colour takes its names from here."""

import pkgutil
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from imuforge.core.errors import InputError

STILL, STAIRS = "still", "stairs"
"""Broader names, for where a signal or a data set does not tell the posture, or the way up or down."""


@dataclass(frozen=True)
class Activity:
    """`spellings` is a pattern for its other names, in lower-case letters alone.

    `motion` is "module:NAME" of what the simulator makes it from. `speeds_mps` are over the ground, so on stairs the
    horizontal part. `climb` is 1 going up and -1 going down. `counts_as` is what to call it where it cannot be told
    from its kin.
    """

    name: str
    spellings: str = ""
    motion: str = ""
    speeds_mps: tuple[float, float] = (0.0, 0.0)
    climb: int = 0
    counts_as: str = ""

    @property
    def travels(self) -> bool:
        return self.speeds_mps[1] > 0

    def load_motion(self) -> Any:
        return pkgutil.resolve_name(self.motion)


_GAITS = "imuforge.sim.gait.gaits"
_ON_STAIRS = "(walk(ing)?|go(ing)?|climb(ing)?)?"
_ROWS = (
    Activity("stand", "std|standing", f"{_GAITS}:STAND", counts_as=STILL),
    Activity("sit", "sitting|seated", f"{_GAITS}:SIT", counts_as=STILL),
    Activity("walk", "walking|wlk|levelwalk(ing)?|walk(ing)?forward", f"{_GAITS}:WALK", (0.3, 2.2)),
    Activity("jog", "jogging", f"{_GAITS}:JOG", (1.6, 4.0)),
    Activity("run", "running", f"{_GAITS}:RUN", (2.5, 7.0), counts_as="jog"),
    Activity(
        "stairs_up",
        f"ups|{_ON_STAIRS}upstairs?|stairs?up|ascend(ing)?(stairs)?|stairascent",
        f"{_GAITS}:STAIRS_UP",
        (0.25, 0.9),
        climb=1,
    ),
    Activity(
        "stairs_down",
        f"dws|{_ON_STAIRS}downstairs?|stairs?down|descend(ing)?(stairs)?|stairdescent",
        f"{_GAITS}:STAIRS_DOWN",
        (0.25, 0.9),
        climb=-1,
    ),
    Activity("lie", "lying|laying", counts_as=STILL),
)
ACTIVITIES = {activity.name: activity for activity in _ROWS}

GAITS = ("walk", "jog", "stairs_up", "stairs_down")
"""The ways of going on foot that the shipped models tell apart, in the order of their outputs."""
WALK, JOG, STAIRS_UP, STAIRS_DOWN = GAITS

_BROADER = {STILL: "still|rest(ing)?|idle|static", STAIRS: "stairs?|climb(ing)?stairs"}


def usual_name(label: str) -> str | None:
    """Our name for a label such as "WALKING_UPSTAIRS" or "Idle": an activity's, `STILL` or `STAIRS`."""
    letters = re.sub("[^a-z]", "", label.lower())
    patterns = {name: f"{name.replace('_', '')}|{row.spellings}" for name, row in ACTIVITIES.items()} | _BROADER
    return next((name for name, pattern in patterns.items() if letters and re.fullmatch(pattern, letters)), None)


def activity_named(label: str, among: Iterable[str] | None = None) -> Activity:
    """The row for a name in any of its spellings; otherwise an error that lists the names."""
    known, name = list(ACTIVITIES if among is None else among), usual_name(label)
    if name not in known or re.search(r"\d", label):
        raise InputError(f"unknown activity {label!r}; choose from: {', '.join(known)}")
    return ACTIVITIES[name]


def simulated() -> list[str]:
    return [name for name, row in ACTIVITIES.items() if row.motion]


def coarse_name(name: str) -> str:
    """What a method that tells only `GAITS` and `STILL` calls this activity."""
    return (name in ACTIVITIES and ACTIVITIES[name].counts_as) or name


def climb_of(name: str) -> int:
    return ACTIVITIES[name].climb if name in ACTIVITIES else 0
