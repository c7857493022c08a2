"""A study as bouts: WISDM, MotionSense, HAPT, UCI HAR, or any folder of people's labelled recordings."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.long_arrays import changes, taken
from imuforge.core.notes import Note, OnNote
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.formats.column_names import listed, role_of
from imuforge.formats.columns.channels import channels_in
from imuforge.formats.columns.clocks import time_column
from imuforge.formats.columns.devices import hint_of
from imuforge.formats.columns.selection import EVERY_VALUE, SeveralError, column_for, selected_rows, values_in
from imuforge.formats.options import NO_TIME, Options
from imuforge.formats.parsing.containers import sources_in
from imuforge.formats.parsing.table import Table
from imuforge.formats.public_sets import OWN_FILES, DataSet, data_set_of
from imuforge.formats.recordings import selected_recording, selected_sessions, session_tables, with_companions
from imuforge.formats.sessions import SessionFiles, sessions_among
from imuforge.formats.study.facts import Facts, is_at, placement_in, sensor_name
from imuforge.formats.study.index import INDEX_NAMES
from imuforge.formats.study.layout import Entry, folders_of, layout_of
from imuforge.formats.study.pattern import EXAMPLE, Pattern

_WATCHES_LEFT_OUT = "phone and watch do not mix; for these give --select file=watch"
_UNLABELLED = "unlabelled"
_COLUMNS = "the files' columns"
_FACT_KEYS = {"subject": "subject", "user": "subject", "activity": "activity", "placement": "placement"}
"""The keys of `--select` that a path can answer, where no column does."""


@dataclass(frozen=True, eq=False)
class Bout:
    """One subject doing one activity, on the file's own clock, with any gaps that it has.

    `placement` is "" where the study does not say. Sensors that were recorded together have the same `take`.
    """

    recording: Recording
    subject: str
    activity: str
    name: str
    data_set: DataSet = OWN_FILES
    placement: str = ""
    take: str = ""


@dataclass(frozen=True)
class Excluded:
    name: str
    reason: str

    @property
    def note(self) -> Note:
        return Note("warning", f"{self.name} is left out: {self.reason}")


def read_bouts(
    path: PathLike,
    *,
    progress: Progress = no_progress,
    pattern: str | None = None,
    placements: Sequence[str] = (),
    on_note: OnNote | None = None,
    **read_options: Any,
) -> list[Bout]:
    """Every bout that can be read from a study's folder or zip, or from one file. Other options are `read`'s.

    Args:
        pattern: where the paths name things, as in "{subject}/{activity}/*". By default that is worked out.
        placements: keep only the sensors worn there.
        on_note: is told what was found, what is unsure, and each file that is left out.
    """
    study = StudyReader(path, bout_options(read_options), pattern, placements)
    found = list(study.bouts(progress))
    bouts, excluded = [b for b in found if isinstance(b, Bout)], [b for b in found if isinstance(b, Excluded)]
    if not bouts:
        raise nothing_usable(path, excluded)
    if on_note:
        for note in (*study.notes(), *(item.note for item in excluded)):
            on_note(note)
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
    return StudyReader(path, options).bouts(progress)


class StudyReader:
    """Reads a file at a time, so that a large study is never in memory whole. Afterwards `notes` says what it found.

    Where the names leave a doubt, `people_in_folders` takes the outer folders for the people.
    """

    def __init__(
        self,
        path: PathLike,
        options: Options,
        pattern: str | None = None,
        placements: Sequence[str] = (),
        *,
        people_in_folders: bool = False,
    ) -> None:
        self._options, self._top = options, Path(path).absolute()
        self._placements = placements.split(",") if isinstance(placements, str) else placements
        self._pattern = None if pattern is None else Pattern(pattern)
        with about(path):
            sources = sources_in(self._top)
            self._is_file = len(sources) == 1 and sources[0].path == self._top
            every = [SessionFiles(sources)] if self._is_file else _recordings_among(sessions_among(sources, options))
            self._sessions = every if self._is_file else selected_sessions(every, options)
        self._layout = layout_of(every, self._top, options, self._pattern, people_in_folders=people_in_folders)
        self._found: dict[str, dict[str, None]] = {"subject": {}, "activity": {}, "placement": {}}
        self._origins = {fact: Counter[str]() for fact in self._found}
        self._doubts: dict[str, None] = {}
        self._passed_over: dict[str, dict[str, None]] = {}

    def bouts(self, progress: Progress = no_progress) -> Iterator[Bout | Excluded]:
        sessions = self._sessions
        watches = [s for s in sessions if data_set_of(s.path).name == "WISDM" and "_watch." in s.path.name]
        if 0 < len(watches) < len(sessions):
            yield Excluded(f"{len(watches)} watch file(s)", _WATCHES_LEFT_OUT)
            sessions = [session for session in sessions if session not in watches]
        for done, session in enumerate(sessions):
            progress(done, len(sessions))
            name = "/".join([*folders_of(session, self._top), session.sources[0].stem])
            try:
                yield from self._bouts_of(session, name)
            except InputError as error:
                yield Excluded(name, str(error))
        if not self._found["subject"]:
            for fact, others in self._passed_over.items():
                asked = listed(self._asked(fact))
                yield Excluded("the files", f"no file is of {fact}={asked}; choose from: {listed(others, 30)}")
        progress(len(sessions), len(sessions))

    def notes(self) -> list[Note]:
        notes = [
            Note("read", f"{len(names)} {noun}, from {' and '.join(self._origins[fact])}: {listed(names, 20)}")
            for fact, noun in (("subject", "subject(s)"), ("activity", "label(s)"), ("placement", "placement(s)"))
            if (names := sorted(self._found[fact], key=natural_order))
        ]
        remedy = f"add an {INDEX_NAMES[0]} (file, subject, activity), or give a pattern such as {EXAMPLE}"
        return [
            *notes,
            *self._layout.notes,
            *(Note("warning", f"{text}; to be sure, {remedy}") for text in self._doubts),
        ]

    def _bouts_of(self, session: SessionFiles, name: str) -> Iterator[Bout | Excluded]:
        if session not in self._layout.entries:
            raise InputError(f"its path does not fit the pattern {self._pattern and self._pattern.text}")
        entry, data_set = self._layout.entries[session], data_set_of(session.path)
        if data_set.name == "MotionSense":
            activity = session.path.parent.name.partition("_")[0]
            entry = replace(entry, facts=replace(entry.facts, activity=activity), doubts={})
        if entry.facts.placement and not self._is_wanted("placement", entry.facts.placement):
            return
        tables = session_tables(session.sources, self._options)
        tables = with_companions(tables, self._options) if self._is_file else tables
        selected = _as_spelt(self._options.selected, data_set)
        rest = {key: values for key, values in selected.items() if column_for(tables[0], key) is None}
        by_path = [_FACT_KEYS[key] for key in rest if key in _FACT_KEYS]
        options = replace(self._options, select={key: values for key, values in rest.items() if key not in _FACT_KEYS})
        for part in _recordings_in(_selected(tables, selected), options, name, Facts()):
            if isinstance(part, Excluded):
                yield part
                continue
            for bout, origins in self._labelled(*part, entry, data_set):
                if all(self._is_wanted(fact, getattr(bout, fact), data_set) for fact in {*by_path, "placement"}):
                    self._count(bout, origins, entry)
                    yield bout

    def _labelled(
        self, recording: Recording, own: Facts, entry: Entry, data_set: DataSet
    ) -> Iterator[tuple[Bout, dict[str, str]]]:
        """A pattern goes before a file's own columns, and those before the index and the names."""
        unnamed = Facts(self._sessions[0].sources[0].stem if self._is_file else self._top.name, _UNLABELLED)
        facts = entry.by_pattern.over(own.over(entry.facts.over(unnamed)))
        has_labels = recording.labels is not None and not entry.by_pattern.activity
        in_columns = {"subject": own.subject, "activity": has_labels, "placement": own.placement}
        origins = entry.origins | {
            fact: _COLUMNS for fact, is_there in in_columns.items() if is_there and not getattr(entry.by_pattern, fact)
        }
        bare, take = replace(recording, labels=None), f"{entry.facts.take} {own.take}".strip()
        for label, rows in _label_runs(recording if has_labels else bare, facts.activity):
            activity = data_set.activities.get(label, label)
            yield Bout(bare[rows], facts.subject, activity, recording.name, data_set, facts.placement, take), origins

    def _count(self, bout: Bout, origins: Mapping[str, str], entry: Entry) -> None:
        for fact, names in self._found.items():
            if value := getattr(bout, fact):
                names[value] = None
                self._origins[fact][origins[fact]] += 1
            if fact in entry.doubts and origins[fact] != _COLUMNS and bout.data_set is OWN_FILES:
                self._doubts[entry.doubts[fact]] = None
        if bout.activity == _UNLABELLED:
            self._doubts[f"nothing names the activity in some files, so they are called {_UNLABELLED}"] = None

    def _asked(self, fact: str) -> list[str]:
        chosen = [v for key, values in self._options.selected.items() if _FACT_KEYS.get(key) == fact for v in values]
        return [*chosen, *self._placements] if fact == "placement" else chosen

    def _is_wanted(self, fact: str, value: str, data_set: DataSet = OWN_FILES) -> bool:
        asked = self._asked(fact)
        if not asked or not value or EVERY_VALUE in asked:
            return True
        spelt = [data_set.activities.get(name, name) if fact == "activity" else name for name in asked]
        if any(is_at(value, name) if fact == "placement" else _plain(value) == _plain(name) for name in spelt):
            return True
        self._passed_over.setdefault(fact, {})[value] = None
        return False


def natural_order(text: str) -> list[tuple[int, str]]:
    """A key that sorts p2 before p10."""
    return [(len(part) * part.isdecimal(), part) for part in re.split(r"0*(\d+)", text)]


def _plain(text: str) -> str:
    return text.lower().lstrip("0")


def _recordings_among(sessions: list[SessionFiles]) -> list[SessionFiles]:
    """An index is no recording, and nor are a public data set's lists of features."""
    is_public = any(data_set_of(session.path) is not OWN_FILES for session in sessions)
    return [
        session
        for session in sessions
        if session.kinds
        or (data_set_of(session.path) is not OWN_FILES if is_public else session.path.name not in INDEX_NAMES)
    ]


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


def _recordings_in(
    tables: list[Table], options: Options, name: str, told: Facts
) -> Iterator[tuple[Recording, Facts] | Excluded]:
    """One for each subject, trial and sensor that the tables hold, with what their columns say of it."""
    has_clock = time_column(tables[0]) is not None and options.time_unit != NO_TIME
    rate_hz = None if has_clock else data_set_of(tables[0].source.path).rate_hz or options.rate_hz
    sensors = [] if {"sensor", "device"} & set(options.selected) else _sensors_side_by_side(tables)
    parts = [
        (
            tables,
            replace(options, select=options.selected | {"sensor": [tag]}),
            f"sensor={tag}",
            Facts(placement=sensor_name(tag)),
        )
        for tag in sensors
    ]
    if not parts:
        try:
            yield selected_recording(tables, replace(options, rate_hz=rate_hz), name), told.over(_in_columns(tables[0]))
        except SeveralError as several:
            parts = [
                (
                    _selected(tables, {several.key: [value]}),
                    options,
                    f"{several.key}={value}",
                    _told_by(several.key, value),
                )
                for value in several.values
            ]
    for own_tables, own_options, which, facts in parts:
        facts = replace(facts, take=f"{told.take} {facts.take}".strip()).over(told)
        try:
            yield from _recordings_in(own_tables, own_options, f"{name} {which}", facts)
        except InputError as error:
            yield Excluded(f"{name} {which}", str(error))


def _sensors_side_by_side(tables: Sequence[Table]) -> list[str]:
    """The names of the accelerometers, where the columns give several that stand equal."""
    channels = [c for table in tables for c in channels_in(table.names, hint_of(table.source)) if c.kind == "acc"]
    tags = list(dict.fromkeys(c.tag for c in channels if c.rank == min(other.rank for other in channels)))
    return tags if len(tags) > 1 and all(tags) else []


def _told_by(key: str, value: str) -> Facts:
    role = role_of(key)
    return Facts(placement=sensor_name(value)) if role == "device" else Facts(take=value * (role == "trial"))


def _in_columns(table: Table) -> Facts:
    subject, device = (
        "" if (column := column_for(table, key)) is None else next(filter(None, values_in(table, column)), "")
        for key in ("subject", "device")
    )
    return Facts(subject, placement=placement_in(device))


def _label_runs(recording: Recording, default: str) -> list[tuple[str, slice]]:
    labels = recording.labels
    if labels is None:
        return [(default, slice(None))]
    edges = [0, *changes(labels).tolist(), len(labels)]
    runs = zip(taken(labels, np.array(edges[:-1])).tolist(), pairwise(edges), strict=True)
    return [(label, slice(start, stop)) for label, (start, stop) in runs if label and stop > start + 1]
