"""Reading a recording from whatever a phone app, a sensor or a data set wrote."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.formats import uci_har
from imuforge.formats.column_names import listed
from imuforge.formats.columns.devices import subject_in
from imuforge.formats.columns.selection import check_single, column_for, selected_rows
from imuforge.formats.columns.topics import TOPIC_KEYS, kinds_in, of_one_device
from imuforge.formats.options import Columns, Options, Select
from imuforge.formats.parsing.containers import ByteSource, sources_in
from imuforge.formats.parsing.table import Table
from imuforge.formats.pressure import with_pressure
from imuforge.formats.recording_assembly import assemble
from imuforge.formats.registry import FORMATS
from imuforge.formats.sessions import SessionFiles, companions_of, named_tables, sessions_among
from imuforge.formats.trajectories import is_trajectory

_FILE_KEYS = ("file", "sheet")
_OTHER_KINDS = {"windows": "windows", "scene": "a scene", "mocap": "motion capture", "mjcf": "a model"}


def read(
    path: PathLike,
    *,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    time_unit: str | None = None,
    columns: Columns | None = None,
    select: Select | None = None,
    pressure: PathLike | None = None,
    encoding: str | None = None,
    axes: str | None = None,
    progress: Progress = no_progress,
) -> Recording:
    """Read one recording from a file, a workbook, a zip archive or a folder. Its `notes` say what was assumed.

    Args:
        rate_hz: the sample rate, for a file with no time.
        acc_unit: "m/s2", "g", "mg", or counts as in "2048/g". A "-" in front reverses the sign.
        gyr_unit: "rad/s", "deg/s", "mdps", or counts as in "16.4/dps".
        time_unit: "s", "ms", "us", "ns", ticks as in "32768/s", or "none" to ignore the file's time.
        columns: what the columns hold from left to right, as in "time,acc,gyr"; or new names mapped to the file's.
        select: the rows, sensor, topic or file to keep, as in {"activity": "walk"} or "device=2".
        pressure: a separate barometer file on the same clock, or a folder that holds one named like the recording.
        encoding: the code page of a file that is not Unicode.
        axes: the file's axes that become x, y and z, for every sensor: "-x,y,z" mends a left-handed board.
        progress: told the bytes read and the bytes in all, of each text file that is not compressed.
    """
    options = Options(rate_hz, acc_unit, gyr_unit, time_unit, columns, select, encoding, axes=axes, progress=progress)
    with about(path):
        tables = _tables_at(Path(path), options)
        recording = selected_recording(tables, options, Path(os.path.abspath(path)).name)  # noqa: PTH100
    return recording if pressure is None else with_pressure(recording, Path(pressure), tables[0].source, options)


def session_tables(sources: Sequence[ByteSource], options: Options) -> list[Table]:
    tables = []
    for source in sources:
        with about(source.path.name if len(sources) > 1 else ""):
            tables += named_tables(source, options)
    return tables


def selected_recording(tables: Sequence[Table], options: Options, name: str) -> Recording:
    tables = of_one_device(tables, options)
    used = (*_FILE_KEYS, *(TOPIC_KEYS if tables[0].topic else ()))
    selected = {key: values for key, values in options.selected.items() if key not in used}
    unknown = [key for key in selected if all(column_for(table, key) is None for table in tables)]
    sensor = next((selected[key][0] for key in unknown if key in ("sensor", "device")), None)
    for key in unknown:
        if key not in ("sensor", "device") and not _is_in_file_name(key, selected[key], tables[0].source):
            names = listed(name for table in tables for name in table.names)
            raise InputError(f"--select: no column is called {key!r}; there are {names or 'no names: use --columns'}")
    tables = [selected_rows(table, selected) for table in tables]
    for table in tables:
        check_single(table, selected)
    recording = assemble(tables, options, name, sensor)
    kept = [f"{key}={value}" for key, values in options.selected.items() for value in values]
    return replace(recording, notes=(Note("read", f"kept {', '.join(kept)}"), *recording.notes)) if kept else recording


def selected_sessions(sessions: list[SessionFiles], options: Options) -> list[SessionFiles]:
    """Those that `select` names by file, or by the subject in the file's name."""
    if not sessions:
        raise InputError(
            "it holds no recording; give a table (.csv, .txt, .parquet, .xlsx) or a log, or a folder or zip of them"
        )
    top = len(os.path.commonpath([session.path.parent for session in sessions]))
    for key, values in options.selected.items():
        named = [s for s in sessions if any(_is_in_file_name(key, values, source, top) for source in s.sources)]
        if key in _FILE_KEYS and not named:
            raise InputError(f"no {key} is called {values[0]!r}; choose from: {listed(s.path.name for s in sessions)}")
        exact = [s for s in named if s.sources[0].stem in values or s.path.name in values]
        sessions = exact or named or sessions
    return sessions


def _tables_at(path: Path, options: Options) -> list[Table]:
    holds = [row.holds for row in FORMATS if row.has_suffix(path)]
    what = " or ".join(words for kind, words in _OTHER_KINDS.items() if kind in holds)
    if what and "table" not in holds and path.is_file():
        raise InputError(f"this holds {what}, not a recording; give a table of samples")
    sources = sources_in(path)
    if len(sources) != 1:
        return session_tables(_chosen_sources(sources, options), options)
    tables = named_tables(sources[0], options)
    if any(map(is_trajectory, tables)):
        raise InputError("this is a trajectory, not a recording; imuforge synth trajectory makes IMU signals from one")
    return tables if sources[0].path != path else with_companions(tables, options)


def with_companions(tables: list[Table], options: Options) -> list[Table]:
    """One file's tables, and where they lack a sensor, those of the files beside it."""
    alone = SessionFiles([tables[0].source], kinds_in(tables))
    if alone.has_motion and not alone.is_complete:
        for companion in companions_of(tables[0].source, options):
            with about(companion.path.name):
                tables = tables + named_tables(companion, options)
    return tables


def _chosen_sources(sources: Sequence[ByteSource], options: Options) -> list[ByteSource]:
    every = sessions_among(sources, options)
    sessions = [s for s in every if s.is_complete] or [s for s in every if s.has_motion] or every
    sessions = selected_sessions(sessions, options)
    if len(sessions) > 1 and all(uci_har.is_lead(s.sources[0]) for s in sessions) and "subject" in options.selected:
        sessions = [s for s in sessions if uci_har.has_subject(s.sources[0], options.selected["subject"])] or sessions
    if not any(session.kinds for session in sessions):  # choosing would not help, so the first one tells why
        return [source for session in sessions if session.key == sessions[0].key for source in session.sources]
    if len(sessions) > 1:
        top = os.path.commonpath([session.path for session in sessions])
        names = [session.path.relative_to(top).as_posix() for session in sessions]
        raise InputError(
            f"it holds {len(names)} recordings ({listed(names, 5)}); keep one with --select file={names[0]},"
            " or take them all with imuforge prepare or reconstruct"
        )
    return sessions[0].sources


def _is_in_file_name(key: str, values: Sequence[str], source: ByteSource, top: int = 0) -> bool:
    """Data sets put the subject in the file's name, so that key picks files too. `top` characters are all files'."""
    if key in _FILE_KEYS:
        return any(value.lower() in source.path.as_posix()[top:].lower() for value in values)
    return key in ("subject", "user") and subject_in(source) in [value.lstrip("0") for value in values]
