"""Which activity may follow which, and how a sensor may move about the body. Odds are for one tick."""

import numpy as np

from imuforge.body.placements import FREE
from imuforge.core.arrays import Floats
from imuforge.recon.activity.markov import transitions_of
from imuforge.recon.activity.network import CHANGES, ON_FOOT, OTHER, OUTPUTS, PLACES, POSTURES

STAND, SIT, LIE = POSTURES
FROM_AND_TO = {
    "fall": ((STAND, SIT), (LIE,)),
    "sit_down": ((STAND,), (SIT,)),
    "stand_up": ((SIT,), (STAND,)),
    "lie_down": ((STAND, SIT), (LIE,)),
    "get_up": ((LIE,), (STAND, SIT)),
}
"""The postures that each change may begin in and end in, the likelier first."""
STATES = (
    *((posture, posture) for posture in POSTURES),
    *((OTHER, posture) for posture in POSTURES),
    *((name, STAND) for name in (*ON_FOOT, "cycle", "jump", FREE)),
    *((name, FROM_AND_TO[name][1][0]) for name in CHANGES),
)
"""An output of the network and a posture, so that someone who sits and does something else is still seated after."""
OUTPUT_OF = np.array([OUTPUTS.index(name) for name, _ in STATES])
POSTURE_OF = np.array([POSTURES.index(posture) for _, posture in STATES])
IS_CHANGE = np.array([name in CHANGES for name, _ in STATES])

USUAL, UNUSUAL, UNSEEN = 0.01, 1e-3, 1e-5
"""Of taking up another activity; of a bicycle, or putting the sensor down; of a change that did not show."""
CHANGE_BEGINS, CHANGE_ENDS = 0.03, 0.3
MOVED, PUT_ON, LACED_ON = 1e-10, 1e-14, 1e-16
"""Of the sensor going to another place on the body; on to the body or off it; and to a foot or from one."""


def _odds(state: tuple[str, str], after: tuple[str, str]) -> float:
    (name, posture), (next_name, next_posture) = state, after
    ends_in = FROM_AND_TO[name][1] if name in CHANGES else (posture,)
    begins_in = FROM_AND_TO[next_name][0] if next_name in CHANGES else (next_posture,)
    if not set(ends_in) & set(begins_in):
        return UNSEEN
    if {name, next_name} & {"cycle", FREE}:
        return UNUSUAL
    if next_name in CHANGES:
        return CHANGE_BEGINS
    return CHANGE_ENDS if name in CHANGES and next_name in POSTURES else USUAL


def _move_odds(place: str, after: str) -> float:
    return LACED_ON if "foot" in (place, after) else PUT_ON if FREE in (place, after) else MOVED


ACTIVITY_STEPS: Floats = transitions_of(np.array([[_odds(state, after) for after in STATES] for state in STATES]))
PLACE_STEPS: Floats = transitions_of(np.array([[_move_odds(place, after) for after in PLACES] for place in PLACES]))
AT_FIRST: Floats = np.where(IS_CHANGE, 0.1, 1.0)
PLACES_AT_FIRST: Floats = np.where(np.isin(PLACES, ("shank", "head")), 0.1, 1.0)
COMMONNESS: Floats = np.where(np.isin(OUTPUTS, ("cycle", "jump", OTHER)), 0.35, 1.0)
"""The network was shown every activity about equally often, but these fill less of a day than walking does."""
IN_THE_HAND: Floats = np.where(np.isin(OUTPUTS, (SIT, LIE, *CHANGES)), 0.25, 1.0)
"""A phone is raised and lowered in many ways that the network has not been shown, and few are changes of posture."""
WORN: Floats = np.where(np.equal(OUTPUTS, FREE), 0.02, 1.0)
"""Anywhere else, a sensor that keeps dead still is more often on someone at rest than put down."""
MAY_LOOK_LIKE: Floats = np.eye(len(PLACES)) + 0.2 * np.outer(
    np.isin(PLACES, ("hand", "waist", "chest")), np.equal(PLACES, FREE)
)
"""(looks, places). Whoever carries a rig about a room walks now and then, so only a long walk ends free motion."""
