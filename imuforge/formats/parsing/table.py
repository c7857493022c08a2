"""A table as it was read: named columns of numbers or of text, with no meaning given to them yet."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import Array, blocks_of, by_block, taken
from imuforge.core.notes import Note
from imuforge.formats import arrow
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.gathering import ColumnGatherer

_MAX_UNREADABLE_SHARE = 0.05


@dataclass(frozen=True)
class Unreadable:
    """The cells of a column that should have been numbers."""

    count: int
    line: int
    example: str


@dataclass(frozen=True, eq=False)
class Table:
    source: ByteSource
    names: list[str]
    columns: list[Floats | pa.ChunkedArray]
    preamble: str = ""
    notes: tuple[Note, ...] = ()
    header_fault: str | None = None
    unreadable: dict[int, Unreadable] = field(default_factory=dict)
    clean_text: Callable[[str], str] = str
    """Takes off what the format put around a text."""
    topic: str = ""
    """Which of a file's tables this is: a bag's topic, a kind of record, a group of arrays, a marker."""

    @classmethod
    def of(cls, source: ByteSource, columns: Mapping[str, ArrayLike], topic: str = "", preamble: str = "") -> "Table":
        """From columns of numbers or of text, by name. A name may state its unit, as in "gyr_x [deg/s]"."""
        plain = [
            pa.chunked_array([arrow.from_texts(values.tolist())]) if _is_text(values) else values.astype(float)
            for values in map(np.asarray, columns.values())
        ]
        return cls(source, list(columns), plain, preamble, topic=topic)

    @property
    def title(self) -> str:
        """For messages."""
        return f"{self.source.path.name} {self.topic[:80]}".strip()

    def stated(self, key: str) -> str:
        """What a line of the preamble such as "up: y" says, in lower case. A reader may write such lines itself."""
        found = re.search(rf"(?im)^[#%/\" ]*{key}\"? ?[:=] *([^\s,;\"]+)", self.preamble)
        return found[1].lower() if found else ""

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def is_text(self, index: int) -> bool:
        return not isinstance(self.columns[index], np.ndarray)

    def where(self, keep: Bools) -> "Table":
        columns = [taken(c, keep) if isinstance(c, np.ndarray) else _texts_where(c, keep) for c in self.columns]
        share = np.count_nonzero(keep) / max(len(keep), 1)
        unreadable = {i: replace(cells, count=int(cells.count * share)) for i, cells in self.unreadable.items()}
        return replace(self, columns=columns, unreadable=unreadable)

    def numbers(self, index: int) -> Floats:
        """With NaN for missing cells and for a few unreadable ones. Many unreadable ones are refused."""
        column, name = self.columns[index], self.names[index] or str(index + 1)
        if isinstance(column, np.ndarray):
            bad = self.unreadable.get(index)
            if bad and bad.count > max(2, _MAX_UNREADABLE_SHARE * len(column)):
                raise InputError(
                    f"{bad.count} cells of column {name!r} are not numbers, first {bad.example!r} in line {bad.line};"
                    " export plain numbers"
                )
            return column
        codes, texts = self.categories(index)
        values = [cells.number(text, ".") for text in texts]
        if None in values:
            raise InputError(f"column {name!r} holds text such as {texts[values.index(None)][:40]!r}; give numbers")
        return taken(np.array(values, dtype=np.float64), codes)

    def categories(self, index: int) -> tuple[Ints, list[str]]:
        """Each row's place among the distinct values of a column, and those values as text."""
        if index not in self._categories:
            self._categories[index] = self._coded(self.columns[index])
        return self._categories[index]

    @cached_property
    def _categories(self) -> dict[int, tuple[Ints, list[str]]]:
        return {}

    def _coded(self, column: Floats | pa.ChunkedArray) -> tuple[Ints, list[str]]:
        if isinstance(column, np.ndarray):
            values = np.unique(np.concatenate([column[:0], *map(np.unique, blocks_of(column))]))
            places = by_block(values.searchsorted, column)
            return places, ["" if np.isnan(value) else f"{value:.15g}" for value in values]
        codes, texts = arrow.to_codes(column)
        texts = [self.clean_text(text) for text in texts]
        place = {text: i for i, text in enumerate(dict.fromkeys(texts))}
        return taken(np.array([place[text] for text in texts], dtype=np.int32), codes), list(place)


def _is_text(values: Array) -> bool:
    return values.dtype.kind == "U" or (values.dtype.kind == "O" and all(isinstance(item, str) for item in values))


def _texts_where(column: pa.ChunkedArray, keep: Bools) -> pa.ChunkedArray:
    kept = ColumnGatherer([True])
    for rows, texts in arrow.text_blocks(column):
        kept.add([texts.filter(arrow.from_numbers(keep[rows]))])
    return kept.columns()[0]
