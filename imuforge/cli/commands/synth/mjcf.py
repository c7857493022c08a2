"""`imuforge synth mjcf`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli import body_options as body
from imuforge.cli import synth_options as shared
from imuforge.cli.output import JsonFlag, progress_bar


def register(app: typer.Typer) -> None:
    app.command()(mjcf)


@body.writes_body("scene", "joints")
def mjcf(
    source: Annotated[Path, typer.Argument(metavar="MODEL", help="A MuJoCo model: MJCF or URDF.")],
    output: shared.Output,
    more_files: dict[str, Path],
    truth: shared.Truth = None,
    placement: Annotated[
        str | None,
        typer.Option(
            "--placement",
            "--site",
            help="A site or a body; several, with commas between, write a file each. Default: the model's own IMU.",
        ),
    ] = None,
    sensor: shared.Sensor = shared.DEFAULT_SENSOR,
    rate_hz: shared.Rate = shared.DEFAULT_RATE_HZ,
    duration_s: shared.Duration = None,
    seed: shared.Seed = 0,
    controls: Annotated[Path | None, typer.Option(help="A table of time_s, and a column for each actuator.")] = None,
    keyframe: Annotated[str | None, typer.Option(help="Start from this keyframe. Default: the first, if any.")] = None,
    replay: Annotated[
        Path | None, typer.Option(help="Replay a table of time_s and joint positions, with no dynamics.")
    ] = None,
    cutoff_hz: Annotated[
        float | None, typer.Option("--cutoff", help="Smooth replayed positions at this many Hz. Default: 10, or less.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Signals from your own MuJoCo model, stepped with its dynamics and contacts (10 s by default), or replayed."""
    from imuforge import synth
    from imuforge.jobs.synth_tables import read_timed_columns

    files = body.BodyFiles(output, truth, more_files)
    files.check(placement, [source, sensor, controls, replay])
    with progress_bar("Stepping") as progress:
        made = synth.from_mjcf(
            source,
            placement or (),
            duration_s=duration_s,
            rate_hz=rate_hz,
            controls=None if controls is None else read_timed_columns(controls),
            keyframe=keyframe,
            positions=None if replay is None else read_timed_columns(replay),
            cutoff_hz=cutoff_hz,
            sensor=sensor,
            seed=seed,
            progress=progress,
        )
    files.finish(made, as_json)
