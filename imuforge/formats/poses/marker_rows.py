"""What the exports of optical trackers share: wide rows with a few columns for each marker or body."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.trajectory import POS_COLUMNS, QUAT_COLUMNS
from imuforge.formats import limits
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.records import column_of
from imuforge.formats.parsing.table import Table

HEAD_ROWS = 200
_BATCH_ROWS = 4096


def delimiter_of(line: str) -> str:
    return max(",;\t", key=line.count)


def picked_columns(lines: Iterable[str], delimiter: str, columns: Sequence[int]) -> dict[int, Floats]:
    """Only these columns are parsed, as a take may have thousands. A cell that is empty or absent is NaN."""
    rest, batches, count = iter(lines), [], 0
    while batch := list(islice(rest, _BATCH_ROWS)):
        rows = [row for line in batch if (row := cells.split(line, delimiter)) and row[0].strip()]
        count += len(rows)
        limits.check_shape(count * len(columns), 1)
        batches.append([_numbers([row[i] or None if i < len(row) else None for row in rows]) for i in columns])
    return {i: np.concatenate([np.empty(0), *(batch[k] for batch in batches)]) for k, i in enumerate(columns)}


def _numbers(texts: list[str | None]) -> Floats:
    values = column_of(texts)
    return (
        np.where(np.abs(values) < 1e15, values, np.nan) if values.dtype.kind == "f" else np.full(len(texts), math.nan)
    )


def pose_table(
    source: ByteSource, name: str, time_s: Floats, pos_m: Floats, quat_wxyz: Floats | None, preamble: str = ""
) -> Table:
    """A position of exactly zero amid others is how trackers mark a frame in which they lost it."""
    is_lost = norms(pos_m) == 0
    pos_m = pos_m if is_lost.all() else np.where(is_lost[:, None], np.nan, pos_m)
    columns = {"time [s]": time_s} | dict(zip(POS_COLUMNS, pos_m.T, strict=True))
    if quat_wxyz is not None:
        columns |= dict(zip(QUAT_COLUMNS, quat_wxyz.T, strict=True))
    return Table.of(source, columns, name, preamble)
