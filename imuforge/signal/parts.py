"""Long signals a part at a time, for work that looks at a sample's neighbours and so needs a margin."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

from imuforge.core.arrays import Floats, Ints
from imuforge.core.long_arrays import Array, blocks, blocks_of, joined, release

MOST_ROWS = 1_100_000
"""Three hours at 100 Hz, for which a default method takes some 400 MB."""
_SCATTERED_BYTES = 2**18


@dataclass(frozen=True)
class Part:
    """It answers for the rows from `start` to `stop`, and sees the wider `rows`."""

    start: int
    stop: int
    rows: slice

    @property
    def own(self) -> slice:
        """From `start` to `stop`, counted within `rows`."""
        return slice(self.start - self.rows.start, self.stop - self.rows.start)


def parts_of(count: int, margin: int, most: float = float("inf")) -> list[Part]:
    """As few as will do, of about one length, with at most `most` rows and `MOST_ROWS`. They meet at whole margins."""
    most = int(min(most, MOST_ROWS))
    margin = max(min(margin, most // 8), 1)
    number = 1 if count <= most else ceil(count / (most - 3 * margin))
    cuts = [0, *(round(index * count / number / margin) * margin for index in range(1, number)), count]
    return [Part(a, b, slice(max(a - margin, 0), min(b + margin, count))) for a, b in itertools.pairwise(cuts)]


def part_by_part(function: Callable[[slice], Array], count: int, margin: int) -> Array:
    """`function(slice(0, count))`, where each row of the result depends only on the rows within `margin` of it."""

    def own(part: Part) -> Array:
        values = function(part.rows)[part.own]
        release()
        return values

    return joined(map(own, parts_of(count, margin)))


def group_by_group(function: Callable[[slice], Array], groups: int, size: int) -> Array:
    """The same, for a function that gives one row for each `size` rows. The last group may reach past the end."""
    return joined(function(slice(some.start * size, some.stop * size)) for some in blocks(groups, 24 * size))


def thinned(values: Array, step: int | None = None) -> Array:
    """`values[::step]`. By default all of a short signal, and of a long one enough for a median."""
    step = step or _prime_from(len(values) // MOST_ROWS + 1)
    if len(values) <= MOST_ROWS:
        return values[::step]
    return group_by_group(lambda rows: values[rows][::step].copy(), ceil(len(values) / step), step)


def _prime_from(least: int) -> int:
    """A step that keeps no time with packets, which come in round numbers of samples."""
    return (
        1
        if least == 1
        else next(n for n in itertools.count(max(least, 11)) if all(n % factor for factor in range(2, n)))
    )


def gathered(values: Array, rows: Ints) -> Array:
    """`values[rows]`, for rows that lie far apart. Each one that is read can bring megabytes of a long array in."""
    if len(values) <= MOST_ROWS or not len(rows):
        return values.take(rows, axis=0) if values.flags.c_contiguous else values[rows]  # `take` would copy it all
    return joined(values[rows[some]] for some in blocks(len(rows), _SCATTERED_BYTES))


def peak(values: Floats) -> float:
    """The largest absolute value."""
    return float(max(max(block.max(), -block.min()) for block in blocks_of(values)))
