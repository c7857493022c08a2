"""The humanoid posed by its joints' angles, and blends between such poses."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import SIDES, Poses, pose_rows
from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import check_choice
from imuforge.core.frames import compose, continuous, from_heading, from_rotvec, from_yaw_roll_raise
from imuforge.sim.curves.knots import eased

Angles = Mapping[str, Floats | float]

_MIDLINE = dict.fromkeys(("heading", "tilt", "lean", "spin", "twist", "side_bend", "bend", "look", "nod"), 0.0)
_PAIRED = dict.fromkeys(("toe_out", "spread", "hip", "ankle", "toes", "shoulder", "prone", "wrist"), 0.0)
_PAIRED |= {"knee": 0.0, "inward": 0.25, "lift": 0.1, "elbow": 0.35, "palm": -2.8}
_KNOWN = (*_MIDLINE, *_PAIRED, *(f"{side}_{name}" for side in SIDES for name in _PAIRED))
_OVERLAP = 0.3
"""Each move starts before the last has ended, by this share of its time, so that the body flows through the keys."""


def figure(
    body: Humanoid, angles: Angles, pelvis_m: Floats | Sequence[float] = (0, 0, 0), names: Collection[str] | None = None
) -> dict[str, Floats]:
    """Poses from angles in radians, each one value or one for each row. With none given, the figure stands.

    pelvis: `heading`, `tilt` to the right, `lean` forward, and `spin` about its own long axis.
    torso: `twist`, `side_bend`, `bend` forward. head: `look` to the left, `nod`.
    legs: `hip`, `knee`, `ankle` and `toes` flex; `spread`; `toe_out`.
    arms: `shoulder` and `elbow` flex; `lift` sideways; turn `inward`; turn `prone`; `wrist`; the `palm`'s twist.
    A limb's angle holds for both sides, unless it is named like `left_knee`.
    """
    given = _MIDLINE | _PAIRED | {check_choice(name, _KNOWN, "angle"): value for name, value in angles.items()}
    zero = np.zeros(max(len(np.atleast_2d(pelvis_m)), *map(np.size, given.values())))
    poses = {}
    for bone in body.bones():
        if names is None or bone.name in names:
            side, _, part = bone.name.rpartition("_")
            own = given | {name: given[f"{side}_{name}"] for name in _PAIRED if f"{side}_{name}" in given}
            turn_wxyz = _joint(part, own, SIDES.get(side, 0), zero)
            poses[bone.name] = pose_rows(bone.offset_m if bone.parent else pelvis_m, turn_wxyz)
    return poses


def _joint(part: str, at: Angles, sign: float, zero: Floats) -> Floats:
    turns: dict[str, tuple[Floats | float, ...]] = {
        "pelvis": (at["heading"], at["tilt"], -at["lean"], at["spin"]),
        "torso": (at["twist"], at["side_bend"], -at["bend"], 0),
        "head": (at["look"], 0, -at["nod"], 0),
        "thigh": (sign * at["toe_out"], sign * at["spread"], at["hip"], 0),
        "shank": (0, 0, -at["knee"], 0),
        "foot": (0, 0, at["ankle"], 0),
        "toes": (0, 0, at["toes"], 0),
        "arm": (-sign * at["inward"], sign * at["lift"], at["shoulder"], 0),
        "forearm": (0, 0, at["elbow"], sign * (1.5 - at["prone"])),
        "hand": (sign * at["palm"], 0, at["wrist"], 0),
    }
    yaw, roll, raised, twist = (zero + angle for angle in turns[part])
    turn_wxyz = from_yaw_roll_raise(yaw, roll, raised)
    return compose(turn_wxyz, from_heading(twist)) if twist.any() else turn_wxyz


def stacked(keys: Sequence[Poses]) -> dict[str, Floats]:
    return {name: np.vstack([key[name] for key in keys]) for name in keys[0]}


def through_keys(keys: Sequence[Poses], keys_s: Floats, time_s: Floats) -> dict[str, Floats]:
    """From the first key at rest, past each of the others at about its time, to the last at rest."""
    spans_s = np.diff(keys_s)
    starts_s = np.maximum(keys_s[:-1] - _OVERLAP * spans_s, keys_s[0])
    ends_s = np.minimum(keys_s[1:] + _OVERLAP * spans_s, keys_s[-1])
    done = eased((time_s[:, None] - starts_s) / (ends_s - starts_s))
    poses = {}
    for name, rows in stacked(keys).items():
        rows[:, 3:] = continuous(rows[:, 3:])
        poses[name] = normalised(rows[0] + done @ np.diff(rows, axis=0))
    return poses


def blended(first: Floats, second: Floats, share: Floats) -> Floats:
    """One bone's poses, so far along the short way from `first` to `second`."""
    return normalised(first + share[:, None] * (alike(second, first) - first))


def alike(rows: Floats, others: Floats) -> Floats:
    """The same poses, with each quaternion's sign chosen to lie near the other's."""
    opposed = (rows[:, 3:] * others[:, 3:]).sum(axis=1, keepdims=True) < 0
    return np.asarray(rows * np.where(opposed & (np.arange(7) >= 3), -1.0, 1.0))


def normalised(rows: Floats) -> Floats:
    rows[:, 3:] /= norms(rows[:, 3:])[:, None]
    return rows


def nudged(rows: Floats, rotvec_rad: Floats) -> Floats:
    """One bone's poses, turned about its own axes by (3, N)."""
    return pose_rows(rows[:, :3], compose(rows[:, 3:], from_rotvec(rotvec_rad.T)))
