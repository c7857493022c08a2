"""A scene, published at its own pace."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from imuforge.core.progress import Progress, no_progress
from imuforge.core.scene import Scene, Stage
from imuforge.sources.endpoints import DEFAULT_ENDPOINT
from imuforge.unity_bridge.pacing import check_pace, play
from imuforge.unity_bridge.publisher import Publisher

_GRACE_S = 0.5
"""Long enough for a viewer that is already open to connect, and so to see the first frame."""


@dataclass(frozen=True)
class Streamed:
    endpoint: str
    frames: int
    interrupted: bool


@dataclass(frozen=True)
class Outlet:
    """Where to publish. `wait` holds the motion for the first viewer, and `on_bound` is told the endpoint."""

    bind: str = DEFAULT_ENDPOINT
    wait: bool = False
    on_bound: Callable[[str], None] = lambda endpoint: None

    def broadcast(self, stage: Stage, send: Callable[[Publisher], None]) -> Streamed:
        """Run `send` with a publisher. Ctrl-C is an ordinary way to finish."""
        with Publisher(stage, self.bind) as publisher:
            try:
                self.on_bound(publisher.endpoint)
                publisher.wait_for_subscriber(math.inf if self.wait else _GRACE_S)
                send(publisher)
            except KeyboardInterrupt:
                return Streamed(publisher.endpoint, publisher.frames_sent, interrupted=True)
        return Streamed(publisher.endpoint, publisher.frames_sent, interrupted=False)


def stream_scene(
    scene: Scene,
    outlet: Outlet,
    *,
    speed: float = 1.0,
    loop: bool = False,
    start_s: float = 0.0,
    progress: Progress = no_progress,
) -> Streamed:
    """Play a scene to whoever listens, until it ends or Ctrl-C is pressed."""
    check_pace(speed, start_s, scene.duration_s)

    def send(publisher: Publisher) -> None:
        play(scene, publisher.publish, speed=speed, loop=loop, start_s=start_s, progress=progress)

    return outlet.broadcast(scene.stage, send)
