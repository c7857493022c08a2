"""Live samples, tracked as they come and published."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from imuforge import recon
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.notes import Note, OnNote
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS
from imuforge.core.scene import Body, Frame, Stage
from imuforge.formats.options import Options
from imuforge.jobs.scenes import ignore_note
from imuforge.jobs.stream.playback import Outlet, Streamed
from imuforge.sources.arrivals import STANDARD_INPUT, arrivals_from, is_file
from imuforge.sources.endpoints import full_endpoint
from imuforge.sources.samples import Sample, live_samples
from imuforge.unity_bridge.pacing import check_pace, sleep_until
from imuforge.unity_bridge.publisher import Publisher

_RUSHED_S = 30.0
"""Samples this far ahead of the wall clock are no backlog from starting up: a file is being piped in."""


def stream_live(
    source: str,
    outlet: Outlet,
    *,
    speed: float | None = None,
    placement: str = "auto",
    height_m: float | None = None,
    calibration: PathLike | None = None,
    read_options: Mapping[str, Any] | None = None,
    on_note: OnNote = ignore_note,
) -> Streamed:
    """Track lines of samples from standard input ("-") or from a ZeroMQ PUB socket, until they end or Ctrl-C.

    Each pose goes out as soon as its sample is in. With a `speed`, or if standard input is a file, the samples'
    clock sets the pace instead.
    """
    check_pace(1.0 if speed is None else speed, 0.0)
    options = Options(**(read_options or {}))
    tracker = recon.LiveTracker(placement, height_m=height_m, calibration=calibration)
    if source != STANDARD_INPUT and full_endpoint(source) == full_endpoint(outlet.bind):
        raise InputError(f"{source}: samples cannot come in where poses go out; choose another port with --bind")
    if speed is None and is_file(source):
        speed = 1.0

    def send(publisher: Publisher) -> None:
        pieces = arrivals_from(source, on_note)
        samples = live_samples(pieces, options, on_note, is_replay=speed is not None)
        with about("standard input" if source == STANDARD_INPUT else source), closing(pieces), closing(samples):
            for sample in _paced(samples, speed, on_note):
                pose = tracker.update(*sample)
                signals = np.concatenate([sample.acc_mps2, sample.gyr_radps])
                publisher.publish(Frame(pose.time_s, pose.pos_m[None], pose.quat_wxyz[None], (pose.state,), signals))
                for note in tracker.take_notes():
                    on_note(note)

    stage = Stage((Body("sensor"),), ACC_COLUMNS + GYR_COLUMNS, "live", -0.06 if tracker.placement == "foot" else -0.9)
    return outlet.broadcast(stage, send)


def _paced(samples: Iterator[Sample], speed: float | None, on_note: OnNote) -> Iterator[Sample]:
    began, first_s, has_warned = math.nan, math.nan, False
    for sample in samples:
        if math.isnan(began):
            began, first_s = time.perf_counter(), sample.time_s
        elapsed_s = sample.time_s - first_s
        if speed is not None:
            sleep_until(began + elapsed_s / speed)
        elif not has_warned and elapsed_s > _RUSHED_S + 2 * (time.perf_counter() - began):
            on_note(Note("warning", "samples come faster than their clock runs; to replay a file, add --speed 1"))
            has_warned = True
        yield sample
