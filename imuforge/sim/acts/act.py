"""What an act is given, and what it hands back. It works in its own axes: on the floor, facing along x."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.body.activities import STANDING
from imuforge.body.clip import GRID_STEP_S
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import SIDES, Bone, Poses, world_poses
from imuforge.core.arrays import Floats, Strings, norms
from imuforge.core.seeds import Seed
from imuforge.sim.traits import Draw, Population, Trait

Labels = dict[str, NDArray[Any]]
Geoms = Sequence[Mapping[str, Any]]

PROP_RGBA = (0.72, 0.7, 0.66, 1)
MOVING = "moving"
"""The posture of someone in mid-stride. An act that can start so needs no stop before it."""


@dataclass(frozen=True, eq=False)
class Person:
    """`holds` says what a hand does with a phone, where it does not simply swing."""

    body: Humanoid
    population: Population
    seed: Seed
    holds: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Cue:
    """`before` holds the last two poses so far; `None` opens the route, in full swing.

    `posture` is the present one, on a seat or a bed that is `support_m` high. `then` is the posture that the next act
    starts in, and "" where there is none.
    """

    person: Person
    activity: str
    duration_s: float
    speed_mps: float | None
    before: Poses | None
    posture: str
    support_m: float
    then: str
    rng: np.random.Generator

    def traits(self, table: Mapping[str, Trait], activity: str = "") -> dict[str, float]:
        """The person's values on this go."""
        name = activity or self.activity
        draw = Draw(table, self.person.population, self.person.seed, name)
        return draw.of(name, take=int(self.rng.integers(2**62)))

    @property
    def last(self) -> Poses:
        assert self.before is not None
        return {name: rows[-1:] for name, rows in self.before.items()}


@dataclass(frozen=True, eq=False)
class Beats:
    """Footfalls, or whatever else jolts the body in time, as `body.clip.Rhythm` has them."""

    time_s: Floats
    styles: Strings
    vigour: Floats


@dataclass(frozen=True, eq=False)
class Performance:
    """`poses(names, time_s)` and `labels(time_s)` are as a clip's, from the performance's own start.

    It leaves the person in `posture`, on a support `support_m` above a floor at `floor_m`. `lowest_m` is the lowest
    floor that it visits, and `scenery` takes that of the whole route. `props` are things that move. `moment_s` is when
    a change of posture is at its height.
    """

    duration_s: float
    poses: Callable[[Collection[str], Floats], Poses]
    labels: Callable[[Floats], Labels]
    posture: str = STANDING
    support_m: float = 0.0
    floor_m: float = 0.0
    lowest_m: float = 0.0
    beats: Beats | None = None
    scenery: Callable[[float], Geoms] = lambda _: ()
    props: tuple[Bone, ...] = ()
    moment_s: float | None = None


@dataclass(frozen=True, eq=False)
class Act:
    """It can start in any of the postures in `starts`; from another, the person first gets into the first of them.

    A change of posture that opens a route is led into by one of `preludes`. `traits` are those that can be fitted.
    """

    perform: Callable[[Cue], Performance]
    starts: tuple[str, ...] = (STANDING,)
    preludes: tuple[str, ...] = ()
    traits: Mapping[str, Trait] = field(default_factory=dict)


def grid_s(duration_s: float) -> Floats:
    return np.arange(round(duration_s / GRID_STEP_S) + 1) * GRID_STEP_S


def labelled(activity: str | Strings, time_s: Floats, speed_mps: Floats | float = 0.0, contact: Any = True) -> Labels:
    """`contact` is for both feet, or has a row for each."""
    contacts = np.broadcast_to(contact, (2, len(time_s)))
    labels = {"activity": np.full(len(time_s), activity), "speed_mps": np.full(len(time_s), speed_mps)}
    return labels | {f"contact_{side}": own for side, own in zip(SIDES, contacts, strict=True)}


def recorded(cue: Cue, poses: Poses, **more: Any) -> Performance:
    """A short act whose every pose is worked out already, on `grid_s`."""
    count, body = len(poses["pelvis"]), cue.person.body

    def rows(time_s: Floats) -> NDArray[np.intp]:
        return np.asarray(np.rint(time_s / GRID_STEP_S).astype(np.intp).clip(0, count - 1))

    def labels(time_s: Floats) -> Labels:
        world = world_poses(body.skeleton().chain(f"{side}_toes" for side in SIDES), poses)
        toes_m = np.array([world[f"{side}_toes"][0] for side in SIDES])
        planted = (toes_m[..., 2] < 0.04) & (norms(np.gradient(toes_m, GRID_STEP_S, axis=1)) < 0.005)
        speed_mps = norms(np.gradient(poses["pelvis"][:, :2], GRID_STEP_S, axis=0))
        return labelled(cue.activity, time_s, speed_mps[rows(time_s)], planted[:, rows(time_s)])

    duration_s = (count - 1) * GRID_STEP_S
    return Performance(duration_s, lambda names, time_s: {n: poses[n][rows(time_s)] for n in names}, labels, **more)


def box(centre_m: Sequence[float], half_m: Sequence[float], rgba: Sequence[float] = PROP_RGBA) -> dict[str, Any]:
    return {"type": "box", "pos": tuple(centre_m), "size": tuple(half_m), "rgba": tuple(rgba)}
