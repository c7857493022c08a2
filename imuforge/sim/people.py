"""A random person who follows a route, as a clip."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imuforge.body.clip import Clip, Rhythm, grid_times_s
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import SIDES, Poses
from imuforge.core.arrays import Floats
from imuforge.core.errors import check_choice, check_range
from imuforge.core.frames import from_heading
from imuforge.core.seeds import Seed, generators, seed_of_take
from imuforge.sim.curves.spline import blocks
from imuforge.sim.gait.feet import in_contact
from imuforge.sim.gait.footsteps import Stairs, Stepper
from imuforge.sim.gait.legs import settle_legs
from imuforge.sim.gait.plan import Between, Plan
from imuforge.sim.gait.posture import HOLDS, Posture
from imuforge.sim.gait.style import PACE, STYLE
from imuforge.sim.route import LONGEST_S, Bout, Waypoints, bouts_of
from imuforge.sim.traits import Draw, Population, shipped_population

_MOST_PROPS = 400
_PROP_RGBA = (0.72, 0.7, 0.66, 1)


def gait_clip(
    activity: str | Sequence[Bout] = "walk",
    *,
    duration_s: float | None = None,
    speed_mps: float | None = None,
    body: Humanoid | float | None = None,
    path_m: ArrayLike | None = None,
    turns_per_minute: float = 2.0,
    stairs: Stairs | None = None,
    hold: str = "swing",
    hand: str = "right",
    seed: Seed = 0,
    take: int = 0,
    population: Population | None = None,
) -> Clip:
    """The person that `seed` picks, doing one activity or a route such as "stand:3,walk:20@1.4,jog".

    body: a humanoid, or a height in metres. By default the body is random, like the stairs and the turns.
    path_m: (x, y) points to follow.
    hold: what `hand` does: swing, or hold a phone in front, "flat" or "upright".
    take: another number gives the same person another go, with other strides, turns and stairs.
    """
    bouts = bouts_of(activity, duration_s, speed_mps)
    duration_s = sum(bout.duration_s for bout in bouts) if duration_s is None else duration_s
    check_range("the duration in seconds", duration_s, 0.1, LONGEST_S)
    check_range("the number of turns a minute", turns_per_minute, 0, 60)
    holds = {check_choice(hand, SIDES, "hand"): check_choice(hold, HOLDS, "hold")}
    (body_rng,) = generators(seed, 1, purpose=10)
    stairs_rng, route_rng = generators(seed_of_take(seed, take), 2, purpose=14)
    population = population or shipped_population()
    humanoid = body if isinstance(body, Humanoid) else Humanoid.random(body_rng, body)
    stairs, path = stairs or Stairs.random(stairs_rng), None if path_m is None else Waypoints(path_m)
    pace, style = Draw(PACE, population, seed, "pace"), Draw(STYLE, population, seed, "style")
    steps = Stepper(humanoid.height_m, pace, stairs, path, turns_per_minute, route_rng).walk(bouts, duration_s)
    plan = Plan(humanoid, steps, pace, style, seed_of_take(seed, take))
    settle_legs(plan)
    footfalls_s = Between(np.arange(plan.count, dtype=float), plan.count).value(plan["time_s"])
    return Clip(
        "+".join(dict.fromkeys(bout.activity for bout in bouts)),
        humanoid.bones(),
        humanoid.limbs(),
        humanoid.height_m,
        duration_s,
        partial(_poses, plan, duration_s, holds),
        partial(_labels, plan),
        rhythm=Rhythm(
            footfalls_s, np.array([gait.style for gait in plan.gaits])[plan.which], plan["vigour"], plan.phase
        ),
        held=None if hold == "swing" else hand,
        scenery=partial(_scenery, plan, stairs),
    )


def _poses(plan: Plan, duration_s: float, holds: dict[str, str], names: Collection[str]) -> Poses:
    grid_s = grid_times_s(duration_s)
    poses = {name: np.empty((len(grid_s), 7)) for name in names}
    for rows in blocks(len(grid_s)):
        for name, values in Posture(plan, plan.phase(grid_s[rows])).local_poses(names, holds).items():
            poses[name][rows] = values
    return poses


def _labels(plan: Plan, time_s: Floats) -> dict[str, NDArray[Any]]:
    """The speed is horizontal, and leaves out the surge within each step."""
    parts = []
    for rows in blocks(len(time_s)):
        phase = plan.phase(time_s[rows])
        between = Between(phase, plan.count)
        speed_mps = np.hypot(between.slope(plan["line_x"]), between.slope(plan["line_y"])) / between.slope(
            plan["time_s"]
        )
        contacts = [in_contact(plan, phase, side) for side in (0, 1)]
        parts.append((plan.activities[phase.astype(np.intp) + 1], speed_mps, *contacts))
    names = ("activity", "speed_mps", "contact_left", "contact_right")
    return {name: np.concatenate(part) for name, part in zip(names, zip(*parts, strict=True), strict=True)}


def _scenery(plan: Plan, stairs: Stairs) -> list[dict[str, Any]]:
    """The floor, a slab under each footstep above it, and a stool wherever the person sits."""
    floor_m, body = float(plan["foot_z"].min()), plan.body
    facing = np.exp(1j * plan["heading"])
    props: list[dict[str, Any]] = [{"type": "plane", "size": (0, 0, 1), "pos": (0, 0, floor_m)}]

    def add_box(step: int, place: complex, top_m: float, half_m: tuple[float, float, float]) -> None:
        pos_m, quat = (place.real, place.imag, top_m - half_m[2]), from_heading(plan["heading"][step])
        props.append({"type": "box", "size": half_m, "pos": pos_m, "quat": quat, "rgba": _PROP_RGBA})

    feet = plan["foot_x"] + 1j * plan["foot_y"]
    for step in np.flatnonzero((plan["foot_z"] > floor_m + 1e-6) & (plan["moved"] > 0))[:_MOST_PROPS]:
        middle = feet[step] + facing[step] * (0.5 * body.ball_m - 0.06j * plan.side[step])
        add_box(step, middle, plan["foot_z"][step], (stairs.tread_m / 2, 0.4, 0.02))
    for step in np.flatnonzero(np.diff(plan["seated"] > 0.99, prepend=False) & (plan["seated"] > 0.99))[:_MOST_PROPS]:
        seat_m = plan["line_z"][step] - plan["foot_z"][step] - 0.045 * body.height_m
        add_box(
            step,
            plan["line_x"][step] + 1j * plan["line_y"][step],
            plan["foot_z"][step] + seat_m,
            (0.18, 0.2, seat_m / 2),
        )
    return props
