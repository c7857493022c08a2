"""Choosing, among all the channels of a session's tables, those that make up the recording."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks, blocks_of, by_block
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.column_names import listed, squash
from imuforge.formats.columns.channels import Channel, kind_named
from imuforge.formats.columns.devices import channels_of, quirks_of, topic_hint
from imuforge.formats.parsing.table import Table
from imuforge.formats.repair.inference import NO_GRAVITY
from imuforge.formats.repair.physics import steady_size

LARGEST_READING = 1e12
_SUM_RANK = 2
"""Gravity plus the rest goes after a calibrated accelerometer, and before a raw one."""


@dataclass(frozen=True, eq=False)
class Signal:
    table: Table
    channel: Channel

    def values(self) -> Floats:
        """(rows, axes), as the file has them, with NaN for whatever is no reading."""
        return by_block(_readings, *map(self.table.numbers, self.channel.columns))

    @property
    def names(self) -> list[str]:
        return [self.table.names[column] for column in self.channel.columns]


def _readings(*columns: Floats) -> Floats:
    values = np.column_stack(columns)
    if not -LARGEST_READING < values.min(initial=0) <= values.max(initial=0) < LARGEST_READING:
        values[np.abs(values) >= LARGEST_READING] = np.nan
    return values


def signals_in(tables: Sequence[Table]) -> list[Signal]:
    """Channels with no numbers at all are left out: loggers write the columns of sensors that are off."""
    found = [Signal(table, channel) for table in tables for channel in channels_of(table)]
    return [s for s in found if all(s.table.is_text(c) or _has_numbers(s.table.columns[c]) for c in s.channel.columns)]


def _has_numbers(column: Floats) -> bool:
    return not all(np.isnan(block).all() for block in blocks_of(column))


class SeveralSensorsError(InputError):
    """A table has the columns of several sensors, which `key` tells apart by its `values`."""

    def __init__(self, columns: str, values: list[str]) -> None:
        self.key, self.values = "sensor", values
        super().__init__(f"it holds several sensors ({columns}); keep one with --select sensor={'|'.join(values[:12])}")


def chosen_signals(tables: Sequence[Table], sensor: str | None) -> dict[str, Signal]:
    """By kind: "acc", and any of "gyr", "gravity" (to be added to "acc"), "mag" and "pressure"."""
    signals = signals_in(tables)
    if sensor is not None:
        signals = _of_sensor(signals, sensor)
    accs, gyrs = _of_kind(signals, "acc", "linear"), _of_kind(signals, "gyr")
    gravity = next(iter(_of_kind(signals, "gravity")), None)
    advice = quirks_of(accs[0].table).gravity_apart if len(accs) == 1 and gravity is None else None
    if advice and steady_size(accs[0].values()) < 0.7 * GRAVITY_MPS2:
        raise InputError(advice)
    if not accs or not (gyrs or _is_whole_without_gyroscope(tables, accs, gravity)):
        raise InputError(_what_is_missing(tables, accs, gyrs, gravity))
    chosen = _acceleration(accs, gravity) | ({"gyr": _best(gyrs)} if gyrs else {})
    return chosen | {kind: found[0] for kind in ("mag", "pressure") if (found := _of_kind(signals, kind))}


def _is_whole_without_gyroscope(tables: Sequence[Table], accs: list[Signal], gravity: Signal | None) -> bool:
    """An accelerometer alone will do, if it holds gravity and nothing shows that a gyroscope was lost on the way."""
    names = [name for table in tables for name in (*table.names, table.topic) if kind_named(name) == "gyr"]
    is_off = any(c.kind == "gyr" for table in tables for c in channels_of(table))
    is_lost = (names and not is_off) or any(table.header_fault for table in tables)
    return not is_lost and (gravity is not None or any(steady_size(s.values()) > 0.6 for s in accs))


def _of_kind(signals: Sequence[Signal], *kinds: str) -> list[Signal]:
    return sorted((s for s in signals if s.channel.kind in kinds), key=lambda signal: signal.channel.rank)


def _acceleration(accs: list[Signal], gravity: Signal | None) -> dict[str, Signal]:
    """An "Accelerometer" may come without gravity (Sensor Logger's does), so where there is a choice, sizes decide."""
    if len(accs) == 1 and gravity is None:
        return {"acc": accs[0]}
    whole = [s for s in accs if s.channel.kind == "acc" and _has_gravity(s, gravity)]
    rest = [signal for signal in accs if signal not in whole]
    if gravity and rest and (not whole or whole[0].channel.rank > max(_SUM_RANK, rest[0].channel.rank)):
        return {"acc": _best(rest), "gravity": gravity}
    return {"acc": _best(whole or _of_kind(accs, "acc") or accs)}


def _has_gravity(acc: Signal, gravity: Signal | None) -> bool:
    values = acc.values()
    if gravity is None or acc.channel.rank > _SUM_RANK or acc.channel.units != gravity.channel.units:
        return steady_size(values) > 0.75
    down = gravity.values()
    if acc.table is not gravity.table:
        return steady_size(values) > 0.75 * steady_size(down)
    along, whole = (sum(np.nansum(v[rows] * down[rows]) for rows in blocks(len(down))) for v in (values, down))
    return bool(abs(along) > 0.6 * whole)


def _best(signals: list[Signal]) -> Signal:
    """Of signals sorted by rank. Equals that are named differently, or twice in a table, are two sensors."""
    rivals = [s for s in signals if s.channel.rank == signals[0].channel.rank]
    tags = [signal.channel.tag for signal in rivals]
    if len(rivals) > 1 and (
        len(set(tags)) > 1
        or (len({squash(s.channel.stem) for s in rivals}) == 1 and rivals[0].table is rivals[1].table)
    ):
        choices = tags if all(tags) and len(set(tags)) == len(tags) else [str(i + 1) for i in range(len(tags))]
        columns = listed(signal.names[0] for signal in rivals)
        raise SeveralSensorsError(columns, choices)
    return next((s for s in rivals if re.search("total|incl", squash(topic_hint(s.table) + s.channel.stem))), rivals[0])


def _of_sensor(signals: list[Signal], sensor: str) -> list[Signal]:
    """Those whose name has the sensor's, or else the nth of each kind. A kind that is there only once is shared."""
    word, kept = squash(sensor), []
    kinds = [_of_kind(signals, kind) for kind in dict.fromkeys(signal.channel.kind for signal in signals)]
    for alike in kinds:
        named = [s for s in alike if s.channel.tag == word]
        named = named or [s for s in alike if word in squash(s.channel.stem) and not word.isdecimal()]
        if not named and word.isdecimal() and int(word) > 0:
            named = alike[int(word) - 1 : int(word)]
        kept += named
    if not kept:
        tags = listed(dict.fromkeys(signal.channel.tag for signal in signals))
        raise InputError(f"no sensor is called {sensor!r}; give its number from 1{tags and f', or one of: {tags}'}")
    found = {signal.channel.kind for signal in kept}
    return kept + [alike[0] for alike in kinds if len(alike) == 1 and alike[0].channel.kind not in found]


def _what_is_missing(tables: Sequence[Table], accs: list[Signal], gyrs: list[Signal], gravity: Signal | None) -> str:
    names = [name for table in tables for name in table.names]
    for table in tables:
        if table.header_fault:
            return f"{table.header_fault}; mend the file, or say what each column holds with --columns"
    if not any(names) and kind_named(topic_hint(tables[0])):
        count = len(tables[0].names)
        return f"there is no header; say what the {count} columns hold, as in --columns time,_,x,y,z (_ skips one)"
    if len(tables) > 1 and tables[0].topic and not (accs or gyrs):
        topics = listed(table.topic for table in tables)
        return f"found no accelerometer in {topics}; choose with --select topic=NAME, and name it with --columns"
    if not any(names):
        return (
            f"there is no header; say what the {len(names)} columns hold, as in --columns time,acc,gyr"
            " (_ skips one), and for raw counts add --acc-unit 2048/g --gyr-unit 16.4/dps or the like"
        )
    missing = [("acc", "accelerometer")] * (not accs) + [("gyr", "gyroscope")] * (not gyrs)
    partial = [name for name in names if kind_named(name) in dict(missing)]
    text = f"found no {' and no '.join(sensor for _, sensor in missing)} with numbers for x, y and z"
    if accs and not gravity and not any(steady_size(s.values()) > 0.6 for s in accs):
        return f"{text}, and {NO_GRAVITY}, with the gyroscope"
    remedy = "export both sensors, or name the columns, as in --columns time,acc,gyr or acc_x=NAME,acc_y=NAME,..."
    return f"{text} among the columns {listed(partial or names)}; {remedy}"
