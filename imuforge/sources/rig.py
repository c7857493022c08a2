"""The devices that the user asked for: their packets in, their samples out, on one clock."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note, OnNote
from imuforge.sources.clocks import ClockOffsets, Slew
from imuforge.sources.packets import Packet, Source
from imuforge.sources.recorder import Recorder
from imuforge.sources.routing import Router, Seat
from imuforge.sources.samples import Batch, Device

_SILENT_S = 3.0

Named = list[tuple[str, Batch]]


class Rig:
    """One device keeps its own clock. Several are brought onto this machine's. It keeps no time itself.

    `paths` are where to save the devices' samples, by their names.
    """

    def __init__(
        self,
        seats: Mapping[Source, Sequence[Seat]],
        on_note: OnNote,
        paths: Mapping[str, Path] | None = None,
        *,
        is_replay: bool = False,
    ) -> None:
        self._on_note = on_note
        self._routers = {source: Router(source, own) for source, own in seats.items()}
        self._seats = [seat for own in seats.values() for seat in own]
        self._devices = {
            seat.name: Device(
                source.options, self._notes_of(seat.name), is_listened_to=source.is_listener, is_replay=is_replay
            )
            for source, own in seats.items()
            for seat in own
        }
        self._offsets, self._slews = ClockOffsets(), {name: Slew() for name in self._devices}
        self.recorders = {name: Recorder(path, on_note) for name, path in (paths or {}).items()}
        self._silent: set[str] = set()
        self._late = 0
        self._is_replay = is_replay

    def take(self, source: Source, packet: Packet | None) -> Named:
        """None says that the source has ended."""
        router, ready = self._routers[source], []
        with about(source.title):
            if packet is None:
                for seat in router.seats:
                    seat.heard_s = -math.inf
                    ready += self._passed(seat.name, self._devices[seat.name].finish())
            for name, own in router.route(packet) if packet else ():
                ready += self._passed(name, self._devices[name].take(own))
        return ready

    def due(self, now_s: float) -> Named:
        """What has waited long enough for an earlier batch; with an infinite time, all that waits."""
        if now_s < math.inf and not self._is_replay:
            self._watch(now_s)
        return [each for name, device in self._devices.items() for each in self._passed(name, device.due(now_s))]

    def cut_short(self) -> None:
        """Save what each device holds back. One whose first lines make no sense does not keep the others from it."""
        for name, device in self._devices.items():
            with suppress(InputError):
                self._passed(name, device.cut_short())

    @property
    def skipped(self) -> dict[str, int]:
        counts = Counter(
            {f"sample(s) that came too late to show{', but were saved' * bool(self.recorders)}": self._late}
        )
        for own in [dict(source.skipped) for source in self._routers] + [d.skipped for d in self._devices.values()]:
            counts.update(own)
        return dict(+counts)

    def _passed(self, name: str, batches: list[Batch]) -> Named:
        if len(self._devices) > 1:
            for batch in batches:
                stamp_s = batch.samples[-1].time_s - batch.shift_s
                self._offsets.observe(_clock_of(name, batch), batch.arrived_s, stamp_s)
            batches = [self._on_one_clock(name, batch) for batch in batches]
        for batch in batches:
            if name in self.recorders:
                self.recorders[name].add(batch)
            self._late += batch.is_late * len(batch.samples)
        return [(name, batch) for batch in batches if not batch.is_late]

    def _on_one_clock(self, name: str, batch: Batch) -> Batch:
        slew, offset_s = self._slews[name], self._offsets.offset_s(_clock_of(name, batch))
        wanted_s = slew.offset_s if offset_s is None else offset_s - batch.shift_s
        samples = [
            each._replace(time_s=each.time_s + slew.offset_s if batch.is_late else slew.moved(each.time_s, wanted_s))
            for each in batch.samples
        ]
        return batch._replace(samples=samples)

    def _watch(self, now_s: float) -> None:
        for seat in self._seats:
            is_silent = _SILENT_S < now_s - seat.heard_s < math.inf
            if is_silent and seat.name not in self._silent:
                self._silent.add(seat.name)
                self._on_note(Note("warning", f"{seat.name} has gone silent; waiting for it"))
            elif not is_silent and seat.name in self._silent:
                self._silent.remove(seat.name)
                self._on_note(Note("read", f"{seat.name} is back"))

    def _notes_of(self, name: str) -> OnNote:
        if len(self._seats) == 1:
            return self._on_note
        return lambda note: self._on_note(Note(note.kind, f"{name}: {note.text}"))


def _clock_of(name: str, batch: Batch) -> Hashable:
    """A device whose stamps had to be shifted is on a new clock."""
    return batch.session or (name, batch.shift_s)
