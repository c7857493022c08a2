"""A stretch of a stream, kept as a scene."""

import math
import time
from contextlib import suppress

from imuforge.core.errors import InputError
from imuforge.core.notes import Note, OnNote
from imuforge.core.scene import Scene
from imuforge.viewer.history import Feed, History

PATIENCE_S = 15.0
"""A stream that is silent for this long is taken to be over."""
_MAX_ROWS = 180_000
"""Half an hour at full rate; beyond that, the older half keeps only the shape of its path."""


def record(feed: Feed, duration_s: float | None, on_note: OnNote) -> Scene:
    """Listen until the stream ends, `duration_s` has passed on its clock or on ours, or the user presses Ctrl-C."""
    until = "it ends" if duration_s is None else f"{duration_s:g} s have passed"
    on_note(Note("read", f"recording {feed.endpoint} until {until}; Ctrl-C stops sooner"))
    history, limit_s = History(feed, _MAX_ROWS), duration_s or math.inf
    first_at, heard_at = math.inf, time.monotonic()
    with suppress(KeyboardInterrupt):
        while time.monotonic() - heard_at < PATIENCE_S:
            if history.receive(timeout_s=0.1):
                heard_at = time.monotonic()
                first_at = min(first_at, heard_at)
            if history and (feed.ended or max(history.duration_s, time.monotonic() - first_at) >= limit_s):
                break
    if not history:
        raise InputError(f"no frame came from {feed.endpoint}; start `imuforge stream` there, or check the address")
    return history.longest_scene()
