"""From the words on the command line to the sources to open, and the devices on each."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from imuforge.body.placements import Placement
from imuforge.core.errors import InputError
from imuforge.core.notes import OnNote
from imuforge.formats.options import Options
from imuforge.sources.packets import Source
from imuforge.sources.registry import live_source
from imuforge.sources.routing import Seat


class Devices(NamedTuple):
    """`placements` are by the devices' names. A device is named after its placement, if it was given one."""

    seats: dict[Source, list[Seat]]
    placements: dict[str, str]


def devices_in(words: Sequence[str], placement: str, options: Options, on_note: OnNote) -> Devices:
    """Devices with the same address share a source. `placement` is for those that have none of their own."""
    sources: dict[str, Source] = {}
    devices = Devices({}, {})
    for number, word in enumerate(words, 1):
        if (wanted := live_source(word)) is None:
            raise InputError(f"{word}: files cannot be mixed with live samples; give files, or live sources")
        own = wanted.placement or placement
        name = wanted.placement or "sensor"
        if not _kind_of(name) and len(words) > 1:
            name = f"{name}_{number}"
        if name in devices.placements:
            raise InputError(f"{name} is given twice; give each placement once, with left_ or right_ on a limb")
        if wanted.address not in sources:
            sources[wanted.address] = wanted.source_class(wanted.address, options, on_note)
        devices.seats.setdefault(sources[wanted.address], []).append(Seat(name, _kind_of(own), wanted.sender))
        devices.placements[name] = own
    if not sources:
        raise InputError("give at least one live source")
    return devices


def _kind_of(placement: str) -> str:
    with suppress(InputError):
        return Placement.named(placement).kind
    return ""
