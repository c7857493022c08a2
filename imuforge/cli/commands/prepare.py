"""`imuforge prepare`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import ReadOptions, reads_recording
from imuforge.core.notes import Note

PatternOption = Annotated[
    str | None,
    typer.Option(metavar="TEXT", help="Where paths name things, as in '{subject}/{activity}_*'. Default: worked out."),
]
_MOST_LISTED = 20


def register(app: typer.Typer) -> None:
    app.command()(prepare)


@reads_recording
def prepare(
    source: Annotated[
        Path, typer.Argument(metavar="IN", help="WISDM, MotionSense, HAPT, UCI HAR, or a study's folder.")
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
    placement: Annotated[str, typer.Option(metavar="NAMES", help="Keep only these sensors, as in wrist,waist.")] = "",
    together: Annotated[bool, typer.Option("--together", help="One window holds all the sensors.")] = False,
    pattern: PatternOption = None,
    split: Annotated[
        str, typer.Option(metavar="SHARES", help="Shares of the subjects for training, validation and testing.")
    ] = "0.8,0.1,0.1",
    seed: Annotated[int, typer.Option(help="Decides who goes into which split.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Turn a labelled data set into clean bouts or training windows."""
    from imuforge.jobs.prepare.bouts import Preparation
    from imuforge.jobs.prepare.files import prepare_files

    rate_hz = read_options.get("rate_hz") if resample is None else resample
    how = Preparation(rate_hz, skip, min_duration, orient, activities, placement, together, pattern, split, seed)
    with progress_bar("Preparing") as progress:
        result = prepare_files(source, output, how, window=window, overlap=overlap, progress=progress, **read_options)
    tell(Note(**note) for note in result["notes"])
    report(result, as_json, _lines(result))


def _lines(result: Mapping[str, Any]) -> Iterator[str]:
    short = [item for item in result["excluded"] if item["reason"].startswith("too short")][_MOST_LISTED:]
    yield from (f"excluded {item['name']}: {item['reason']}" for item in result["excluded"] if item not in short)
    if short:
        yield f"excluded {len(short)} more that are too short (--min-duration); --json lists them"
    activities = ", ".join(f"{name} {count}" for name, count in result["activities"].items())
    size = f"{result['duration_s'] / 60:.1f} min at {result['rate_hz']:g} Hz"
    yield f"{result['data_set']}: {result['bouts']} bouts of {result['subjects']} subject(s), {size} ({activities})"
    for split in dict.fromkeys(sorted(result["splits"].values())):
        yield f"{split}: {', '.join(subject for subject, own in result['splits'].items() if own == split)}"
    windows = f": {result['windows']} windows of {result['window_samples']} samples" if "windows" in result else ""
    yield f"wrote {result['output']}{windows}"
