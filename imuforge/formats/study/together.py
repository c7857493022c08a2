"""Which bouts of different sensors were recorded at once, and those on one clock."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats.column_names import listed
from imuforge.formats.datasets import Bout, Excluded, natural_order
from imuforge.formats.study.facts import is_at, sensor_name
from imuforge.signal.resampling import on_one_clock

_Takes = dict[str, list[Bout]]
_OWN_CLOCK_S = 1.0


def sensors_among(bouts: Sequence[Bout], wanted: Sequence[str]) -> list[str]:
    """The study's name for each sensor asked for, or all of them. With both sides there, no side means the right."""
    found = sorted({bout.placement for bout in bouts if bout.placement})
    if not found:
        raise InputError(
            "nothing says which sensor each file holds; name the placements in the paths or in an index.csv,"
            " or give a pattern such as --pattern '{subject}/{activity}_{placement}'"
        )
    chosen = []
    for name in wanted:
        fitting = [own for own in found if own == sensor_name(name)] or [own for own in found if is_at(own, name)]
        if not fitting:
            raise InputError(f"no usable file is of the placement {name}; there are: {listed(found)}")
        chosen.append(fitting[-1])
    if len(set(chosen)) < len(chosen):
        raise InputError("give each placement only once")
    return chosen or found


def together(
    bouts: Sequence[Bout], sensors: Sequence[str], rate_hz: float
) -> tuple[list[list[Bout]], list[Excluded], list[Note]]:
    """Each occasion's bouts, in the order of `sensors` and on one clock; those with no partner; what was assumed."""
    series: dict[tuple[str, ...], dict[str, _Takes]] = {}
    for bout in bouts:
        if bout.placement in sensors:
            key = (bout.subject, bout.activity, re.sub(r"\d+$", "", bout.take))
            series.setdefault(key, {name: {} for name in sensors})[bout.placement].setdefault(bout.take, []).append(
                bout
            )
    groups = [group for by_sensor in series.values() for group in _groups(list(by_sensor.values()))]
    used = {bout for group in groups for bout in group}
    reason = f"not all of {', '.join(sensors)} have a recording at the same time"
    excluded = [Excluded(f"{b.name} ({b.activity})", reason) for b in bouts if b not in used and b.placement in sensors]
    joined = []
    for group in groups:
        try:
            shared = on_one_clock({bout.placement: bout.recording for bout in group}, rate_hz)
            joined.append([replace(bout, recording=shared[bout.placement]) for bout in group])
        except InputError as error:
            excluded.append(Excluded(f"{group[0].name} ({group[0].activity})", str(error)))
    uneven = [key for key, by_sensor in series.items() if len({len(takes) for takes in by_sensor.values()} - {0}) > 1]
    return joined, excluded, _notes(groups, uneven)


def _groups(by_sensor: Sequence[_Takes]) -> Iterator[list[Bout]]:
    """Takes are matched by name; or in order, where each sensor numbers its files apart, as 1 to 3 and 4 to 6."""
    first = sorted(by_sensor[0], key=natural_order)
    matched = [
        dict(zip(first, (takes[name] for name in sorted(takes, key=natural_order)), strict=True))
        if len(takes) == len(first) and takes.keys().isdisjoint(first)
        else takes
        for takes in by_sensor
    ]
    for take in first:
        groups: list[list[Bout]] = [[]]
        for takes in matched:
            groups = [[*group, b] for group, b in product(groups, takes.get(take, [])) if _overlap([*group, b])]
        yield from groups


def _overlap(bouts: Sequence[Bout]) -> bool:
    return bool(max(b.recording.time_s[0] for b in bouts) < min(b.recording.time_s[-1] for b in bouts))


def _notes(groups: Sequence[Sequence[Bout]], uneven: Sequence[tuple[str, ...]]) -> list[Note]:
    notes = []
    if any(all(abs(bout.recording.time_s[0]) < _OWN_CLOCK_S for bout in group) for group in groups):
        notes.append(Note("assumed", "sensors whose clocks start at 0 were started at the same moment"))
    if uneven:
        cases = listed((f"{subject} {activity}" for subject, activity, _ in uneven), 3)
        notes.append(
            Note(
                "warning",
                f"the sensors have different numbers of files ({cases}), so those that are numbered alike may not be"
                " of one occasion; a trial column in index.csv settles it",
            )
        )
    return notes
