"""One window of a generator's file as a scene, for `view` and `stream`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from imuforge.core.files import PathLike
from imuforge.core.scene import Scene
from imuforge.formats.window_sets.files import Reading, read_generated
from imuforge.validate import scenes
from imuforge.validate.screening import screen


def window_scene(path: PathLike, index: int, **reading: Any) -> Scene:
    """Refused for data that is scaled or has no gyroscope, which cannot be shown in metres."""
    given = screen(read_generated(path, Reading(**reading)))
    scene = scenes.window_scene(given.recording(index))
    label = "" if given.data.labels is None else f", labelled {given.data.labels[index]}"
    return replace(scene, title=f"{Path(path).name}, window {index}{label}")
