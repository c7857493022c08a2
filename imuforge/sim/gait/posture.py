"""The humanoid's joints at given phases of a plan."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np

from imuforge.body.skeleton import ARM, LEG, SIDES, pose_rows, sided
from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, from_heading, from_yaw_roll_raise, inverse, rotate
from imuforge.sim.curves.knots import Between, soft_positive
from imuforge.sim.gait.feet import foot_at
from imuforge.sim.gait.plan import HARMONICS, Plan
from imuforge.sim.gait.style import KNEE_KNOTS

HOLDS = {"swing": None, "flat": (0.12, 1.45, 2.0), "upright": (0.4, 1.75, 2.95)}
"""How far the upper arm, the elbow and the hand are raised, in radians, to hold a phone in front."""
_IN_A_POCKET, _ON_THE_RAIL = np.array([-0.3, 0.85, 0.25, 0.65]), np.array([0.15, 0.7, 0.35, -0.1])
"""The shoulder, the elbow, the lift to the side and the turn across the body."""
_LEFT_OF_A_BUSY_SWING = 0.15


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
            world["torso"] = self._torso()
        if "head" in names:
            world["head"] = self._head()
        for side in SIDES:
            if f"{side}_thigh" in names:
                attitudes, moved_m[f"{side}_foot"] = self._leg(side)
                leg = zip(sided(side, LEG), attitudes, strict=True)
                world |= {part: from_yaw_roll_raise(*angles) for part, angles in leg if part in names}
            if f"{side}_arm" in names:
                torso, held = world["torso"], HOLDS[holds.get(side, "swing")]
                arm = self._free_arm(side, torso) if held is None else self._holding_arm(side, torso, held)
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

    def _wave(self, name: str, order: int = 1) -> Floats:
        """The trait's swing, `order` times a stride."""
        return np.asarray(self[name] * np.cos(order * np.pi * (self._phase - self[f"{name}_phase"])))

    @cached_property
    def _bounce_m(self) -> Floats:
        turning = np.exp(2j * np.pi * self._phase)
        return np.real(sum(self[f"bounce_{order}"] * turning**order for order in range(1, HARMONICS + 1)))

    @cached_property
    def _pelvis(self) -> tuple[Floats, Floats, Floats]:
        surge = self["surge"] * np.sin(2 * np.pi * (self._phase - self["surge_phase"])) + self._wave("surge_2", 4)
        sway = self["sway"] * self._stride_wave(self["duty"]) + self._wave("sway_3", 3)
        shift_m = self._plan.leg_m * (surge + 1j * sway)
        place = self["line_x"] + 1j * self["line_y"] + shift_m * np.exp(1j * self["heading"])
        yaw_rad = self["heading"] - self["pelvis_yaw"] * self._stride_wave(0.05) + self["stray_pelvis_yaw"]
        roll_rad = self["pelvis_roll"] * (self._stride_wave(0.3) + 0.3 * np.cos(3 * np.pi * (self._phase - 0.28)))
        roll_rad += 0.5 * self["stray_pelvis_roll"]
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
        extra_m -= soft_positive(extra_m, 0.004) * (
            1 - (1 - foot.freedom) ** 3
        )  # a foot in the air is drawn up instead
        level = np.zeros_like(extra_m)
        ankle_m = np.stack([extra_m * np.sin(bent_rad), level, -leg_m / 2 - extra_m * np.cos(bent_rad)], axis=1)
        thigh, shank = (yaw_rad, roll_rad, line_rad + bent_rad), (yaw_rad, roll_rad, line_rad - bent_rad)
        sole, toes = ((foot.yaw_rad, foot.roll_rad, foot.raised_rad + more_rad) for more_rad in (0, foot.toes_rad))
        return [thigh, shank, sole, toes], ankle_m

    @cached_property
    def _trunk_angles(self) -> tuple[Floats, Floats, Floats]:
        return self._wave("shoulder_yaw"), self._wave("trunk_roll"), self._wave("trunk_nod", 2)

    def _torso(self) -> Floats:
        twist_rad, roll_rad, nod_rad = self._trunk_angles
        yaw_rad, bow_rad = self["heading"] + twist_rad + self["stray_trunk_yaw"], self["lean"] + nod_rad
        stray_roll_rad, stray_nod_rad = (0.5 * self[f"stray_trunk_{angle}"] for angle in ("roll", "nod"))
        return from_yaw_roll_raise(yaw_rad, roll_rad + stray_roll_rad, stray_nod_rad - bow_rad)

    def _head(self) -> Floats:
        twist_rad, roll_rad, _ = self._trunk_angles
        yaw_rad = self["heading"] + self["head_yaw"] * twist_rad + self["stray_head_yaw"]
        bow_rad = 0.4 * self["lean"] + self._wave("head_nod", 2) + 0.5 * self["stray_head_nod"]
        return from_yaw_roll_raise(yaw_rad, self["head_roll"] * roll_rad, -bow_rad)

    def _free_arm(self, side: str, torso_wxyz: Floats) -> tuple[Floats, Floats, Floats]:
        """It swings against its own leg and bobs with each step, unless the hand is in a pocket or on the rail."""
        sign, level = SIDES[side], np.zeros_like(self._phase)
        gain, forward = -sign * np.exp(sign * self["lopsided"]), self._stride_wave(self["arm_phase"])
        busy = self["moving"] * (1 + np.tanh(3 * (self["hand_busy"] - 3 * sign * self["lopsided"]))) / 2
        swings = [
            self["arm_swing"] * (forward + 0.2 * sign),
            *map(self._wave, ("elbow_swing", "arm_lift", "arm_cross")),
        ]
        angles = gain * np.array(swings) + [self[f"stray_{side}_{n}"] for n in ("shoulder", "elbow", "lift", "cross")]
        angles[:2] += [self._wave("arm_bob", 2), self._wave("elbow_bob", 2)]
        angles[2] *= 0.6
        carried = np.array([-0.25 * self["elbow"], self["elbow"], level + 0.12, level + 0.25])
        placed = _IN_A_POCKET[:, None] + np.outer(_ON_THE_RAIL - _IN_A_POCKET, self["climbing"])
        freedom = 1 - (1 - _LEFT_OF_A_BUSY_SWING) * busy
        shoulder_rad, elbow_rad, lift_rad, cross_rad = carried + busy * (placed - carried) + freedom * angles
        twist_rad = gain * self._wave("arm_twist") + self._wave("twist_bob", 2) + self[f"stray_{side}_twist"]
        twist_rad = np.tanh(twist_rad * (1 + freedom) / 2)
        upper = compose(
            torso_wxyz, from_yaw_roll_raise(-sign * cross_rad, sign * soft_positive(lift_rad, 0.04), shoulder_rad)
        )
        forearm = compose(upper, from_yaw_roll_raise(level, level, soft_positive(elbow_rad, 0.07)))
        wrist, palm_in = (compose(forearm, from_heading(sign * (own - twist_rad))) for own in (1.5, -1.3))
        return upper, wrist, palm_in

    def _holding_arm(self, side: str, torso_wxyz: Floats, held: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
        sign, level, (twist_rad, roll_rad, bow_rad) = SIDES[side], np.zeros_like(self._phase), self._trunk_angles
        shoulder_rad = held[0] - 0.06 * sign * self["arm_swing"] * self._stride_wave(self["arm_phase"])
        cushion_rad = self["hand_cushion"] * self._bounce_m / (0.15 * self._plan.body.height_m)
        upper = compose(torso_wxyz, from_yaw_roll_raise(level - 0.25 * sign, level + 0.1 * sign, shoulder_rad))
        forearm = compose(upper, from_yaw_roll_raise(level, level, held[1] + bow_rad - cushion_rad))
        nod_rad = self["hand_nod"] * self["vigour"] * np.cos(2 * np.pi * (self._phase - 0.3))
        yaw_rad = self["heading"] + self["hand_follow"] * twist_rad + self["hand_yaw"]
        hand = from_yaw_roll_raise(yaw_rad, 0.6 * roll_rad + self["hand_roll"], held[2] + self["hand_pitch"] + nod_rad)
        return upper, forearm, hand
