"""An `index.csv` with a row for each file of a study: among the files, or in a folder a little above them."""

import csv
import io
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from imuforge.core.errors import InputError, about
from imuforge.formats.column_names import role_of, squash
from imuforge.formats.formulas import restored
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.decoding import line_blocks
from imuforge.formats.study.facts import Facts, sensor_name

INDEX_NAMES = ("index.csv", "bouts.csv")
_LEVELS_ABOVE = 3
_COLUMNS = {
    "file": "file(name|path)?|path",
    "placement": "placement|position|location|bodypart|sensor",
    "side": "side",
    "study": "(data)?set|study",
}
_SPLIT_NAME = re.compile("(?i)train(ing)?|val(id|idation)?|dev|test(ing)?")


@dataclass(frozen=True)
class Index:
    """`rows` are by path, as the index writes it. `fault` says why it could not be used."""

    path: PurePath
    rows: dict[PurePath, Facts]
    fault: str = ""

    def facts(self, source: ByteSource) -> Facts | None:
        """A row may leave out the extension, or give the file's name alone."""
        names = dict.fromkeys([source.path.name, source.path.name.removesuffix(".gz"), source.stem])
        paths = [_plain(folder / name) for folder in (source.path.parent, self.path.parent) for name in names]
        return next((self.rows[path] for path in paths if path in self.rows), None)


def indexes_of(sources: Sequence[ByteSource], top: PurePath) -> list[Index]:
    """The deepest first. One that lies above `top` counts only if it lists some of these files by their paths."""
    above = top.parents[:_LEVELS_ABOVE]
    finders = {
        folder: source.find
        for source in sources
        for folder in source.path.parents
        if folder in above or folder.is_relative_to(top)
    }
    indexes = []
    for folder in sorted(finders, key=lambda folder: (-len(folder.parts), folder)):
        for found in filter(None, (finders[folder](folder / name) for name in INDEX_NAMES)):
            index = read_index(found)
            stems = (
                _plain(source.path.parent / name) for source in sources for name in (source.path.name, source.stem)
            )
            if folder not in above or any(path in index.rows for path in stems):
                indexes.append(index)
    return indexes


def read_index(source: ByteSource) -> Index:
    try:
        with about(source.path.name):
            return Index(source.path, _rows(_cells(source), source.path.parent))
    except InputError as error:
        return Index(source.path, {}, str(error))


def _cells(source: ByteSource) -> list[list[str]]:
    """All as text, so that subject 007 keeps its zeros. The reader of signals would want numbers."""
    with source.open() as stream:
        text = b"".join(line_blocks(stream, source.stored_bytes, None, [])).decode(errors="replace")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        return [[restored(cell.strip()) for cell in row] for row in rows if row]
    except csv.Error as error:
        raise InputError(f"not a table ({error}); save it as CSV again") from error


def _rows(cells: list[list[str]], folder: PurePath) -> dict[PurePath, Facts]:
    header, *table = cells or [[]]
    columns: dict[str, list[str]] = {}
    for number, name in enumerate(header):
        role = next((role for role, names in _COLUMNS.items() if re.fullmatch(names, squash(name))), role_of(name))
        if role and role not in columns:
            columns[role] = ["".join(row[number : number + 1]) for row in table]
    if "file" not in columns:
        raise InputError("no column is called file; give it the columns file, subject and activity")
    blank = [""] * len(table)
    wanted = (columns.get(role, blank) for role in ("file", "subject", "label", "placement", "side", "trial", "study"))
    rows: dict[PurePath, Facts] = {}
    for file, subject, label, placement, side, trial, study in zip(*wanted, strict=True):
        study = "" if _SPLIT_NAME.fullmatch(study) else study
        facts = Facts(subject, label, sensor_name(placement, side), trial, study)
        if file and rows.setdefault(_plain(folder / file.replace("\\", "/")), facts) != facts:
            raise InputError(f"two rows disagree about {file}; give each file one row")
    return rows


def _plain(path: PurePath) -> PurePath:
    return PurePath(os.path.normpath(path))
