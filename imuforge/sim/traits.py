"""What differs from person to person, and how a person is drawn."""

import functools
import zipfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeGuard

import numpy as np

from imuforge.body.activities import GAITS, WALK
from imuforge.core.arrays import Floats, Ints
from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, PathLike, load_npz
from imuforge.core.seeds import NamedStreams, Seed, generators, name_number
from imuforge.nets.files import load_model, save_model

KIND = "gait"
SHIPPED = MODELS_DIR / "gait.safetensors"

_OF = " of "
_SHARED_BY_ACTIVITIES = 0.75
MOST_SPREADS = 2.3
_FROM_TAKE_TO_TAKE = 0.5


@dataclass(frozen=True)
class Trait:
    """A usual value, or one for each activity by name, and one standard deviation between people.

    An activity that is not named takes walking's value. The spread of a `ratio` is that of its logarithm. `jitter` is
    the spread from step to step, in such deviations.
    """

    usual: float | Mapping[str, float]
    spread: float
    ratio: bool = False
    jitter: float = 0.25

    @property
    def by_activity(self) -> bool:
        return isinstance(self.usual, dict)

    def usual_in(self, activity: str) -> float:
        return self.usual if isinstance(self.usual, int | float) else self.usual.get(activity, self.usual[WALK])


def keyed(walk: float, **others: float) -> dict[str, float]:
    """Usual values by activity. A person differs from them a little otherwise in each."""
    return {WALK: walk, **others}


Corrections = Mapping[str, Mapping[str, Sequence[float]]]
"""`[activity][trait]` is a shift in spreads, and the logarithm of a change in spread."""
_LARGEST_CORRECTION = 100


@dataclass(frozen=True, eq=False)
class Population:
    """Each person belongs to one of the `cohorts`, if there are any; `corrections` describe everybody together.

    `checked[placement][activity]` names the studies of real people that it was fitted to.
    """

    corrections: Corrections = field(default_factory=dict)
    cohorts: Mapping[str, Corrections] = field(default_factory=dict)
    checked: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)

    @classmethod
    def read(cls, path: PathLike) -> "Population":
        if zipfile.is_zipfile(path):
            return cls._from_version_1(path)
        arrays, settings = load_model(path, KIND)
        names, tables = settings.get("traits"), defaultdict[str, dict[str, dict[str, list[float]]]](dict)
        for key in sorted(arrays):
            activity, _, cohort = key.partition(_OF)
            own = names.get(activity) if isinstance(names, dict) else None
            if not (_are_names(own) and _are_corrections(arrays[key], (len(own), 2))):
                raise InputError(f"{path}: its traits and their values do not match; make one with imuforge train gait")
            tables[cohort][activity] = dict(zip(own, arrays[key].tolist(), strict=True))
        checked = settings.get("checked", {})
        places = checked.values() if isinstance(checked, dict) else [None]
        if not all(isinstance(place, dict) and all(map(_are_names, place.values())) for place in places):
            raise InputError(f"{path}: its list of studies is damaged; make one with imuforge train gait")
        return cls(tables.pop("", {}), dict(sorted(tables.items())), checked)

    def write(self, path: PathLike) -> None:
        tables = {"": self.corrections} | {_OF + cohort: table for cohort, table in self.cohorts.items()}
        names: dict[str, list[str]] = {}
        for activity, traits in (item for table in tables.values() for item in table.items() if item[1]):
            names[activity] = list(dict.fromkeys([*names.get(activity, ()), *traits]))
        arrays = {
            activity + ending: np.array([table.get(activity, {}).get(name, (0, 0)) for name in own], float)
            for ending, table in tables.items()
            for activity, own in names.items()
        }
        save_model(path, KIND, arrays, {"traits": names} | ({"checked": self.checked} if self.checked else {}))

    def of_person(self, seed: Seed) -> Corrections:
        if not self.cohorts:
            return self.corrections
        (rng,) = generators(seed, 1, purpose=name_number("cohort"))
        return self.cohorts[sorted(self.cohorts)[int(rng.random() * len(self.cohorts))]]

    @classmethod
    def _from_version_1(cls, path: PathLike) -> "Population":
        """An `.npz` with an array for each trait, whose four columns are `GAITS`."""
        arrays = load_npz(path)
        version = arrays.pop("version", np.array(0))
        if version.tolist() != 1 or not all(_are_corrections(a, (2, len(GAITS))) for a in arrays.values()):
            raise InputError(f"{path}: not a gait file of version 1; make one with imuforge train gait")
        return cls({gait: {name: a[:, k].tolist() for name, a in arrays.items()} for k, gait in enumerate(GAITS)})


def _are_names(value: object) -> TypeGuard[list[str]]:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


def _are_corrections(values: Floats, shape: tuple[int, int]) -> bool:
    return values.shape == shape and values.dtype.kind == "f" and bool((np.abs(values) <= _LARGEST_CORRECTION).all())


@functools.cache
def shipped_population() -> Population:
    return Population.read(SHIPPED)


class Manner(Protocol):
    """A way of moving: the traits of the activity `style`, but with the usual values in `usual`."""

    @property
    def style(self) -> str: ...
    @property
    def usual(self) -> Mapping[str, float]: ...


class Draw:
    """One person's values of a table of traits. Each trait has random streams of its own, one for each activity."""

    def __init__(self, traits: Mapping[str, Trait], population: Population, seed: Seed, purpose: str) -> None:
        self._traits, self._corrections, self._purpose = traits, population.of_person(seed), purpose
        self._streams = NamedStreams(seed, purpose)
        self._shared = [float(self._streams.normal(name, 1)[0]) for name in traits]
        self._known: dict[str, Floats] = {}
        self._spread, self._ratio = np.array([(trait.spread, trait.ratio) for trait in traits.values()]).T[..., None]

    def of(self, style: str, usual: Mapping[str, float] | None = None, take: Seed | None = None) -> dict[str, float]:
        """The person's values in an activity, or on one `take` of it. `usual` stands in for some usual values."""
        scores = self._scores(style)
        if take is not None:
            streams = NamedStreams(take, f"{self._purpose} by take")
            scores = scores + _FROM_TAKE_TO_TAKE * np.clip([streams.normal(name, 1)[0] for name in self._traits], -2, 2)
        values = self._values(self._usual(style, usual or {})[:, None], scores[:, None])
        return dict(zip(self._traits, values[:, 0].tolist(), strict=True))

    def by_step(
        self, manners: Sequence[Manner], which: Ints, seed: Seed, variability: Floats | float = 1.0
    ) -> dict[str, Floats]:
        """A value for each step, whose manner `which` picks, with a slight limp and some change between strides."""
        streams = NamedStreams(seed, f"{self._purpose} by step")
        noise = np.array([streams.normal(name, len(which) + 1) for name in self._traits])
        limp = 0.5 * noise[:, :1] * (-1.0) ** np.arange(len(which))
        jitter = np.array([[trait.jitter] for trait in self._traits.values()])
        wander = jitter * (variability * noise[:, 1:].clip(-MOST_SPREADS, MOST_SPREADS) + limp)
        usual = np.column_stack([self._usual(manner.style, manner.usual) for manner in manners])
        scores = np.column_stack([self._scores(manner.style) for manner in manners])
        return dict(zip(self._traits, self._values(usual[:, which], scores[:, which] + wander), strict=True))

    def _usual(self, style: str, usual: Mapping[str, float]) -> Floats:
        return np.array([usual.get(name, trait.usual_in(style)) for name, trait in self._traits.items()])

    def _scores(self, style: str) -> Floats:
        """How many spreads the person is from the usual values."""
        if style not in self._known:
            corrections, apart = self._corrections.get(style, {}), (1 - _SHARED_BY_ACTIVITIES**2) ** 0.5
            scores = [
                _SHARED_BY_ACTIVITIES * shared + apart * self._streams.normal(f"{name} in {style}", 1)[0]
                if trait.by_activity
                else shared
                for (name, trait), shared in zip(self._traits.items(), self._shared, strict=True)
            ]
            shift, widening = np.array([corrections.get(name, (0, 0)) for name in self._traits]).T
            self._known[style] = shift + np.exp(widening) * np.clip(scores, -MOST_SPREADS, MOST_SPREADS)
        return self._known[style]

    def _values(self, usual: Floats, scores: Floats) -> Floats:
        spread, ratio = self._spread, self._ratio
        return np.asarray(np.where(ratio > 0, usual * np.exp(ratio * spread * scores), usual + spread * scores))
