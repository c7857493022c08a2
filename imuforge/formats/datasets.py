"""Labelled recordings as bouts: WISDM, MotionSense, HAPT, UCI HAR, and any files with a label column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from imuforge.body.activities import usual_name
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.formats.column_names import listed
from imuforge.formats.columns.clocks import time_column
from imuforge.formats.columns.devices import subject_in
from imuforge.formats.columns.selection import EVERY_VALUE, SeveralError, column_for, selected_rows, values_in
from imuforge.formats.options import NO_TIME, Options
from imuforge.formats.parsing.containers import ByteSource, sources_in
from imuforge.formats.parsing.table import Table
from imuforge.formats.recordings import selected_recording, selected_sessions, session_tables, with_companions
from imuforge.formats.sessions import SessionFiles, sessions_among


@dataclass(frozen=True)
class DataSet:
    """What is known of a public data set. `pattern` is found in the paths of its files."""

    name: str
    pattern: str = ""
    activities: Mapping[str, str] = field(default_factory=dict)
    rate_hz: float | None = None
    settling_s: float = 0.0
    """How long its subjects take to get going after a bout's first sample."""


def _names(codes: str) -> dict[str, str]:
    """Our name for each of a data set's labels, from the label itself or from the word after its "="."""
    words = {code.partition("=")[0]: code.rpartition("=")[2] for code in codes.split()}
    return {label: usual_name(word) or word for label, word in words.items()}


_UCI_NAMED = _names("WALKING WALKING_UPSTAIRS WALKING_DOWNSTAIRS SITTING STANDING LAYING")
_UCI_ACTIVITIES = _UCI_NAMED | {str(number): name for number, name in enumerate(_UCI_NAMED.values(), 1)}
_WISDM_ACTIVITIES = _names(
    "A=walking B=jogging C=stairs D=sitting E=standing F=type G=brush_teeth H=eat_soup I=eat_chips J=eat_pasta K=drink"
    " L=eat_sandwich M=kick O=catch P=dribble Q=write R=clap S=fold_clothes"
)
_MOTIONSENSE_ACTIVITIES = _names("wlk jog ups dws sit std")
_DATA_SETS = (
    DataSet("WISDM", r"/data_\d+_(?:accel|gyro)_(?:phone|watch)\.", _WISDM_ACTIVITIES, 20.0, 15.0),
    DataSet("MotionSense", r"/(?:wlk|jog|ups|dws|sit|std)_\d+/sub_\d+\.csv", _MOTIONSENSE_ACTIVITIES, 50.0),
    DataSet("HAPT", r"/(?:acc|gyro)_exp\d+_user\d+\.", _UCI_ACTIVITIES, 50.0),
    DataSet("UCI HAR", r"/total_acc_x_", _UCI_ACTIVITIES, 50.0),
)
_OWN_FILES = DataSet("labelled recordings")
_WATCHES_LEFT_OUT = "phone and watch do not mix; for these give --select file=watch"


@dataclass(frozen=True, eq=False)
class Bout:
    """One subject doing one activity, on the file's own clock, with any gaps that it has."""

    recording: Recording
    subject: str
    activity: str
    name: str
    data_set: DataSet = _OWN_FILES


@dataclass(frozen=True)
class Excluded:
    name: str
    reason: str


def read_bouts(path: PathLike, *, progress: Progress = no_progress, **read_options: Any) -> list[Bout]:
    """Every bout that can be read from a data set's folder or zip, or from labelled files. Options are `read`'s."""
    found = list(each_bout(path, bout_options(read_options), progress))
    bouts = [bout for bout in found if isinstance(bout, Bout)]
    if not bouts:
        raise nothing_usable(path, [item for item in found if isinstance(item, Excluded)])
    return bouts


def bout_options(read_options: Mapping[str, Any]) -> Options:
    if read_options.get("pressure") is not None:
        raise InputError("bouts take no --pressure; keep each pressure file beside its recording, named like it")
    return Options(**{name: value for name, value in read_options.items() if name != "pressure"})


def nothing_usable(path: PathLike, excluded: Sequence[Excluded]) -> InputError:
    telling = min(excluded, key=lambda item: item.reason == _WATCHES_LEFT_OUT, default=None)
    first = f"{telling.name}: {telling.reason}" if telling else "no row has a label; add a label column"
    return InputError(f"{path}: no usable bout, with {len(excluded)} excluded; {first}")


def each_bout(path: PathLike, options: Options, progress: Progress = no_progress) -> Iterator[Bout | Excluded]:
    """A file at a time, so that a large data set is never in memory whole."""
    top = Path(path).absolute()
    with about(path):
        sources = sources_in(top)
        is_file = len(sources) == 1 and sources[0].path == top
        sessions = [SessionFiles(sources)] if is_file else selected_sessions(sessions_among(sources, options), options)
    if any(_data_set_of(session.path) is not _OWN_FILES for session in sessions):  # its lists of features are no bouts
        sessions = [session for session in sessions if session.kinds or _data_set_of(session.path) is not _OWN_FILES]
    watches = [s for s in sessions if _data_set_of(s.path).name == "WISDM" and "_watch." in s.path.name]
    if 0 < len(watches) < len(sessions):
        yield Excluded(f"{len(watches)} watch file(s)", _WATCHES_LEFT_OUT)
        sessions = [session for session in sessions if session not in watches]
    is_any_chosen = False
    for done, session in enumerate(sessions):
        progress(done, len(sessions))
        folders = () if is_file else session.key[0].parts[len(top.parts) :]
        name = "/".join([*folders, session.sources[0].stem])
        try:
            tables = session_tables(session.sources, options)
            tables = with_companions(tables, options) if is_file else tables
            selected = _as_spelt(options.selected, _data_set_of(session.path))
            rest = {key: values for key, values in selected.items() if column_for(tables[0], key) is None}
            in_path = _label_in_path(tables[0].source, _data_set_of(session.path), folders)
            if {in_path, EVERY_VALUE} & set(rest.pop("activity", [EVERY_VALUE])):
                is_any_chosen = True
                yield from _bouts_in(_selected(tables, selected), replace(options, select=rest), name, folders)
        except InputError as error:
            yield Excluded(name, str(error))
    if not is_any_chosen and "activity" in options.selected:
        yield Excluded("--select", f"no file is of activity={listed(options.selected['activity'])}; see their folders")
    progress(len(sessions), len(sessions))


def _as_spelt(selected: Mapping[str, list[str]], data_set: DataSet) -> dict[str, list[str]]:
    """Activities may be asked for by their common names, as well as by the data set's own."""

    def spellings(value: str) -> list[str]:
        return [own for own, common in data_set.activities.items() if common == value.lower()] or [value]

    return {
        key: [own for value in values for own in spellings(value)] if key in ("activity", "label") else values
        for key, values in selected.items()
    }


def _selected(tables: Sequence[Table], selected: Mapping[str, list[str]]) -> list[Table]:
    kept = []
    for table in tables:
        with about(table.source.path.name if len(tables) > 1 else ""):
            kept.append(selected_rows(table, selected))
    return kept


def _data_set_of(path: PurePath) -> DataSet:
    return next((known for known in _DATA_SETS if re.search(known.pattern, path.as_posix())), _OWN_FILES)


def _bouts_in(tables: list[Table], options: Options, name: str, folders: Sequence[str]) -> Iterator[Bout | Excluded]:
    source = tables[0].source
    data_set = _data_set_of(source.path)
    has_clock = time_column(tables[0]) is not None and options.time_unit != NO_TIME
    options = replace(options, rate_hz=None if has_clock else data_set.rate_hz or options.rate_hz)
    try:
        recording = selected_recording(tables, options, name)
    except SeveralError as several:
        for value in several.values:
            part = f"{name} {several.key}={value}"
            try:
                yield from _bouts_in(_selected(tables, {several.key: [value]}), options, part, folders)
            except InputError as error:
                yield Excluded(part, str(error))
        return
    subject = _subject(tables[0], source)
    for label, rows in _label_runs(recording, _label_in_path(source, data_set, folders)):
        bout = replace(recording, labels=None)[rows]
        yield Bout(bout, subject, data_set.activities.get(label, label), name, data_set)


def _subject(table: Table, source: ByteSource) -> str:
    """Where nothing names one, each file stands for a subject of its own."""
    column = column_for(table, "subject")
    return (values_in(table, column)[0] if column is not None else subject_in(source)) or source.stem


def _label_in_path(source: ByteSource, data_set: DataSet, folders: Sequence[str]) -> str:
    if data_set.name == "MotionSense":
        return source.path.parent.name.partition("_")[0]
    return folders[-1] if folders else source.stem


def _label_runs(recording: Recording, default: str) -> list[tuple[str, slice]]:
    labels = recording.labels
    if labels is None:
        return [(default, slice(None))]
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
    return [
        (str(labels[start]), slice(start, stop))
        for start, stop in pairwise(edges)
        if labels[start] and stop > start + 1
    ]
