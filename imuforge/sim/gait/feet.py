"""How a foot rolls over the ground, and swings to its next place."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.sim.curves.knots import Between
from imuforge.sim.gait.plan import Plan
from imuforge.sim.gait.style import KNEE_KNOTS


@dataclass(frozen=True, eq=False)
class Foot:
    """The ankle's place (x + iy) and height, and the foot's attitude. `toes_rad` is how far the toes are bent up.

    `freedom` rises from 0 on the ground to 1 in mid-swing.
    """

    place: Floats
    height_m: Floats
    yaw_rad: Floats
    roll_rad: Floats
    raised_rad: Floats
    toes_rad: Floats
    freedom: Floats


def in_contact(plan: Plan, phase: Floats, side: int) -> Bools:
    last, cycle = _stride(plan, phase, side)
    return np.asarray((cycle <= plan["duty"][last]) | (plan["moved"][last + 2] == 0))


def foot_at(plan: Plan, phase: Floats, side: int) -> Foot:
    """The foot pivots on its heel until it lies flat, and later on its ball, so what touches the ground stays put."""
    last, cycle = _stride(plan, phase, side)
    coming, duty = last + 2, plan["duty"][last]
    stance, swing = np.minimum(cycle / duty, 1), np.maximum((cycle - duty) / (1 - duty), 0)
    eased, bump, early = swing * swing * (3 - 2 * swing), (swing * (1 - swing)) ** 2, 1 - 2 * swing

    def moving(name: str, progress: Floats) -> Floats:
        return np.asarray(plan[name][last] + (plan[name][coming] - plan[name][last]) * progress)

    onward = eased + bump * (plan["early_swing"][coming] - plan["quick_swing"][coming] * early)
    place = moving("foot_x", onward) + 1j * moving("foot_y", onward)
    height_m = moving("foot_z", eased + bump * plan["early_climb"][coming])
    lift_m = 16 * bump * plan["lift"][coming] * (1 + np.clip(plan["early_lift"], -1, 1)[coming] * early)
    raised_rad = _roll_rad(plan, last, stance, swing, eased)
    body, yaw_rad = plan.body, moving("foot_yaw", eased)
    lands_on_m = np.where(plan["strike"] > 0, -body.heel_m, body.ball_m)
    pivot_m = np.where(stance < plan["flat"][last], lands_on_m[last], body.ball_m)
    pivot_m += (lands_on_m[coming] - body.ball_m) * eased
    cos, sin = np.cos(raised_rad), np.sin(raised_rad)
    ahead_m = pivot_m * (1 - cos) - body.ankle_m * sin
    outward_m = 16 * bump * plan["circling"][coming] * plan.side[side]
    place += (ahead_m + 1j * outward_m) * np.exp(1j * yaw_rad)
    freedom = (1 - (1 - 16 * bump) ** 2) * plan["moved"][coming]
    # Whichever of the heel and the ball is lower stays above the ground; in the air the change-over is rounded.
    ball_up_m = (body.heel_m + body.ball_m) * (np.hypot(sin, 0.08 * freedom) + sin) / 2
    height_m += lift_m + body.ankle_m * cos - body.ball_m * sin + ball_up_m
    toes_rad = np.maximum(-raised_rad - lift_m / (0.3 * body.ball_m), 0)
    # In the air the toes swing out and back, and the sole turns inward.
    airborne = 16 * bump * plan.side[side] * (plan["moved"] * plan["moving"])[coming]
    yaw_rad += airborne * plan["foot_twist"][coming] * (1 - 2 * early)
    roll_rad = -airborne * plan["foot_roll"][coming] * (0.5 + 2 * early)
    return Foot(place, height_m, yaw_rad, roll_rad, raised_rad, toes_rad, freedom)


def liked_knee_rad(plan: Plan, phase: Floats, side: int) -> Floats:
    """The knee's pattern, stretched so that the foot leaves the ground at the same point of it at any speed."""
    last, cycle = _stride(plan, phase, side)
    usual_duty = np.where(plan.flies, 0.38, 0.62)
    warped = cycle + (usual_duty - plan["duty"])[last] * np.sin(np.pi * cycle) ** 2
    knots = plan.liked_knees_rad[side]
    return Between((last // 2 + warped) * KNEE_KNOTS, len(knots)).value(knots)


def _stride(plan: Plan, phase: Floats, side: int) -> tuple[Ints, Floats]:
    """This foot's latest footfall, and the share of the stride that has passed since."""
    last = np.clip(2 * ((phase - side) // 2).astype(np.intp) + side, side, plan.count - 3)
    return last, (phase - last) / 2


def _roll_rad(plan: Plan, last: Ints, stance: Floats, swing: Floats, eased: Floats) -> Floats:
    """How far the foot points up. The swing starts and ends at the rate of turn of the stances."""
    coming, duty = last + 2, plan["duty"]
    push_rad, heel_off = plan["push"][last], plan["heel_off"][last]
    landing_rad = plan["strike"][last] * np.maximum(1 - stance / plan["flat"][last], 0) ** 2
    leaving_rad = push_rad * np.maximum((stance - heel_off) / (1 - heel_off), 0) ** 2
    strike_rad, airborne, rest = plan["strike"][coming], 1 - duty[last], 1 - swing
    leaving_slope = 2 * push_rad / ((1 - heel_off) * duty[last]) * airborne
    landing_slope = 2 * strike_rad / (plan["flat"] * duty)[coming] * airborne
    swinging_rad = (strike_rad + push_rad) * eased - leaving_slope * swing * rest**6 + landing_slope * rest * swing**12
    return np.asarray(landing_rad - leaving_rad + swinging_rad)
