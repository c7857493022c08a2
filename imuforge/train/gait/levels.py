"""A least-squares step for values that are partly shared between activities and between studies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, Ints

Cell = tuple[str, str]
"""A study and an activity."""


@dataclass(frozen=True, eq=False)
class Lesson:
    """Some statistics fall short by `misses`. They grow by `slopes` with the mean of the values in `cells`."""

    cells: Sequence[Cell]
    columns: Ints
    slopes: Floats
    misses: Floats


class Levels:
    """A value for each cell and trait, as the sum of four parts, each drawn towards 0.

    The parts are common to all, to the activity, to the study, and the cell's own. So a study that never jogged, or
    wore nothing on the wrist, takes after the others. `scales` (4, traits) is how large each part is expected to be,
    and no value passes `limits`.
    """

    def __init__(self, cells: Sequence[Cell], scales: Floats, limits: Floats) -> None:
        self._rows, self._limits = {cell: row for row, cell in enumerate(cells)}, limits
        studies, activities = (np.unique(names, return_inverse=True)[1] for names in zip(*cells, strict=True))
        groups = [np.zeros(len(cells), int), activities, studies, np.arange(len(cells))]
        self._members = np.hstack([np.eye(group.max() + 1)[group] for group in groups])
        self._scales = np.repeat(scales, [group.max() + 1 for group in groups], axis=0)
        self._parts = np.zeros_like(self._scales)

    def __getitem__(self, cell: Cell) -> Floats:
        return np.asarray(self._limits * np.tanh(self._sums(self._parts, self._rows[cell]) / self._limits))

    def learn(self, lessons: Sequence[Lesson], caution: float, share: float) -> None:
        """A `share` of one Gauss-Newton step, which `caution` shortens where the lessons say little."""
        from scipy.sparse.linalg import LinearOperator, cg

        give = 1 - np.tanh(self._sums(self._parts) / self._limits) ** 2
        places = [np.ix_(np.array([self._rows[c] for c in own.cells]), own.columns) for own in lessons]

        def blamed(misses: Sequence[Floats]) -> Floats:
            total = np.zeros_like(give)
            for lesson, place, miss in zip(lessons, places, misses, strict=True):
                total[place] += miss @ lesson.slopes / len(lesson.cells)
            return np.asarray(self._members.T @ (give * total) * self._scales).ravel()

        def normal(step: Floats) -> Floats:
            change = give * self._sums(step.reshape(self._parts.shape))
            gains = [each.slopes @ change[place].mean(axis=0) for each, place in zip(lessons, places, strict=True)]
            return blamed(gains) + (1 + caution) * step

        wanted = blamed([lesson.misses for lesson in lessons]) - self._parts.ravel()
        step, _ = cg(LinearOperator((len(wanted),) * 2, normal, dtype=float), wanted, rtol=1e-3, maxiter=200)
        self._parts += share * step.reshape(self._parts.shape)

    def _sums(self, parts: Floats, rows: int | slice = slice(None)) -> Floats:
        return np.asarray(self._members[rows] @ (parts * self._scales))
