"""A random person who follows a route, as a clip."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from imuforge.body.activities import ACTIVITIES, LYING, RESTS
from imuforge.body.clip import Clip, grid_times_s
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import SIDES, Poses
from imuforge.core.arrays import true_runs
from imuforge.core.errors import check_choice, check_range
from imuforge.core.frames import rotate
from imuforge.core.seeds import Seed, generators, seed_of_take
from imuforge.sim.acts.act import Person
from imuforge.sim.acts.hands import Fidgets
from imuforge.sim.curves.spline import blocks
from imuforge.sim.gait.footsteps import Stairs, Stepper
from imuforge.sim.gait.posture import HOLDS
from imuforge.sim.gait.style import PACE
from imuforge.sim.joining import Joined
from imuforge.sim.performer import Performer
from imuforge.sim.route import LONGEST_S, Bout, Waypoints, bouts_of
from imuforge.sim.traits import Draw, Population, shipped_population

_LOOK_S = 0.25
_LONG_ENOUGH_TO_FIDGET_S = 1.8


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
    """The person that `seed` picks, doing one activity or a route such as "walk:8@1.4,sit:20,stand_up,jog".

    body: a humanoid, or a height in metres. By default the body is random, like the stairs and the turns.
    path_m: (x, y) points to follow.
    hold: what `hand` does: swing, or hold a phone in front, "flat" or "upright".
    take: another number gives the same person another go, with other strides, turns and stairs.
    """
    bouts = bouts_of(activity, duration_s, speed_mps)
    asked_s = sum(bout.duration_s for bout in bouts) if duration_s is None else duration_s
    check_range("the duration in seconds", asked_s, 0.1, LONGEST_S)
    check_range("the number of turns a minute", turns_per_minute, 0, 60)
    holds = {check_choice(hand, SIDES, "hand"): check_choice(hold, HOLDS, "hold")}
    (body_rng,) = generators(seed, 1, purpose=10)
    stairs_rng, route_rng, fidget_rng = generators(seed_of_take(seed, take), 3, purpose=14)
    population = population or shipped_population()
    humanoid = body if isinstance(body, Humanoid) else Humanoid.random(body_rng, body)
    stairs, path = stairs or Stairs.random(stairs_rng), None if path_m is None else Waypoints(path_m)
    person = Person(humanoid, population, seed, holds)
    stepper = Stepper(
        humanoid.height_m, Draw(PACE, population, seed, "pace"), stairs, path, turns_per_minute, route_rng
    )
    joined, duration_s = Performer(person, stepper, seed_of_take(seed, take)).perform(bouts, duration_s)
    rests = len(joined.parts) > 1 or not all(ACTIVITIES[bout.activity].travels for bout in bouts)
    return Clip(
        "+".join(dict.fromkeys(bout.activity for bout in bouts)),
        humanoid.bones(),
        humanoid.limbs(),
        humanoid.height_m,
        duration_s,
        partial(_poses, joined, _fidgets(person, joined, duration_s, fidget_rng) if rests else [], duration_s),
        joined.labels,
        rhythm=joined.rhythm(),
        held=None if hold == "swing" else hand,
        scenery=joined.scenery,
        props=joined.props(),
        moments_s=joined.moments_s(),
    )


def _fidgets(person: Person, joined: Joined, duration_s: float, rng: np.random.Generator) -> list[Fidgets]:
    """For each stretch of rest. One that opens or ends the clip reaches beyond it."""
    time_s = np.linspace(0, duration_s, int(duration_s / _LOOK_S) + 2)
    activities, fidgets = joined.labels(time_s)["activity"], []
    for posture, rest in RESTS.items():
        for first, stop in true_runs(activities == rest):
            span_s = time_s[first] - 2 * (first == 0), time_s[stop - 1] + 2 * (stop == len(time_s))
            if span_s[1] - span_s[0] >= _LONG_ENOUGH_TO_FIDGET_S:
                facing = rotate(joined.poses(["pelvis"], time_s[[stop - 1]])["pelvis"][0, 3:], np.array([1.0, 0, 0]))
                fidgets.append(Fidgets(person, span_s, posture != LYING or facing[2] > 0.7, rng))
    return fidgets


def _poses(joined: Joined, fidgets: Sequence[Fidgets], duration_s: float, names: Collection[str]) -> Poses:
    grid_s = grid_times_s(duration_s)
    poses = joined.poses(names, grid_s)
    for rest in fidgets:
        first, stop = np.searchsorted(grid_s, rest.span_s)
        for block in blocks(stop - first):
            rows = slice(first + block.start, min(first + block.stop, stop))
            for name, values in rest.added_to({name: poses[name][rows] for name in poses}, grid_s[rows]).items():
                poses[name][rows] = values
    return poses
