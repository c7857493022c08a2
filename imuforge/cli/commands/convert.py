"""`imuforge convert`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import Frame, ReadOptions, Up, reads_recording
from imuforge.core.notes import Note


def register(app: typer.Typer) -> None:
    app.command()(convert)


@reads_recording
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A recording, a trajectory, windows or a scene.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help=".csv, .parquet, .xlsx, .bag or .mcap; a trajectory also .tum, .glb.")
    ],
    read_options: ReadOptions,
    resample: Annotated[
        float | None, typer.Option(metavar="HZ", help="Put a recording on an even clock, without aliasing.")
    ] = None,
    up: Up = None,
    frame: Frame = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a file again, repaired, in SI units and imuforge's own layout."""
    from imuforge.jobs import convert as job

    read_options |= {name: value for name, value in (("up", up), ("frame", frame)) if value is not None}
    with progress_bar("Converting") as progress:
        result = job.convert(source, output, resample_hz=resample, progress=progress, **read_options)
    tell(Note(**note) for note in result["notes"])
    report(result, as_json, [f"wrote {output}: {result['kind']}, {result['rows']} rows"])
