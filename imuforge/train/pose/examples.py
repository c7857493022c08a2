"""Bodies in motion with a sensor at every placement: simulated people, and motion capture."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from imuforge.body.activities import ACTIVITIES, RESTS
from imuforge.body.clip import Clip
from imuforge.body.placements import PLACEMENTS, Placement
from imuforge.body.skeleton import SIDES, world_poses
from imuforge.core.arrays import Floats, Strings
from imuforge.core.errors import InputError
from imuforge.core.frames import compose, to_matrices
from imuforge.core.sampling import interpolate, interpolate_quaternions
from imuforge.recon.pose.networks import (
    AXES_MIRROR,
    MOUNT_TICKS,
    PARTS,
    TICK_HZ,
    TICK_MIRROR,
    context_of,
    other_side,
    ticks_of,
)
from imuforge.signal.averages import moving_mean
from imuforge.sim.mocap.clips import mocap_clip
from imuforge.sim.people import gait_clip
from imuforge.sim.route import Bout
from imuforge.synth.bodies import from_clip

WORN = [
    Placement.named(f"{side}_{kind}".lstrip("_"))
    for kind, spot in PLACEMENTS.items()
    for side in (SIDES if spot.is_paired else [""])
]
_ROWS = 3
_SHARES = {"walk": 7, "stand": 2, "sit": 2, "jog": 1.5, "stairs_up": 1.5, "stairs_down": 1.5, "lie": 1.2, "jump": 1}
_OTHER_SHARE, _BOUTS = 0.6, 4
_HELD_OUT_EVERY = 5


@dataclass(frozen=True, eq=False)
class Examples:
    """A row a tick: `ticks` (sensors, 3, 3) in the axes of each one's bone, and what the network of limbs is to say."""

    ticks: Floats
    context: Floats
    axes: Floats
    height: Floats
    contacts: Floats

    @classmethod
    def joined(cls, parts: list["Examples"]) -> "Examples":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def mirrored(self) -> "Examples":
        """The same people with left and right exchanged."""
        sensors, parts = _other_sides([place.name for place in WORN]), _other_sides(PARTS)
        ticks, axes = self.ticks[:, sensors] * TICK_MIRROR, self.axes[:, parts] * AXES_MIRROR
        return Examples(ticks, self.context, axes, self.height, self.contacts[:, ::-1])


def _other_sides(names: Sequence[str]) -> list[int]:
    return [names.index(other_side(name)) for name in names]


def simulated(person: tuple[int, int]) -> Examples:
    rng = np.random.default_rng(person)
    shares = np.array(
        [_SHARES.get(name, _OTHER_SHARE * (not row.is_change or name == "fall")) for name, row in ACTIVITIES.items()]
    )
    route = [
        Bout(str(name), rng.uniform(4, 10), rng.uniform(0.4, 1.9) if name == "walk" and rng.random() < 0.5 else None)
        for name in rng.choice(list(ACTIVITIES), _BOUTS, p=shares / shares.sum())
    ]
    hold, hand = str(rng.choice(["swing"] * 4 + ["flat", "upright"])), str(rng.choice(list(SIDES)))
    clip = gait_clip(route, turns_per_minute=rng.choice([2, 8, 30]), hold=hold, hand=hand, seed=person)
    return _examples(clip, person)


def is_held_out(path: Path) -> bool:
    """Every fifth of CMU's subjects, whose number opens a clip's name, is kept for measuring."""
    subject = path.name.partition("_")[0]
    return subject.isdigit() and int(subject) % _HELD_OUT_EVERY == 0


def captured(paths: list[Path], seed: int) -> Iterator[Examples]:
    for number, path in enumerate(paths):
        try:
            clip = mocap_clip(path)
        except InputError:
            continue
        if set(PARTS) <= clip.limbs.keys() and clip.duration_s * TICK_HZ > MOUNT_TICKS / 2:
            yield _examples(clip, (seed, number))


def parts_in_world(clip: Clip, time_s: Floats) -> tuple[Floats, Floats]:
    """Each of `PARTS`: where it starts (N, parts, 3), and its forward, left and up axes as a quaternion."""
    world = world_poses(clip.bones, clip.poses([bone.name for bone in clip.bones]))
    limbs = [clip.limbs[part] for part in PARTS]
    pos_m = np.stack([world[limb.bone][0] for limb in limbs], axis=1)
    quat_wxyz = np.stack([compose(world[limb.bone][1], np.array(limb.quat_wxyz)) for limb in limbs], axis=1)
    return interpolate(time_s, clip.grid_s, pos_m), interpolate_quaternions(time_s, clip.grid_s, quat_wxyz)


def _examples(clip: Clip, seed: tuple[int, int]) -> Examples:
    made = from_clip(clip, [place.name for place in WORN], rate_hz=_ROWS * TICK_HZ, sensor="ideal", seed=seed)
    middles = np.arange(len(made.labels["time_s"]) // _ROWS) * _ROWS + _ROWS // 2
    pos_m, quat_wxyz = parts_in_world(clip, made.labels["time_s"][middles])
    bones, ticks = to_matrices(quat_wxyz), []
    for place, sensed in zip(WORN, made.sensors.values(), strict=True):
        assert sensed.truth.quat_wxyz is not None
        own = ticks_of(sensed.truth.quat_wxyz, sensed.recording.require_gyr(), sensed.recording.acc_mps2, _ROWS)
        seat = (to_matrices(sensed.truth.quat_wxyz[middles]).swapaxes(1, 2) @ bones[:, PARTS.index(place.limb)]).mean(0)
        left, _, right = np.linalg.svd(seat)
        ticks.append(own @ (left @ right))
    axes = (bones[:, :1].swapaxes(2, 3) @ bones).swapaxes(2, 3)[:, :, 1:]
    axes[:, 0, 0], axes[:, 0, 1] = 0, bones[:, 0, 2]
    contacts = np.column_stack([made.labels[f"contact_{side}"][middles] for side in SIDES])
    activities = made.labels["activity"][middles] if "activity" in made.labels else np.full(len(middles), "")
    height = _height_m(clip, pos_m, contacts, activities) / clip.height_m
    context = context_of(_postures(bones, height, activities), activities)
    return Examples(
        *(np.asarray(values, np.float32) for values in (np.stack(ticks, 1), context, axes, height, contacts))
    )


def _height_m(clip: Clip, pos_m: Floats, contacts: Floats, activities: Strings) -> Floats:
    """Of the pelvis, above the floor that the feet were last on."""
    ankles_m = pos_m[:, [PARTS.index(f"{side}_foot") for side in SIDES], 2].min(axis=1) - 0.045 * clip.height_m
    known = np.flatnonzero(contacts.any(axis=1))
    floor_m = np.interp(np.arange(len(pos_m)), known, ankles_m[known]) if len(known) else np.zeros(len(pos_m))
    hips_m = pos_m[:, [PARTS.index(f"{side}_thigh") for side in SIDES], 2].mean(axis=1)
    return np.asarray(hips_m - floor_m)


def _postures(bones: Floats, height: Floats, activities: Strings) -> Strings:
    """As the timeline would name them. With no labels, they come from the lie of the trunk and the thighs."""
    upright = moving_mean(bones[..., 2, 2], TICK_HZ)
    thighs = upright[:, [PARTS.index(f"{side}_thigh") for side in SIDES]].max(axis=1)
    seen = np.where(
        (upright[:, 1] < 0.5) & (height < 0.38), "lie", np.where((thighs < 0.5) & (height < 0.4), "sit", "stand")
    )
    lasting = {name: RESTS[row.posture] for name, row in ACTIVITIES.items() if not row.is_change}
    return np.array([lasting.get(activity, posture) for activity, posture in zip(activities, seen, strict=True)])
