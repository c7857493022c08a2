"""The one table of what people do. Every command, column and colour takes its names from here."""

import pkgutil
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from imuforge.core.errors import InputError

STILL, STAIRS = "still", "stairs"
"""Broader names, for where a signal or a data set does not tell the posture, or the way up or down."""
STANDING, SITTING, LYING = "standing", "sitting", "lying"
RESTS = {STANDING: "stand", SITTING: "sit", LYING: "lie"}
"""The activity of staying in each posture."""


@dataclass(frozen=True)
class Activity:
    """`spellings` is a pattern for its other names, in lower-case letters alone.

    `motion` is "module:NAME" of what the simulator makes it from. `speeds_mps` are over the ground, so on stairs the
    horizontal part. `climb` is 1 going up and -1 going down. `counts_as` is what to call it where it cannot be told
    from its kin. It leaves the person in `posture`; one that `is_change` of posture takes its own time.
    """

    name: str
    spellings: str = ""
    motion: str = ""
    speeds_mps: tuple[float, float] = (0.0, 0.0)
    climb: int = 0
    counts_as: str = ""
    posture: str = STANDING
    is_change: bool = False

    @property
    def travels(self) -> bool:
        return self.speeds_mps[1] > 0

    def load_motion(self) -> Any:
        return pkgutil.resolve_name(self.motion)


_GAITS, _ACTS = "imuforge.sim.gait.gaits", "imuforge.sim.acts"
_ON_STAIRS = "(walk(ing)?|go(ing)?|climb(ing)?)?"
_ROWS = (
    Activity("stand", "std|standing", f"{_GAITS}:STAND", counts_as=STILL),
    Activity("sit", "sitting|seated", f"{_ACTS}.chair:SIT", counts_as=STILL, posture=SITTING),
    Activity("lie", "lying|laying", f"{_ACTS}.lying:LIE", counts_as=STILL, posture=LYING),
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
    Activity("cycle", "cycling|(bi)?cycle|bike|biking", f"{_ACTS}.cycle:CYCLE", (0.0, 12.0)),
    Activity("jump", "jumping|hop(ping)?", f"{_ACTS}.jump:JUMP"),
    Activity("fall", "falls|falling|fell", f"{_ACTS}.fall:FALL", posture=LYING, is_change=True),
    Activity("sit_down", "sittingdown|standtosit", f"{_ACTS}.chair:SIT_DOWN", posture=SITTING, is_change=True),
    Activity("stand_up", "standingup|sittostand", f"{_ACTS}.chair:STAND_UP", is_change=True),
    Activity("lie_down", "lyingdown|(sit|stand)tolie", f"{_ACTS}.lying:LIE_DOWN", posture=LYING, is_change=True),
    Activity("get_up", "gettingup|lieto(sit|stand)", f"{_ACTS}.lying:GET_UP", is_change=True),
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


def change_between(posture: str, wanted: str) -> str:
    """The change of posture that leads from one to the other, or on the way there."""
    if posture == LYING:
        return "get_up"
    return {STANDING: "stand_up", SITTING: "sit_down", LYING: "lie_down"}[wanted]


def coarse_name(name: str) -> str:
    """What a method that tells only `GAITS` and `STILL` calls this activity."""
    return (name in ACTIVITIES and ACTIVITIES[name].counts_as) or name


def climb_of(name: str) -> int:
    return ACTIVITIES[name].climb if name in ACTIVITIES else 0
