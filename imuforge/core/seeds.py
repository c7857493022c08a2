"""Independent random streams from one seed."""

import functools
import hashlib
from collections.abc import Sequence

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError, check_range

Seed = int | Sequence[int]


def generators(seed: Seed, count: int, purpose: int = 0) -> list[np.random.Generator]:
    """`count` streams. Another `purpose` gives others, so that one seed can serve both a motion and its sensor."""
    return [np.random.Generator(np.random.SFC64(child)) for child in _root(seed, purpose).spawn(count)]


def _root(seed: Seed, purpose: int) -> np.random.SeedSequence:
    try:
        return np.random.SeedSequence(seed, spawn_key=(purpose,))
    except (TypeError, ValueError) as error:
        raise InputError(f"the seed must be a whole number of 0 or more, not {seed!r}") from error


def seed_of_take(seed: Seed, take: int) -> list[int]:
    """A person's seed decides who they are, and this one what happens on one occasion."""
    check_range("the take", take, 0, 1e9)
    return [*np.ravel(seed).tolist(), take]


class NamedStreams:
    """A stream for each name, so that what is drawn under one name does not depend on which others there are."""

    def __init__(self, seed: Seed, purpose: str) -> None:
        self._bits = np.random.PCG64DXSM(_root(seed, name_number(purpose)))
        self._start, self._shared = self._bits.state, np.random.Generator(self._bits)

    def normal(self, name: str, shape: int | tuple[int, ...]) -> Floats:
        """The first standard normal numbers of this name's stream."""
        self._bits.state = self._start
        self._bits.advance(name_number(name))  # several times quicker than a new generator
        return self._shared.standard_normal(shape)


@functools.lru_cache(maxsize=1 << 14)
def name_number(name: str) -> int:
    """128 bits that stand for a name, the same on every machine."""
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=16).digest())
