"""Independent random streams from one seed."""

from collections.abc import Sequence

import numpy as np

from imuforge.core.errors import InputError

Seed = int | Sequence[int]


def generators(seed: Seed, count: int, purpose: int = 0) -> list[np.random.Generator]:
    """`count` streams. Another `purpose` gives others, so that one seed can serve both a motion and its sensor."""
    try:
        root = np.random.SeedSequence(seed, spawn_key=(purpose,))
    except (TypeError, ValueError) as error:
        raise InputError(f"the seed must be a whole number of 0 or more, not {seed!r}") from error
    return [np.random.Generator(np.random.SFC64(child)) for child in root.spawn(count)]
