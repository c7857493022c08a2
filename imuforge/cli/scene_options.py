"""The options of every command that turns files into a scene."""

import functools
from pathlib import Path
from typing import Annotated, Any

import typer

from imuforge.cli.option_groups import Command, with_options
from imuforge.cli.output import tell
from imuforge.cli.read_options import ReadOptions, reads_recording

SceneOptions = dict[str, Any]
"""Keyword arguments for `jobs.scenes.load_scene`: those that the user gave, and always `read_options`."""

_OPTIONS: dict[str, Any] = {
    "truth": Annotated[Path | None, typer.Option("--truth", help="The true trajectory, to show beside the rest.")],
    "align": Annotated[
        bool | None,
        typer.Option("--align/--no-align", help="Turn and shift each track to fit the truth. On by default."),
    ],
    "signals": Annotated[Path | None, typer.Option("--signals", help="A recording whose signals go with the track.")],
    "placement": Annotated[
        str | None, typer.Option("--placement", help="For a recording: auto, free, or where it was worn.")
    ],
    "method": Annotated[str | None, typer.Option("--method", help="For a recording: how to reconstruct it.")],
    "height_m": Annotated[float | None, typer.Option("--height", help="For a recording: the walker's height, in m.")],
    "calibration": Annotated[Path | None, typer.Option("--calibration", help="For a recording: from `calibrate`.")],
    "person": Annotated[
        bool | None,
        typer.Option("--person/--no-person", help="For a recording: a whole body. On by default in view's pictures."),
    ],
    "windows": Annotated[
        list[int] | None,
        typer.Option("--window", metavar="N", help="For a file of windows: which one, from 0. May be repeated."),
    ],
}


def stages_scene(command: Command) -> Command:
    """Add the scene options and the input options to a command, which receives both as its `scene_options`."""

    @functools.wraps(command)
    def run(*, scene_options: SceneOptions, read_options: ReadOptions, **arguments: Any) -> None:
        command(**arguments, scene_options=scene_options | {"read_options": read_options})

    return reads_recording(with_options(run, "scene_options", _OPTIONS))


def tell_note(note: object) -> None:
    """An `on_note` that prints."""
    tell([note])
