"""`imuforge inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report
from imuforge.cli.read_options import ReadOptions, reads_recording


def register(app: typer.Typer) -> None:
    app.command()(inspect)


@reads_recording
def inspect(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A file, a zip archive or a session's folder.")],
    read_options: ReadOptions,
    plot: Annotated[
        Path | None, typer.Option("--plot", "--output", "-o", help="Plot the signals to a .png, .svg or .pdf file.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say what a file holds, and what was assumed and repaired."""
    from imuforge.jobs.inspect.summary import inspect_file, lines_of

    with progress_bar("Reading") as progress:
        facts = inspect_file(source, plot, progress=progress, **read_options)
    report(facts, as_json, lines_of(facts))
