"""A captured motion as another person would make it: their bones, pace, reach and carriage, and no sliding feet."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.body.clip import MARGIN, Clip
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import ARM, LEG, SIDES, Poses, Skeleton, world_poses
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_rotvec
from imuforge.core.seeds import NamedStreams, Seed, generators, seed_of_take
from imuforge.core.units import GRAVITY_MPS2
from imuforge.signal.averages import at_rows, smoothed
from imuforge.sim.mocap.motion import CapturedMotion

_LONG_BONES = (*LEG[:2], *ARM[:2])
_STYLE = dict.fromkeys(LEG, (0.06, 0.015)) | dict.fromkeys(ARM, (0.15, 0.07))
_TRUNK_STYLE = (0.15, 0.02)
"""Spreads between people: of the log of a joint's range of motion, and of its mean angle in radians."""
_PACE, _PACE_IN_FLIGHT = 0.09, 0.025
"""Spreads of the log of the pace. Flight takes the time that gravity gives it, so such clips vary little."""
_OF_PERSON, _OF_TAKE = 0.8, 0.6
_HANDOVER_S = 0.06


def retargeted(motion: CapturedMotion, seed: Seed, take: int, variety: float = 1.0, least_s: float = 0.0) -> Clip:
    """The person that `seed` picks in `gait_clip`. `variety` scales pace and style; at 0 only the body differs.

    Time goes as the root of size, which keeps the motion true to gravity. The clip lasts at least `least_s`.
    """
    body = Humanoid.random(generators(seed, 1, purpose=10)[0])
    own, now = NamedStreams(seed, "retargeting"), NamedStreams(seed_of_take(seed, take), "retargeting now")

    def drawn(name: str, count: int = 1) -> Floats:
        both = _OF_PERSON * own.normal(name, count) + _OF_TAKE * now.normal(name, count)
        return np.asarray(variety * both.clip(-2.5, 2.5))

    parts = _parts(motion.skeleton)
    scales, size = _scales(motion.skeleton, body, parts)
    styles = {part: (drawn(f"{part} range")[0], drawn(f"{part} carriage", 3)) for part in set(parts.values())}
    turns = {name: _restyled(values, parts[name], *styles[parts[name]]) for name, values in motion.turns_wxyz.items()}
    turns[motion.root] = motion.turns_wxyz[motion.root]
    moved = replace(_resized(motion, scales, size, body.height_m), turns_wxyz=turns)
    poses = moved.poses()
    poses[motion.root][:, :3] += _to_keep_footing_m(motion, moved, size)
    slowness = np.sqrt(size) * np.exp((_PACE_IN_FLIGHT if _flies(motion) else _PACE) * drawn("pace")[0])
    moved = replace(moved, step_s=motion.step_s * max(float(slowness), least_s / motion.duration_s))
    labels = partial(_labels, poses[motion.root][:, :2], moved)
    skeleton = moved.skeleton
    return Clip(
        skeleton.name, skeleton.bones, skeleton.limbs, body.height_m, moved.duration_s, partial(_chosen, poses), labels,
        moved.step_s,
    )  # fmt: skip


def _parts(skeleton: Skeleton) -> dict[str, str]:
    """The part of the body that each bone belongs to, without its side."""
    own = {limb.bone: name.rpartition("_")[2] for name, limb in skeleton.limbs.items()}
    parts: dict[str, str] = {}
    for bone in skeleton.bones:
        parts[bone.name] = own.get(bone.name) or parts.get(bone.parent or "", "pelvis")
    return parts


def _scales(skeleton: Skeleton, body: Humanoid, parts: dict[str, str]) -> tuple[dict[str, float], float]:
    """By how much each bone is lengthened; and the legs, which set the size of the travel."""
    overall, wanted = body.height_m / skeleton.height_m, body.limbs()
    by_part = {}
    for part in _LONG_BONES:
        names = [name for side in SIDES if (name := f"{side}_{part}") in skeleton.limbs]
        now_m, new_m = (sum(np.linalg.norm(each[name].end_m) for name in names) for each in (skeleton.limbs, wanted))
        by_part[part] = float(np.clip(new_m / now_m, 0.75 * overall, 1.33 * overall)) if now_m > 0 else overall
    by_part |= {"pelvis": overall * body.width}
    return {name: by_part.get(part, overall) for name, part in parts.items()}, (by_part["thigh"] + by_part["shank"]) / 2


def _resized(motion: CapturedMotion, scales: dict[str, float], size: float, height_m: float) -> CapturedMotion:
    """A joint's offset is a length of its parent."""
    skeleton = motion.skeleton
    by_joint = {bone.name: size if bone.parent is None else scales[bone.parent] for bone in skeleton.bones}
    bones = tuple(replace(b, offset_m=np.multiply(b.offset_m, by_joint[b.name]).tolist()) for b in skeleton.bones)
    limbs = {
        name: replace(limb, end_m=np.multiply(limb.end_m, scales[limb.bone]).tolist())
        for name, limb in skeleton.limbs.items()
    }
    places_m = {name: values * by_joint[name] for name, values in motion.places_m.items()}
    return replace(motion, skeleton=Skeleton(skeleton.name, bones, limbs, height_m), places_m=places_m)


def _restyled(turns_wxyz: Floats, part: str, wider: float, carriage: Floats) -> Floats:
    range_spread, carriage_rad = _STYLE.get(part, _TRUNK_STYLE)
    mean = turns_wxyz.mean(axis=0, dtype=float)
    varied = mean + np.exp(range_spread * wider) * (turns_wxyz - mean)
    return compose(from_rotvec(carriage_rad * carriage), varied / norms(varied)[:, None])


def _to_keep_footing_m(old: CapturedMotion, new: CapturedMotion, size: float) -> Floats:
    """What to add to the root's path so that a planted foot moves no more than it did, and stays on its floor."""
    feet = [old.skeleton.limbs.get(f"{side}_foot") for side in SIDES]
    if feet[0] is None or feet[1] is None:
        return np.zeros(3)
    tips = (feet[0].bone, feet[1].bone)
    before, after = (world_poses(each.skeleton.chain(tips), each.poses()) for each in (old, new))
    astray_m = np.stack([after[tip][0] - size * before[tip][0] for tip in tips], axis=1)
    planted = smoothed(old.contacts.astype(float), _HANDOVER_S / old.step_s)[..., None]
    bearing = planted / np.maximum(planted.sum(axis=1, keepdims=True), 1)
    slid_m = np.cumsum((bearing * np.gradient(astray_m, axis=0)).sum(axis=1), axis=0)
    risen_m = ((planted + 0.05) * astray_m).sum(axis=1)[:, 2] / (planted + 0.05).sum(axis=1)[:, 0]
    reach = round(4 * _HANDOVER_S / old.step_s)  # carried on past the ends, where a mirror would brake the body
    shift_m = np.pad(np.column_stack([slid_m[:, :2], risen_m]), ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    return -smoothed(shift_m, 0.5 * _HANDOVER_S / old.step_s)[reach:-reach]


def _flies(motion: CapturedMotion) -> bool:
    lag = round(0.06 / motion.step_s)
    height_m = motion.places_m[motion.root][:, 2]
    bend_m = height_m[2 * lag :] - 2 * height_m[lag:-lag] + height_m[: -2 * lag]
    return bool((bend_m < -0.75 * GRAVITY_MPS2 * (lag * motion.step_s) ** 2).any())


def _chosen(poses: Poses, names: Collection[str]) -> Poses:
    return {name: poses[name] for name in names}


def _labels(path_m: Floats, motion: CapturedMotion, time_s: Floats) -> dict[str, NDArray[Any]]:
    """The speed is over a second, as in the clip that was read."""
    rows = time_s / motion.step_s + MARGIN
    before, after = (np.clip(rows + half_s / motion.step_s, 0, len(path_m) - 1) for half_s in (-0.5, 0.5))
    speed_mps = norms(at_rows(path_m, after) - at_rows(path_m, before)) / ((after - before) * motion.step_s)
    contacts = motion.contacts[np.rint(rows).astype(int)]
    return {"speed_mps": speed_mps} | {f"contact_{side}": contacts[:, number] for number, side in enumerate(SIDES)}
