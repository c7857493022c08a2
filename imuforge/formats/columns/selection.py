"""`--select`: one device, subject or activity out of a table that holds several."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Bools
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks_of, by_block
from imuforge.formats.column_names import listed, parse_name, role_of, squash
from imuforge.formats.columns.channels import channels_in, kind_named, vectors_in
from imuforge.formats.parsing.table import Table

EVERY_VALUE = "all"
SEPARATING_ROLES = ("subject", "device", "trial")
_KEY_ROLES = {"activity": "label", "label": "label", "subject": "subject", "user": "subject", "trial": "trial"} | {
    "device": "device",
    "sensor": "device",
}
_SHORT_KINDS = {"a": "acc", "g": "gyr", "w": "gyr", "m": "mag"}
_MAX_SENSOR_NAMES = 64


class SeveralError(InputError):
    """A table holds several recordings, which `key` tells apart by its `values`."""

    def __init__(self, table: Table, column: int, key: str) -> None:
        self.key = key if column_for(table, key) == column else squash(table.names[column])
        self.values = [value for value in values_in(table, column) if value] or [""]
        super().__init__(
            f"it holds several recordings, told apart by {table.names[column]!r} ({listed(self.values)});"
            f" keep one with --select {self.key}={self.values[0][:60]}"
            + f", or every one with {self.key}={EVERY_VALUE}"
            * (key in ("activity", "trial"))
        )


def column_for(table: Table, key: str) -> int | None:
    """The column that a key names: by its name, by what it holds, or by its number from 1."""
    names = table.names
    matches = [i for i, name in enumerate(names) if name and squash(key) in (squash(name), parse_name(name).squashed)]
    matches += [i for i, name in enumerate(names) if key in _KEY_ROLES and role_of(name) == _KEY_ROLES[key]]
    return matches[0] if matches else int(key) - 1 if key.isdecimal() and 1 <= int(key) <= len(names) else None


def selected_rows(table: Table, selected: Mapping[str, Sequence[str]]) -> Table:
    """Keys that name no column of this table are passed over."""
    for key, wanted in selected.items():
        if (column := column_for(table, key)) is not None:
            table = table.where(_matching(table, column, key, wanted))
    return table


def check_single(table: Table, selected: Mapping[str, Sequence[str]]) -> None:
    """Refuse rows from several devices, subjects or trials, unless the user asked for all of them."""
    asked = {column_for(table, key) for key, values in selected.items() if EVERY_VALUE in values}
    for column in separating_columns(table):
        if column not in asked:
            raise SeveralError(table, column, role_of(table.names[column]) or "id")


def separating_columns(table: Table) -> list[int]:
    named = [i for i, name in enumerate(table.names) if role_of(name) in SEPARATING_ROLES or squash(name) == "id"]
    return [i for i in named if 1 < len([v for v in values_in(table, i) if v]) <= len(table) / 4]


def values_in(table: Table, column: int) -> list[str]:
    codes, texts = table.categories(column)
    is_there = np.zeros(len(texts), dtype=bool)
    for block in blocks_of(codes):
        is_there[block] = True
    return [texts[code] for code in np.flatnonzero(is_there)]


def by_sensor(table: Table) -> Iterator[Table]:
    """A table with a row for each reading of any sensor, as `time,sensor,x,y,z`, becomes a table for each sensor."""
    column = sensor_column(table)
    if column is None:
        yield table
        return
    codes, texts = table.categories(column)
    axes = vectors_in(table.names, "xyz")[0].columns
    for code, text in enumerate(texts):
        if kind_named(word := _SHORT_KINDS.get(text.lower(), text)) not in (None, "pressure"):
            names = [
                f"{word} {name}" if i in axes else "" if i == column else name for i, name in enumerate(table.names)
            ]
            yield replace(table.where(codes == code), names=names)


def sensor_column(table: Table) -> int | None:
    if channels_in(table.names, "") or not vectors_in(table.names, "xyz"):
        return None
    for index in filter(table.is_text, range(len(table.names))):
        if role_of(table.names[index]) not in ("time", "label", "subject"):
            texts = table.categories(index)[1]
            kinds = {kind_named(_SHORT_KINDS.get(text.lower(), text)) for text in texts[:_MAX_SENSOR_NAMES]}
            if kinds & {"acc", "gyr"}:
                return index
    return None


def _matching(table: Table, column: int, key: str, wanted: Sequence[str]) -> Bools:
    """A value matches exactly, or else in any case, or else as a number, or else by its end, as `:01` of an address."""
    codes, texts = table.categories(column)
    chosen: list[int] = []
    for value in wanted:
        plain = value.strip().lower()
        hits = [i for i, text in enumerate(texts) if text == value]
        hits = hits or [i for i, text in enumerate(texts) if plain in (text.lower(), EVERY_VALUE)]
        hits = hits or [i for i, t in enumerate(texts) if t and t.removesuffix(".0").lstrip("0") == plain.lstrip("0")]
        ends = [i for i, t in enumerate(texts) if t.lower().endswith(plain.lstrip(".…")) and not t.isdecimal()]
        chosen += hits or (ends if len(ends) == 1 and plain else [])
    keep = by_block(lambda block: np.isin(block, chosen), codes)
    if not keep.any():
        raise InputError(f"no row has {key}={listed(wanted)}; choose from: {listed(values_in(table, column), 30)}")
    return keep
