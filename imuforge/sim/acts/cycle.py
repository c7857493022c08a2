"""Cycling, on the road or on an exercise bike: on the saddle, with the feet on the pedals and the hands on the bar."""

from collections.abc import Collection
from typing import Any

import numpy as np

from imuforge.body.skeleton import SIDES, Bone, Poses, pose_rows, world_poses
from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, from_yaw_roll_raise, rotate
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sim.acts.act import Act, Beats, Cue, Labels, Performance, box, labelled
from imuforge.sim.acts.contact import feet_of, gripping, over_feet, planted
from imuforge.sim.acts.figure import blended, figure
from imuforge.sim.curves.knots import Knots, Wander, eased
from imuforge.sim.traits import Trait

TRAITS = {
    "speed_mps": Trait(4.8, 0.22, ratio=True),
    "outdoors": Trait(0.0, 1.0),  # below 0, an exercise bike
    "crank_hz": Trait(1.08, 0.17, ratio=True),
    "unevenness": Trait(0.04, 0.4, ratio=True),
    "least_knee": Trait(0.7, 0.18, ratio=True),
    "ankling": Trait(0.18, 0.3, ratio=True),
    "lean": Trait(0.4, 0.18),
    "grip": Trait(0.85, 0.15),  # how far forward of straight down the arms point
    "prone": Trait(1.1, 0.35),
    "pelvis_roll": Trait(0.025, 0.4, ratio=True),
    "pelvis_yaw": Trait(0.025, 0.4, ratio=True),
    "sway": Trait(0.03, 0.55, ratio=True),
    "shoulder_yaw": Trait(0.035, 0.5, ratio=True),
    "nod": Trait(0.008, 0.5, ratio=True),
    "bounce_m": Trait(0.0018, 0.5, ratio=True),
    "knee_swivel": Trait(0.05, 0.5, ratio=True),
    "wobble": Trait(0.008, 0.5, ratio=True),
    "road_m": Trait(0.00012, 0.6, ratio=True),
}
FRAME, CRANK = "bicycle", "crank"

_MOUNTING_S, _CHANGE_MPS2 = 1.6, 1.2
_SEAT_TUBE_RAD = 0.3
_AXLE_M = np.array([-0.05, 0, 0.28])
_FRAME_RGBA, _TYRE_RGBA = (0.2, 0.45, 0.5, 1), (0.2, 0.2, 0.22, 1)


class _Ride:
    """The bicycle's way over the ground, and the rider's pose on it."""

    def __init__(self, cue: Cue) -> None:
        self._cue, self._own, self._body, rng = cue, cue.traits(TRAITS), cue.person.body, cue.rng
        self._mounts, self._dismounts = cue.before is not None, bool(cue.then)
        self.duration_s = max(cue.duration_s, (self._mounts + self._dismounts) * _MOUNTING_S + 0.5)
        own_mps = self._own["speed_mps"] * (self._own["outdoors"] > 0)
        self._plan_way(own_mps if cue.speed_mps is None else cue.speed_mps)
        self._wobble, self._road = (
            Wander(rng, self.duration_s, 0.35, 6, 0.4),
            Wander(rng, self.duration_s, 0.04, 2, 0.4),
        )
        self._fit_bicycle()

    def _plan_way(self, speed_mps: float) -> None:
        self._knots = knots = Knots(self.duration_s, 0.25)
        pace, turning = Wander(self._cue.rng, self.duration_s + 3, 3.0, 2)(knots.time_s + 1.2)
        free_s = np.minimum(
            np.where(self._mounts, knots.time_s - _MOUNTING_S, np.inf),
            np.where(self._dismounts, self.duration_s - _MOUNTING_S - knots.time_s, np.inf),
        )
        effort = np.exp(self._own["unevenness"] * pace) * eased(free_s / max(speed_mps / _CHANGE_MPS2, 1.0))
        self._speed_mps, self._crank_hz = speed_mps * effort, self._own["crank_hz"] * np.sqrt(effort)
        turn_radps = 0.06 * turning * np.tanh(self._speed_mps / 2)
        self._bank_rad = -self._speed_mps * turn_radps / GRAVITY_MPS2
        self._heading_rad, self._turns = (self._since_0(rate) for rate in (turn_radps, self._crank_hz))
        self._turns += self._cue.rng.random()
        self._place = self._since_0(self._speed_mps * np.exp(1j * self._heading_rad))

    def _since_0(self, rate: Floats) -> Floats:
        total = self._knots.step_s * (np.cumsum(rate) - rate / 2)
        return np.asarray(total - total[np.searchsorted(self._knots.time_s, 0)])

    def _fit_bicycle(self) -> None:
        """The saddle is as high as leaves the knee its least bend, and the bar where the arms are a little bent."""
        body, own = self._body, self._own
        self._crank_m = 0.1 * body.height_m
        tube_m = 2 * body.thigh_m * np.cos(own["least_knee"] / 2) - self._crank_m
        ankle_m = np.array([-0.85 * body.ball_m, 0, body.ankle_m + 0.3 * body.ball_m])
        self._hips_m = (
            _AXLE_M + ankle_m + tube_m * np.array([-np.sin(0.6 * _SEAT_TUBE_RAD), 0, np.cos(0.6 * _SEAT_TUBE_RAD)])
        )
        world = world_poses(body.bones(), figure(body, self._leaning(0.0), self._hips_m))
        arm_m = 0.29 * body.arms * body.height_m * np.array([np.sin(own["grip"]), 0, -np.cos(own["grip"])])
        self._wrists_m = {side: world[f"{side}_arm"][0][0] + arm_m for side in SIDES}

    def _leaning(self, more_rad: Floats | float) -> dict[str, Floats | float]:
        lean_rad = self._own["lean"]
        return {"lean": 0.4 * lean_rad, "bend": 0.6 * lean_rad + more_rad, "nod": -0.7 * lean_rad}

    def poses(self, names: Collection[str], time_s: Floats) -> Poses:
        between = self._knots.at(time_s)
        crank_rad, speed_mps = 2 * np.pi * between.value(self._turns), between.value(self._speed_mps)
        wanted = {"pelvis", *names, *(name.replace("thigh", "shank") for name in names)} - {FRAME, CRANK}
        poses = self._afoot(self._riding(wanted, time_s, crank_rad, between.value(self._crank_hz)), time_s)
        bump_m, pitch = self._own["road_m"] * np.tanh(speed_mps / 2) * self._road(time_s)
        place, level = between.value(self._place), np.zeros_like(time_s)
        frame_m = np.column_stack([place.real, place.imag, bump_m])
        frame_wxyz = from_yaw_roll_raise(between.value(self._heading_rad), between.value(self._bank_rad), pitch)
        pelvis = poses["pelvis"]
        poses["pelvis"] = pose_rows(frame_m + rotate(frame_wxyz, pelvis[:, :3]), compose(frame_wxyz, pelvis[:, 3:]))
        crank = pose_rows(_AXLE_M, from_yaw_roll_raise(level, level, -crank_rad))
        return poses | {FRAME: pose_rows(frame_m, frame_wxyz), CRANK: crank}

    def _riding(self, names: Collection[str], time_s: Floats, crank_rad: Floats, crank_hz: Floats) -> dict[str, Floats]:
        """In the bicycle's axes. At angle 0 the left pedal is at the top."""
        own, body, noise = self._own, self._body, self._own["wobble"] * self._wobble(time_s)
        push, twice = (crank_hz / own["crank_hz"] * wave for wave in (np.sin(crank_rad), np.cos(2 * crank_rad)))
        after = crank_hz / own["crank_hz"] * np.cos(crank_rad)
        angles = self._leaning(own["nod"] * twice + noise[0]) | {"tilt": own["pelvis_roll"] * after + 0.3 * noise[1]}
        angles |= {"heading": own["pelvis_yaw"] * push, "twist": own["shoulder_yaw"] * after + noise[2]}
        angles |= {"side_bend": -own["pelvis_roll"] * after - own["sway"] * push + noise[3]}
        angles |= {"hip": 1.0 + 0.4 * own["lean"], "knee": 1.3, "toe_out": own["knee_swivel"] * after + noise[4]}
        angles |= {"shoulder": own["grip"], "elbow": 0.9, "lift": 0.3, "prone": own["prone"] + 2 * noise[5]}
        hips_m = self._hips_m + own["bounce_m"] * twice[:, None] * np.array([0.5, 0, 1])
        feet = {side: self._on_pedal(sign, crank_rad + np.pi * (sign < 0)) for side, sign in SIDES.items()}
        return gripping(body, planted(body, figure(body, angles, hips_m, names), feet, bend=True), self._wrists_m)

    def _on_pedal(self, sign: float, crank_rad: Floats) -> tuple[Floats, Floats]:
        body, level = self._body, np.zeros_like(crank_rad)
        foot_wxyz = from_yaw_roll_raise(level, level, self._own["ankling"] * np.sin(crank_rad + 0.3) - 0.3)
        pedal_m = np.column_stack(
            [self._crank_m * np.sin(crank_rad), level + 0.11 * sign, self._crank_m * np.cos(crank_rad)]
        )
        return _AXLE_M + pedal_m - rotate(foot_wxyz, np.array([body.ball_m, 0, -body.ankle_m])), foot_wxyz

    def _afoot(self, riding: dict[str, Floats], time_s: Floats) -> dict[str, Floats]:
        """The rider stands astride the frame before and after."""
        down = self._mounts * (1 - eased(time_s / _MOUNTING_S))
        down = down + self._dismounts * (1 - eased((self.duration_s - time_s) / _MOUNTING_S))
        if not down.any():
            return riding
        body, feet = self._body, feet_of(self._body, self._cue.before)
        standing = planted(body, over_feet(body, figure(body, {"hip": 0.06, "knee": 0.12}), feet), feet)
        return {name: blended(rows, standing[name], down) for name, rows in riding.items()}

    def labels(self, time_s: Floats) -> Labels:
        return labelled(self._cue.activity, time_s, self._knots.at(time_s).value(self._speed_mps), contact=False)

    def strokes(self) -> Beats:
        """Each pedal's push, the left one first."""
        halves = np.arange(2 * np.ceil(self._turns[0]), 2 * self._turns[-1])
        time_s = np.interp(halves / 2, self._turns, self._knots.time_s)
        vigour = np.interp(time_s, self._knots.time_s, self._crank_hz) / self._own["crank_hz"]
        return Beats(time_s, np.full(len(time_s), self._cue.activity), vigour)

    def props(self) -> tuple[Bone, ...]:
        saddle_m, bar_m = self._hips_m - (0.02, 0, 0.1), self._wrists_m["left"] * (1, 0, 1) - (-0.06, 0, 0.04)
        hubs_m, head_m = [np.array([x, 0, 0.33]) for x in (_AXLE_M[0] - 0.45, _AXLE_M[0] + 0.62)], bar_m - (0, 0, 0.2)
        tubes = [(_AXLE_M, saddle_m), (_AXLE_M, head_m), (_AXLE_M, hubs_m[0]), (hubs_m[0], saddle_m - (-0.04, 0, 0.15))]
        tubes += [(head_m, hubs_m[1]), (head_m, bar_m), (bar_m - (0, 0.28, 0), bar_m - (0, -0.28, 0))]
        wheels = [_rod(hub_m - (0, 0.012, 0), hub_m - (0, -0.012, 0), 0.33, _TYRE_RGBA, "cylinder") for hub_m in hubs_m]
        frame = (*(_rod(*ends, 0.016) for ends in tubes), box(saddle_m, (0.11, 0.06, 0.02), _TYRE_RGBA), *wheels)
        pedals_m = [np.array([0, 0.06 * sign, self._crank_m * sign]) for sign in SIDES.values()]
        cranks = [_rod(m * (0, 1, 0), m, 0.01) for m in pedals_m] + [_rod(m, m * (0, 2.6, 1), 0.014) for m in pedals_m]
        return Bone(FRAME, None, (0, 0, 0), frame), Bone(CRANK, FRAME, _AXLE_M.tolist(), tuple(cranks))


def _rod(
    start_m: Floats, end_m: Floats, radius_m: float, rgba: tuple[float, ...] = _FRAME_RGBA, kind: str = "capsule"
) -> dict[str, Any]:
    return {"type": kind, "fromto": (*start_m, *end_m), "size": (radius_m, 0, 0), "rgba": rgba}


def _cycle(cue: Cue) -> Performance:
    ride = _Ride(cue)
    return Performance(round(ride.duration_s, 2), ride.poses, ride.labels, beats=ride.strokes(), props=ride.props())


CYCLE = Act(_cycle, traits=TRAITS)
