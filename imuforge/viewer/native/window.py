"""The interactive window."""

import time
from collections.abc import Callable
from functools import partial

from imuforge.core.scene import Scene
from imuforge.viewer.history import Feed, History
from imuforge.viewer.native.canvas import Canvas
from imuforge.viewer.native.lens import Lens
from imuforge.viewer.native.panels import Regions, panels_of, title_strip
from imuforge.viewer.native.picture import Painter
from imuforge.viewer.native.playback import Playback
from imuforge.viewer.native.plots import share_at
from imuforge.viewer.plan import plan_of
from imuforge.viewer.style import CAMERAS, Style
from imuforge.viewer.themes import LIGHT, Theme, theme_named

_FRAME_S = 1 / 60
_SETTLE_S = 0.8
"""How long a paused window keeps drawing after the last input, for the camera to come to rest."""
_REFRAME_S = 0.15
_LIVE_ROWS = 2000
_HELP = "space pause · ← → step · A D W X orbit · + − zoom · Z zoom time · Q quit"

# GLFW's codes. A letter's or a digit's is its capital's.
_RIGHT, _LEFT, _DOWN, _UP, _HOME, _END = 262, 263, 264, 265, 268, 269
_KEYPAD_MINUS, _KEYPAD_PLUS = 333, 334
_RELEASE, _SHIFT, _LEFT_BUTTON = 0, 1, 0
_KEYS: dict[int, Callable[[Playback], None]] = {
    ord(" "): Playback.toggle,
    _LEFT: lambda playback: playback.step(-1),
    _RIGHT: lambda playback: playback.step(1),
    _UP: lambda playback: playback.change_speed(1),
    _DOWN: lambda playback: playback.change_speed(-1),
    _HOME: lambda playback: playback.seek(float("-inf")),
    _END: lambda playback: playback.seek(float("inf")),
    ord("C"): Playback.next_color,
    ord("L"): Playback.next_layout,
    ord("N"): Playback.next_track,
    ord("S"): Playback.toggle_signals,
    ord("T"): Playback.toggle_theme,
    ord("Z"): lambda playback: playback.zoom_time(0.5),
    ord("0"): Playback.show_whole,
    **dict.fromkeys((ord("="), _KEYPAD_PLUS), lambda playback: playback.dolly(0.8)),
    **dict.fromkeys((ord("-"), _KEYPAD_MINUS), lambda playback: playback.dolly(1.25)),
    ord("R"): Playback.reset_camera,
    **{ord(str(number)): partial(Playback.use_camera, camera=name) for number, name in enumerate(CAMERAS, 1)},
}
_SHIFTED_KEYS: dict[int, Callable[[Playback], None]] = {
    _LEFT: lambda playback: playback.seek(playback.time_s - playback.plan.scene.duration_s / 20),
    _RIGHT: lambda playback: playback.seek(playback.time_s + playback.plan.scene.duration_s / 20),
    ord("Z"): lambda playback: playback.zoom_time(2),
}
_DRAG_KEYS = {ord("A"): (25, 0), ord("D"): (-25, 0), ord("W"): (0, 25), ord("X"): (0, -25)}
"""The camera goes left, right, up and down as if the scene were dragged the other way, by these pixels."""


def show(scene: Scene, style: Style | None = None) -> None:
    """Play a scene in an Open3D window until it is closed. Raises `CannotDrawError` where there can be no window."""
    style = style or Style()
    with Canvas(*style.size, on_screen=True) as canvas:
        window = Window(canvas, Playback(plan_of(scene, style.heading_rad), style))
        while window.tick():
            window.rest()


def watch(feed: Feed, style: Style | None = None) -> None:
    """Show a stream as it arrives, until the window is closed. Pausing freezes the last stretch, to step through."""
    style, history = style or Style(), History(feed, _LIVE_ROWS)
    with Canvas(*style.size, on_screen=True) as canvas:
        window = Window(canvas, None, theme_named(style.theme))
        while window.tick():
            window.status = "stream ended" if feed.ended else "" if history else f"waiting for {feed.endpoint}"
            is_frozen = window.playback is not None and not window.playback.playing
            if history.receive() and not is_frozen:
                window.present_live(history.scene(), style)
            window.rest()


class Window:
    """Draws a `Playback` on a canvas, and hands it the keys and the mouse."""

    def __init__(self, canvas: Canvas, playback: Playback | None, theme: Theme = LIGHT) -> None:
        """The `theme` is for as long as there is no playback."""
        self.playback, self.status, self._theme = playback, "", theme
        self._canvas, self._painter = canvas, Painter()
        self._lens: Lens | None = None
        self._drawn: tuple[object, ...] = ()
        self._ticked_at = self._touched_at = self._framed_at = time.perf_counter()
        self._pointer = (0.0, 0.0)
        self._drag: Callable[[Playback, float, float], None] | None = None
        for key in (*_KEYS, *_DRAG_KEYS):
            canvas.window.register_key_action_callback(key, self._handler(partial(self._on_key, key)))
        canvas.window.register_mouse_button_callback(self._handler(self._on_button))
        canvas.window.register_mouse_move_callback(self._handler(self._on_move))
        canvas.window.register_mouse_scroll_callback(self._handler(self._on_scroll))

    def present_live(self, scene: Scene, style: Style) -> None:
        heading_rad = style.heading_rad or 0.0  # One taken from the path would swing as the path grows.
        self._touched_at = time.perf_counter()
        if self.playback is None or self.playback.plan.scene.bodies != scene.bodies:
            self.playback = Playback(plan_of(scene, heading_rad), style, live=True)
        elif self._touched_at - self._framed_at < _REFRAME_S:
            self.playback.plan = plan_of(scene, heading_rad, self.playback.plan.layouts)
        else:
            self.playback.plan, self._framed_at = plan_of(scene, heading_rad), self._touched_at

    def tick(self) -> bool:
        """Move on by the time since the last tick and draw; False once the window is closed."""
        before, self._ticked_at = self._ticked_at, time.perf_counter()
        elapsed_s = min(self._ticked_at - before, 0.5)
        if self._drawn != (self._canvas.size, self.status):
            self._drawn, self._touched_at = (self._canvas.size, self.status), self._ticked_at
        is_moving = self.playback is not None and self.playback.playing and not self.playback.live
        if is_moving or before - self._touched_at < _SETTLE_S:
            self._draw(elapsed_s)
        return self._canvas.poll()

    def rest(self) -> None:
        time.sleep(max(self._ticked_at + _FRAME_S - time.perf_counter(), 0))

    def _draw(self, elapsed_s: float) -> None:
        canvas, playback, width = self._canvas, self.playback, self._canvas.size[0]
        if playback is None:
            canvas.set_background(self._theme.paper)
            canvas.show_panel("header", title_strip(self.status, "", width, self._theme), (0, 0))
            return
        playback.advance(elapsed_s)
        regions = self._regions(playback)
        self._lens = Lens(playback.shot(elapsed_s), *regions.picture_size, playback.theme)
        triangles, scale = self._painter.picture(playback, self._lens)
        canvas.set_background(playback.theme.paper)
        canvas.show_picture(triangles, (regions.right / 2, (regions.top + regions.bottom) / 2))
        remarks = (self.status, "" if playback.playing else "paused", f"{playback.style.camera} camera", scale)
        for name, (image, corner) in panels_of(playback, regions, " · ".join(filter(None, remarks)), _HELP).items():
            canvas.show_panel(name, image, corner)
        if not playback.style.signals:
            canvas.hide_panel("charts")

    def _regions(self, playback: Playback) -> Regions:
        return Regions.of(playback, *self._canvas.size)

    def _handler(self, react: Callable[..., None]) -> Callable[..., bool]:
        """A callback as Open3D wants it: it gets the window first, and says whether to rebuild all geometry."""

        def handle(_: object, *event: float) -> bool:
            if self.playback is not None:
                react(self.playback, *event)
                self._touched_at = time.perf_counter()
            return False

        return handle

    def _on_key(self, key: int, playback: Playback, action: int, modifiers: int) -> None:
        if action == _RELEASE or self._lens is None:
            return
        if key not in _DRAG_KEYS:
            (_SHIFTED_KEYS if modifiers & _SHIFT and key in _SHIFTED_KEYS else _KEYS)[key](playback)
        elif modifiers & _SHIFT:
            playback.slide(*_DRAG_KEYS[key], self._lens)
        else:
            playback.turn(*_DRAG_KEYS[key])

    def _on_button(self, playback: Playback, button: int, action: int, modifiers: int) -> None:
        regions, (x, y) = self._regions(playback), self._pointer
        is_panning, playback.held = button != _LEFT_BUTTON or modifiers & _SHIFT, False
        if action == _RELEASE or self._lens is None:
            self._drag = None
        elif y > regions.bottom or (x > regions.right and y > regions.top and not is_panning):
            self._drag, playback.held = self._scrub if y > regions.bottom else self._scrub_charts, True
            self._drag(playback, 0, 0)
        elif x > regions.right and y > regions.top:
            self._drag = lambda playback, right, _: playback.pan_time(-right / (regions.width - regions.right))
        else:
            self._drag = partial(Playback.slide, lens=self._lens) if is_panning else Playback.turn

    def _on_move(self, playback: Playback, x: float, y: float) -> None:
        (from_x, from_y), self._pointer = self._pointer, (x, y)
        if self._drag is not None:
            self._drag(playback, x - from_x, y - from_y)

    def _on_scroll(self, playback: Playback, _right: float, up: float) -> None:
        regions, (x, y) = self._regions(playback), self._pointer
        if x > regions.right:
            playback.zoom_time(0.8**up, self._chart_time_s(playback))
        else:
            playback.dolly(0.87**up, (x, y - regions.top), regions.picture_size)

    def _scrub(self, playback: Playback, _right: float, _down: float) -> None:
        scene, (left, right) = playback.plan.scene, self._regions(playback).timeline
        playback.seek(scene.time_s[0] + scene.duration_s * (self._pointer[0] - left) / (right - left))

    def _scrub_charts(self, playback: Playback, _right: float, _down: float) -> None:
        playback.seek(self._chart_time_s(playback))

    def _chart_time_s(self, playback: Playback) -> float:
        regions, (start_s, end_s) = self._regions(playback), playback.span_s
        share = share_at(self._pointer[0] - regions.right, regions.width - regions.right)
        return min(start_s + share * (end_s - start_s), end_s)
