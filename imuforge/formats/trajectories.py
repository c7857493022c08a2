"""Trajectories: imuforge's own layout, TUM, and other tables whose names say what is position and orientation."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Bools, Floats, Strings, norms, texts_at
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.core.long_arrays import built, by_block, taken
from imuforge.core.notes import Note
from imuforge.core.trajectory import POS_COLUMNS, TEXT_COLUMNS, Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.column_names import listed, parse_name, role_of, squash
from imuforge.formats.columns.channels import Vector, channels_in, kind_named, vectors_in
from imuforge.formats.columns.clocks import clock_of, time_column, typical_step
from imuforge.formats.columns.devices import topic_hint
from imuforge.formats.columns.renaming import renamed
from imuforge.formats.columns.selection import check_single, column_for, selected_rows
from imuforge.formats.columns.topics import TOPIC_KEYS, chosen_topics, kinds_in, several
from imuforge.formats.options import Columns, Options, Select
from imuforge.formats.parsing.containers import sources_in
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.parsing.table import Table
from imuforge.formats.poses.rotations import other_rotations, with_matrix_poses
from imuforge.formats.poses.worlds import FRAMES, checked_up, up_doubts, upright, with_axes
from imuforge.formats.repair.ordering import in_order
from imuforge.formats.repair.streams import LABEL, Stream, check_length, is_rising
from imuforge.formats.tables import write_delimited
from imuforge.formats.units import scale_of

_TUM_NAMES = ["time [s]", "tx", "ty", "tz", "qx", "qy", "qz", "qw"]
_STEMS = {
    "pos": r"^(?:p|t|prsr|loc|location|trans|)$|translation$"
    r"|(?:^|pose|field|gt|true|truth|ref|est|opt|local|world|global|transform|camera|head)pos(?:ition)?$",
    "vel": r"^(?:v|vrsr|vel|velocity)$|twistlinear$",
    "std": r"^posstd$",
    "quat": r"^q(?:rs)?$|quat|orientation|rot|^ori",
}
_SLOWEST_HZ = 0.5
_USUAL_HZ = 50.0
_HEAD_ROWS = 2000


def read_trajectory(
    path: PathLike,
    *,
    rate_hz: float | None = None,
    time_unit: str | None = None,
    columns: Columns | None = None,
    select: Select | None = None,
    encoding: str | None = None,
    axes: str | None = None,
    up: str | None = None,
    frame: str | None = None,
    notes: list[Note] | None = None,
) -> Trajectory:
    """Read time and position, and whatever else is there. What was assumed or repaired is appended to `notes`.

    The options are those of `read`, and `select` also picks a marker, a body or a topic. Rows with a missing position
    are dropped, and leave a gap.

    Args:
        axes: renames the axes of the world and of the body alike.
        up: the file's vertical, such as "y" or "-z". The world is turned, and the body keeps its own axes.
        frame: "unity" for Unity's left-handed world with y up.
    """
    options = Options(rate_hz, None, None, time_unit, columns, select, encoding, axes=axes, slowest_hz=_SLOWEST_HZ)
    checked_up(up, frame, axes)
    notes = [] if notes is None else notes
    with about(path):
        table = _only_table(Path(path), options)
        table = renamed(table, columns) if columns else _with_pose_names(table)
        table = selected_rows(_of_one_marker(table, options), options.selected)
        check_single(table, options.selected)
        is_told = (up, frame, axes) != (None, None, None)
        if not is_told and table.stated("frame") in FRAMES:
            frame = table.stated("frame")
        stated_up = table.stated("up") if not is_told and re.fullmatch("-?[xyz]", table.stated("up")) else ""
        up = checked_up(up, frame, axes) or stated_up or "z"
        poses = _trajectory(table, options, Path(path).name, notes, up, is_unity=frame is not None)
    if frame is not None:
        return with_axes(poses, FRAMES[frame.lower()])
    if not is_told and (stated_up or not set(POS_COLUMNS) <= set(table.names)):
        notes += [Note("assumed", f"{up} is up, as usual in this format (--up)")] * (up != "z") + up_doubts(poses, up)
    poses = poses if axes is None else with_axes(poses, axes)
    return poses if up == "z" else upright(poses, up)


def _only_table(path: Path, options: Options) -> Table:
    sources = sources_in(path)
    if len(sources) != 1:
        raise InputError(f"it holds {len(sources)} tables; give the one file that is the trajectory")
    tables = load_tables(sources[0], options)
    tables = chosen_topics(tables, options) or tables
    tables = list(filter(is_trajectory, tables)) or [t for t in tables if _vector(t, "pos")] or tables[:1]
    if len(tables) > 1:
        raise several(
            "trajectories", "topic" if tables[0].topic.startswith("/") else "marker", [t.topic for t in tables]
        )
    return tables[0]


def _of_one_marker(table: Table, options: Options) -> Table:
    """Of sets of columns side by side, such as `heel_x` and `toe_x`, the one that was asked for."""
    asked = (
        [] if table.topic else [key for key in TOPIC_KEYS if key in options.selected and column_for(table, key) is None]
    )
    if not asked:
        return table
    word = squash(options.selected[asked[0]][0])
    stems = {squash(vector.stem): vector.stem.strip(" _.:") for vector in vectors_in(table.names, "xyz")}
    if not word or not any(word in stem for stem in stems):
        raise InputError(f"no marker or body is called {word!r}; choose from: {listed(stems.values(), 60)}")
    own = re.compile(r"(?i)(?<![a-z\d])" + r"[\W_]*".join(word) + r"(?![a-w\d])")
    names = [own.sub("", name, 1) if own.search(name) else name * bool(role_of(name)) for name in table.names]
    return replace(table, names=[name.strip(" _.:") for name in names])


def write_tum(trajectory: Trajectory, path: Path) -> None:
    quat_wxyz = np.broadcast_to(
        IDENTITY_WXYZ if trajectory.quat_wxyz is None else trajectory.quat_wxyz, (len(trajectory), 4)
    )
    values = (trajectory.time_s, *trajectory.pos_m.T, *quat_wxyz.T[1:], quat_wxyz[:, 0])
    write_delimited(dict(zip(("timestamp", *_TUM_NAMES[1:]), values, strict=True)), path, " ", header_prefix="# ")


def is_trajectory(table: Table) -> bool:
    """It has positions, and is not an IMU's recording that has them too."""
    hint, kinds = topic_hint(table), kinds_in([table])
    position = _vector(_with_pose_names(table), "pos")
    if position is None or ("gyr" in kinds and kinds & {"acc", "linear"}):
        return False
    is_repeated = sum(vector.stem == position.stem for vector in vectors_in(table.names, "xyz")) > 1
    return bool(squash(position.stem)) or not (kinds or kind_named(hint) or is_repeated)


def accelerometer_columns(table: Table) -> tuple[int, ...]:
    """Columns called only x, y and z that are no positions, as they jump about one g."""
    vectors = vectors_in(table.names, "xyz")
    if len(vectors) != 1 or squash(vectors[0].stem) or kinds_in([table]) or kind_named(topic_hint(table)):
        return ()
    columns = vectors[0].columns
    if any(table.is_text(column) or parse_name(table.names[column]).unit for column in columns) or len(table) < 20:
        return ()
    try:
        time_s = clock_of(table, time_column(table), Options(slowest_hz=_SLOWEST_HZ), _USUAL_HZ).time_s
    except InputError:
        return ()
    values = np.column_stack([table.columns[column][:_HEAD_ROWS] for column in columns]).clip(-1e6, 1e6)
    return columns if _shakes_about_gravity(Stream(time_s, {"pos": values})) else ()


def _with_pose_names(table: Table) -> Table:
    return with_matrix_poses(_with_tum_names(table))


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

    def scaled(*columns: Floats) -> Floats:
        values = np.column_stack(columns)
        return np.where(np.abs(values) < 1e15, values, np.nan) * scales

    return by_block(scaled, *map(table.numbers, vector.columns))


def _trajectory(table: Table, options: Options, name: str, notes: list[Note], up: str, *, is_unity: bool) -> Trajectory:
    vectors = {what: vector for what in _STEMS if (vector := _vector(table, what))}
    if "pos" not in vectors:
        if {"acc", "gyr"} <= {channel.kind for channel in channels_in(table.names, "")}:
            raise InputError("this is a recording, not a trajectory; make one from it with imuforge reconstruct")
        found = table.header_fault or (f"there are {listed(table.names)}" if any(table.names) else "there is no header")
        if markers := [vector.stem.strip(" _.:") for vector in vectors_in(table.names, "xyz")]:
            raise InputError(f"found no position; choose from {listed(markers, 60)} with --select marker=NAME")
        raise InputError(f"found no position ({found}); name the columns time_s, pos_x_m, pos_y_m and pos_z_m")
    signals = {what: _values(table, v, "speed" if what == "vel" else "length") for what, v in vectors.items()}
    if "quat" not in signals:
        turned = other_rotations(table, signals["pos"], up, is_unity, notes)
        signals |= {} if turned is None else {"quat": turned}
    elif parse_name(table.names[vectors["quat"].columns[0]]).squashed.endswith("0"):
        notes.append(Note("assumed", "the quaternion's first part is w (--columns quat_w=NAME,...)"))
    clock = clock_of(table, time_column(table), options)
    notes += [*table.notes, *clock.notes]
    numbers = built(len(table), lambda rows: np.arange(rows.start, rows.stop))
    stream = _complete(Stream(clock.time_s, signals | {LABEL: numbers}), notes)
    if not is_rising(stream.time_s):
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
    return texts_at(texts, taken(codes, stream.signals[LABEL]))


def _shakes_about_gravity(stream: Stream) -> bool:
    """About one g from the origin, in m/s² or in g, and jumping about as no body does."""
    time_s, values = stream.time_s[:_HEAD_ROWS], stream.signals["pos"][:_HEAD_ROWS]
    if len(values) < 20:
        return False
    size = np.median(norms(values))
    jumps_mps2 = np.median(norms(np.diff(values, 2, axis=0))) / max(typical_step(time_s), 1e-6) ** 2
    return bool(min(abs(size - 1), abs(size / GRAVITY_MPS2 - 1)) < 0.3 and jumps_mps2 > 5 * GRAVITY_MPS2)


def _is_known(values: Floats) -> Bools:
    return np.asarray(np.isfinite(values).all(axis=1))


def _is_rotation(quat_wxyz: Floats) -> Bools:
    return _is_known(quat_wxyz) & (norms(quat_wxyz) > 1e-6)


def _complete(stream: Stream, notes: list[Note]) -> Stream:
    """A signal that is missing in most rows goes; then so do the rows that miss anything."""
    signals, keep = dict(stream.signals), by_block(np.isfinite, stream.time_s) & by_block(_is_known, stream.main)
    for what, values in stream.signals.items():
        if what not in ("pos", LABEL):
            known = by_block(_is_rotation if what == "quat" else _is_known, values)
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
