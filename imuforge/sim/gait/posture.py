"""The humanoid's joints at given phases of a plan."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from imuforge.body.skeleton import ARM, LEG, SIDES, pose_rows, sided
from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, from_yaw_roll_raise, inverse, rotate
from imuforge.sim.curves.knots import Between, ramp
from imuforge.sim.gait.feet import foot_at
from imuforge.sim.gait.plan import HARMONICS, Plan
from imuforge.sim.gait.style import KNEE_KNOTS

HOLDS = {"swing": None, "flat": (0.12, 1.45, 2.0), "upright": (0.4, 1.75, 2.95)}
"""How far the upper arm, the elbow and the hand are raised, in radians, to hold a phone in front."""


class Posture:
    """Works out only the parts of the body that it is asked for."""

    def __init__(self, plan: Plan, phase: Floats) -> None:
        self._plan, self._phase, self._between = plan, phase, Between(phase, plan.count)
        self._known: dict[str, Floats] = {}

    def __getitem__(self, name: str) -> Floats:
        if name not in self._known:
            self._known[name] = self._between.value(self._plan[name])
        return self._known[name]

    def local_poses(self, names: Collection[str], holds: Mapping[str, str]) -> dict[str, Floats]:
        """Each named bone's pose in its parent's frame. The names must include every parent."""
        place, height_m, pelvis_wxyz = self._pelvis
        world = {"pelvis": pelvis_wxyz}
        moved_m = {"pelvis": np.stack([place.real, place.imag, height_m], axis=1)}
        if "torso" in names:
            world |= self._trunk()
        for side in SIDES:
            if f"{side}_thigh" in names:
                attitudes, moved_m[f"{side}_foot"] = self._leg(side)
                leg = zip(sided(side, LEG), attitudes, strict=True)
                world |= {part: from_yaw_roll_raise(*angles) for part, angles in leg if part in names}
            if f"{side}_arm" in names:
                arm = self._arm(side, world["torso"], holds.get(side, "swing"))
                world |= zip(sided(side, ARM), arm, strict=True)
        poses = {}
        for bone in self._plan.body.bones():
            if bone.name in names:
                own = world[bone.name]
                local = own if bone.parent is None else compose(inverse(world[bone.parent]), own)
                poses[bone.name] = pose_rows(moved_m.get(bone.name, bone.offset_m), local)
        return poses

    def _stride_wave(self, peak: Floats | float) -> Floats:
        """A wave that peaks `peak` steps after the left foot lands."""
        return np.asarray(np.cos(np.pi * (self._phase - peak)))

    @cached_property
    def _bounce_m(self) -> Floats:
        turning = np.exp(2j * np.pi * self._phase)
        return np.real(sum(self[f"bounce_{order}"] * turning**order for order in range(1, HARMONICS + 1)))

    @cached_property
    def _pelvis(self) -> tuple[Floats, Floats, Floats]:
        surge = self["surge"] * np.sin(2 * np.pi * (self._phase - self["surge_phase"]))
        shift_m = self._plan.leg_m * (surge + 1j * self["sway"] * self._stride_wave(self["duty"]))
        place = self["line_x"] + 1j * self["line_y"] + shift_m * np.exp(1j * self["heading"])
        yaw_rad = self["heading"] - self["pelvis_yaw"] * self._stride_wave(0.05)
        roll_rad = self["pelvis_roll"] * (self._stride_wave(0.3) + 0.3 * np.cos(3 * np.pi * (self._phase - 0.28)))
        tilt_rad = self["pelvis_nod"] * np.cos(2 * np.pi * self._phase) + 0.4 * self["lean"]
        return place, self["line_z"] + self._bounce_m, from_yaw_roll_raise(yaw_rad, roll_rad, -tilt_rad)

    def hip(self, side: str) -> tuple[Floats, Floats]:
        """The hip joint's place (x + iy) and height."""
        place, height_m, pelvis_wxyz = self._pelvis
        x, y, z = rotate(pelvis_wxyz, np.array([0, SIDES[side] * self._plan.body.half_hips_m, 0])).T
        return place + x + 1j * y, height_m + z

    def _leg(self, side: str) -> tuple[list[tuple[Floats, Floats, Floats]], Floats]:
        """The angles in the world of the thigh, shank, foot and toes, and where the ankle is on the shank."""
        number, leg_m = int(side == "right"), self._plan.leg_m
        foot, (hip, hip_m) = foot_at(self._plan, self._phase, number), self.hip(side)
        swivel_rad = -self["swivel"] * np.minimum(self["vigour"], 1) * self._stride_wave(self["swivel_phase"])
        yaw_rad = (self["heading"] + foot.yaw_rad) / 2 + swivel_rad
        across, drop_m = (foot.place - hip) * np.exp(-1j * yaw_rad), hip_m - foot.height_m
        roll_rad, below_m = np.arctan2(across.imag, drop_m), np.hypot(across.imag, drop_m)
        line_rad, span_m = np.arctan2(across.real, below_m), np.hypot(across.real, below_m)
        knots = self._plan.knees_rad[number]
        bent_rad = Between(self._phase * KNEE_KNOTS / 2, len(knots)).value(knots) / 2
        extra_m = span_m - leg_m * np.cos(bent_rad)
        extra_m -= ramp(extra_m, 0.004) * (1 - (1 - foot.freedom) ** 3)  # a foot in the air is drawn up instead
        level = np.zeros_like(extra_m)
        ankle_m = np.stack([extra_m * np.sin(bent_rad), level, -leg_m / 2 - extra_m * np.cos(bent_rad)], axis=1)
        thigh, shank = (yaw_rad, roll_rad, line_rad + bent_rad), (yaw_rad, roll_rad, line_rad - bent_rad)
        sole, toes = (foot.yaw_rad, level, foot.raised_rad), (foot.yaw_rad, level, foot.raised_rad + foot.toes_rad)
        return [thigh, shank, sole, toes], ankle_m

    @cached_property
    def _trunk_angles(self) -> tuple[Floats, Floats, Floats]:
        twist_rad = self["shoulder_yaw"] * self._stride_wave(self["arm_phase"])
        nod_rad = 0.7 * self["pelvis_nod"] * np.cos(2 * np.pi * (self._phase - 0.2))
        return twist_rad, -0.25 * self["pelvis_roll"] * self._stride_wave(0.4), nod_rad

    def _trunk(self) -> dict[str, Floats]:
        twist_rad, roll_rad, nod_rad = self._trunk_angles
        torso = from_yaw_roll_raise(self["heading"] + twist_rad, roll_rad, -self["lean"] - nod_rad)
        head = from_yaw_roll_raise(
            self["heading"] + 0.2 * twist_rad, 0.4 * roll_rad, 0.5 * nod_rad - 0.4 * self["lean"]
        )
        return {"torso": torso, "head": head}

    def _arm(self, side: str, torso_wxyz: Floats, hold: str) -> tuple[Floats, Floats, Floats]:
        sign, level, held = SIDES[side], np.zeros_like(self._phase), HOLDS[hold]
        forward = -sign * self._stride_wave(self["arm_phase"])
        if held is None:
            shoulder_rad = self["arm_swing"] * (forward - 0.2) - 0.25 * self["elbow"]
            elbow_rad = self["elbow"] + self["elbow_swing"] * -sign * self._stride_wave(self["arm_phase"] + 0.08)
        else:
            shoulder_rad = held[0] + 0.06 * self["arm_swing"] * forward
            cushion_rad = self["hand_cushion"] * self._bounce_m / (0.15 * self._plan.body.height_m)
            elbow_rad = held[1] + self._trunk_angles[2] - cushion_rad
        upper = compose(torso_wxyz, from_yaw_roll_raise(level - 0.25 * sign, level + 0.1 * sign, shoulder_rad))
        forearm = compose(upper, from_yaw_roll_raise(level, level, elbow_rad))
        if held is None:
            palm_in = compose(forearm, from_yaw_roll_raise(level - 1.3 * sign, level, level))
            return upper, compose(forearm, from_yaw_roll_raise(level + 1.5 * sign, level, level)), palm_in
        twist_rad, roll_rad, _ = self._trunk_angles
        nod_rad = self["hand_nod"] * self["vigour"] * np.cos(2 * np.pi * (self._phase - 0.3))
        yaw_rad = self["heading"] + self["hand_follow"] * twist_rad + self["hand_yaw"]
        return (
            upper,
            forearm,
            from_yaw_roll_raise(yaw_rad, roll_rad + self["hand_roll"], held[2] + self["hand_pitch"] + nod_rad),
        )
