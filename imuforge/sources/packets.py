"""What every live source is, and what it hands over."""

import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from imuforge.core.notes import Note, OnNote
from imuforge.formats.options import Options

WAIT_S = 0.1
"""Waits are this short, so that a reader can be stopped, and Ctrl-C gets through on Windows."""

_ORIGIN_S = time.perf_counter()


def now_s() -> float:
    """The clock of every arrival."""
    return time.perf_counter() - _ORIGIN_S


class Reading(NamedTuple):
    """One sensor's three axes. `kind` is acc, linear (without gravity), gravity, gyr or mag."""

    kind: str
    time_s: float | None
    xyz: tuple[float, ...]


class Sender(NamedTuple):
    """What tells the devices of one source apart.

    `names` are whatever it calls itself. A new `session` may have other sensors and another clock, and devices in one
    session share their clock. `worn_on` is the only kind of placement that it can have, as for a watch.
    """

    names: tuple[str, ...] = ()
    host: str = ""
    port: int = 0
    session: str = ""
    worn_on: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, [*self.names, self.host + f":{self.port}" * bool(self.port)]))[:100]


class Packet(NamedTuple):
    """What one device sent at once: lines of text with a sample each, or readings of one sensor each.

    With `is_si`, the units and the sign are settled, and the input options do not apply.
    """

    arrived_s: float
    lines: Sequence[str] = ()
    readings: Sequence[Reading] = ()
    sender: Sender = Sender()
    is_si: bool = False


class Source(ABC):
    """Opened by `open`, which refuses a wrong address, and then read on a thread of its own."""

    is_listener = False
    """Anyone may send to it, in any order. So its packets are sorted, and nothing in them ends the stream."""
    is_direct = False
    """When it is the only source, its samples go out as they come, with no smoothing."""
    longest_read_s = 5.0
    """How long a read that is under way is waited for, before `close`."""

    def __init__(self, address: str, options: Options, on_note: OnNote) -> None:
        self.address, self.options, self.on_note = address, options, on_note
        self.title = address
        self.skipped: Counter[str] = Counter()

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def read(self) -> list[Packet] | None:
        """Whatever comes within about `WAIT_S`; None when nothing more ever will."""

    @abstractmethod
    def close(self) -> None: ...

    def unread(self) -> list[Packet]:
        """What a sender has been told was received, and `read` has not yet given."""
        return []

    def instructions(self, names: Sequence[str]) -> list[str]:
        """What the user is to do on the devices with these names."""
        return []

    def skip(self, what: str, example: object = "") -> None:
        """Count what could not be used, and show the first of its kind."""
        self.skipped[what] += 1
        if self.skipped[what] == 1:
            self.on_note(Note("warning", f"{self.title}: skipping {what}{f': {example!r:.70}' if example else ''}"))
