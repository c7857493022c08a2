"""What differs from person to person, and how a person is drawn."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.errors import InputError, check_range
from imuforge.core.files import MODELS_DIR, PathLike, load_npz, save_npz
from imuforge.core.seeds import Seed

GAITS = ("walk", "run", "stairs_up", "stairs_down")
WALK, RUN, UP, DOWN = range(len(GAITS))
FILE_VERSION = 1
SHIPPED = MODELS_DIR / "gait.npz"

_SHARED_BY_GAITS = 0.75
_MOST_SPREADS = 2.3


@dataclass(frozen=True)
class Trait:
    """A usual value for each of `GAITS`, or one for all, and one standard deviation between people.

    The spread of a `ratio` is that of its logarithm. `jitter` is the spread from step to step, in such deviations.
    """

    usual: float | tuple[float, float, float, float]
    spread: float
    ratio: bool = False
    jitter: float = 0.25


@dataclass(frozen=True, eq=False)
class Population:
    """Corrections to traits, by name, each (2, gaits): a shift in spreads, and the logarithm of a change in spread."""

    corrections: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def read(cls, path: PathLike) -> "Population":
        arrays = load_npz(path)
        if int(arrays.pop("version", 0)) != FILE_VERSION or any(a.shape != (2, len(GAITS)) for a in arrays.values()):
            raise InputError(f"{path}: not a gait file of version {FILE_VERSION}; make one with imuforge train gait")
        return cls(arrays)

    def write(self, path: PathLike) -> None:
        save_npz(path, {**self.corrections, "version": np.array(FILE_VERSION)})


@functools.cache
def shipped_population() -> Population:
    return Population.read(SHIPPED)


def seed_of_take(seed: Seed, take: int) -> list[int]:
    """A person's seed decides who they are, and this one what happens on one occasion."""
    check_range("the take", take, 0, 1e9)
    return [*np.ravel(seed).tolist(), take]


class Draw:
    """One person's values of a table of traits. Those with one usual value are the same in every gait."""

    def __init__(self, traits: Mapping[str, Trait], population: Population, rng: np.random.Generator) -> None:
        self._traits = traits
        shared, own = rng.standard_normal((len(traits), 1)), rng.standard_normal((len(traits), len(GAITS)))
        by_gait = np.array([[isinstance(trait.usual, tuple)] for trait in traits.values()])
        scores = np.where(by_gait, _SHARED_BY_GAITS * shared + np.sqrt(1 - _SHARED_BY_GAITS**2) * own, shared)
        none = np.zeros((2, len(GAITS)))
        shift, widening = np.stack([population.corrections.get(name, none) for name in traits], axis=1)
        self._scores = shift + np.exp(widening) * scores.clip(-_MOST_SPREADS, _MOST_SPREADS)

    def by_gait(self) -> dict[str, Floats]:
        return self._values(self._scores, np.arange(len(GAITS)))

    def by_step(self, gaits: Ints, rng: np.random.Generator, variability: Floats | float = 1.0) -> dict[str, Floats]:
        """A value for each step, with some left-right asymmetry and some change from stride to stride."""
        jitter = np.array([[trait.jitter] for trait in self._traits.values()])
        limp = 0.5 * rng.standard_normal(jitter.shape) * (-1.0) ** np.arange(len(gaits))
        noise = rng.standard_normal((len(gaits), len(jitter))).T.clip(-_MOST_SPREADS, _MOST_SPREADS)
        return self._values(self._scores[:, gaits] + jitter * (variability * noise + limp), gaits)

    def _values(self, scores: Floats, gaits: Ints) -> dict[str, Floats]:
        values = {}
        for (name, trait), score in zip(self._traits.items(), scores, strict=True):
            usual = np.array(trait.usual)[gaits] if isinstance(trait.usual, tuple) else trait.usual
            values[name] = usual * np.exp(trait.spread * score) if trait.ratio else usual + trait.spread * score
        return values
