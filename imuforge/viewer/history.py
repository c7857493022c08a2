"""The frames of a stream so far, as a scene."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from imuforge.core.scene import Frame, Scene, Stage
from imuforge.core.scene_assembly import lead_body
from imuforge.viewer.outline import outline_rows

_LEAST_STEP_S = 0.0099
"""Faster streams are thinned to about 100 frames a second."""


class Feed(Protocol):
    """What a viewer needs of a stream. `unity_bridge.Subscriber` is one."""

    @property
    def endpoint(self) -> str: ...
    @property
    def stage(self) -> Stage | None: ...
    @property
    def lap(self) -> int: ...
    @property
    def ended(self) -> bool: ...
    def receive(self, timeout_s: float = 0.0) -> list[Frame]: ...


class History:
    """At most `max_rows` frames: the newer half in full, the older one thinned to the shape of the path.

    It starts afresh when the stream does: on a new stage, a new lap, or a clock that runs backward.
    """

    def __init__(self, feed: Feed, max_rows: int) -> None:
        self._feed, self._max_rows = feed, max_rows
        self._stage: Stage | None = None
        self._lap = 0
        self._frames: list[Frame] = []
        self._longest: tuple[Stage, list[Frame]] | None = None

    def __len__(self) -> int:
        return len(self._frames)

    @property
    def duration_s(self) -> float:
        return _span_s(self._frames)

    def receive(self, timeout_s: float = 0.0) -> bool:
        """Take in what has arrived, and say whether anything had."""
        frames, stage = self._feed.receive(timeout_s), self._feed.stage
        if not frames or stage is None:
            return False
        if stage is not self._stage or self._feed.lap != self._lap:
            # One batch may hold the end of a lap and the start of the next; the clock tells where.
            if stage is not self._stage or not _runs_backward([*self._frames[-1:], *frames]):
                self._start_afresh()
            self._stage, self._lap = stage, self._feed.lap
        for frame in frames:
            self._append(frame)
        if len(self._frames) > self._max_rows:
            self._thin(lead_body(stage.bodies))
        return True

    def scene(self) -> Scene:
        """The current lap. There must be a frame."""
        assert self._stage is not None
        return _scene_from(self._stage, self._frames)

    def longest_scene(self) -> Scene:
        """The longest lap so far, which is what a recording of a looping stream should keep."""
        if self._longest is not None and _span_s(self._longest[1]) > self.duration_s:
            return _scene_from(*self._longest)
        return self.scene()

    def _append(self, frame: Frame) -> None:
        if self._frames and frame.time_s < self._frames[-1].time_s:
            self._start_afresh()
        frames = self._frames
        # The newest frame is always there, but stays only if it is far enough from the one before.
        crowded = len(frames) > 1 and frames[-1].time_s - frames[-2].time_s < _LEAST_STEP_S
        if crowded or (frames and frame.time_s == frames[-1].time_s):
            frames.pop()
        frames.append(frame)

    def _start_afresh(self) -> None:
        if self._stage is not None and self.duration_s > (_span_s(self._longest[1]) if self._longest else 0):
            self._longest = (self._stage, self._frames)
        self._frames = []

    def _thin(self, lead: int) -> None:
        older, newer = self._frames[: -self._max_rows // 2], self._frames[-self._max_rows // 2 :]
        kept = outline_rows(np.array([frame.pos_m[lead] for frame in older]), self._max_rows * 2 // 5)
        self._frames = [older[row] for row in kept] + newer


def _span_s(frames: list[Frame]) -> float:
    return frames[-1].time_s - frames[0].time_s if frames else 0.0


def _runs_backward(frames: list[Frame]) -> bool:
    return bool((np.diff([frame.time_s for frame in frames]) < 0).any())


def _scene_from(stage: Stage, frames: list[Frame]) -> Scene:
    if len(frames) == 1:
        later_s = max(frames[0].time_s + 1e-3, float(np.nextafter(frames[0].time_s, np.inf)))
        frames = [*frames, replace(frames[0], time_s=later_s)]
    trailed = {body.name: index for index, body in enumerate(stage.bodies) if body.trail}
    signals = np.nan_to_num(np.array([frame.signals for frame in frames]), posinf=0, neginf=0)
    return Scene(
        np.array([frame.time_s for frame in frames]),
        stage.bodies,
        np.array([frame.pos_m for frame in frames]),
        np.array([frame.quat_wxyz for frame in frames]),
        {name: np.array([frame.states[index] for frame in frames]) for name, index in trailed.items()},
        dict(zip(stage.signal_names, signals.T, strict=True)),
        stage.title,
        stage.ground_m,
    )
