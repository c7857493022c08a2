"""Which files belong together: an app writes a file for each sensor, and a folder may hold many such sessions."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePath

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats import uci_har
from imuforge.formats.column_names import squash
from imuforge.formats.columns.channels import without_sensor_words
from imuforge.formats.columns.devices import with_known_names
from imuforge.formats.columns.renaming import renamed
from imuforge.formats.columns.selection import by_sensor
from imuforge.formats.columns.topics import ACCELERATION, chosen_topics, kinds_in
from imuforge.formats.limits import LimitError
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource, file_source
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.parsing.table import Table
from imuforge.formats.registry import is_table_name
from imuforge.formats.trajectories import accelerometer_columns, is_trajectory

_SIDE_FILE = re.compile(
    r"readme|licen[cs]e|metadata|^meta$|^annotations?$|labels?$|info$|^notes?$|key$|^bouts$"
    r"|^(?:battery|quaternion|eulerangles|temperature|orientation|location|rssi|device|time)$"
)


@dataclass(eq=False)
class SessionFiles:
    """The files of one recording, the accelerometer's first. `kinds` are the sensors that their headers name."""

    sources: list[ByteSource]
    kinds: set[str] = field(default_factory=set)

    @property
    def path(self) -> PurePath:
        return self.sources[0].path

    @cached_property
    def key(self) -> tuple[PurePath, str]:
        return session_key(self.path, self.sources[0].stem)

    @property
    def has_motion(self) -> bool:
        return bool(self.kinds & (ACCELERATION | {"gyr"}))

    @property
    def is_complete(self) -> bool:
        return bool(self.kinds & ACCELERATION) and "gyr" in self.kinds


def named_tables(source: ByteSource, options: Options, *, head_only: bool = False) -> list[Table]:
    """The source's table with the best names to be had; several where its rows are of several sensors."""
    if uci_har.is_lead(source):
        return [uci_har.stitched_table(source, head_only=head_only)]
    tables = load_tables(source, options, head_only=head_only)
    asked = chosen_topics(tables, options)
    if asked and all(map(is_trajectory, asked)):
        return asked
    if len(tables) > 1 and kinds_in(tables) & ACCELERATION:  # a log's poses are no part of its recording
        tables = [table for table in tables if not is_trajectory(table)]
    named = _renamed_where_possible(tables, options) if options.columns else map(_with_names, tables)
    return [part for table in named for part in by_sensor(table)]


def _renamed_where_possible(tables: Sequence[Table], options: Options) -> list[Table]:
    """Of a file's several tables, `--columns` is meant for those that it fits."""
    named, refusals = [], []
    for table in chosen_topics(tables, options) or tables:
        try:
            named.append(renamed(table, options.columns or ""))
        except InputError as refusal:
            refusals.append(refusal)
    if refusals and not named:
        raise refusals[0]
    return named


def _with_names(table: Table) -> Table:
    """Bare x, y and z that shake about one g are an accelerometer's, whatever the file is called."""
    table = with_known_names(table)
    columns = accelerometer_columns(table)
    if not columns:
        return table
    names = [f"acc {name}" if index in columns else name for index, name in enumerate(table.names)]
    note = Note("assumed", "x, y and z are an accelerometer's, as they shake about one g (--columns)")
    return replace(table, names=names, notes=(*table.notes, note))


def session_key(path: PurePath, stem: str) -> tuple[PurePath, str]:
    """The folder and the name that are left when the sensor and its rate are taken out of a path."""
    name = re.sub(r"(?i)\d+(?:\.\d+)?hz", "", stem)
    folder = path.parent if _without_sensor(path.parent.name) or not path.parent.name else path.parent.parent
    return folder, _without_sensor(name)


def sessions_among(sources: Sequence[ByteSource], options: Options) -> list[SessionFiles]:
    """Trajectories and side files are left out. A file that cannot be read is a session with no sensors."""
    groups: dict[tuple[PurePath, str], list[SessionFiles]] = {}
    for source in uci_har.without_parts(sources):
        if (single := _single(source, options)) is not None:
            groups.setdefault(single.key, []).append(single)
    sessions = []
    for singles in groups.values():
        whole = [single for single in singles if single.is_complete]
        is_batch = len(whole) > 1 or not any(single.kinds for single in singles)
        sessions += (whole or singles) if is_batch else [_merged(singles)]
    app_folders = {s.key[0] for s in sessions if not s.key[1] and len(s.sources) > 1}
    return _paired([s for s in sessions if s.has_motion or not (s.kinds or s.key[0] in app_folders)])


def companions_of(source: ByteSource, options: Options) -> list[ByteSource]:
    """The other files of the session that this file is one sensor of: beside it, or in a folder for their sensor."""
    path = Path(source.path).absolute()
    key = session_key(path, source.stem)
    folders = [path.parent]
    if key[0] != path.parent:
        folders += [
            f
            for f in sorted(path.parent.parent.iterdir())
            if f.is_dir() and f != path.parent and not _without_sensor(f.name)
        ]
    files = [file for folder in folders for file in sorted(folder.iterdir())]
    files = [file for file in files if (is_table_name(file) or file.suffix == path.suffix != "") and file.is_file()]
    others = [file_source(file) for file in files if file != path]
    singles = [_single(other, options) for other in others if session_key(other.path, other.stem) == key]
    return [single.sources[0] for single in singles if single and single.kinds and not single.is_complete]


def _without_sensor(word: str) -> str:
    return re.sub(r"imu|inertial|total|calibrated", "", without_sensor_words(word))


def _single(source: ByteSource, options: Options) -> SessionFiles | None:
    try:
        tables = named_tables(source, options, head_only=True)
    except InputError as error:
        is_side = _is_side_file(source) and not isinstance(error, LimitError)
        return None if is_side else SessionFiles([source])
    kinds = kinds_in(tables)
    if any(map(is_trajectory, tables)) or (not kinds and _is_side_file(source)):
        return None
    return SessionFiles([source], kinds)


def _is_side_file(source: ByteSource) -> bool:
    is_named_so = _SIDE_FILE.search(squash(source.stem)) or source.path.parent.name == "meta"
    return bool(is_named_so) or is_table_name(source.path, "alone")


def _merged(singles: Sequence[SessionFiles]) -> SessionFiles:
    """An unreadable file stays where a sensor is missing, so that the reason is told."""
    kinds = set().union(*(single.kinds for single in singles))
    is_complete = SessionFiles([], kinds).is_complete
    ordered = sorted(singles, key=lambda single: ("acc" not in single.kinds, "linear" not in single.kinds))
    return SessionFiles([s for single in ordered if single.kinds or not is_complete for s in single.sources], kinds)


def _paired(sessions: list[SessionFiles]) -> list[SessionFiles]:
    """A folder's only accelerometer and only gyroscope belong together, whatever their files are called."""
    counts = Counter(session.key[0] for session in sessions if session.has_motion)
    halves: dict[PurePath, list[SessionFiles]] = {}
    for session in sessions:
        if session.has_motion and not session.is_complete and counts[session.key[0]] == 2:
            halves.setdefault(session.key[0], []).append(session)
    pairs = [pair for pair in halves.values() if _merged(pair).is_complete]
    taken = {session for pair in pairs for session in pair}
    return [session for session in sessions if session not in taken] + [_merged(pair) for pair in pairs]
