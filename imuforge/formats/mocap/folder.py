"""The clips of a folder of motion capture, with what is done in each and by whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.formats.column_names import listed
from imuforge.formats.parsing.containers import file_source, files_under
from imuforge.formats.registry import FORMATS, format_of
from imuforge.formats.study.facts import Facts
from imuforge.formats.study.index import Index, indexes_of, read_index
from imuforge.formats.study.names import read_names

_REMEDY = "give --labels a CSV with the columns file and activity, or put each activity's clips in a subfolder"


@dataclass(frozen=True)
class ClipFile:
    """`name` is its path in the folder. `performer` is "" where nothing tells."""

    path: Path
    name: str
    label: str
    performer: str


def clips_in(folder: Path, index: Path | None = None) -> tuple[list[ClipFile], list[Note]]:
    """Labels come from `index`, or else from an `index.csv` among the clips, or else from folders' and files' names."""
    folder, notes = folder.absolute(), list[Note]()
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; give the one that holds the clips")
    paths = [path for path in files_under(folder) if _is_clip(path, folder, notes)]
    if not paths:
        suffixes = dict.fromkeys(s for row in FORMATS if row.holds == "mocap" for s in row.suffixes.split())
        raise InputError(f"{folder}: holds no motion capture; looked for {', '.join(suffixes)}")
    indexes = _indexes(paths, folder, index)
    facts = _by_index(paths, folder, indexes) if indexes else []
    if any(each.activity for each in facts):
        notes.append(Note("read", f"the labels are those of {indexes[0].path.name}"))
    elif index is not None:
        raise InputError(f"{index}: it gives no clip of {folder} a label; it needs the columns file and activity")
    else:
        facts = _by_names(paths, folder, notes)
    names = [path.relative_to(folder).as_posix() for path in paths]
    clips = [ClipFile(p, n, each.activity, each.subject) for p, n, each in zip(paths, names, facts, strict=True)]
    if unlabelled := [clip.name for clip in clips if not clip.label]:
        notes.append(
            Note("warning", f"{len(unlabelled)} clip(s) have no label, and are left out: {listed(unlabelled)}")
        )
    return [clip for clip in clips if clip.label], notes


def _is_clip(path: Path, folder: Path, notes: list[Note]) -> bool:
    """Some formats share an extension, and open a file to tell whether it is theirs."""
    try:
        return format_of(path, "mocap") is not None
    except InputError as error:
        notes.append(Note("warning", f"{path.relative_to(folder).as_posix()} is left out: {error}"))
        return False


def _indexes(paths: Sequence[Path], folder: Path, given: Path | None) -> list[Index]:
    if given is None:
        found = indexes_of([file_source(path) for path in paths], folder)
    else:
        with about(given):
            found = [read_index(file_source(given.absolute()))]
    for index in found:
        if index.fault:
            raise InputError(index.fault)
    return found


def _by_index(paths: Sequence[Path], folder: Path, indexes: Sequence[Index]) -> list[Facts]:
    """An index that lies elsewhere may give the paths as they are in the folder."""
    facts = []
    for path in paths:
        source, inside = file_source(path), path.relative_to(folder)
        beside = (inside, inside.with_name(source.stem))
        rows = [row for i in indexes for row in (*(i.rows.get(i.path.parent / p) for p in beside), i.facts(source))]
        facts.append(next(filter(None, rows), Facts()))
    return facts


def _by_names(paths: Sequence[Path], folder: Path, notes: list[Note]) -> list[Facts]:
    parts = [(*path.parent.relative_to(folder).parts, path.name.partition(".")[0]) for path in paths]
    found = read_names(parts, [folder.name], ())
    labels = sorted({each.activity for each in found.facts})
    if not any(letter.isalpha() for label in labels for letter in label):
        raise InputError(f"{folder}: nothing says what is done in its clips; {_REMEDY}")
    notes.append(Note("assumed", f"the labels come from {found.origins['activity']}: {listed(labels)}"))
    return [Facts("" if found.doubts.get("subject") else each.subject, each.activity) for each in found.facts]
