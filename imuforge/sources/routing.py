"""Which of the devices that share a source a packet is from."""

import math
import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from imuforge.core.notes import Note
from imuforge.sources.lines import may_be_sample
from imuforge.sources.packets import Packet, Sender, Source

_TAG = re.compile(r"\s*([\w-]+)[,;:\s]+")
_RECONNECTS_S, _GIVES_WAY_S = 0.5, 3.0
_OF_WEARABLES = ("wrist", "head")
_NO_SAMPLE = "message(s) that held no sample"


@dataclass
class Seat:
    """A device that the user asked for. `kind` is its row of the placements, and `wants` a sender's name, if given."""

    name: str
    kind: str = ""
    wants: str = ""
    sender: Sender | None = None
    heard_s: float = -math.inf

    def is_called(self, names: Sequence[str]) -> bool:
        return (self.wants or self.name).lower() in (name.lower() for name in names)

    def is_held_by(self, sender: Sender, *, any_port: bool = False) -> bool:
        own = self.sender
        return own is not None and _is_same(own._replace(port=sender.port) if any_port else own, sender)


class Router:
    """A device takes the seat that it names, or else the one that it had, or else the first that is free."""

    def __init__(self, source: Source, seats: Sequence[Seat]) -> None:
        self._source, self.seats = source, seats
        self._headers: deque[Packet] = deque(maxlen=32)

    def route(self, packet: Packet) -> list[tuple[str, Packet]]:
        if len(self.seats) == 1 and not (self._source.is_listener or self.seats[0].wants):
            self.seats[0].heard_s = packet.arrived_s
            return [(self.seats[0].name, packet)]
        return [routed for part in self._by_tag(packet) for routed in self._seated(part)]

    def _by_tag(self, packet: Packet) -> list[Packet]:
        """A gateway sends several devices' lines, each with its name in front."""
        lines: dict[str, list[str]] = {}
        for text in packet.lines:
            found = _TAG.match(text)
            tag = found[1] if found and any(seat.is_called([found[1]]) for seat in self.seats) else ""
            lines.setdefault(tag, []).append(text[found.end() :] if found and tag else text)
        if not any(lines):
            return [packet]
        return [
            packet._replace(lines=own, sender=packet.sender._replace(names=(tag,)) if tag else packet.sender)
            for tag, own in lines.items()
        ]

    def _seated(self, packet: Packet) -> list[tuple[str, Packet]]:
        sender, earlier = packet.sender, []
        seat = next((seat for seat in self.seats if seat.is_held_by(sender)), None)
        if seat is None:
            if not packet.readings and not any(map(may_be_sample, packet.lines)):
                self._headers.append(packet)  # junk must not take a seat, but a header comes before any sample
                self._source.skipped[_NO_SAMPLE] += 1
                return []
            if (seat := self._seat_for(sender, packet.arrived_s)) is None:
                self._source.skip("message(s) of a device that was given no place; add PLACEMENT=ADDRESS", str(sender))
                return []
            earlier = self._take_seat(seat, sender)
        seat.heard_s = packet.arrived_s
        return [(seat.name, each) for each in (*earlier, packet)]

    def _take_seat(self, seat: Seat, sender: Sender) -> list[Packet]:
        """The lines that the sender had sent before."""
        if not seat.is_held_by(sender, any_port=True):
            self._source.on_note(Note("read", f"{seat.name} comes from {sender}"))
        seat.sender = sender
        own = [each for each in self._headers if _is_same(each.sender, sender)]
        for each in own:
            self._headers.remove(each)
            self._source.skipped[_NO_SAMPLE] -= 1
        return own

    def _seat_for(self, sender: Sender, now_s: float) -> Seat | None:
        names = (*sender.names, sender.host, f"{sender.host}:{sender.port}")
        is_alone = len(self.seats) == 1
        fitting = [seat for seat in self.seats if not seat.wants and sender.worn_on in ("", seat.kind)]
        named = [seat for seat in self.seats if seat.is_called(names)]
        # A device that comes back has another port, and some have a new one for every message.
        own = [seat for seat in named or fitting if seat.is_held_by(sender, any_port=True)]
        own = [seat for seat in own if is_alone or named or now_s - seat.heard_s > _RECONNECTS_S]
        free = [seat for seat in named or fitting if seat.sender is None]
        if sender.session:  # a phone may have a watch or headphones in its session, which have no other place
            free.sort(key=lambda seat: seat.kind in _OF_WEARABLES)
        left = [seat for seat in named or fitting * is_alone if now_s - seat.heard_s > _GIVES_WAY_S]
        return next(iter(own + free + left), None)


def _is_same(one: Sender, other: Sender) -> bool:
    return one._replace(session="") == other._replace(session="")
