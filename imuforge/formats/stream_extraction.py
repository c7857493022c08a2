"""From chosen columns to repaired streams, one for each clock."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Bools, Floats
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import by_block, changes
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S
from imuforge.formats.column_names import role_of, squash
from imuforge.formats.columns.clocks import TimeColumn, clock_of, time_column, typical_step
from imuforge.formats.columns.devices import quirks_of
from imuforge.formats.columns.selection import SeveralError, column_for
from imuforge.formats.columns.sensors import Signal
from imuforge.formats.options import Options
from imuforge.formats.parsing.table import Table
from imuforge.formats.repair.bridging import with_holes_filled, without_missing
from imuforge.formats.repair.ordering import in_order
from imuforge.formats.repair.streams import LABEL, MOTION, Stream, has_missing

_SPARSE_SHARE = 0.3
_LONGEST_HOLD_S = 0.2


@dataclass
class Extraction:
    streams: list[Stream] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    """The texts that the codes under `LABEL` stand for."""
    notes: list[Note] = field(default_factory=list)


def extract(signals: Mapping[str, Signal], values: dict[str, Floats], options: Options, is_own: bool) -> Extraction:
    """`values`, by the same kinds as `signals`, are handed over: the caller must not use them again."""
    groups: dict[tuple[Table, int | None], list[str]] = {}
    for kind, signal in signals.items():
        column = time_column(signal.table, signal.channel.stem, signal.channel.columns[0])
        if kind == "pressure" and signal.table is signals.get("acc", signal).table and groups:
            column = column if has_missing(values[kind]) else next(iter(groups))[1]  # held from row to row
        groups.setdefault((signal.table, column), []).append(kind)
    result = Extraction()
    clocks = {key: clock_of(*key, options, quirks_of(key[0]).rate_hz) for key in groups}
    _check_counted({key[0]: clock for key, clock in clocks.items() if set(groups[key]) & set(MOTION)})
    for (table, column), kinds in groups.items():
        clock = clocks[table, column]
        notes = [*table.notes, *clock.notes]
        group: dict[str, NDArray[Any]] = {kind: values.pop(kind) for kind in kinds}
        if "pressure" in group and not is_own and (group["pressure"] > 0).any():
            group["pressure"][group["pressure"] == 0] = np.nan  # zeros stand until the barometer's first report
        if not result.labels and kinds[0] in MOTION and (labelled := label_column(table)) is not None:
            group[LABEL], result.labels = table.categories(labelled)
            if labelled not in {column_for(table, key) for key in options.selected}:
                _check_one_activity(table, labelled, clock.time_s, is_own)
        for stream in _by_reporting(Stream(clock.time_s, group), quirks_of(table).holds_values, notes):
            stream = without_missing(in_order(stream, notes, may_restart=len(groups) == 1), notes)
            result.streams.append(with_holes_filled(stream, notes) if set(stream.signals) & set(MOTION) else stream)
        where = f"{table.title}: " if len({key[0].title for key in groups}) > 1 else ""
        result.notes += [Note(note.kind, where * (note.kind != "assumed") + note.text) for note in notes]
    return result


def label_column(table: Table) -> int | None:
    columns = [index for index, name in enumerate(table.names) if role_of(name) == "label"]
    return min(
        columns,
        key=lambda i: (not squash(table.names[i]).startswith(LABEL), squash(table.names[i]).endswith("id")),
        default=None,
    )


def _check_counted(clocks: Mapping[Table, TimeColumn]) -> None:
    counted = [len(clock.time_s) for clock in clocks.values() if clock.is_counted]
    if counted and (len(counted) < len(clocks) or max(counted) - min(counted) > 2 + 0.01 * max(counted)):
        lengths = ", ".join(f"{table.title} {len(table)}" for table in clocks)
        raise InputError(f"the sensors' rows ({lengths}) cannot be matched without a time column in each; export one")


def _check_one_activity(table: Table, column: int, time_s: Floats, is_own: bool) -> None:
    """Activities whose clocks do not join up are separate recordings. Our own layout may hold gaps between them."""
    firsts = changes(table.categories(column)[0])
    steps_s = time_s[firsts] - time_s[firsts - 1]
    if len(steps_s):
        pause_s = max(MAX_GAP_S, 5 * typical_step(time_s))
        if np.mean((steps_s < -pause_s) | ((steps_s > pause_s) & (not is_own))) > 0.5:
            raise SeveralError(table, column, "activity")


def _by_reporting(stream: Stream, holds_values: bool, notes: list[Note]) -> list[Stream]:
    """A sensor that reports in only some of the rows gets a stream of those rows."""
    shared, own = dict(stream.signals), []
    for kind, values in stream.signals.items():
        if kind != LABEL:
            fresh = by_block(lambda block: ~np.isnan(block[:, 0]), values)
            if holds_values:
                fresh &= _is_fresh(stream.time_s, values)
            if fresh.mean() < (0.9 if holds_values else 1 - _SPARSE_SHARE):
                labels = {LABEL: shared[LABEL]} if LABEL in shared and kind in MOTION else {}
                part = Stream(stream.time_s, {kind: shared.pop(kind)} | labels)[fresh]
                own += [part] if kind in MOTION or len(part) > 1 else []
                cause = "held" if holds_values else "missing"
                notes.append(
                    Note("repaired", f"{kind} values are {cause} in {1 - fresh.mean():.0%} of the rows; used the rest")
                )
    rest = Stream(stream.time_s, shared)
    if holds_values and set(shared) - {LABEL}:
        started = [_has_started(values) for kind, values in shared.items() if kind in MOTION]
        rest = rest[np.logical_and.reduce(started)] if started else rest
    return [rest] * bool(set(shared) - {LABEL}) + own


def _is_fresh(time_s: Floats, values: Floats) -> Bools:
    """Rows where a held value changes, and a row now and then while it does not. Zeros stand until the first report."""
    changed = np.concatenate(
        [[True], by_block(lambda now, before: (now != before).any(axis=1), values[1:], values[:-1])]
    )
    held_s = time_s - time_s[np.maximum.accumulate(np.where(changed, np.arange(len(values)), 0))]
    fresh = changed | (np.diff(held_s // _LONGEST_HOLD_S, prepend=0) > 0)
    return np.asarray(fresh & _has_started(values))


def _has_started(values: Floats) -> Bools:
    """From the first row that is not all zeros; or throughout, if there is none."""
    reports = by_block(lambda block: block.any(axis=1), values)
    return np.asarray(np.maximum.accumulate(reports) | (not reports.any()))
