"""Fits the height of the pelvis and the bend of the knees to the footsteps.

Near straight, a millimetre of leg length is degrees at the knee, so exact inverse kinematics would make the thigh
jerk. The knee keeps to its own pattern instead, as far as a little give at the ankle allows.
"""

import numpy as np

from imuforge.body.skeleton import SIDES
from imuforge.core.arrays import Floats
from imuforge.sim.curves.knots import Between, soft_positive, through
from imuforge.sim.gait.feet import foot_at, liked_knee_rad
from imuforge.sim.gait.plan import Plan
from imuforge.sim.gait.posture import Posture
from imuforge.sim.gait.style import KNEE_KNOTS

_GIVE = 0.016
"""In leg lengths."""
_STEEPEST_FOOT_RAD = 1.35
_A_STEP = KNEE_KNOTS // 2


def settle_legs(plan: Plan) -> None:
    phase = np.clip(np.arange(plan.count * _A_STEP) / _A_STEP, 2, plan.count - 4)
    posture, between = Posture(plan, phase), Between(phase, plan.count)
    hips = [posture.hip(side) for side in SIDES]
    liked_rad = np.array([liked_knee_rad(plan, phase, side) for side in (0, 1)])
    liked = np.cos(liked_rad / 2)
    apart, drop, freedom = _feet_from_hips(plan, phase, hips)

    def room(span: Floats) -> Floats:
        return np.asarray(np.sqrt(np.maximum(span**2 - apart**2, (0.5 * span) ** 2)) - drop)

    bearing = ((1.01 - freedom) / (0.3 + liked_rad)) ** 2
    height = _around_each_step(np.average(room(liked), axis=0, weights=bearing)).mean(axis=1)
    _raise_heels(plan, np.hypot(apart, drop + between.value(height)) - liked)
    apart, drop, freedom = _feet_from_hips(plan, phase, hips)
    most = room(1 + _GIVE + 4 * freedom).min(axis=0)
    for _ in range(2):  # a smooth curve cuts corners, so sink it where a foot would be out of reach
        height += np.minimum(_around_each_step(most - between.value(height)).min(axis=1), 0)
    plan.values["line_z"] = plan["line_z"] + height * plan.leg_m

    # A foot in the air is drawn up as far as the knee likes, but never pushed down.
    misfit = np.hypot(apart, drop + between.value(height)) - liked
    planted = misfit - _GIVE * np.tanh(misfit / _GIVE)
    length = liked + planted + (-soft_positive(-misfit, 0.005) - planted) * (1 - (1 - freedom) ** 3)
    plan.knees_rad = [through(2 * np.arccos(1 - soft_positive(1 - own, 0.002))) for own in length]


def _feet_from_hips(plan: Plan, phase: Floats, hips: list[tuple[Floats, Floats]]) -> Floats:
    """How far each ankle is from its hip, across and down, in leg lengths; and each foot's freedom."""
    feet = [foot_at(plan, phase, side) for side in (0, 1)]
    legs = [
        (np.abs(foot.place - place) / plan.leg_m, (height_m - foot.height_m) / plan.leg_m, foot.freedom)
        for foot, (place, height_m) in zip(feet, hips, strict=True)
    ]
    return np.array(legs).swapaxes(0, 1)


def _raise_heels(plan: Plan, misfit: Floats) -> None:
    """Where the leg would be too long for its knee as the foot leaves the ground, the heel rises further."""
    leaving = (np.arange(plan.count) + 2 * plan["duty"]) * _A_STEP
    left, right = (np.interp(leaving, np.arange(len(own)), own) for own in misfit)
    extra_rad = np.maximum(np.where(plan.side > 0, left, right), 0) * plan.leg_m / plan.body.ball_m
    plan.values["push"] = np.minimum(plan["push"] + extra_rad * np.minimum(4 * plan["push"], 1), _STEEPEST_FOOT_RAD)


def _around_each_step(values: Floats) -> Floats:
    """A row for each footfall, with the values from half a step before it to half a step after."""
    return np.pad(values, (_A_STEP // 2, 0), "edge")[: len(values)].reshape(-1, _A_STEP)
