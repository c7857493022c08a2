"""Records with named values, gathered row by row into the columns of a table."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.formats import limits
from imuforge.formats.column_names import holds_text
from imuforge.formats.parsing import cells

_LONGEST_TEXT = 200
_MOST_EMPTY_CELLS_PER_VALUE = 100


class Records:
    """A name that a record lacks is a missing cell."""

    def __init__(self) -> None:
        self.count = 0
        self._values = 0
        self._by_names: dict[tuple[str, ...], tuple[list[int], list[tuple[Any, ...]]]] = {}
        self._names: dict[str, None] = {}

    def add(self, record: Mapping[str, Any]) -> None:
        names = tuple(record)
        if names not in self._by_names:
            self._by_names[names] = [], []
            self._names |= dict.fromkeys(names)
            limits.check_shape(self.count, len(self._names))
        rows, values = self._by_names[names]
        rows.append(self.count)
        values.append(tuple(record.values()))
        self.count += 1
        self._values += len(names)

    def columns(self) -> dict[str, NDArray[Any]]:
        limits.check_shape(self.count, len(self._names))
        if self.count * len(self._names) > 2**20 + _MOST_EMPTY_CELLS_PER_VALUE * self._values:
            raise limits.LimitError("hardly two of its records have the same names; give each sample the same ones")
        gathered = {name: np.full(self.count, None, dtype=object) for name in self._names}
        for names, (rows, values) in self._by_names.items():
            for name, column in zip(names, zip(*values, strict=True), strict=True):
                gathered[name][rows] = column
        return {name: column_of(values.tolist(), name) for name, values in gathered.items()}


def column_of(values: Sequence[Any], name: str = "") -> NDArray[Any]:
    """Floats where most values are numbers, even if written as text; and otherwise text."""
    if not (holds_text(name) and any(isinstance(value, str) for value in values[:100])):
        try:
            return np.array(values, dtype=np.float64)
        except (ValueError, TypeError, OverflowError):
            numbers = [math.nan if value is None else cells.number(str(value), ".") for value in values[:200]]
            if 4 * numbers.count(None) < len(numbers) - values[:200].count(None):
                return np.array([cells.number(str(value), ".") for value in values], dtype=np.float64)
    return np.array(["" if value is None else str(value)[:_LONGEST_TEXT] for value in values], dtype=str)
