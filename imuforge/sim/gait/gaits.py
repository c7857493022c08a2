"""The ways of going on foot. `body/activities.py` names one of these for each activity that is a gait."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from imuforge.body import activities


@dataclass(frozen=True, eq=False)
class Gait:
    """It has the traits of the activity `style`, but for those that `usual` gives another usual value.

    One that `flies` has both feet off the ground in each step. Its motion has its usual size at `usual_mps`, and grows
    as the speed to the power `growth`.
    """

    style: str = activities.WALK
    usual: Mapping[str, float] = field(default_factory=dict)
    flies: bool = False
    usual_mps: float = 1.35
    growth: float = 0.8


STAND = WALK = Gait()
JOG = Gait(activities.JOG, flies=True, usual_mps=2.7, growth=0.5)
RUN = Gait(activities.JOG, {"speed_mps": 4.125}, flies=True, usual_mps=2.7, growth=0.5)
STAIRS_UP = Gait(activities.STAIRS_UP, usual_mps=0.5, growth=0.7)
STAIRS_DOWN = Gait(activities.STAIRS_DOWN, usual_mps=0.55, growth=0.7)


def gait_of(activity: str) -> Gait:
    gait: Gait = activities.ACTIVITIES[activity].load_motion()
    return gait
