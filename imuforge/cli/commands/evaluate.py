"""`imuforge evaluate`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from imuforge.cli.output import JsonFlag, report, tell
from imuforge.core.errors import about


def register(app: typer.Typer) -> None:
    app.command()(evaluate)


def evaluate(
    track: Annotated[Path, typer.Argument(metavar="TRACK", help="The estimated trajectory.")],
    truth: Annotated[Path, typer.Argument(metavar="TRUTH", help="The reference, on the same clock.")],
    window_s: Annotated[float, typer.Option("--window", help="Seconds in each window of the window_ figures.")] = 5.0,
    align: Annotated[
        str, typer.Option(help="What turn to fit: heading, or the whole rotation where the frames' z axes differ.")
    ] = "heading",
    time_offset: Annotated[
        str, typer.Option(metavar="SECONDS", help="Add this to the track's times; auto fits it.")
    ] = "0",
    as_json: JsonFlag = False,
) -> None:
    """Score a trajectory against the truth."""
    import imuforge

    estimate, reference = imuforge.read_trajectory(track), imuforge.read_trajectory(truth)
    offset_s: Any = time_offset
    with suppress(ValueError):
        offset_s = float(time_offset)
    with about(track):
        result = imuforge.evaluate(estimate, reference, window_s=window_s, align=align, time_offset_s=offset_s)
    tell(result.notes)
    report(result.to_dict(), as_json)
