"""`imuforge synth trajectory`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli import synth_options as shared
from imuforge.cli.output import JsonFlag
from imuforge.cli.read_options import Axes, Frame, Up
from imuforge.core.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(trajectory)


def trajectory(
    source: Annotated[Path, typer.Argument(metavar="POSES", help="A trajectory: time, position, and any orientation.")],
    output: shared.Output,
    truth: shared.Truth = None,
    sensor: shared.Sensor = shared.DEFAULT_SENSOR,
    rate_hz: Annotated[float | None, typer.Option("--rate", help="Sample rate in Hz. Default: the poses' own.")] = None,
    duration_s: Annotated[float | None, typer.Option("--duration", help="Use only the first so many seconds.")] = None,
    seed: shared.Seed = 0,
    cutoff_hz: Annotated[
        float | None, typer.Option("--cutoff", help="Smooth the poses at this many Hz. Default: 10, or less if sparse.")
    ] = None,
    max_gap_s: Annotated[
        float | None, typer.Option("--max-gap", help="Bridge gaps up to so many seconds. Default: 0.5.")
    ] = None,
    time_unit: Annotated[
        str | None, typer.Option("--time-unit", metavar="UNIT", help="Of the poses' clock: s, ms, us, ns, or 120/s.")
    ] = None,
    columns: Annotated[
        str | None, typer.Option("--columns", metavar="NAMES", help="Name the poses' columns, as in pos_x_m=X.")
    ] = None,
    select: Annotated[
        list[str] | None, typer.Option("--select", metavar="KEY=VALUE", help="Keep one marker, body, topic or subject.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option("--encoding", metavar="NAME", help="The poses' code page, if it is not Unicode.")
    ] = None,
    up: Up = None,
    frame: Frame = None,
    axes: Axes = None,
    placement: shared.FreePlacement = "free",
    lever_arm: shared.LeverArm = "0,0,0",
    mount: shared.MountAngles = "0,0,0",
    as_json: JsonFlag = False,
) -> None:
    """Signals along your own sampled poses, which may be noisy and have gaps."""
    import imuforge
    from imuforge import synth
    from imuforge.core.notes import Note

    shared.check_outputs(output, truth, [source, sensor])
    shared.check_free(placement)
    notes: list[Note] = []
    read = partial(
        imuforge.read_trajectory,
        source,
        time_unit=time_unit,
        columns=columns,
        select=select,
        encoding=encoding,
        up=up,
        frame=frame,
        axes=axes,
    )
    try:
        poses = read(notes=notes)
    except InputError:  # Only poses that have no clock of their own take the signals' rate for theirs.
        notes.clear()
        poses = read(notes=notes, rate_hz=rate_hz)
    made = synth.from_trajectory(
        poses,
        rate_hz=rate_hz,
        duration_s=duration_s,
        sensor=sensor,
        cutoff_hz=cutoff_hz,
        max_gap_s=max_gap_s,
        mount=shared.mount_of(lever_arm, mount),
        seed=seed,
    )
    made = replace(made, recording=replace(made.recording, notes=(*notes, *made.recording.notes)))
    shared.finish(made, output, truth, as_json)
