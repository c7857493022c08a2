"""Which traits the fit may move, which placements feel each, and how far it may go."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from imuforge.body.activities import ACTIVITIES, GAITS
from imuforge.body.placements import PLACEMENTS
from imuforge.sim.gait.style import ARMS, HEAD, LEGS, PACE, PELVIS, TRUNK
from imuforge.sim.traits import Trait
from imuforge.synth.mountings import mounting_of

FITTED = (*GAITS, "cycle", "jump", "fall")


@dataclass(frozen=True)
class Freedom:
    """In the trait's spreads: how far its mean is expected to move at each of the four `Levels`, and at most.

    `widening` is the logarithm of the most that its spread may grow.
    """

    scales: tuple[float, float, float, float]
    limit: float
    widening: float


_STYLE = Freedom((0.5, 1.0, 0.6, 0.9), 3.0, 0.45)
_UPPER = Freedom((0.8, 1.5, 0.7, 0.8), 4.0, 0.6)
_ACT = Freedom((0.0, 1.5, 0.0, 1.0), 3.5, 0.6)
_WORN = Freedom((2.0, 1.5, 1.2, 1.2), 8.0, 0.6)
_TIED = Freedom((0.3, 0.6, 0.4, 0.3), 2.5, 0.3)
_APART = {
    # Studies differ in pace above all. Only motion capture has true speeds, so what ties speed to the stride is stiff.
    "speed_mps": Freedom((0.0, 1.5, 2.0, 1.5), 7.0, 0.5),
    "cadence": _TIED,
    "duty": _TIED,
    "bounce": _TIED,
    # Where a study took place says nothing about anyone else.
    "landing": Freedom((0.0, 0.0, 2.0, 0.3), 3.0, 0.01),
    "outdoors": Freedom((0.0, 0.0, 0.0, 3.0), 6.0, 0.01),
    "pausing": Freedom((0.0, 0.0, 0.0, 3.0), 6.0, 0.01),
}
_UNSEEN = ("hand_cushion", "road_m")
_ON_ARMS, _ON_LEGS = ("arm", "forearm", "hand"), ("thigh", "shank", "foot")


@dataclass(frozen=True)
class Column:
    """A trait that is fitted in `activities`, and felt at `placements`. One that is `worn` is a mounting's."""

    name: str
    activities: tuple[str, ...]
    placements: tuple[str, ...]
    freedom: Freedom
    worn: bool = False


def columns() -> list[Column]:
    found = [
        *_of(PACE, GAITS, _STYLE),
        *_of(LEGS, GAITS, _STYLE, _ON_LEGS),
        *_of(PELVIS, GAITS, _STYLE),
        *_of(TRUNK, GAITS, _UPPER, ("torso", "head", *_ON_ARMS)),
        *_of(HEAD, GAITS, _UPPER, ("head",)),
        *_of(ARMS, GAITS, _UPPER, _ON_ARMS),
    ]
    for activity in FITTED[len(GAITS) :]:
        traits = ACTIVITIES[activity].load_motion().traits
        names = [name for name in traits if name not in (*_UNSEEN, "speed_mps")]
        found += [Column(name, (activity,), tuple(PLACEMENTS), _APART.get(name, _ACT)) for name in names]
    worn = {name: trait for kind in PLACEMENTS for name, trait in mounting_of(kind).traits.items() if trait.by_activity}
    for name in worn:
        kinds = tuple(kind for kind in PLACEMENTS if name in mounting_of(kind).traits)
        found.append(Column(name, (*GAITS, "cycle", "jump"), kinds, _WORN, worn=True))
    return found


def _of(
    table: Mapping[str, Trait], activities: tuple[str, ...], freedom: Freedom, limbs: tuple[str, ...] = ()
) -> Iterator[Column]:
    kinds = tuple(kind for kind, spot in PLACEMENTS.items() if not limbs or spot.limb in limbs)
    for name, trait in table.items():
        if trait.by_activity and name not in _UNSEEN:
            yield Column(name, activities, kinds, _APART.get(name, freedom))
