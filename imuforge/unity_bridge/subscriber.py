"""Receives a stream in Python."""

import time
from dataclasses import replace
from typing import Self

from imuforge.core.scene import Frame, Stage
from imuforge.sources.endpoints import DEFAULT_ENDPOINT
from imuforge.sources.inlet import Inlet
from imuforge.unity_bridge.follower import Counts, Follower
from imuforge.unity_bridge.protocol import MAX_MESSAGE_BYTES

_ASK_EVERY_S = 1.0


class Subscriber:
    """Listens to a publisher, which may start later, stop and restart. Use it in a `with` block, from one thread."""

    def __init__(self, endpoint: str = DEFAULT_ENDPOINT) -> None:
        self._inlet = Inlet(endpoint, MAX_MESSAGE_BYTES)
        self._session = Follower()
        self._asked_at = time.monotonic()
        self.endpoint = self._inlet.endpoint

    @property
    def stage(self) -> Stage | None:
        """None until one arrives. A restarted publisher brings a new object, so compare with `is`."""
        return self._session.stage

    @property
    def lap(self) -> int:
        """Changes when the motion starts again: the time to clear trails."""
        return self._session.lap

    @property
    def ended(self) -> bool:
        """Whether the publisher has said goodbye, and no other has come since."""
        return self._session.ended

    @property
    def counts(self) -> Counts:
        return replace(self._session.counts, malformed=self._session.counts.malformed + self._inlet.refused)

    def receive(self, timeout_s: float = 0.0) -> list[Frame]:
        """Every frame of the current `stage` since the last call, oldest first. A viewer draws the last.

        Waits up to `timeout_s` for a frame, a new stage or the end of the stream.
        """
        deadline, before = time.monotonic() + timeout_s, (self.stage, self.ended)
        while True:
            frames = self._drain(deadline - time.monotonic())
            if frames or (self.stage, self.ended) != before or time.monotonic() >= deadline:
                return frames

    def close(self) -> None:
        self._inlet.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _drain(self, timeout_s: float) -> list[Frame]:
        frames: list[Frame] = []
        for parts in self._inlet.messages(timeout_s):
            stage = self.stage
            frame = self._session.accept(parts[0] if len(parts) == 1 else b"")
            if frame is not None:
                frames.append(frame)
            elif self.stage is not stage:
                frames.clear()
        if self._session.lacks_stage and time.monotonic() - self._asked_at > _ASK_EVERY_S:
            self._asked_at = time.monotonic()
            self._inlet.subscribe_again()
        return frames
