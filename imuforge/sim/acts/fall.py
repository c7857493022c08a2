"""Falls: trips and slips in mid-stride, faints and topples from standing, and falls from a chair.

Each is a shove and a state of the muscles. MuJoCo's dynamics do the rest.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from imuforge.body.activities import LYING, SITTING, STANDING
from imuforge.body.clip import GRID_STEP_S
from imuforge.body.skeleton import SIDES
from imuforge.core.arrays import Floats, norms
from imuforge.sim.acts.act import MOVING, Act, Cue, Performance, box, recorded
from imuforge.sim.acts.contact import bearing_points_m
from imuforge.sim.traits import Trait

TRAITS = {
    "give_s": Trait(0.06, 0.35, ratio=True),  # from a hard floor to a mat
    "tone": Trait(0.3, 0.45, ratio=True),
    "reaction_s": Trait(0.25, 0.25, ratio=True),
    "shove": Trait(1.0, 0.3, ratio=True),
    "buckling": Trait(0.9, 0.35),
}
_ARMS_BREAK_IT, _STAYS_TENSE = 0.6, 0.6
_MOST_SUPPORT, _SINKING_MPS = 0.4, 1.0
"""The share of their weight that someone who sinks this fast takes off a fall, as with a step or a handhold."""
_LONGEST_S, _LOOK_S = 4.0, 0.05
_TENSING = _LOOK_S / 0.3
"""Muscles take about 0.3 s to seek a new pose."""
_DOWN_M = 0.3
_AT_REST = 0.25
_STRETCHED_OUT = {"hip": 0.25, "knee": 0.35, "bend": 0.0, "spread": 0.1}
_LIMP = 0.04


@dataclass(frozen=True)
class _Cause:
    """`shoves` are forces on bones in body weights, along the way of the fall, for the first `lasts_s`.

    The way is `bearing_rad` from straight ahead, give or take `spread_rad`. `grip` is the feet's friction.
    """

    shoves: Mapping[str, float]
    lasts_s: float
    bearing_rad: float = 0.0
    spread_rad: float = np.pi
    grip: float = 0.7
    limp: bool = False


CAUSES = {
    "trip": _Cause({"left_foot": -0.06, "right_foot": -0.06, "torso": 0.1}, 0.2, 0.0, 0.7),
    "slip": _Cause({"left_foot": -0.08, "right_foot": -0.08, "torso": 0.22}, 0.35, np.pi, 1.5, grip=0.05),
    "topple": _Cause({"torso": 0.16}, 0.4),
    "faint": _Cause({"torso": 0.1}, 0.5, limp=True),
    "chair": _Cause({"torso": 0.3, "pelvis": 0.15}, 0.7, 0.0, 2.2, limp=True),
}
_BY_POSTURE = {MOVING: ("trip", "slip"), STANDING: ("topple", "faint"), SITTING: ("chair",)}


def _fall(cue: Cue) -> Performance:
    from imuforge.sim.acts.ragdoll import Ragdoll

    assert cue.before is not None
    own, rng = cue.traits(TRAITS), cue.rng
    own["tone"] = min(own["tone"], 1.0)  # stiffer joints than a braced person's would need shorter time steps
    cause = CAUSES[str(rng.choice(_BY_POSTURE[cue.posture]))]
    bearing_rad = cause.bearing_rad + cause.spread_rad * rng.uniform(-1, 1)
    way, (x, y, _) = np.array([np.cos(bearing_rad), np.sin(bearing_rad), 0]), cue.last["pelvis"][0, :3]
    seat = [box((x, y, cue.support_m / 2 - 0.01), (0.17, 0.17, cue.support_m / 2 - 0.01))] * (cue.posture == SITTING)
    doll = Ragdoll(cue.person.body, cue.before, np.clip(own["give_s"], 0.03, 0.1), seat)
    doll.set_grip(cause.grip)
    doll.brace(own["tone"] * (0.4 if cause.limp else 1), {})
    reaction, landed_s = _reaction(cue, own, way, rng.random() < _ARMS_BREAK_IT * (0.5 if cause.limp else 1)), None
    support, (resting_tone, resting) = _MOST_SUPPORT * rng.random(), _once_down(rng, own["tone"])
    while doll.elapsed_s < _LONGEST_S:
        head_m, hips_m = (doll.data.body(bone).xpos[2] for bone in ("head", "pelvis"))
        # A body that is left kneeling, or on its chair, is helped over.
        stuck = doll.elapsed_s > 1.2 and max(head_m, hips_m) > 0.4
        for bone in ("torso", "pelvis", *cause.shoves):
            shove = own["shove"] * cause.shoves.get(bone, 0) * (doll.elapsed_s < cause.lasts_s)
            lift = support * np.clip(-doll.data.qvel[2] / _SINKING_MPS, 0, 1) * (bone == "pelvis" and landed_s is None)
            doll.push(bone, way * (shove + 0.15 * doll.elapsed_s * stuck * (bone == "torso")) + (0, 0, lift))
        if landed_s is None and min(head_m, hips_m) < _DOWN_M:
            landed_s = doll.elapsed_s
        if landed_s is not None and doll.elapsed_s > landed_s + 0.15:
            doll.brace(_LIMP if stuck else resting_tone, _STRETCHED_OUT if stuck else resting, _TENSING)
            if not stuck and doll.elapsed_s > landed_s + 0.6 and norms(doll.data.qvel[:6]) < _AT_REST:
                break
        elif doll.elapsed_s >= own["reaction_s"]:
            doll.brace(own["tone"] * (0.25 if cause.limp else 1), reaction, _TENSING)
        doll.advance(_LOOK_S)
    poses = doll.poses()
    return recorded(cue, poses, posture=LYING, moment_s=_impact_s(bearing_points_m(cue.person.body, poses)))


def _reaction(cue: Cue, own: Mapping[str, float], way: Floats, with_arms: bool) -> dict[str, float]:
    """The knees give, the body curls against a fall backward, and the arms may reach for the floor."""
    forward, leftward, _ = way
    angles = {"bend": 0.25 - 0.25 * forward, "nod": -0.3 * forward}
    for side, sign in SIDES.items():
        knee, hip, shoulder, elbow = 0.25 * cue.rng.standard_normal(4)
        angles |= {f"{side}_knee": own["buckling"] + knee, f"{side}_hip": own["buckling"] * (0.7 - 0.4 * forward) + hip}
        if with_arms:
            angles |= {f"{side}_shoulder": 0.4 + 1.1 * forward + shoulder, f"{side}_elbow": 0.6 + elbow}
            angles[f"{side}_lift"] = 0.35 + 0.7 * max(sign * leftward, 0)
    return angles


def _once_down(rng: np.random.Generator, tone: float) -> tuple[float, dict[str, float]]:
    """The muscles' tone and the pose that they seek. Some people go limp, and others draw up their knees."""
    if rng.random() > _STAYS_TENSE:
        return _LIMP, _STRETCHED_OUT
    curl = rng.random()
    return max(0.5 * tone, _LIMP), _STRETCHED_OUT | {"hip": 0.2 + 0.9 * curl, "knee": 0.3 + 1.7 * curl}


def _impact_s(points_m: Floats) -> float:
    """When the trunk is stopped hardest."""
    return float(np.argmax(np.diff(points_m[:2, :, 2].mean(axis=0), 2)) + 1) * GRID_STEP_S


FALL = Act(_fall, (STANDING, MOVING, SITTING), ("walk", "walk", "jog", "stand", "stand", "stand", "sit"), TRAITS)
