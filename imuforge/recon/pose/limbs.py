"""Every part's attitude: from its sensor where it has one, and otherwise from what the network expects.

Attitudes are (N, parts, 4), in the order of `PARTS`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.body.skeleton import PARENTS, SIDES, Bone, pose_rows
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import (
    IDENTITY_WXYZ,
    compose,
    from_heading,
    from_matrices,
    from_rotvec,
    inverse,
    levelling,
    to_rotvec,
)
from imuforge.nets.runner import Weights, run
from imuforge.recon.pose.networks import AXES_MIRROR, LIMB_MEMORY, LIMBS, PARTS, TICK_MIRROR, limb_inputs, other_side
from imuforge.signal.averages import Series
from imuforge.signal.planar import unit

_SAYS_OF_HEADING = {"pelvis": 200.0, "torso": 10.0, "thigh": 4.0, "shank": 2.0, "foot": 1.0, "head": 0.5}
_AN_ARM_SAYS = 0.3
_LIMITS_RAD = {
    "torso": ((-0.8, 0.8), (-0.7, 1.5), (-1.0, 1.0)),
    "head": ((-0.8, 0.8), (-1.1, 1.1), (-1.5, 1.5)),
    "thigh": ((-0.7, 1.2), (-2.4, 0.7), (-1.0, 1.1)),
    "shank": ((-0.3, 0.3), (-0.12, 2.75), (-0.6, 0.6)),
    "foot": ((-0.6, 0.6), (-0.8, 1.2), (-0.7, 0.7)),
    "forearm": ((-1.0, 1.0), (-2.6, 0.15), (-4.0, 4.0)),
    "hand": ((-1.4, 1.4), (-1.4, 1.4), (-4.0, 4.0)),
}
"""Of a joint's rotation vector, about x, y and z, on the left side. A shoulder goes anywhere."""
_TWISTING = ("forearm", "hand")
"""These turn freely about their own length, and their limits are for the rest."""

_KINDS, _SIGNS = [part.rpartition("_")[2] for part in PARTS], [SIDES.get(part.partition("_")[0], 1) for part in PARTS]
_ABOVE = [PARTS.index(PARENTS[part] or part) for part in PARTS]
_MIRRORS = np.array([(sign, 1, sign) for sign in _SIGNS])
_LOW_RAD, _HIGH_RAD = np.array([_LIMITS_RAD.get(kind, [(-4.0, 4.0)] * 3) for kind in _KINDS]).transpose(2, 0, 1)
_TWISTS = np.isin(_KINDS, _TWISTING)


@dataclass(frozen=True, eq=False)
class Expected:
    """What the network says: attitudes with an arbitrary heading, the pelvis's height, and each foot's contact."""

    attitudes: Floats
    height: Floats
    planted: Floats

    @classmethod
    def of(cls, said: Floats) -> "Expected":
        left, up = np.moveaxis(said[:, :-3].reshape(len(said), len(PARTS), 2, 3).astype(float), 2, 0)
        up = up / norms(up)[..., None]
        forward = np.cross(left[:, 1:], up[:, 1:])
        forward /= norms(forward)[..., None]
        on_pelvis = from_matrices(np.stack([forward, np.cross(up[:, 1:], forward), up[:, 1:]], axis=-1))
        pelvis = levelling(up[:, 0])[:, None]
        attitudes = np.concatenate([pelvis, compose(pelvis, on_pelvis)], axis=1)
        return cls(attitudes, said[:, -3], 1 / (1 + np.exp(-said[:, -2:].clip(-20, 20))))


def network_says(weights: Weights, ticks: Mapping[str, Floats], context: Floats, latest: int | None = None) -> Floats:
    """A row for each tick, or for the `latest` few, from the ticks of the parts with a sensor, in their own axes."""
    nothing, count = np.zeros((len(context), 3, 3), np.float32), latest or len(context)
    worn = np.array([part in ticks for part in PARTS], np.float32)
    inputs = limb_inputs(np.stack([ticks.get(part, nothing) for part in PARTS], axis=1), worn, context)
    rows = np.maximum(np.arange(len(context) - count - LIMB_MEMORY, len(context)), 0)
    return run(LIMBS, weights, inputs[None, rows])[0, LIMB_MEMORY:]


def said_both_ways(weights: Weights, ticks: Mapping[str, Floats], context: Floats) -> Floats:
    """The mean of what the network says of the person and of their mirror image, whose errors differ."""
    image = network_says(weights, {other_side(part): own * TICK_MIRROR for part, own in ticks.items()}, context)
    axes = image[:, :-3].reshape(len(image), len(PARTS), 2, 3)[:, [PARTS.index(other_side(part)) for part in PARTS]]
    back = np.column_stack([(axes * AXES_MIRROR).reshape(len(image), -1), image[:, [-3, -1, -2]]])
    return np.asarray((network_says(weights, ticks, context) + back) / 2)


def fused(
    parts: Sequence[str],
    measured: Floats,
    expected: Floats,
    slowly: Callable[[Series], Series],
    quickly: Callable[[Series], Series],
) -> Floats:
    """All attitudes, from those `measured` of `parts`, in the world of the first one's sensor.

    Each sensor's heading drifts on its own. Its limb is turned by the slow part, which `slowly` takes, of what sets it
    apart from the expected pose. `quickly` takes the jitter out of the heading of the body as a whole.
    """
    columns = [PARTS.index(part) for part in parts]
    headings = heading_of(compose(measured, inverse(expected[:, columns])))
    turns = unit(slowly(headings[:, :1] * headings.conj()))
    body = (turns * headings) @ np.array([_SAYS_OF_HEADING.get(_KINDS[column], _AN_ARM_SAYS) for column in columns])
    attitudes = compose(from_heading(np.angle(body if "pelvis" in parts else quickly(body)))[:, None], expected)
    attitudes[:, columns] = compose(from_heading(np.angle(turns)), measured)
    return attitudes


def heading_of(quat_wxyz: Floats) -> Series:
    """As a complex number, which is short where the rotation is mostly a tilt."""
    return np.asarray((quat_wxyz[..., 0] + 1j * quat_wxyz[..., 3]) ** 2)


def jointed(bones: Sequence[Bone], attitudes: Floats) -> dict[str, Floats]:
    """The humanoid's poses with its pelvis at the origin, and no joint beyond what a person can do."""
    joints = compose(inverse(attitudes[:, _ABOVE]), attitudes)
    twists = from_heading(np.angle(heading_of(joints)) * _TWISTS)
    swings_rad = np.clip(_MIRRORS * to_rotvec(compose(joints, inverse(twists))), _LOW_RAD, _HIGH_RAD)
    turns = dict(zip(PARTS, compose(from_rotvec(_MIRRORS * swings_rad), twists).swapaxes(0, 1), strict=True))
    straight = np.tile(IDENTITY_WXYZ, (len(attitudes), 1))
    poses = {bone.name: pose_rows(bone.offset_m, turns.get(bone.name, straight)) for bone in bones}
    return poses | {"pelvis": pose_rows((0, 0, 0), attitudes[:, 0])}
