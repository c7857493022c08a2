"""`imuforge prepare`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import ReadOptions, reads_recording
from imuforge.core.notes import Note


def register(app: typer.Typer) -> None:
    app.command()(prepare)


@reads_recording
def prepare(
    source: Annotated[
        Path, typer.Argument(metavar="IN", help="WISDM, MotionSense, HAPT, UCI HAR, or labelled recordings.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="An .npz file for windows, or a new folder for bouts.")
    ],
    read_options: ReadOptions,
    resample: Annotated[
        float | None, typer.Option(metavar="HZ", help="The output's rate. Default: --rate, or else the data set's own.")
    ] = None,
    skip: Annotated[
        float | None, typer.Option(metavar="S", help="Drop each bout's first seconds. Default: 15 for WISDM, else 0.")
    ] = None,
    min_duration: Annotated[float, typer.Option(metavar="S", help="Exclude bouts that are shorter.")] = 5.0,
    orient: Annotated[str, typer.Option(metavar="BY", help="Turn upright by: bout, subject or none.")] = "bout",
    activities: Annotated[str, typer.Option(metavar="NAMES", help="Keep only these, as in walk,jog.")] = "",
    window: Annotated[int | None, typer.Option(metavar="SAMPLES", help="A window's length. Default: 2.56 s.")] = None,
    overlap: Annotated[float, typer.Option(metavar="SHARE", help="How much of a window the next one shares.")] = 0.5,
    as_json: JsonFlag = False,
) -> None:
    """Turn a labelled data set into clean bouts or training windows."""
    from imuforge.jobs.prepare.bouts import Preparation
    from imuforge.jobs.prepare.files import prepare_files

    wanted = [name.strip() for name in activities.split(",") if name.strip()]
    how = Preparation(read_options.get("rate_hz") if resample is None else resample, skip, min_duration, orient, wanted)
    with progress_bar("Preparing") as progress:
        result = prepare_files(source, output, how, window=window, overlap=overlap, progress=progress, **read_options)
    tell(Note(**note) for note in result["notes"])
    report(result, as_json, _lines(result))


def _lines(result: Mapping[str, Any]) -> Iterator[str]:
    yield from (f"excluded {item['name']}: {item['reason']}" for item in result["excluded"])
    activities = ", ".join(f"{name} {count}" for name, count in result["activities"].items())
    size = f"{result['duration_s'] / 60:.1f} min at {result['rate_hz']:g} Hz"
    yield f"{result['data_set']}: {result['bouts']} bouts of {result['subjects']} subject(s), {size} ({activities})"
    windows = f": {result['windows']} windows of {result['window_samples']} samples" if "windows" in result else ""
    yield f"wrote {result['output']}{windows}"
