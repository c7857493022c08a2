"""What `imuforge view` does: files or a stream, in a window or as a file, and as a web page where those fail."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from imuforge import viewer
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike, check_output
from imuforge.core.notes import Note, OnNote
from imuforge.core.progress import Progress, no_progress
from imuforge.core.scene import Scene
from imuforge.core.scene_excerpts import Excerpt
from imuforge.jobs.scenes import check_not_source, ignore_note, load_scene
from imuforge.viewer.desktop import open_page
from imuforge.viewer.saving import DRAWN, checked_suffix

_FALLBACK_RECORDING_S = 10.0


@dataclass(frozen=True)
class Showing:
    """Where and how to show a scene: in a window unless there is an `output`. `start_s` counts from its beginning."""

    output: Path | None = None
    style: viewer.Style = field(default_factory=viewer.Style)
    start_s: float = 0.0
    duration_s: float | None = None
    on_note: OnNote = ignore_note
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        if not self.start_s >= 0 or (self.duration_s is not None and not self.duration_s > 0):
            raise InputError("--start must be 0 or more, and --duration more than 0")
        if self.output is not None:
            checked_suffix(check_output(self.output))

    @property
    def excerpt(self) -> Excerpt:
        return Excerpt(self.start_s, self.duration_s or math.inf)


def view_files(sources: Sequence[PathLike], showing: Showing, **scene_options: Any) -> Path | None:
    """Show what `load_scene` makes of the sources, and return the file that was written, if any."""
    if showing.output is not None:
        check_not_source(showing.output, sources, scene_options)
    is_drawn = showing.output is None or checked_suffix(showing.output) in DRAWN
    scene_options.setdefault("person", None if is_drawn else False)
    drawn_s = astuple(showing.excerpt) if is_drawn else None
    scene = load_scene(sources, on_note=showing.on_note, drawn_s=drawn_s, **scene_options)
    with about(sources[0]):
        scene = scene if is_drawn else showing.excerpt.of(scene)
    return _present(scene, showing, Path(sources[0]).name.partition(".")[0] or "scene")


def view_stream(endpoint: str, showing: Showing) -> Path | None:
    """Watch a stream in a window; or record it, until it ends, the duration passes or Ctrl-C, and write that."""
    from imuforge.jobs.view.capture import record
    from imuforge.unity_bridge import Subscriber

    with Subscriber(endpoint) as feed:
        if showing.output is not None:
            scene = record(feed, showing.duration_s, showing.on_note)
            return _present(showing.excerpt.of(scene), showing, "stream")
        try:
            viewer.watch(feed, showing.style)
        except viewer.CannotDrawError as error:
            _excuse(error, showing)
            scene = record(feed, showing.duration_s or _FALLBACK_RECORDING_S, showing.on_note)
            return _write_page(scene, showing, "stream")
    return None


def _present(scene: Scene, showing: Showing, name: str) -> Path | None:
    try:
        if showing.output is None:
            viewer.show(scene, showing.style)
        else:
            viewer.save(scene, showing.output, showing.style, showing.progress)
    except viewer.CannotDrawError as error:
        _excuse(error, showing)
        return _write_page(scene, showing, name)
    return showing.output


def _excuse(error: Exception, showing: Showing) -> None:
    showing.on_note(Note("warning", f"writing a web page instead, since {error}"))


def _write_page(scene: Scene, showing: Showing, name: str) -> Path:
    """The user did not choose this file's name, so it replaces nothing."""
    wanted = Path(f"{name}.html") if showing.output is None else showing.output.with_suffix(".html")
    names = (wanted if number == 1 else wanted.with_stem(f"{wanted.stem}-{number}") for number in count(1))
    path = next(path for path in names if not path.exists())
    viewer.save(scene, path, showing.style)
    if showing.output is None:
        open_page(path)
    return path
