"""What is being shown: the time, the choices, and where the user has moved the camera."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.scene_assembly import NO_DATA
from imuforge.viewer.native.lens import Lens
from imuforge.viewer.plan import Plan
from imuforge.viewer.shots import Shot, followed_m
from imuforge.viewer.style import SPEEDS, Style
from imuforge.viewer.themes import DARK, Theme, theme_named
from imuforge.viewer.tracks import Track

_GLIDE_S = 0.07
_RADIANS_PER_PIXEL = 0.006
_LIVE_SPAN_S = 10.0
_LEAST_SPAN_ROWS = 8


class Playback:
    """The state behind the keys and the mouse. A `live` one stays at the newest frame while it plays.

    Time stands still while it is `held`, by a pointer that scrubs.
    """

    def __init__(self, plan: Plan, style: Style, *, live: bool = False) -> None:
        self.plan, self.live = plan, live
        self._asked = style
        self.time_s = float(plan.scene.time_s[0])
        self.playing, self.held = True, False
        self._start_s, self._length_s = self.time_s, _LIVE_SPAN_S if live else np.inf
        self.track = 0
        self._shot: Shot | None = None
        self._lag_m: Floats = np.zeros(3)
        self._anchored_to: tuple[object, ...] = ()
        self.reset_camera()

    @property
    def style(self) -> Style:
        return self.plan.settled(self._asked)

    @property
    def speed(self) -> float:
        return self._asked.speed or 1.0

    @property
    def theme(self) -> Theme:
        return theme_named(self._asked.theme)

    @property
    def row(self) -> int:
        return max(int(np.searchsorted(self.plan.scene.time_s, self.time_s, side="right")) - 1, 0)

    @property
    def span_s(self) -> tuple[float, float]:
        """The times at the two ends of the charts."""
        first_s, last_s = self.plan.scene.time_s[[0, -1]].tolist()
        length_s = min(self._length_s, last_s - first_s)
        start_s = max(min(self._start_s, last_s - length_s), first_s)
        return start_s, start_s + length_s

    def absence(self, track: Track) -> str:
        """Why a track has no pose now, or "" if it has one. In a stream, it may yet come back."""
        scene = self.plan.scene
        states = scene.states.get(scene.bodies[track.lead].name)
        if states is None or states[self.row] != NO_DATA:
            return ""
        first, last = next(gap for gap in self.plan.gaps[track.lead][::-1] if gap[0] <= self.row)
        has_ended = last == len(scene) - 1 and states[-1] == NO_DATA
        return NO_DATA if self.live else "ended" if has_ended else NO_DATA if first else "not started"

    def advance(self, elapsed_s: float) -> None:
        """Move on by `elapsed_s` of the viewer's time, starting again after the end."""
        scene = self.plan.scene
        if not self.playing or self.held:
            return
        if self.live:
            self.time_s = self._start_s = float(scene.time_s[-1])
            return
        start_s, was_in_sight = float(scene.time_s[0]), self._is_in_sight()
        self.time_s = start_s + (self.time_s - start_s + elapsed_s * self.speed) % scene.duration_s
        if was_in_sight:  # A span that the user moved away from the cursor stays.
            self._keep_up()

    def toggle(self) -> None:
        self.playing = not self.playing

    def seek(self, time_s: float) -> None:
        self.time_s = float(np.clip(time_s, *self.plan.scene.time_s[[0, -1]]))
        self._keep_up()

    def step(self, rows: int) -> None:
        time_s = self.plan.scene.time_s
        self.playing = False
        self.seek(time_s[np.clip(self.row + rows, 0, len(time_s) - 1)])

    def zoom_time(self, factor: float, about_s: float | None = None) -> None:
        """`about_s` stays where it is in the charts: by default the cursor, if that is in sight."""
        (start_s, end_s), duration_s = self.span_s, self.plan.scene.duration_s
        if about_s is None:
            about_s = self.time_s if self._is_in_sight() else (start_s + end_s) / 2
        least_s = duration_s * _LEAST_SPAN_ROWS / max(len(chart.time_s) for chart in self.plan.charts)
        self._length_s = min(max((end_s - start_s) * factor, least_s), duration_s)
        self._start_s = about_s - (about_s - start_s) / (end_s - start_s) * self._length_s

    def pan_time(self, share: float) -> None:
        start_s, end_s = self.span_s
        self._start_s = start_s + share * (end_s - start_s)

    def show_whole(self) -> None:
        self._length_s = np.inf

    def change_speed(self, steps: int) -> None:
        speeds = sorted({*SPEEDS, self.speed})
        self._asked = replace(self._asked, speed=speeds[np.clip(speeds.index(self.speed) + steps, 0, len(speeds) - 1)])

    def use_camera(self, camera: str) -> None:
        self._asked = replace(self._asked, camera=camera)
        self.reset_camera()

    def next_track(self) -> None:
        self.track = (self.track + 1) % len(self.plan.tracks)
        self.use_camera("follow")

    def next_color(self) -> None:
        self._asked = replace(self._asked, color=_after(self.style.color, self.plan.colorings))

    def next_layout(self) -> None:
        self._asked = replace(self._asked, layout=_after(self.style.layout, self.plan.layouts))
        self.reset_camera()

    def toggle_signals(self) -> None:
        self._asked = replace(self._asked, signals=not self._asked.signals)

    def toggle_theme(self) -> None:
        self._asked = replace(self._asked, theme="light" if self.theme is DARK else "dark")

    def reset_camera(self) -> None:
        self._yaw_rad, self._pitch_rad, self._zoom = 0.0, 0.0, 1.0
        self._pan_m: Floats = np.zeros(3)

    def turn(self, right_pixels: float, down_pixels: float) -> None:
        pitch_rad = self._preset().pitch_rad
        self._yaw_rad -= right_pixels * _RADIANS_PER_PIXEL
        wanted_rad = pitch_rad + self._pitch_rad + down_pixels * _RADIANS_PER_PIXEL
        self._pitch_rad = float(np.clip(wanted_rad, 0, np.pi / 2)) - pitch_rad

    def slide(self, right_pixels: float, down_pixels: float, lens: Lens) -> None:
        self._pan_m = self._pan_m + np.array([-right_pixels, down_pixels]) @ lens.axes[:2] * lens.metres_per_pixel

    def dolly(self, factor: float, pixel: tuple[float, float] = (0.5, 0.5), size: tuple[int, int] = (1, 1)) -> None:
        """What is under a pixel of a picture of this size stays there: by default, the middle."""
        zoom = float(np.clip(self._zoom * factor, 1e-4, 1e3))
        self._pan_m = self._pan_m + (1 - zoom / self._zoom) * Lens(self._wanted(np.zeros(3)), *size).towards_m(pixel)
        self._zoom = zoom

    def shot(self, elapsed_s: float) -> Shot:
        """Where the camera is now. It glides to where it should be, but keeps up with a body that it follows."""
        wanted = self._wanted(anchor_m := self._anchor_m())
        anchored_to = (self.style.camera, self.style.layout, self.track)
        if self._shot is not None:
            is_same = anchored_to == self._anchored_to
            carried = replace(self._shot, target_m=anchor_m + self._lag_m) if is_same else self._shot
            wanted = _between(carried, wanted, 1 - float(np.exp(-elapsed_s / _GLIDE_S)))
        self._shot, self._lag_m, self._anchored_to = wanted, wanted.target_m - anchor_m, anchored_to
        return wanted

    def _wanted(self, anchor_m: Floats) -> Shot:
        preset = self._preset()
        return replace(
            preset,
            target_m=preset.target_m + anchor_m + self._pan_m,
            yaw_rad=preset.yaw_rad + self._yaw_rad,
            pitch_rad=preset.pitch_rad + self._pitch_rad,
            distance_m=preset.distance_m * self._zoom,
        )

    def _is_in_sight(self) -> bool:
        return self.span_s[0] <= self.time_s <= self.span_s[1]

    def _keep_up(self) -> None:
        """When the cursor moves out of the charts, the page turns."""
        if not self._is_in_sight():
            is_next = 0 < self.time_s - self.span_s[1] < 0.5 * self._length_s
            self._start_s = self.time_s - (0.05 if is_next else 0.5) * min(self._length_s, self.plan.scene.duration_s)

    def _preset(self) -> Shot:
        style = self.style
        return self.plan.layouts[style.layout].shots[style.camera]

    def _anchor_m(self) -> Floats:
        style, lead = self.style, self.plan.tracks[self.track].lead
        if style.camera != "follow":
            return np.zeros(3)
        return np.asarray(
            followed_m(self.plan.scene, lead, self.time_s) + self.plan.layouts[style.layout].offsets_m[lead]
        )


def _after(name: str, choices: Iterable[str]) -> str:
    names = list(choices)
    return names[(names.index(name) + 1) % len(names)]


def _between(start: Shot, end: Shot, part: float) -> Shot:
    turn_rad = (end.yaw_rad - start.yaw_rad + np.pi) % (2 * np.pi) - np.pi
    return Shot(
        start.target_m + part * (end.target_m - start.target_m),
        start.yaw_rad + part * turn_rad,
        start.pitch_rad + part * (end.pitch_rad - start.pitch_rad),
        start.distance_m * (end.distance_m / start.distance_m) ** part,
        start.half_width * (end.half_width / start.half_width) ** part,
        start.half_height * (end.half_height / start.half_height) ** part,
    )
