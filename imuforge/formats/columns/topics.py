"""`--select topic=NAME`: the tables of one device, or one body, out of a file that holds many."""

import re
import shlex
from collections.abc import Iterable, Sequence
from itertools import takewhile

from imuforge.core.errors import InputError
from imuforge.formats.column_names import listed, squash
from imuforge.formats.columns.channels import is_second_best
from imuforge.formats.columns.devices import channels_of, device_in
from imuforge.formats.options import Options
from imuforge.formats.parsing.table import Table

TOPIC_KEYS = ("topic", "marker", "body")
ACCELERATION = {"acc", "linear"}


def kinds_in(tables: Iterable[Table]) -> set[str]:
    return {channel.kind for table in tables for channel in channels_of(table)}


def asked_topics(options: Options) -> list[str]:
    return [value for key in TOPIC_KEYS for value in options.selected.get(key, ())]


def matching_topics(topics: Iterable[str], options: Options) -> list[str]:
    """Those that were asked for: by the whole name, or else by its last part, or else by any part."""
    known, found = list(dict.fromkeys(topics)), []
    for value in asked_topics(options):
        hits = [topic for topic in known if topic == value]
        hits = hits or [topic for topic in known if squash(topic) == squash(value)]
        hits = hits or [topic for topic in known if squash(re.split(r"[:/.]", topic)[-1]) == squash(value)]
        hits = hits or [topic for topic in known if value.lower() in topic.lower()]
        if not hits:
            raise InputError(f"no topic, marker or body is called {value!r}; choose from: {listed(known, 60)}")
        found += hits
    return found


def chosen_topics(tables: Sequence[Table], options: Options) -> list[Table]:
    """Empty where none was asked for, or where the file has no topics."""
    if not any(table.topic for table in tables):
        return []
    topics = matching_topics((table.topic for table in tables), options)
    return [table for table in tables if table.topic in topics]


def several(what: str, key: str, topics: Sequence[str]) -> InputError:
    example = shlex.quote(f"{key}={topics[0][:80]}")
    return InputError(f"it holds {len(topics)} {what} ({listed(topics, 60)}); keep one with --select {example}")


def of_one_device(tables: Sequence[Table], options: Options) -> list[Table]:
    """The tables of the one device with an accelerometer, and the nearest in name for each sensor that it lacks."""
    asked = chosen_topics(tables, options)
    if len({table.topic for table in tables}) < 2:
        return list(tables)
    devices: dict[str, list[Table]] = {}
    for table in sorted(asked or tables, key=lambda table: is_second_best(table.topic)):
        if kinds_in([table]):
            devices.setdefault(device_in(table.topic), []).append(table)
    moving = [group for group in devices.values() if kinds_in(group) & ACCELERATION]
    moving = [group for group in moving if "gyr" in kinds_in(group)] or moving
    if len(moving) > 1:
        raise several("devices", "topic", [_lead(group).topic for group in moving])
    if not moving and not asked:
        return list(tables)
    kept = moving[0] if moving else asked
    lead = _lead(kept).topic

    def nearness(table: Table) -> tuple[bool, bool, int]:
        shared = list(takewhile(lambda pair: pair[0] == pair[1], zip(lead, table.topic, strict=False)))
        return device_in(table.topic) != device_in(lead), is_second_best(table.topic), -len(shared)

    others = {device_in(table.topic) for table in tables if kinds_in([table]) & ACCELERATION} - {device_in(lead)}
    for table in sorted(tables, key=nearness):
        kinds, have = kinds_in([table]), kinds_in(kept)
        if kinds and kinds.isdisjoint(have) and device_in(table.topic) not in others:
            kept = [*kept, table]
    return kept


def _lead(group: Sequence[Table]) -> Table:
    return next((table for table in group if kinds_in([table]) & ACCELERATION), group[0])
