"""Live samples, tracked as they come and published."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from typing import Any, Protocol

from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.notes import Note, OnNote
from imuforge.core.scene import Frame, Stage
from imuforge.core.stopping import uninterrupted
from imuforge.formats.options import Options
from imuforge.jobs.scenes import ignore_note
from imuforge.jobs.stream.devices import Devices, devices_in
from imuforge.jobs.stream.person import LivePerson
from imuforge.jobs.stream.playback import Outlet, Streamed
from imuforge.jobs.stream.tracked import TrackedBodies
from imuforge.sources.endpoints import full_endpoint
from imuforge.sources.feed import Feed
from imuforge.sources.packets import WAIT_S, Source, now_s
from imuforge.sources.pipe import Pipe
from imuforge.sources.playout import Playout
from imuforge.sources.recorder import record_paths
from imuforge.sources.rig import Rig
from imuforge.sources.samples import Sample
from imuforge.sources.zeromq import Subscription
from imuforge.unity_bridge.pacing import check_pace, sleep_until
from imuforge.unity_bridge.publisher import Publisher

_RUSHED_S = 30.0
"""Samples this far ahead of the wall clock are no backlog from starting up: a file is being piped in."""
_FRAME_S = 1 / 120
"""The least time between frames of several devices. One device has a frame for each sample."""
_LOOK_EVERY_S = 0.02

_Samples = Iterator[tuple[str, Sample]]


class Follower(Protocol):
    """Turns the devices' samples into what viewers draw."""

    stage: Stage

    def take(self, name: str, sample: Sample) -> None:
        """All devices are on one clock. Each one's times never fall, but it may lag the others, or be silent."""

    def frame(self, time_s: float) -> Frame:
        """At the time of the newest sample."""

    def take_notes(self) -> Iterable[Note]: ...


@dataclass(frozen=True)
class StreamedLive(Streamed):
    """`delay_s` is how long samples were being held for smooth playback, at the end."""

    delay_s: float
    skipped: dict[str, int]
    recorded: dict[str, int]
    """The number of samples in each file."""


def stream_live(
    source: str | Sequence[str],
    outlet: Outlet,
    *,
    speed: float | None = None,
    placement: str = "auto",
    height_m: float | None = None,
    calibration: PathLike | None = None,
    person: bool = False,
    record: PathLike | None = None,
    read_options: Mapping[str, Any] | None = None,
    on_note: OnNote = ignore_note,
    on_ready: Callable[[list[str]], None] = lambda instructions: None,
) -> StreamedLive:
    """Track one or more live devices, each as `[PLACEMENT=]ADDRESS[#SENDER]`, until they end or Ctrl-C.

    From a lone pipe or ZeroMQ socket, each pose goes out as soon as its sample is in; with a `speed`, or if standard
    input is a file, the samples' clock sets the pace instead. All else is held just long enough to play smoothly.
    With `person` they drive one body.
    `on_ready` is told what to type into the apps, and `record` is a CSV to save the samples in.
    """
    words = [source] if isinstance(source, str) else source
    devices = devices_in(words, placement, Options(**(read_options or {})), on_note)
    follower = (LivePerson if person else TrackedBodies)(devices.placements, height_m, calibration)
    sources, names = list(devices.seats), list(devices.placements)
    is_direct = len(names) == 1 and sources[0].is_direct
    speed = _checked_speed(speed, sources, is_direct)
    rig = Rig(devices.seats, on_note, None if record is None else record_paths(record, names), is_replay=bool(speed))
    playout, feed = Playout(), Feed()

    def send(publisher: Publisher) -> None:
        with feed.reading(sources):
            on_ready(_instructions(devices))
            samples = _samples(feed, len(sources), rig, None if is_direct else playout)
            samples = _paced(samples, speed, on_note) if is_direct else samples
            _follow(samples, follower, publisher, _FRAME_S * (person or len(names) > 1), on_note)

    with ExitStack() as opened:
        for each in sources:
            _open(each, outlet)
            opened.enter_context(closing(each))
        opened.callback(_finish, feed, rig, on_note)
        done = outlet.broadcast(follower.stage, send)
    recorded = {str(recorder.path): recorder.rows for recorder in rig.recorders.values() if recorder.rows}
    return StreamedLive(**vars(done), delay_s=playout.delay_s, skipped=rig.skipped, recorded=recorded)


def _checked_speed(speed: float | None, sources: list[Source], is_direct: bool) -> float | None:
    check_pace(1.0 if speed is None else speed, 0.0)
    is_file = any(isinstance(each, Pipe) and each.is_file for each in sources)
    if (speed is not None or is_file) and not is_direct:
        raise InputError("live devices set their own pace; --speed, and a file on standard input, are for one log")
    return 1.0 if speed is None and is_file else speed


def _open(source: Source, outlet: Outlet) -> None:
    with about(source.address):
        if isinstance(source, Subscription) and full_endpoint(source.address) == full_endpoint(outlet.bind):
            raise InputError("samples cannot come in where poses go out; choose another port with --bind")
        source.open()


def _instructions(devices: Devices) -> list[str]:
    return [line for source, seats in devices.seats.items() for line in source.instructions([s.name for s in seats])]


def _samples(feed: Feed, open_sources: int, rig: Rig, playout: Playout | None) -> _Samples:
    while open_sources or (playout and playout.wait_s < math.inf):
        with uninterrupted():  # what has left the queue must reach the recording
            delivery = feed.next(min(playout.wait_s, _LOOK_EVERY_S) if playout else WAIT_S)
            batches = rig.take(*delivery) if delivery else []
            open_sources -= bool(delivery and delivery[1] is None)
            if feed.is_empty:  # or a batch might be given up for lost while it stands in the queue
                batches += rig.due(now_s())
        for name, batch in batches:
            if playout:
                playout.add(name, batch)
            else:
                yield from ((name, sample) for sample in batch.samples)
        if playout:
            yield from playout.due(now_s())


def _follow(samples: _Samples, follower: Follower, publisher: Publisher, frame_s: float, on_note: OnNote) -> None:
    shown_s = -math.inf
    for name, sample in samples:
        follower.take(name, sample)
        if sample.time_s >= shown_s + frame_s:
            shown_s = sample.time_s
            publisher.publish(follower.frame(shown_s))
        for note in follower.take_notes():
            on_note(note)


def _finish(feed: Feed, rig: Rig, on_note: OnNote) -> None:
    """Save what stood in the queue or was being held back, and give the counts."""
    with uninterrupted():
        with suppress(InputError):  # a fault in the last lines must not hide why the stream ended
            for delivery in feed.rest() if rig.recorders else ():
                rig.take(*delivery)
        rig.cut_short()
    for what, count in rig.skipped.items():
        on_note(Note("repaired", f"skipped {count} {what}"))


def _paced(samples: _Samples, speed: float | None, on_note: OnNote) -> _Samples:
    began, first_s, has_warned = math.nan, math.nan, False
    for name, sample in samples:
        if math.isnan(began):
            began, first_s = time.perf_counter(), sample.time_s
        elapsed_s = sample.time_s - first_s
        if speed is not None:
            sleep_until(began + elapsed_s / speed)
        elif not has_warned and elapsed_s > _RUSHED_S + 2 * (time.perf_counter() - began):
            on_note(Note("warning", "samples come faster than their clock runs; to replay a file, add --speed 1"))
            has_warned = True
        yield name, sample
