"""`imuforge synth mocap`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli import body_options as body
from imuforge.cli import synth_options as shared
from imuforge.cli.output import JsonFlag


def register(app: typer.Typer) -> None:
    app.command()(mocap)


@body.writes_body("scene", "joints", "labels")
def mocap(
    source: Annotated[
        Path, typer.Argument(metavar="CLIP", help="BVH, glTF, C3D, AMASS (.npz) or joint positions (.npy).")
    ],
    output: shared.Output,
    more_files: dict[str, Path],
    truth: shared.Truth = None,
    placement: body.Placements = "pocket",
    sensor: shared.Sensor = shared.DEFAULT_SENSOR,
    rate_hz: shared.Rate = shared.DEFAULT_RATE_HZ,
    duration_s: Annotated[float | None, typer.Option("--duration", help="Use only the first so many seconds.")] = None,
    seed: shared.Seed = 0,
    unit: Annotated[
        str | None, typer.Option(help="m, cm, mm, in, cmu, or a number of metres. Default: guessed.")
    ] = None,
    up: Annotated[str | None, typer.Option(help="The file's up axis: x, y, z, -x, -y or -z. Default: guessed.")] = None,
    skip: Annotated[int | None, typer.Option(help="Frames to drop from the start. Default: a T-pose lead-in.")] = None,
    cutoff_hz: Annotated[
        float | None, typer.Option("--cutoff", help="Smooth the motion at this many Hz. Default: 10, or less.")
    ] = None,
    frame_rate_hz: Annotated[float | None, typer.Option("--frame-rate", help="In place of the file's own.")] = None,
    joint: Annotated[
        list[str] | None, typer.Option(metavar="LIMB=NAME", help="Say which joint starts a limb: right_thigh=Bone12.")
    ] = None,
    animation: Annotated[str | None, typer.Option(metavar="NAME", help="One of a glTF file's several.")] = None,
    realism: body.Realism = 1.0,
    as_json: JsonFlag = False,
) -> None:
    """Signals from a motion capture clip."""
    from imuforge import sim, synth

    files = body.BodyFiles(output, truth, more_files)
    files.check(placement, [source, sensor])
    clip = sim.mocap_clip(
        source,
        unit=unit,
        up=up,
        skip_frames=skip,
        cutoff_hz=cutoff_hz,
        frame_rate_hz=frame_rate_hz,
        duration_s=duration_s,
        joints=dict(text.partition("=")[::2] for text in joint or []),
        animation=animation,
    )
    files.finish(synth.from_clip(clip, placement, rate_hz=rate_hz, sensor=sensor, realism=realism, seed=seed), as_json)
