"""A sensor as one more bone, which soft tissue, cloth and heel strikes move about on its limb."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from imuforge.body.clip import SENSOR_SUFFIX, Clip
from imuforge.body.placements import Placement
from imuforge.body.skeleton import SIDES, Bone, pose_rows, world_poses
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_rotvec, from_yaw_roll_raise, inverse, rotate
from imuforge.core.seeds import Seed, generators, name_number, seed_of_take
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sim.bodies.rig import Rig
from imuforge.sim.traits import Population
from imuforge.synth.mountings import USUAL_WAY, Mounting, Way, mounting_of
from imuforge.synth.tissue import Tissue

_PHONE = {"type": "box", "size": (0.035, 0.072, 0.005), "rgba": (0.93, 0.45, 0.1, 1)}
_POD = _PHONE | {"size": (0.016, 0.02, 0.007)}


@dataclass(frozen=True)
class Wearer:
    """Who wears the sensors. At `realism` 0 they are bolted to the bones, in their usual place and attitude."""

    realism: float
    seed: Seed
    take: int
    population: Population

    def dressed(
        self, clip: Clip, places: Sequence[Placement], bones: Sequence[Bone], scenery: Sequence[Mapping[str, Any]] = ()
    ) -> Rig:
        """A model of these bones of the clip, with an IMU at each placement."""
        poses = dict(clip.poses([bone.name for bone in bones]))
        devices = []
        for place in places:
            limb = place.limb_in(clip).bone
            device, poses[device.name] = self.attached(clip, world_poses(clip.chain([limb]), poses)[limb], place)
            devices.append(device)
        return Rig([*bones, *devices], poses, clip.step_s, [device.name for device in devices], scenery)

    def attached(self, clip: Clip, limb_pose: tuple[Floats, Floats], placement: Placement) -> tuple[Bone, Floats]:
        """The sensor's bone, and its pose on its limb at each of the clip's samples, given that limb's in the world."""
        limb = placement.limb_in(clip)
        geom = _PHONE if placement.kind in ("pocket", "hand") else _POD
        held = placement.kind == "hand" and placement.side == clip.held
        mounting = mounting_of("held" if held else placement.kind)
        stream = name_number(f"{placement.side} {placement.kind} seat")
        (person_rng,) = generators(self.seed, 1, purpose=stream)
        take_seed = seed_of_take(self.seed, self.take)
        (take_rng,) = generators(take_seed, 1, purpose=stream + 1)
        loosely = min(self.realism, 1.0)
        shift_m = loosely * np.array(mounting.shift_m) * _bounded(person_rng)
        way = _way(mounting, person_rng) if self.realism else USUAL_WAY
        offset_m = placement.offset_m(clip, shift_m + clip.height_m * np.array(way.shift))
        bone = Bone(placement.name + SENSOR_SUFFIX, limb.bone, offset_m.tolist(), (geom,), slides=self.realism > 0)
        if not self.realism:
            fixed_wxyz = placement.attitude_wxyz(clip, np.array(IDENTITY_WXYZ))
            return bone, pose_rows(offset_m, np.tile(fixed_wxyz, (len(clip.grid_s), 1)))
        mirror = np.array([1, SIDES.get(placement.side, 1), 1])
        way_wxyz = from_yaw_roll_raise(*np.array([way.around_rad * mirror[1], way.spin_rad, 0]))
        seated_wxyz = compose(way_wxyz, _way_up(mounting, loosely, take_rng))
        force_mps2, acc_mps2 = _shaking_mps2(clip, limb_pose, placement, offset_m)
        tissue = Tissue(mounting, self.population, clip, placement, self.seed, take_seed)
        given_m, rocked_rad = tissue.motion(np.multiply(force_mps2, mirror, out=force_mps2), norms(acc_mps2))
        turn_wxyz = compose(from_rotvec(self.realism * rocked_rad * mirror * mirror[1]), seated_wxyz)
        moved_m = offset_m + rotate(np.array(limb.quat_wxyz), self.realism * given_m * mirror)
        return bone, pose_rows(moved_m, placement.attitude_wxyz(clip, turn_wxyz))


def _bounded(rng: np.random.Generator) -> Floats:
    return rng.standard_normal(3).clip(-2, 2)


def _way(mounting: Mounting, rng: np.random.Generator) -> Way:
    ways = list(mounting.ways.values())
    return ways[int(np.searchsorted(np.cumsum([way.share for way in ways[:-1]]), rng.random()))]


def _way_up(mounting: Mounting, loosely: float, rng: np.random.Generator) -> Floats:
    """A tilt and, for a phone, a half turn or none about each of two axes: top down, or screen in."""
    tilt_wxyz = from_rotvec(loosely * np.array(mounting.tilt_rad) * _bounded(rng))
    return compose(tilt_wxyz, np.eye(4)[rng.integers(4) if mounting.any_way_up else 0])


def _shaking_mps2(
    clip: Clip, limb_pose: tuple[Floats, Floats], placement: Placement, offset_m: Floats
) -> tuple[Floats, Floats]:
    """The specific force at the sensor in the limb's axes, less that on a hanging limb; and the acceleration."""
    limb, (origin_m, quat_wxyz) = placement.limb_in(clip), limb_pose
    bends_m = np.diff(origin_m + rotate(quat_wxyz, offset_m), 2, axis=0)
    acc_mps2, up_mps2 = np.pad(bends_m, ((1, 1), (0, 0)), "edge") / clip.step_s**2, np.array([0, 0, GRAVITY_MPS2])
    return rotate(inverse(compose(quat_wxyz, np.array(limb.quat_wxyz))), acc_mps2 + up_mps2) - up_mps2, acc_mps2
