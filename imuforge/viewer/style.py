"""The choices that a viewer starts with."""

import math
from dataclasses import dataclass

from imuforge.core.errors import InputError, check_choice

CAMERAS = ("orbit", "follow", "top", "side")
COLORS = ("activity", "state", "speed", "track")
THEMES = ("light", "dark")
LAYOUTS = ("overlay", "side")
SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0)
"""The steps of the speed keys."""


@dataclass(frozen=True)
class Style:
    """How a scene is first shown. "auto" picks what suits the scene.

    `speed` is 1 for real time; with none, a long video is sped up to stay short. `size` is in pixels, for the
    window, pictures and videos; a web page fills the browser. `heading_rad` is the direction in the world that runs
    from left to right; by default, the one in which the first track is longest. With no `theme`, a page follows
    the browser and all else is light.
    """

    camera: str = "auto"
    color: str = "auto"
    layout: str = "auto"
    speed: float | None = None
    signals: bool = True
    size: tuple[int, int] = (960, 600)
    heading_rad: float | None = None
    theme: str = "auto"

    def __post_init__(self) -> None:
        check_choice(self.camera, ("auto", *CAMERAS), "camera")
        check_choice(self.color, ("auto", *COLORS), "trail colour")
        check_choice(self.layout, ("auto", *LAYOUTS), "layout")
        check_choice(self.theme, ("auto", *THEMES), "theme")
        if self.speed is not None and not 0.001 <= self.speed <= 10_000:
            raise InputError(f"the speed must lie between 0.001 and 10000, not {self.speed:g}")
        if not math.isfinite(self.heading_rad or 0):
            raise InputError(f"heading_rad must be a finite angle, not {self.heading_rad}")
        if not (320 <= self.size[0] <= 4096 and 240 <= self.size[1] <= 4096):
            raise InputError(f"the size must lie between 320x240 and 4096x4096, not {self.size[0]}x{self.size[1]}")
