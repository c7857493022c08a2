"""`--columns`: the user's names for a table's columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from imuforge.core.errors import InputError
from imuforge.formats.column_names import listed, parse_name, role_of, squash
from imuforge.formats.columns.channels import channels_in, kind_named
from imuforge.formats.options import Columns
from imuforge.formats.parsing.table import Table

_WHOLE_VECTOR = re.compile(r"acc|accel|gyro?|mag|gravity|(?:linear|user)acc|pos")
_SHORT_NAME = re.compile(r"(?:[agwm]|pos|vel|quat|rotvec)_?[wxyz]|roll|pitch|yaw")
_ANGLE = re.compile(r"(?i)roll|pitch|yaw")


def renamed(table: Table, columns: Columns) -> Table:
    """`columns` names the columns from left to right, or maps new names to the file's names or numbers."""
    if isinstance(columns, Mapping):
        return _by_name(table, {new: str(old) for new, old in columns.items()})
    words = [word.strip() for word in (columns.split(",") if isinstance(columns, str) else columns)]
    if all("=" in word for word in words):
        return _by_name(table, {new.strip(): old.strip() for new, _, old in (word.partition("=") for word in words)})
    if any("=" in word for word in words):
        raise InputError("--columns mixes two forms; give time,acc,gyr from left to right, or only NAME=COLUMN pairs")
    return _by_place(table, words)


def _by_place(table: Table, words: Sequence[str]) -> Table:
    names = [name for word in words for name in _expanded(word)]
    if len(names) > len(table.names):
        raise InputError(f"--columns names {len(names)} columns, but there are {len(table.names)}; name fewer")
    names += [""] * (len(table.names) - len(names))
    return replace(table, names=list(map(_keeping_unit, names, table.names)), header_fault=None)


def _expanded(word: str) -> list[str]:
    name = parse_name(word)
    if _WHOLE_VECTOR.fullmatch(name.squashed):
        return [f"{name.base}_{axis}" + (f" [{name.unit}]" if name.unit else "") for axis in "xyz"]
    return [word]


def _by_name(table: Table, pairs: Mapping[str, str]) -> Table:
    """Other columns that seemed to hold the same thing lose their names."""
    given = {}
    for new, old in pairs.items():
        if not _is_known(new) or (_ANGLE.match(new) and _is_known(old) and not _ANGLE.match(old)):
            new, old = old, new
        if not _is_known(new):
            raise InputError(f"--columns: {old!r} is not a name such as time, acc_x, gyr_x, mag_x, pressure or label")
        index = _index_of(old, table.names)
        if index is None:
            raise InputError(f"--columns: no column is called {old!r}; there are {listed(table.names)}")
        given[index] = _keeping_unit(new, table.names[index])
    names = [given.get(index, name) for index, name in enumerate(table.names)]
    kinds, roles = {kind_named(name) for name in given.values()}, {role_of(name) for name in given.values()} - {None}
    rivals = [c for c in channels_in(names, "") if c.kind in kinds and given.keys().isdisjoint(c.columns)]
    unnamed = {column for channel in rivals for column in channel.columns}
    unnamed |= {index for index, name in enumerate(names) if role_of(name) in roles and index not in given}
    return replace(table, names=["" if i in unnamed else name for i, name in enumerate(names)], header_fault=None)


def _is_known(name: str) -> bool:
    return bool(role_of(name) or kind_named(name) or _SHORT_NAME.match(name.lower()))


def _index_of(wanted: str, names: Sequence[str]) -> int | None:
    for spellings in (names, [parse_name(name).base for name in names]):
        for index, name in enumerate(spellings):
            if name and squash(name) == squash(wanted):
                return index
    return int(wanted) - 1 if wanted.isdecimal() and 1 <= int(wanted) <= len(names) else None


def _keeping_unit(new: str, old: str) -> str:
    unit = parse_name(old).unit
    return f"{new} [{unit}]" if unit and squash(new) and not parse_name(new).unit else new
