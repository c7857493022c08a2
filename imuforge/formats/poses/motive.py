"""OptiTrack Motive's CSV: a line of settings, then rows of type, name and quantity above X, Y, Z and W. Y is up."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import dropwhile, islice, pairwise

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats.column_names import squash
from imuforge.formats.columns.topics import matching_topics
from imuforge.formats.options import Options
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.delimited import text_lines
from imuforge.formats.parsing.table import Table
from imuforge.formats.poses.marker_rows import HEAD_ROWS, delimiter_of, picked_columns, pose_table
from imuforge.formats.poses.rotations import from_euler

_UNITS_M = {"meters": 1.0, "centimeters": 0.01, "millimeters": 0.001}
_TYPES = ("rigidbody", "bone", "marker")
"""Unless one is asked for, the first of these that the take has is meant."""

Parts = dict[tuple[str, str], int]
"""A body's columns, by quantity and axis."""


def is_it(text: str) -> bool:
    return bool(re.search(r'(?im)^"?Format Version"?[,;\t].*(?:Take Name|Rotation Type)', text[:2000]))


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    notes: list[Note] = []
    lines = text_lines(source, options, notes, head_only=False)
    first = next((line for line in lines if "format version" in line.lower()), "")
    delimiter = delimiter_of(first)
    words = [squash(word) for word in cells.split(first, delimiter)]
    settings = dict(pairwise(words))
    if settings.get("lengthunits") not in _UNITS_M:
        raise InputError("its first line gives no Length Units; export it again from Motive, with the header")
    bodies = _bodies(lines, delimiter)
    kind = next((kind for kind in _TYPES if any(own == kind for own, _ in bodies)), "")
    asked = matching_topics((name for _, name in bodies), options)
    chosen = {name: parts for (own, name), parts in bodies.items() if (name in asked if asked else own == kind)}
    rows = islice(lines, HEAD_ROWS if head_only or len(chosen) > 1 else None)  # of several, only the names are used
    columns = picked_columns(rows, delimiter, [1, *(i for parts in chosen.values() for i in parts.values())])
    if settings.get("coordinatespace") == "local" and kind != "rigidbody":
        notes.append(Note("warning", "bones were exported in their parents' frames; export with World Coordinates"))
    return [_table(source, name, parts, columns, settings, notes) for name, parts in chosen.items()]


def _bodies(lines: Iterator[str], delimiter: str) -> dict[tuple[str, str], Parts]:
    """By type and name. Of two with the same, the later is kept: Motive lists a solved marker before the measured."""
    rows = []
    for line in islice(lines, 20):
        rows += [row] if any(row := [cell.strip() for cell in cells.split(line, delimiter)]) else []
        if rows and rows[-1][0].lower() == "frame":
            break
    rows = list(dropwhile(lambda row: not any(row[2:]), rows))
    if len(rows) < 4 or not squash("".join(rows[-1][:2])).startswith("frametime"):
        raise InputError("it lacks the rows of type and name, or the columns Frame and Time; export it again")
    bodies: dict[tuple[str, str], Parts] = defaultdict(dict)
    for index, (kind, name, quantity, axis) in enumerate(zip(rows[0], rows[1], rows[-2], rows[-1], strict=False)):
        if quantity.lower() in ("position", "rotation") and axis.lower() in ("x", "y", "z", "w"):
            bodies[squash(kind), name][quantity.lower(), axis.lower()] = index
    return {key: parts for key, parts in bodies.items() if all(("position", axis) in parts for axis in "xyz")}


def _table(
    source: ByteSource,
    name: str,
    parts: Parts,
    columns: Mapping[int, Floats],
    settings: Mapping[str, str],
    notes: list[Note],
) -> Table:
    def vector(quantity: str, axes: str) -> Floats | None:
        is_there = all((quantity, axis) in parts for axis in axes)
        return np.column_stack([columns[parts[quantity, axis]] for axis in axes]) if is_there else None

    quat_wxyz, order = vector("rotation", "wxyz"), settings.get("rotationtype", "")
    if quat_wxyz is None and sorted(order) == ["x", "y", "z"] and (degrees := vector("rotation", order)) is not None:
        quat_wxyz = from_euler(order, np.radians(degrees))
        notes = [*notes, Note("assumed", f"the angles turn about the body's own {', then '.join(order)}")]
    pos = vector("position", "xyz")
    assert pos is not None
    table = pose_table(source, name, columns[1], pos * _UNITS_M[settings["lengthunits"]], quat_wxyz, "up: y")
    return replace(table, notes=tuple(notes))
