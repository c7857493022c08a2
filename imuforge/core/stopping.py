"""Ctrl-C, SIGTERM and SIGHUP as one `KeyboardInterrupt`, so that each cleans up as the others do.

Only the command asks for this. A program that imports the library keeps its own handlers.
"""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

STOP_SIGNALS = tuple(getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name))
_ECHO_S = 1.0
"""A closing terminal, or `timeout`, signals twice. The second must not break into the cleaning up after the first."""


@dataclass
class Stop:
    """`number` is that of the first signal to come, or 0."""

    number: int = 0
    raised_s: float = -math.inf


class _Holding(threading.local):
    """Handlers run on the main thread, and so see only what that thread holds."""

    depth = 0
    is_owed = False


_holding = _Holding()


@contextmanager
def stopping_cleanly() -> Iterator[Stop]:
    """Within the block, raise on each of the signals that nobody handles or ignores (as `nohup` does)."""
    stop = Stop()

    def interrupt(number: int, _frame: object) -> None:
        stop.number = stop.number or number
        if time.monotonic() - stop.raised_s < _ECHO_S:
            return
        stop.raised_s = time.monotonic()
        _holding.is_owed = bool(_holding.depth) and not _holding.is_owed  # whoever asks twice is not kept waiting
        if not _holding.is_owed:
            raise KeyboardInterrupt

    ours = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ()
    unclaimed = [number for number in ours if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)]
    earlier = {number: signal.signal(number, interrupt) for number in unclaimed}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """For a short step that must not be left half done: under `stopping_cleanly`, a signal waits for its end."""
    _holding.depth += 1
    try:
        yield
    finally:
        _holding.depth -= 1
        if _holding.is_owed and not _holding.depth:
            _holding.is_owed = False
            raise KeyboardInterrupt
