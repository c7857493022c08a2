"""Lying down, lying, and getting up: on a bed or on the floor, on the back, a side or the front."""

from collections.abc import Collection
from functools import partial

import numpy as np

from imuforge.body.activities import LYING, SITTING, STANDING
from imuforge.body.skeleton import Poses, pose_rows
from imuforge.core.arrays import Floats
from imuforge.core.frames import rotate
from imuforge.sim.acts import chair
from imuforge.sim.acts.act import Act, Cue, Geoms, Performance, box, grid_s, labelled, recorded
from imuforge.sim.acts.contact import bearing_points_m, facing_rad, feet_of, grounded
from imuforge.sim.acts.figure import figure, nudged, through_keys
from imuforge.sim.acts.hands import unsteady
from imuforge.sim.curves.knots import Wander
from imuforge.sim.traits import Trait

TRAITS = {
    "pace_s": Trait(1.05, 0.2, ratio=True),  # from one key pose to the next
    "curl": Trait(0.7, 0.25),
    "restlessness": Trait(0.002, 0.7, ratio=True),
}
BED = 0.26
"""The usual height of one, in body heights."""
_ON_A_BED = 0.65
_FACING = {np.pi: 0.5, np.pi / 2: 0.2, -np.pi / 2: 0.2, 0.0: 0.1}
"""The turn about the long axis away from face down, and how often people lie so."""
_BREATH_RAD, _BREATH_HZ = 0.004, 0.25

_ALL_FOURS = {"lean": 1.45, "hip": 1.45, "knee": 1.6, "ankle": -0.75, "shoulder": 1.5, "elbow": 0.2, "nod": -0.5}
_ALL_FOURS |= {"prone": 1.5, "inward": 0.0, "wrist": -0.9}
_KNEELING = {"lean": 0.45, "bend": 0.25, "hip": 0.45, "knee": 1.7, "ankle": -0.5, "shoulder": 0.7, "elbow": 0.6}
_CROUCHING = {"lean": 0.65, "bend": 0.3, "hip": 1.5, "knee": 1.25, "ankle": 0.4, "shoulder": 0.8, "nod": -0.4}
_UPRIGHT = {"hip": 0.06, "knee": 0.12, "ankle": 0.06, "toe_out": 0.1}


def _stretched_out(cue: Cue, heading_rad: float, spin_rad: float, curl: float) -> dict[str, Floats]:
    """Lying with the head towards `heading_rad`. On a side the legs are drawn up, and the arms lie in front."""
    sideways, face_down = abs(np.sin(spin_rad)), max(np.cos(spin_rad), 0)
    legs = {"hip": 0.05 + curl * sideways, "knee": 0.1 + 1.4 * curl * sideways, "ankle": -0.4 - 0.6 * face_down}
    arms = {"shoulder": -0.12 + 1.1 * sideways, "elbow": 0.3 + sideways - 0.1 * face_down}
    trunk = {"heading": heading_rad, "lean": np.pi / 2, "spin": spin_rad, "nod": 0.2 * (1 - face_down)}
    return figure(
        cue.person.body, legs | arms | trunk | {"prone": 0.8, "lift": 0.2 * (1 - sideways), "inward": 0.3 * sideways}
    )


def _resting(cue: Cue, heading_rad: float, place_m: Floats, support_m: float) -> dict[str, Floats]:
    spin_rad = cue.rng.choice(list(_FACING), p=list(_FACING.values())) + 0.12 * cue.rng.standard_normal()
    pose = _stretched_out(cue, heading_rad, spin_rad, cue.traits(TRAITS, "lie")["curl"])
    trunk_m = bearing_points_m(cue.person.body, pose)[:3, 0, 2].min()
    return pose | {"pelvis": pose_rows([*place_m[:2], support_m - trunk_m], pose["pelvis"][:, 3:])}


def _lie_of(pose: Poses) -> tuple[float, float]:
    """Of someone who lies: the heading of their head, and how far they are turned from face down."""
    forward, left, up = rotate(pose["pelvis"][-1, 3:], np.eye(3))
    return float(np.arctan2(up[1], up[0])), float(np.arctan2(left[2], -forward[2]))


def _off_the_floor(cue: Cue, lying: Poses) -> list[Poses]:
    """From lying, by way of a side where that is needed, all fours and one knee, to standing."""
    (heading_rad, spin_rad), body = _lie_of(lying), cue.person.body
    lead = str(cue.rng.choice(["left", "right"]))
    kneeling = _KNEELING | {f"{lead}_hip": 2.0, f"{lead}_knee": 1.75, f"{lead}_ankle": 0.2}
    side = [_stretched_out(cue, heading_rad, np.sign(spin_rad) * 1.3, 1.0)] * (abs(spin_rad) > 1.0)
    rising = [figure(body, {"heading": heading_rad} | key) for key in (_ALL_FOURS, kneeling, _CROUCHING, _UPRIGHT)]
    return [lying, *side, *rising]


def _propped(cue: Cue, sitting: Poses, lying: Poses) -> Poses:
    """Half-way between the edge of the bed and lying on it: leaning on one arm, with the legs lifted."""
    heading_rad = _lie_of(lying)[0]
    way = np.sign(np.sin(heading_rad - facing_rad(sitting["pelvis"][:, 3:])))
    trunk = {
        "heading": facing_rad(sitting["pelvis"][:, 3:]) - 0.75 * way,
        "lean": -0.8,
        "tilt": -0.35 * way,
        "bend": 0.35,
        "nod": 0.3,
    }
    limbs = {"hip": 1.15, "knee": 1.0, "shoulder": -0.5, "lift": 0.4, "elbow": 0.7}
    return figure(cue.person.body, trunk | limbs, (sitting["pelvis"][0, :3] + lying["pelvis"][0, :3]) / 2)


def _moved(cue: Cue, keys: list[Poses], pace_s: float) -> dict[str, Floats]:
    spans_s = pace_s * np.exp(0.2 * cue.rng.standard_normal(len(keys) - 1))
    keys_s = np.round(np.append(0, np.cumsum(spans_s)), 2)
    time_s = grid_s(keys_s[-1])
    return unsteady(cue, through_keys(keys, keys_s, time_s), time_s, 1.0)


def _lie_down(cue: Cue) -> Performance:
    pace_s, body = cue.traits(TRAITS)["pace_s"], cue.person.body
    if cue.posture == STANDING and cue.rng.random() > _ON_A_BED:
        keys = _off_the_floor(cue, _resting(cue, 0.0, np.zeros(2), 0.0))[::-1]
        poses = grounded(body, _moved(cue, [cue.last, *keys[1:]], pace_s))
        return recorded(cue, poses, posture=LYING, moment_s=0.006 * len(poses["pelvis"]))
    edge = cue.last if cue.posture == SITTING else chair.seated(cue, feet_of(body, cue.before))
    bed_m = chair.seat_m(cue, edge)
    lying = _resting(cue, cue.rng.choice([-1, 1]) * np.pi / 2, edge["pelvis"][0, :3] - (0.28, 0, 0), bed_m)
    poses = _moved(cue, [edge, _propped(cue, edge, lying), lying], 1.5 * pace_s)
    half_s = 0.005 * len(poses["pelvis"])
    if cue.posture == STANDING:
        down = chair.lowered(cue, edge)
        half_s += 0.01 * len(down["pelvis"]) - 0.3
        poses = {name: np.vstack([down[name][:-1], rows]) for name, rows in poses.items()}
    return recorded(cue, poses, posture=LYING, support_m=bed_m, scenery=partial(_bed, lying, bed_m), moment_s=half_s)


def _get_up(cue: Cue) -> Performance:
    pace_s, body, lying = cue.traits(TRAITS)["pace_s"], cue.person.body, cue.last
    if not cue.support_m:
        poses = grounded(body, _moved(cue, _off_the_floor(cue, lying), pace_s))
        return recorded(cue, poses, moment_s=0.004 * len(poses["pelvis"]))
    edge = chair.seated(cue, feet_of(body, None), cue.support_m)
    edge["pelvis"][0, :2] = lying["pelvis"][0, :2] + (0.28, 0)
    poses = _moved(cue, [lying, _propped(cue, edge, lying), edge], 1.3 * pace_s)
    half_s = 0.005 * len(poses["pelvis"])
    if cue.then == SITTING:
        return recorded(cue, poses, posture=SITTING, support_m=cue.support_m, moment_s=half_s)
    up = chair.risen(cue, edge)
    return recorded(cue, {name: np.vstack([rows[:-1], up[name]]) for name, rows in poses.items()}, moment_s=half_s)


def _lie(cue: Cue) -> Performance:
    opens = cue.before is None
    bed_m = BED * cue.person.body.height_m * (cue.rng.random() < _ON_A_BED) if opens else cue.support_m
    pose = _resting(cue, np.pi / 2, np.zeros(2), bed_m) if opens else cue.last
    size_rad, breath_rad = cue.traits(TRAITS)["restlessness"], cue.rng.uniform(0, 2 * np.pi)
    shifts = {name: Wander(cue.rng, cue.duration_s, 1.2, 3, 1.1) for name in pose if not name.endswith("toes")}

    def poses(names: Collection[str], time_s: Floats) -> Poses:
        held = {name: np.repeat(pose[name], len(time_s), axis=0) for name in names}
        for name in held.keys() & shifts.keys():
            turn_rad = size_rad * np.array([[0.5], [0.5], [2]]) * shifts[name](time_s) * (1 if name == "pelvis" else 3)
            turn_rad[1] += _BREATH_RAD * (name == "torso") * np.sin(2 * np.pi * _BREATH_HZ * time_s + breath_rad)
            held[name] = nudged(held[name], 0.2 * np.tanh(turn_rad / 0.2))
        return held

    labels, scenery = partial(labelled, cue.activity, contact=False), partial(_bed, pose, bed_m * opens)
    return Performance(cue.duration_s, poses, labels, LYING, bed_m, scenery=scenery)


def _bed(lying: Poses, top_m: float, _: float) -> Geoms:
    x, y, _ = lying["pelvis"][0, :3]
    return [box((x + 0.03, y, top_m / 2), (0.45, 1.05, top_m / 2))] if top_m else []


LIE = Act(_lie, (LYING,), traits=TRAITS)
LIE_DOWN = Act(_lie_down, (STANDING, SITTING), ("stand", "sit"), TRAITS)
GET_UP = Act(_get_up, (LYING,), ("lie",), TRAITS)
