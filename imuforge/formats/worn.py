"""The recordings of several sensors on one body: named one by one, or in one folder or file that holds them all."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from imuforge.body.placements import placements_of
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.formats.columns.selection import SeveralError
from imuforge.formats.columns.sensors import SeveralSensorsError
from imuforge.formats.contents import find_recordings
from imuforge.formats.recordings import read
from imuforge.formats.study.names import placement_and_rest

_NAMED = re.compile(r"([A-Za-z_ -]+)=(.+)", re.DOTALL)


def read_worn(sources: PathLike | Sequence[PathLike], **read_options: Any) -> dict[str, Recording]:
    """Recordings by placement. Each source is "PLACEMENT=FILE", or a file or a folder that names the placements itself:
    in the names of its files, in front of its columns, or in a column of devices. `read_options` are those of `read`.
    """
    listed = [sources] if isinstance(sources, str | Path) else sources
    assert isinstance(listed, Sequence)
    found = [pair for source in listed for pair in _sensors_in(str(source), read_options)]
    placements_of([placement for placement, _ in found])
    return dict(found)


def path_of(source: PathLike) -> Path:
    """Without any placement in front."""
    return Path(_parts(str(source))[1])


def _parts(source: str) -> tuple[str, str]:
    named = None if Path(source).exists() else _NAMED.fullmatch(source)
    return (named[1], named[2]) if named else ("", source)


def _sensors_in(source: str, options: dict[str, Any]) -> Iterator[tuple[str, Recording]]:
    placement, path = _parts(source)
    if placement:
        yield placements_of([placement])[0].name, read(path, **options)
        return
    files = find_recordings(path) or [Path(path)]
    named = [file for file in files if placement_and_rest(file.name)[0]] or files
    others = ", ".join(file.name for file in files if file not in named)
    notes = [Note("warning", f"left out, as their names hold no placement: {others}")] * bool(others)
    for file in named:
        for placement, recording in _sensors_of(file, options):
            yield placement, recording.with_notes(*notes)
            notes = []


def _sensors_of(file: Path, options: dict[str, Any]) -> Iterator[tuple[str, Recording]]:
    try:
        recording = read(file, **options)
    except (SeveralError, SeveralSensorsError) as several:
        for value in several.values:
            yield _placement_in(value, file), read(file, **options | {"select": _with(options, several.key, value)})
    else:
        yield _placement_in(file.name, file), recording


def _with(options: dict[str, Any], key: str, value: str) -> Any:
    given = options.get("select") or ()
    if isinstance(given, dict):
        return given | {key: value}
    return [*([given] if isinstance(given, str) else given), f"{key}={value}"]


def _placement_in(text: str, file: Path) -> str:
    if placement := placement_and_rest(text)[0]:
        return placement
    raise InputError(
        f"{file}: {text!r} names no placement; give each sensor as PLACEMENT=FILE, such as left_thigh=a.csv"
    )
