"""A stretch of a route that is gone on foot, as a performance in the world's axes."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from imuforge.body.activities import STANDING
from imuforge.body.skeleton import Poses
from imuforge.core.arrays import Floats
from imuforge.core.frames import from_heading
from imuforge.core.seeds import Seed
from imuforge.sim.acts.act import MOVING, Beats, Geoms, Labels, Performance, Person, box, labelled
from imuforge.sim.acts.contact import Feet
from imuforge.sim.curves.knots import Between
from imuforge.sim.gait.feet import in_contact
from imuforge.sim.gait.footsteps import Stepper
from imuforge.sim.gait.legs import settle_legs
from imuforge.sim.gait.plan import Plan
from imuforge.sim.gait.posture import Posture
from imuforge.sim.gait.style import STYLE
from imuforge.sim.route import Bout
from imuforge.sim.traits import Draw

_MOST_SLABS = 400


def on_foot(
    person: Person,
    stepper: Stepper,
    bouts: Sequence[Bout],
    duration_s: float,
    feet: Feet | None,
    stops: bool,
    seed: Seed,
) -> Performance:
    """From standing on `feet`, or else in mid-stride. One that `stops` may take a little longer than `duration_s`."""
    steps, duration_s = stepper.walk(bouts, duration_s, feet, stops)
    plan = Plan(person.body, steps, stepper.pace, Draw(STYLE, person.population, person.seed, "style"), seed, feet)
    settle_legs(plan)
    last = int(np.searchsorted(plan["time_s"], duration_s))

    def poses(names: Collection[str], time_s: Floats) -> Poses:
        return Posture(plan, plan.phase(time_s)).local_poses(names, person.holds)

    return Performance(
        duration_s,
        poses,
        partial(_labels, plan),
        MOVING if steps[last].speed_mps else STANDING,
        floor_m=float(plan["foot_z"][last - 1 : last + 1].min()),
        lowest_m=float(plan["foot_z"].min()),
        beats=Beats(plan["time_s"], np.array([gait.style for gait in plan.gaits])[plan.which], plan["vigour"]),
        scenery=partial(_slabs, plan, stepper.stairs.tread_m),
    )


def _labels(plan: Plan, time_s: Floats) -> Labels:
    """The speed is horizontal, and leaves out the surge within each step and the sway of standing."""
    phase = plan.phase(time_s)
    between = Between(phase, plan.count)
    speed_mps = np.abs(between.slope(plan["way"])) / between.slope(plan["time_s"])
    contacts = [in_contact(plan, phase, side) for side in (0, 1)]
    return labelled(plan.activities[phase.astype(np.intp) + 1], time_s, speed_mps, contacts)


def _slabs(plan: Plan, tread_m: float, floor_m: float) -> Geoms:
    """One under each footstep above the floor."""
    facing = np.exp(1j * plan["heading"])
    middles = plan["foot_x"] + 1j * plan["foot_y"] + facing * (0.5 * plan.body.ball_m - 0.06j * plan.side)
    return [
        box((middles[step].real, middles[step].imag, plan["foot_z"][step] - 0.02), (tread_m / 2, 0.4, 0.02))
        | {"quat": from_heading(plan["heading"][step])}
        for step in np.flatnonzero((plan["foot_z"] > floor_m + 1e-6) & (plan["moved"] > 0))[:_MOST_SLABS]
    ]
