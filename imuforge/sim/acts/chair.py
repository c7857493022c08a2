"""Sitting down, sitting, and standing up."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from imuforge.body.activities import SITTING
from imuforge.body.skeleton import Poses
from imuforge.core.arrays import Floats
from imuforge.sim.acts.act import Act, Cue, Geoms, Performance, box, grid_s, labelled, recorded
from imuforge.sim.acts.contact import Feet, feet_of, over_feet, planted
from imuforge.sim.acts.figure import figure, nudged, through_keys
from imuforge.sim.acts.hands import holding, unsteady
from imuforge.sim.curves.knots import Wander
from imuforge.sim.traits import Trait

SEATED = {
    "thigh": Trait(1.47, 0.07),  # from hanging straight down; less on a higher chair
    "shin": Trait(0.08, 0.1),
    "recline": Trait(0.32, 0.16),
    "slouch": Trait(0.26, 0.13),
    "shoulder": Trait(0.15, 0.15),
    "elbow": Trait(1.05, 0.2),
    "prone": Trait(1.0, 0.35),
    "restlessness": Trait(0.004, 0.7, ratio=True),
}
CHANGE = {
    "duration_s": Trait(2.3, 0.2, ratio=True),
    "bow": Trait(0.75, 0.16),
    "arms": Trait(0.7, 0.3),
    "bump_m": Trait(0.004, 0.7, ratio=True),
}
_LANDING = 0.58
_FLESH = 0.052
"""From the hip joint down to the seat, in body heights."""


def seated(cue: Cue, feet: Feet, support_m: float | None = None) -> dict[str, Floats]:
    """How this person sits over these feet, on a seat of their own choice or of the given height."""
    own, body = cue.traits(SEATED, "sit"), cue.person.body
    if support_m is not None:
        knee_m = body.ankle_m + body.thigh_m * np.cos(own["shin"])
        own["thigh"] = np.arccos((support_m + _FLESH * body.height_m - knee_m) / body.thigh_m)
    arms = {"shoulder": own["shoulder"], "elbow": own["elbow"], "prone": own["prone"], "inward": 0.4}
    return _crouched(cue, feet, (own["thigh"], own["shin"]), (-own["recline"], own["slouch"]), arms)


def seat_m(cue: Cue, pose: Poses) -> float:
    return float(pose["pelvis"][-1, 2] - _FLESH * cue.person.body.height_m)


def lowered(cue: Cue, pose: Poses) -> dict[str, Floats]:
    """From standing to `pose`, with a bump as the seat takes the weight."""
    own, body = cue.traits(CHANGE, "sit_down"), cue.person.body
    poses = _through(cue, _keys(cue, pose, own), own["duration_s"] * np.array([0, 0.32, _LANDING, 1]))
    since = (grid_s(own["duration_s"]) - _LANDING * own["duration_s"]) / 0.07
    poses["pelvis"][:, 2] -= min(own["bump_m"], 0.012) * np.exp(-since * since)
    return planted(body, poses, feet_of(body, pose))


def risen(cue: Cue, pose: Poses) -> dict[str, Floats]:
    own, body = cue.traits(CHANGE, "stand_up"), cue.person.body
    poses = _through(cue, _keys(cue, pose, own)[::-1], 0.85 * own["duration_s"] * np.array([0, 0.38, 0.64, 1]))
    return planted(body, poses, feet_of(body, pose))


def _keys(cue: Cue, pose: Poses, own: Mapping[str, float]) -> list[Poses]:
    """Standing, half-way down, on the seat but still bowed over the feet, and then `pose`."""
    bow, feet, arms = own["bow"], feet_of(cue.person.body, pose), {"shoulder": own["arms"], "elbow": 0.6, "prone": 0.8}
    knee_rad = 2 * np.arccos(abs(pose["left_shank"][-1, 3]))
    return [
        _crouched(cue, feet, (0.05, 0.07), (0.02, 0.02), {}),
        _crouched(cue, feet, (0.75, 0.25), (0.6 * bow, 0.35 * bow), arms),
        _crouched(cue, feet, (knee_rad - 0.1, 0.1), (0.45 * bow, 0.5 * bow), arms),
        pose,
    ]


def _crouched(
    cue: Cue, feet: Feet, leg_rad: tuple[float, float], trunk_rad: tuple[float, float], arms: Mapping[str, float]
) -> dict[str, Floats]:
    """The thigh's, the shin's and the pelvis's angles are from the vertical, and the torso's from the pelvis."""
    body, (thigh_rad, shin_rad), (lean_rad, bend_rad) = cue.person.body, leg_rad, trunk_rad
    angles = {"hip": thigh_rad + lean_rad, "knee": thigh_rad + shin_rad, "lean": lean_rad, "bend": bend_rad}
    angles |= {"nod": -0.5 * (lean_rad + bend_rad)} | holding(cue.person, arms, lean_rad + bend_rad)
    return planted(body, over_feet(body, figure(body, angles), feet), feet)


def _through(cue: Cue, keys: list[Poses], keys_s: Floats) -> dict[str, Floats]:
    time_s, body = grid_s(keys_s[-1]), cue.person.body
    poses = over_feet(body, through_keys(keys, keys_s, time_s), feet_of(body, keys[0]))
    return unsteady(cue, poses, time_s, 0.4)


def _sit_down(cue: Cue) -> Performance:
    pose = seated(cue, feet_of(cue.person.body, cue.before))
    made = recorded(cue, lowered(cue, pose), posture=SITTING, support_m=seat_m(cue, pose))
    return replace(made, scenery=partial(_chair, cue, pose), moment_s=0.8 * _LANDING * made.duration_s)


def _stand_up(cue: Cue) -> Performance:
    made = recorded(cue, risen(cue, cue.last))
    return replace(made, moment_s=0.5 * made.duration_s)


def _sit(cue: Cue) -> Performance:
    body = cue.person.body
    pose = seated(cue, feet_of(body, None)) if cue.before is None else cue.last
    size_rad, feet = cue.traits(SEATED)["restlessness"], feet_of(body, pose)
    settling, shifting = Wander(cue.rng, cue.duration_s, 0.5, 3, 0.9), Wander(cue.rng, cue.duration_s, 2.5, 3, 0.9)

    def poses(names: Collection[str], time_s: Floats) -> Poses:
        rocking_rad = size_rad * np.array([[0.5], [1], [0.5]]) * (0.3 * settling(time_s) + 3 * shifting(time_s))
        wanted = {*names, *(name.replace("thigh", "shank") for name in names)}
        held = {name: np.repeat(pose[name], len(time_s), axis=0) for name in wanted}
        return planted(body, held | {"pelvis": nudged(held["pelvis"], 0.15 * np.tanh(rocking_rad / 0.15))}, feet)

    labels, scenery = partial(labelled, cue.activity), partial(_chair, cue, pose if cue.before is None else None)
    return Performance(cue.duration_s, poses, labels, SITTING, seat_m(cue, pose), scenery=scenery)


def _chair(cue: Cue, pose: Poses | None, _: float) -> Geoms:
    if pose is None:
        return []
    (x, y, _), top_m = pose["pelvis"][0, :3], seat_m(cue, pose)
    return [box((x + 0.03, y, top_m / 2), (0.2, 0.21, top_m / 2))]


SIT = Act(_sit, (SITTING,), traits=SEATED)
SIT_DOWN = Act(_sit_down, preludes=("stand", "stand", "walk"), traits=CHANGE)
STAND_UP = Act(_stand_up, (SITTING,), ("sit",), CHANGE)
