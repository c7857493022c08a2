"""Where live bytes come from: standard input, or a ZeroMQ socket."""

import os
import queue
import stat
import sys
import threading
import time
from collections.abc import Generator
from contextlib import closing, suppress

from imuforge.core.errors import InputError
from imuforge.core.notes import Note, OnNote
from imuforge.sources.inlet import Inlet
from imuforge.sources.lines import Arrival

STANDARD_INPUT = "-"

_PIECE_BYTES = 2**14
_MAX_MESSAGE_BYTES = 2**16
_MOST_WAITING = 4096
_WAIT_S = 0.1


def is_file(source: str) -> bool:
    """Whether standard input is redirected from a file, which would otherwise go by in a flash."""
    try:
        return source == STANDARD_INPUT and stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
    except (OSError, AttributeError):
        return False


def arrivals_from(source: str, on_note: OnNote) -> Generator[Arrival, None, None]:
    """Read on a thread, so that the times of arrival stay true while the caller is busy."""
    chunks = _standard_input() if source == STANDARD_INPUT else _messages(source, on_note)
    waiting: queue.Queue[Arrival | Exception | None] = queue.Queue(_MOST_WAITING)
    stop = threading.Event()
    reader = threading.Thread(target=_read, args=(chunks, waiting, stop), name="imuforge reader", daemon=True)
    reader.start()
    try:
        while True:
            try:
                item = waiting.get(timeout=_WAIT_S)  # in short waits, or Ctrl-C would not get through on Windows
            except queue.Empty:
                continue
            if item is None:
                return
            if isinstance(item, Exception):
                raise item
            yield item
    finally:
        stop.set()
        reader.join(3 * _WAIT_S)  # nothing can wake a read of standard input, so that one may be left to the exit


def _read(
    chunks: Generator[bytes, None, None], waiting: queue.Queue[Arrival | Exception | None], stop: threading.Event
) -> None:
    def hand_over(item: Arrival | Exception | None) -> None:
        while not stop.is_set():
            with suppress(queue.Full):
                waiting.put(item, timeout=_WAIT_S)
                return

    began_s = time.monotonic()
    try:
        with closing(chunks):
            for data in chunks:
                hand_over(Arrival(time.monotonic() - began_s, data))
                if stop.is_set():
                    break
        hand_over(None)
    except Exception as error:
        hand_over(error)


def _standard_input() -> Generator[bytes, None, None]:
    """A terminal is not refused, because a serial port is one. Unbuffered, so that no lock is held at the exit."""
    if sys.stdin is None:
        raise InputError("it is closed; run this as: LOGGER | imuforge stream -")
    descriptor = sys.stdin.fileno()
    try:
        while data := os.read(descriptor, _PIECE_BYTES):
            yield data
    except OSError as error:
        raise InputError(f"cannot read ({error.strerror}); check that the device is still plugged in") from error


def _messages(endpoint: str, on_note: OnNote) -> Generator[bytes, None, None]:
    """Each message is one or more whole lines. Parts before its last are taken for a topic."""
    with closing(Inlet(endpoint, _MAX_MESSAGE_BYTES)) as inlet:
        try:
            while True:
                yield from (parts[-1] + b"\n" for parts in inlet.messages(_WAIT_S))
                yield b""  # a chance to stop
        finally:
            if inlet.refused:
                on_note(Note("repaired", f"dropped {inlet.refused} message(s) that were over 64 KiB, or not ZeroMQ"))
