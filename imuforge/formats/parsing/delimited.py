"""Text tables, block by block. Arrow parses a clean block; any other goes row by row, counting what is lost."""

import io
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats import arrow, limits
from imuforge.formats.formulas import restored
from imuforge.formats.options import Options
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.decoding import end_of_last_row, line_blocks
from imuforge.formats.parsing.gathering import ColumnGatherer
from imuforge.formats.parsing.layout import TextLayout, sniff
from imuforge.formats.parsing.table import Table, Unreadable
from imuforge.formats.parsing.wrapped import unwrapped

_HEAD_LINES = 1100
_ROW_BY_ROW_BYTES = 2**16
_MAX_BROKEN_SHARE = 0.1
_THREADS = min(os.cpu_count() or 1, 4)
_SUMMARY = re.compile(r"\s*(?:(?:grand |sub)?totals?|sum|mean|average|min|max|std|count)\W*", re.IGNORECASE)

_Attempt = tuple[bytes, int, list[Any] | None]
"""A block, its number of lines, and its columns unless Arrow refused it."""


def read_text(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    notes: list[Note] = []
    return [delimited_table(source, text_blocks(source, options, notes, head_only), notes)]


def text_blocks(source: ByteSource, options: Options, notes: list[Note], head_only: bool) -> Iterator[bytes]:
    """Whole lines in UTF-8, in at least one block."""
    with source.open() as stream:
        for block in line_blocks(stream, source.stored_bytes, options.encoding, notes):
            yield block
            if head_only:
                return
            if isinstance(stream, io.BufferedReader):  # otherwise its unpacked size is unknown
                options.progress(stream.tell(), source.stored_bytes)


def text_lines(source: ByteSource, options: Options, notes: list[Note], head_only: bool) -> Iterator[str]:
    for block in text_blocks(source, options, notes, head_only):
        for line in block.decode().removesuffix("\n").split("\n"):
            limits.check_line(len(line))
            yield line.rstrip("\r")


def delimited_table(source: ByteSource, blocks: Iterator[bytes], notes: list[Note]) -> Table:
    head, blocks = unwrapped(next(blocks), blocks)
    layout = sniff([line.decode() for line in head.split(b"\n", _HEAD_LINES)[:_HEAD_LINES]])
    parser = _Parser(layout, layout.first_line + 1, ColumnGatherer(layout.is_text))
    parser.add_all(chain(head.split(b"\n", layout.first_line)[-1:], blocks))
    notes += parser.finish()
    columns = parser.gathered.columns()
    clean = restored if layout.quoted else lambda text: restored(text.strip())
    return Table(
        source, layout.names, columns, layout.preamble, tuple(notes), layout.header_fault, parser.unreadable, clean
    )


@dataclass
class _Parser:
    layout: TextLayout
    line: int
    gathered: ColumnGatherer
    rows: int = 0
    passed_over: int = 0
    broken_lines: list[int] = field(default_factory=list)
    unreadable: dict[int, Unreadable] = field(default_factory=dict)

    def add_all(self, blocks: Iterable[bytes]) -> None:
        """Arrow parses a few blocks ahead, on other threads, while this one reads, unpacks and stores."""
        ahead: deque[Future[_Attempt]] = deque()
        with ThreadPoolExecutor(_THREADS) as pool:
            for block in blocks:
                ahead.append(pool.submit(self._attempt, block))
                if len(ahead) > 2 * _THREADS:
                    self._add(*ahead.popleft().result())
            for attempt in ahead:
                self._add(*attempt.result())

    def _attempt(self, block: bytes) -> _Attempt:
        lines = int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
        return block, lines, self._by_arrow(block, lines)

    def _add(self, block: bytes, lines: int, columns: list[Any] | None) -> None:
        if not block.endswith(b"\n") and _ends_inside_number(block, self.layout.delimiter):
            block, lines, columns = self._attempt(block[: block.rfind(b"\n") + 1])
            self.broken_lines.append(self.line + lines)
        if columns is None and len(block) > _ROW_BY_ROW_BYTES and (cut := end_of_last_row(block[: len(block) // 2])):
            for half in (block[:cut], block[cut:]):  # keeps one odd line from slowing down the thousands around it
                self._add(*self._attempt(half))
            return
        columns = columns or self._by_row(block)
        self.gathered.add(columns)
        self.line += lines
        self.rows += len(columns[0])
        limits.check_shape(self.rows, len(columns), by_block=True)
        if len(self.broken_lines) > 1000:
            self._check_broken()

    def finish(self) -> list[Note]:
        self._check_broken()
        if not self.broken_lines:
            return []
        count, first = len(self.broken_lines), min(self.broken_lines)
        return [Note("repaired", f"dropped {count} line(s) cut short or run together, first line {first}")]

    def _check_broken(self) -> None:
        if len(self.broken_lines) > max(3, _MAX_BROKEN_SHARE * self.rows):
            raise InputError(
                f"{len(self.broken_lines)} lines do not have the {len(self.layout.names)} cells of the others, first"
                f" line {min(self.broken_lines)}; save one table in a file, with one separator"
            )

    def _by_arrow(self, block: bytes, lines: int) -> list[Any] | None:
        layout, has_quotes = self.layout, b'"' in block
        if layout.delimiter != ";" and b";" in block[:4096] and not has_quotes:
            block = block.replace(b";\r\n", b"\n").replace(b";\n", b"\n")
        kinds = [pa.string() if text else pa.float64() for text in layout.is_text] + [pa.null()] * layout.usual_cells
        types = {str(i): kind for i, kind in enumerate(kinds[: max(layout.usual_cells, len(layout.names))])}
        try:
            table = pyarrow.csv.read_csv(
                arrow.reader_of(block),
                pyarrow.csv.ReadOptions(
                    column_names=list(types), block_size=2 * limits.MAX_LINE_BYTES, use_threads=False
                ),
                pyarrow.csv.ParseOptions(delimiter=layout.delimiter, quote_char=has_quotes and '"'),
                pyarrow.csv.ConvertOptions(column_types=types, decimal_point=layout.decimal),
            )
        except pa.ArrowInvalid:
            return None
        if has_quotes and table.num_rows != lines + (not block.endswith(b"\n")):
            return None  # a stray quote may have swallowed rows
        columns = list(zip(table.columns, layout.is_text, strict=False))
        if all(column.null_count for column, text in columns if not text):
            return None  # there may be rows of separators only, which are no samples
        return [column.combine_chunks() if text else arrow.to_floats(column) for column, text in columns]

    def _by_row(self, block: bytes) -> list[Any]:
        width = len(self.layout.names)
        kept = [
            (self.line + index, (row + [""] * width)[:width])
            for index, row in cells.rows_of(block.decode().split("\n"), self.layout.delimiter)
            if self._is_sample(row, self.line + index)
        ]
        self.passed_over += block.count(b"\n") - len(kept)
        if self.passed_over > 100_000 + 5 * self.rows:
            raise limits.LimitError(
                f"from line {self.line} on, hardly a line is a row of numbers; give the table alone"
            )
        lines = [line for line, _ in kept]
        columns = list(zip(*(row for _, row in kept), strict=True)) or [()] * width
        return [
            arrow.from_texts(column) if self.layout.is_text[i] else self._numbers(i, column, lines)
            for i, column in enumerate(columns)
        ]

    def _is_sample(self, row: list[str], line: int) -> bool:
        """False for blank rows, comments, repeated headers and footers, and for broken rows, which are counted."""
        layout, width = self.layout, len(self.layout.names)
        if not row or (cells.COMMENT.match(row[0]) and not (layout.is_text[0] and len(row) >= width)):
            return False
        if _SUMMARY.fullmatch(row[0]) and not layout.is_text[0]:
            return False
        numeric = (cell for cell, text in zip(row, layout.is_text, strict=False) if not text and cell.strip())
        if all(cells.number(cell, ".") is None for cell in numeric):
            names = [cell.strip() for cell in cells.trimmed(row)]
            if names != layout.names and len(set(names) & set(layout.names) - {""}) > max(2, width / 2):
                raise InputError(f"line {line} starts a table with other columns; save each table in its own file")
            if len(row) < width and len(re.findall(r"(?<![\w.:-])-?\d", " ".join(row))) >= max(width - 1, 3):
                self.broken_lines.append(line)  # numbers with another separator
            return False
        extra = "".join(row[width:]).strip() * (len(row) != layout.usual_cells)  # a full row may have notes beside it
        if len(row) < layout.needed_cells or (extra and not cells.COMMENT.match(extra)):
            self.broken_lines.append(line)
            return False
        return True

    def _numbers(self, index: int, column: tuple[str, ...], lines: list[int]) -> Floats:
        decimal = cells.decimal_mark(column[:: len(column) // 50 + 1]) or self.layout.decimal
        if decimal == "." and "_" not in "".join(column):
            try:
                return np.array(list(map(float, column)))
            except ValueError:
                pass
        values = [cells.number(cell, decimal) for cell in column]
        if None in values:
            first = values.index(None)
            earlier = self.unreadable.get(index, Unreadable(0, lines[first], column[first].strip()[:40]))
            self.unreadable[index] = replace(earlier, count=earlier.count + values.count(None))
        return np.array(values, dtype=np.float64)


def _ends_inside_number(block: bytes, delimiter: str) -> bool:
    """Whether a last line with no line end stops in its last number: that has fewer decimals than any before it."""
    rows = [cells.split(line, delimiter) for line in block[-(2**14) :].decode(errors="replace").split("\n")[1:][-40:]]
    ends = [row[-1].strip() for row in rows if row and len(row) == len(rows[-1])]
    if len(ends) < 10 or any(cells.number(end, ".") is None for end in ends[:-1]):
        return False
    *before, last = (len(end.replace(",", ".").partition(".")[2]) for end in ends)
    return last < min(before) - (0 if len(set(before)) == 1 else 3)
