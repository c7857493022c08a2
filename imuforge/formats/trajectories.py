"""Trajectories: imuforge's own layout, TUM, and other tables whose names say what is position and orientation."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats, Strings, norms
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.core.notes import Note
from imuforge.core.trajectory import TEXT_COLUMNS, Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.column_names import listed, parse_name, squash
from imuforge.formats.columns.channels import Vector, channels_in, kind_named, vectors_in
from imuforge.formats.columns.clocks import clock_of, time_column
from imuforge.formats.columns.devices import hint_of
from imuforge.formats.columns.renaming import renamed
from imuforge.formats.columns.selection import check_single, selected_rows
from imuforge.formats.options import Columns, Options, Select
from imuforge.formats.parsing.containers import sources_in
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.parsing.table import Table
from imuforge.formats.repair.ordering import in_order
from imuforge.formats.repair.streams import LABEL, Stream, check_length, labels_of
from imuforge.formats.tables import write_delimited
from imuforge.formats.units import scale_of

_TUM_NAMES = ["time [s]", "tx", "ty", "tz", "qx", "qy", "qz", "qw"]
_STEMS = {
    "pos": r"^(?:p|t|prsr|loc|location|trans|)$|translation$"
    r"|(?:^|pose|field|gt|true|truth|ref|est)pos(?:ition)?$",
    "vel": r"^(?:v|vrsr|vel|velocity)$|twistlinear$",
    "std": r"^posstd$",
    "quat": r"^q(?:rs)?$|quat|orientation|rot|^ori",
}
_SLOWEST_HZ = 0.5


def read_trajectory(
    path: PathLike,
    *,
    rate_hz: float | None = None,
    time_unit: str | None = None,
    columns: Columns | None = None,
    select: Select | None = None,
    encoding: str | None = None,
    notes: list[Note] | None = None,
) -> Trajectory:
    """Read time and position, and whatever else is there. What was assumed or repaired is appended to `notes`.

    The options are those of `read`. Rows with a missing position are dropped, and leave a gap.
    """
    options = Options(rate_hz, None, None, time_unit, columns, select, encoding, slowest_hz=_SLOWEST_HZ)
    with about(path):
        sources = sources_in(Path(path))
        tables = load_tables(sources[0], options) if len(sources) == 1 else []
        if len(tables) > 1:
            tables = list(filter(is_trajectory, tables)) or tables
        if len(tables) != 1:
            raise InputError(f"it holds {len(tables or sources)} tables; give the one file that is the trajectory")
        table = tables[0]
        table = selected_rows(renamed(table, columns) if columns else _with_tum_names(table), options.selected)
        check_single(table, options.selected)
        return _trajectory(table, options, Path(path).name, [] if notes is None else notes)


def write_tum(trajectory: Trajectory, path: Path) -> None:
    quat_wxyz = np.tile(IDENTITY_WXYZ, (len(trajectory), 1)) if trajectory.quat_wxyz is None else trajectory.quat_wxyz
    values = (trajectory.time_s, *trajectory.pos_m.T, *quat_wxyz.T[1:], quat_wxyz[:, 0])
    write_delimited(dict(zip(("timestamp", *_TUM_NAMES[1:]), values, strict=True)), path, " ", header_prefix="# ")


def is_trajectory(table: Table) -> bool:
    """It has positions, and is not an IMU's recording that has them too."""
    hint = hint_of(table.source)
    kinds = {channel.kind for channel in channels_in(table.names, hint)}
    position = _vector(_with_tum_names(table), "pos")
    if position is None or ("gyr" in kinds and kinds & {"acc", "linear"}):
        return False
    is_repeated = sum(vector.stem == position.stem for vector in vectors_in(table.names, "xyz")) > 1
    return bool(squash(position.stem)) or not (kinds or kind_named(hint) or is_repeated)


def _with_tum_names(table: Table) -> Table:
    """Eight columns whose last four have length 1 are TUM's, whose time is in seconds."""
    if len(table.names) != len(_TUM_NAMES) or any(map(table.is_text, range(len(_TUM_NAMES)))):
        return table
    is_named = [squash(name) for name in table.names[1:]] == _TUM_NAMES[1:] and not parse_name(table.names[0]).unit
    sizes = norms(np.column_stack([column[:1000] for column in table.columns[4:]]).clip(-9, 9))
    is_unnamed = not any(table.names) and len(sizes) > 0 and np.mean(np.abs(sizes - 1) < 0.02) > 0.9
    if not (is_named or is_unnamed):
        return table
    in_seconds = not np.nanmax(np.abs(table.columns[0]), initial=0) > 1e11
    return replace(table, names=_TUM_NAMES if in_seconds else ["time", *_TUM_NAMES[1:]], header_fault=None)


def _vector(table: Table, what: str) -> Vector | None:
    vectors = vectors_in(table.names, "wxyz") + vectors_in(table.names, "0123")
    if what != "quat":
        turning = {column for vector in vectors for column in vector.columns}
        vectors = [v for v in vectors_in(table.names, "xyz") if turning.isdisjoint(v.columns)]
    matches = [vector for vector in vectors if re.search(_STEMS[what], squash(vector.stem))]
    if what == "pos":
        units = [parse_name(table.names[vector.columns[0]]).unit for vector in matches]
        matches = [v for v, unit in zip(matches, units, strict=True) if not unit or scale_of(unit, "length")]
    return min(matches, key=lambda vector: squash(vector.stem) != what, default=None)


def _values(table: Table, vector: Vector, quantity: str) -> Floats:
    scales = [scale_of(parse_name(table.names[column]).unit, quantity) or 1.0 for column in vector.columns]
    values = np.column_stack([table.numbers(column) for column in vector.columns])
    return np.where(np.abs(values) < 1e15, values, np.nan) * scales


def _trajectory(table: Table, options: Options, name: str, notes: list[Note]) -> Trajectory:
    vectors = {what: vector for what in _STEMS if (vector := _vector(table, what))}
    if "pos" not in vectors:
        if {"acc", "gyr"} <= {channel.kind for channel in channels_in(table.names, "")}:
            raise InputError("this is a recording, not a trajectory; make one from it with imuforge reconstruct")
        found = table.header_fault or (f"there are {listed(table.names)}" if any(table.names) else "there is no header")
        raise InputError(f"found no position ({found}); name the columns time_s, pos_x_m, pos_y_m and pos_z_m")
    signals = {what: _values(table, v, "speed" if what == "vel" else "length") for what, v in vectors.items()}
    clock = clock_of(table, time_column(table), options)
    notes += [*table.notes, *clock.notes]
    stream = _complete(Stream(clock.time_s, signals | {LABEL: np.arange(len(clock.time_s))}), notes)
    if not (np.diff(stream.time_s) > 0).all():
        stream = in_order(stream, notes)
    if not squash(vectors["pos"].stem) and _shakes_about_gravity(stream):
        notes.append(Note("warning", "x, y and z were read as metres, but look like an accelerometer's readings"))
    found_signals = stream.signals
    state, activity = (_texts(table, column, stream) for column in TEXT_COLUMNS)
    quat, vel, std = (found_signals.get(what) for what in ("quat", "vel", "std"))
    return Trajectory(stream.time_s, found_signals["pos"], quat, vel, state, std, name, activity)


def _texts(table: Table, name: str, stream: Stream) -> Strings | None:
    """The column of that name, at the rows of the table that the stream has kept."""
    columns = [index for index, own in enumerate(table.names) if squash(own) == name]
    if not columns:
        return None
    codes, texts = table.categories(columns[0])
    return labels_of(Stream(stream.time_s, {LABEL: codes[stream.signals[LABEL]]}), texts)


def _shakes_about_gravity(stream: Stream) -> bool:
    """About one g from the origin, in m/s² or in g, and jumping about as no body does."""
    time_s, values = stream.time_s[:2000], stream.signals["pos"][:2000]
    if len(values) < 20:
        return False
    size = np.median(norms(values))
    jumps_mps2 = np.median(norms(np.diff(values, 2, axis=0))) / np.median(np.diff(time_s)) ** 2
    return bool(min(abs(size - 1), abs(size / GRAVITY_MPS2 - 1)) < 0.3 and jumps_mps2 > 5 * GRAVITY_MPS2)


def _complete(stream: Stream, notes: list[Note]) -> Stream:
    """A signal that is missing in most rows goes; then so do the rows that miss anything."""
    signals, keep = dict(stream.signals), np.isfinite(stream.time_s) & np.isfinite(stream.main).all(axis=1)
    for what, values in stream.signals.items():
        if what not in ("pos", LABEL):
            known = np.isfinite(values).all(axis=1) & ((what != "quat") | (norms(values) > 1e-6))
            if np.count_nonzero(known & keep) > np.count_nonzero(keep) / 2:
                keep &= known
            else:
                del signals[what]
                notes.append(Note("warning", f"left out the {what} columns, which are mostly empty"))
    stream = Stream(stream.time_s, signals)
    if not keep.all():
        notes.append(Note("repaired", f"dropped {np.count_nonzero(~keep)} row(s) with missing values"))
        stream = stream[keep]
    check_length(stream)
    return stream
