"""`imuforge pose`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import ReadOptions, reads_recording


def register(app: typer.Typer) -> None:
    app.command()(pose)


@reads_recording
def pose(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="PLACEMENT=FILE...",
            help="Such as waist=a.csv left_shank=b.csv; or one folder or file that names the placements itself.",
        ),
    ],
    read_options: ReadOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The body: .glb, .bvh, .html, .npz, .png, .gif or .mp4.")
    ] = None,
    angles: Annotated[Path | None, typer.Option(help="A table of the joints' angles, in degrees.")] = None,
    height: Annotated[float | None, typer.Option(help="The person's height in metres. Default: 1.72.")] = None,
    magnetometer: Annotated[bool, typer.Option(help="Use magnetometers where they can be trusted.")] = True,
    calibration: Annotated[Path | None, typer.Option(help="The walker's file from `imuforge calibrate`.")] = None,
    model: Annotated[Path | None, typer.Option(help="A model of your own, from `imuforge train pose`.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Turn 1 to 17 sensors, strapped on any way, into a moving body. Limbs with no sensor are inferred."""
    from imuforge.jobs.pose import pose_files

    with progress_bar("posing") as progress:
        options = {"height_m": height, "use_magnetometer": magnetometer, "calibration": calibration, "model": model}
        posed = pose_files(sources, output, angles, read_options, progress=progress, **options)
    tell(posed.notes)
    written = {"output": output, "angles": angles}
    limbs = {"measured": ", ".join(posed.measured), "inferred": ", ".join(posed.inferred)}
    report(posed.to_dict() | written if as_json else {"duration_s": posed.duration_s} | limbs | written, as_json)
