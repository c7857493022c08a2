"""`imuforge calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, report, tell
from imuforge.cli.read_options import ReadOptions, reads_recording


def register(app: typer.Typer) -> None:
    app.command()(calibrate)


@reads_recording
def calibrate(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A recording of one level walk, and nothing else.")],
    distance_m: Annotated[float, typer.Option("--distance", help="How far the walk really was, in metres.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The calibration to write, as JSON.")],
    read_options: ReadOptions,
    placement: Annotated[str, typer.Option(help="auto, or where it was worn: pocket, hand, wrist, waist...")] = "auto",
    height_m: Annotated[float | None, typer.Option("--height", help="The walker's height in metres.")] = None,
    methods: Annotated[
        list[str] | None, typer.Option("--method", help="Also serve this method, such as speed-hybrid; repeatable.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit a person's step length from one walk of known length, for `reconstruct --calibration`."""
    import imuforge
    from imuforge.formats import check_not_input
    from imuforge.jobs.calibrate import calibrate as fit

    check_not_input(output, source)
    recording = imuforge.read(source, **read_options)
    calibration, notes = fit(recording, distance_m, placement=placement, height_m=height_m, methods=methods or ())
    calibration.save(output)
    tell(notes)
    lines = [f"{method:<14} distance × {scale:.3f}" for method, scale in calibration.scales.items()]
    warnings = [note.text for note in notes if note.kind == "warning"]
    report(calibration.to_dict() | {"warnings": warnings}, as_json, [*lines, f"wrote {output}"])
