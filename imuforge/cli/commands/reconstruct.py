"""`imuforge reconstruct`."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, say, tell
from imuforge.cli.read_options import ReadOptions, reads_recording
from imuforge.core.errors import InputError
from imuforge.recon.methods import METHODS

if TYPE_CHECKING:
    from imuforge.recon.activity.timeline import ActivityBout

MOST_BOUTS = 30


def register(app: typer.Typer) -> None:
    app.command()(reconstruct)


@reads_recording
def reconstruct(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A recording, or a folder of them.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The trajectory to write; for a folder, a folder.")],
    read_options: ReadOptions,
    placement: Annotated[
        str, typer.Option(help="auto, free, or where it was worn: pocket, left_wrist, foot...")
    ] = "auto",
    method: Annotated[str, typer.Option(help=f"auto, {', '.join(METHODS)}.")] = "auto",
    orientation: Annotated[str, typer.Option(help="The attitude filter: vqf or imufusion.")] = "vqf",
    magnetometer: Annotated[bool, typer.Option(help="Use the magnetometer where it can be trusted.")] = True,
    height: Annotated[float | None, typer.Option(help="The walker's height in metres.")] = None,
    calibration: Annotated[Path | None, typer.Option(help="The walker's file from `imuforge calibrate`.")] = None,
    model: Annotated[Path | None, typer.Option(help="A model of your own, from `imuforge train`.")] = None,
    kalman: Annotated[bool, typer.Option(help="Filter the estimates of the speed methods.")] = True,
    front_end: Annotated[str | None, typer.Option(help="The method that gives GDSR its rough track.")] = None,
    extension: Annotated[str, typer.Option("--format", help="For a folder: the extension of each track.")] = "csv",
    workers: Annotated[
        int | None, typer.Option(help="For a folder: local processes. Default: as many as help.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="For a folder: run on the Dask cluster with this scheduler.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Turn a recording into a 3D trajectory, and say what the person did."""
    from imuforge.jobs.reconstruct import is_batch

    options: dict[str, Any] = {"placement": placement, "method": method, "orientation": orientation}
    options |= {"use_magnetometer": magnetometer, "height_m": height, "calibration": calibration, "model": model}
    options |= {"kalman": kalman, "front_end": front_end, "read_options": read_options}
    if is_batch(source):
        _many(source, output, options | {"extension": extension, "workers": workers, "scheduler": scheduler}, as_json)
    else:
        tell(["warning: --scheduler is for a folder of recordings; this one is done here"] * bool(scheduler))
        _one(source, output, options, as_json)


def _one(source: Path, output: Path, options: dict[str, Any], as_json: bool) -> None:
    from imuforge.jobs.reconstruct import reconstruct_file

    with progress_bar("reconstructing") as progress:
        result = reconstruct_file(source, output, progress=progress, **options)
    tell(result.notes)
    if as_json:
        report(result.to_dict() | {"output": output}, as_json)
        return
    segments = {"segments": ", ".join(segment.kind for segment in result.segments) or None}
    how = {"placement": result.placement, "method": result.method, "drift_bound": result.drift_bound}
    report({**how, **result.summary, **segments, "output": output}, as_json)
    for line in _bout_lines(result.bouts) if result.placement != "free" or len(result.stretches) > 1 else ():
        say(line)


def _bout_lines(bouts: "Sequence[ActivityBout]") -> Iterator[str]:
    """Each bout, or the time spent in each activity where they are too many to read."""
    if len(bouts) <= MOST_BOUTS:
        yield "\n  from, s    to, s  activity     placement  confidence"
        for bout in bouts:
            start_s, end_s = bout.start_s - bouts[0].start_s, bout.end_s - bouts[0].start_s
            yield f"{start_s:9.1f}{end_s:9.1f}  {bout.activity:<13}{bout.placement:<11}{bout.confidence:.2f}"
        return
    yield "\nactivity      bouts  time, s  (--json lists each bout)"
    for name in dict.fromkeys(bout.activity for bout in bouts):
        lengths_s = [bout.end_s - bout.start_s for bout in bouts if bout.activity == name]
        yield f"{name:<12}{len(lengths_s):7}{sum(lengths_s):9.0f}"


def _many(folder: Path, output: Path, options: dict[str, Any], as_json: bool) -> None:
    from imuforge.jobs.reconstruct import reconstruct_folder

    with progress_bar("reconstructing") as progress:
        items = reconstruct_folder(folder, output, progress=progress, **options)
    failures = [item.error for item in items if item.error]
    done = [(item, item.result) for item in items if item.result]
    tell(f"warning: {item.source}: {warning}" for item, result in done for warning in result["warnings"])
    tell(f"failed: {failure}" for failure in failures)
    lines = (
        f"{item.output}  {result['placement']}, {result['summary']['distance_m']:.1f} m{' (kept)' * item.kept}"
        for item, result in done
    )
    report({"recordings": [asdict(item) for item in items]}, as_json, lines)
    if failures:
        raise InputError(f"{folder}: {len(failures)} of {len(items)} recordings failed, as above; the rest are written")
