"""The CSV of Vicon Nexus and Tracker: sections, each with a title, a rate, and rows of names, axes and units."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.frames import from_rotvec
from imuforge.core.notes import Note
from imuforge.formats.column_names import squash
from imuforge.formats.columns.channels import kind_named
from imuforge.formats.columns.topics import asked_topics, matching_topics
from imuforge.formats.options import Options
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.delimited import text_lines
from imuforge.formats.parsing.table import Table
from imuforge.formats.poses.marker_rows import HEAD_ROWS, delimiter_of, picked_columns, pose_table
from imuforge.formats.poses.rotations import from_euler
from imuforge.formats.units import DEG, scale_of

_TITLES = "Trajectories|Objects|Segments|Devices|Joints|Model Outputs|Events"
_TITLE = re.compile(rf'(?i)"?({_TITLES})"?[,;\t" ]*$')
_START = re.compile(rf'(?im)^"?(?:{_TITLES})"?[,;\t" ]*\n\s*"?\d[\d.,]*"?[,;\t" ]*$')
_ANGLE_PREFIX = re.compile(r"(?i)^global angle(?: \([^)]*\))? *")


@dataclass(frozen=True)
class _Group:
    """One marker, body or sensor: its columns and their units, by axis."""

    columns: dict[str, int]
    units: dict[str, str]


def is_it(text: str) -> bool:
    return bool(_START.search(text[:4096])) and "frame" in text.lower()


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    """A table for each marker and body, and for each IMU among the devices."""
    notes: list[Note] = []
    lines = text_lines(source, options, notes, head_only=False)
    tables: list[Table] = []
    names: list[str] = []
    title = ""
    for is_title, part in groupby(lines, lambda line: bool(_TITLE.match(line))):
        if is_title:
            title = squash(next(part))
        elif title in ("trajectories", "objects", "segments", "devices"):
            tables += _section(source, title, part, options, head_only, names)
    if not tables:
        matching_topics(names, options)  # says what there is to choose from
    return [replace(table, notes=(*notes, *table.notes)) for table in tables]


def _section(
    source: ByteSource, title: str, lines: Iterator[str], options: Options, head_only: bool, names: list[str]
) -> list[Table]:
    header = list(islice(filter(str.strip, lines), 4))
    delimiter = delimiter_of("".join(header[2:3]))
    rows = [[cell.strip() for cell in cells.split(line, delimiter)] for line in header]
    rate_hz = cells.number(rows[0][0], ".") if len(rows) == 4 else None
    if rate_hz is None or not 0.01 <= rate_hz <= 1e6 or rows[2][0].lower() != "frame":
        raise InputError(f"its {title} have no rate, names, axes and units above them; export it again")
    groups = _groups(*rows[1:])
    if title == "devices":
        groups = {name: group for name, group in groups.items() if kind_named(name) in ("acc", "gyr", "mag")}
    names += groups
    if (asked := asked_topics(options)) and title != "devices":
        groups = {name: g for name, g in groups.items() if any(part.lower() in name.lower() for part in asked)}
    is_brief = head_only or (len(groups) > 1 and title != "devices" and not asked)  # only the names will be used
    data = islice(lines, HEAD_ROWS if is_brief else None)
    columns = picked_columns(data, delimiter, [0, 1, *(i for group in groups.values() for i in group.columns.values())])
    per_frame = np.nanmax(columns[1], initial=0) + 1
    time_s = ((columns[0] - 1) * per_frame + np.nan_to_num(columns[1])) / rate_hz
    make = _sensor if title == "devices" else _pose
    return [
        table for name, group in groups.items() if (table := make(source, name, time_s, group, columns)) is not None
    ]


def _groups(names: list[str], axes: list[str], units: list[str]) -> dict[str, _Group]:
    """A name stands above the first of its columns only."""
    groups: dict[str, _Group] = defaultdict(lambda: _Group({}, {}))
    name = ""
    for index, axis in enumerate(axes):
        name = (names[index] if index < len(names) else "") or name
        if index > 1 and axis:
            groups[name].columns[axis.lower()] = index
            groups[name].units[axis.lower()] = units[index] if index < len(units) else ""
    return dict(groups)


def _sensor(source: ByteSource, name: str, time_s: Floats, group: _Group, columns: Mapping[int, Floats]) -> Table:
    named = {f"{axis} [{group.units[axis]}]": columns[index] for axis, index in group.columns.items()}
    return Table.of(source, {"time [s]": time_s} | named, name)


def _pose(source: ByteSource, name: str, time_s: Floats, group: _Group, columns: Mapping[int, Floats]) -> Table | None:
    """RX, RY and RZ are a rotation vector, which Vicon calls helical, unless RW or the name says otherwise."""

    def vector(*axes: str) -> Floats | None:
        is_there = all(axis in group.columns for axis in axes)
        return np.column_stack([columns[group.columns[axis]] for axis in axes]) if is_there else None

    prefix = "t" if "tx" in group.columns else ""
    pos = vector(*(prefix + axis for axis in "xyz"))
    if pos is None:
        return None
    quat_wxyz, angles, notes = vector("rw", "rx", "ry", "rz"), vector("rx", "ry", "rz"), []
    length_m = scale_of(group.units[f"{prefix}x"], "length")
    angle_rad = {"rad": 1.0, "deg": DEG}.get(group.units.get("rx", "").lower()[:3])
    is_turned = quat_wxyz is None and not group.columns.keys().isdisjoint(("rx", "ry", "rz"))
    if length_m is None or (is_turned and (angles is None or angle_rad is None)):
        raise InputError(f"{name[:60]!r} lacks one of RX, RY and RZ, or a unit such as mm or deg; export it again")
    if is_turned and angles is not None and angle_rad is not None:
        angles = angles * angle_rad
        is_euler = "euler" in name.lower()
        quat_wxyz = from_euler("xyz", angles) if is_euler else from_rotvec(angles)
        notes = [Note("assumed", f"RX, RY and RZ are {'Euler angles' if is_euler else 'helical: a rotation vector'}")]
    pos_m = pos * length_m
    return replace(
        pose_table(source, _ANGLE_PREFIX.sub("", name), time_s, pos_m, quat_wxyz, "up: z"), notes=tuple(notes)
    )
