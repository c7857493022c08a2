"""`imuforge synth gait`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli import body_options as body
from imuforge.cli import synth_options as shared
from imuforge.cli.output import JsonFlag


def register(app: typer.Typer) -> None:
    app.command()(gait)


@body.writes_body("scene", "joints", "labels")
def gait(
    activity: Annotated[
        str,
        typer.Argument(
            metavar="ACTIVITY",
            help="stand, sit, lie, walk, jog, run, stairs_up, stairs_down, cycle, jump, fall, sit_down, stand_up, "
            "lie_down or get_up; or a route such as walk:20@1.4,sit:5,stand_up (ACTIVITY:SECONDS@SPEED).",
        ),
    ],
    output: shared.Output,
    more_files: dict[str, Path],
    truth: shared.Truth = None,
    placement: body.Placements = "pocket",
    sensor: shared.Sensor = shared.DEFAULT_SENSOR,
    rate_hz: shared.Rate = shared.DEFAULT_RATE_HZ,
    duration_s: shared.Duration = None,
    seed: shared.Seed = 0,
    speed_mps: Annotated[float | None, typer.Option("--speed", help="In m/s. Default: the person's own.")] = None,
    height_m: Annotated[float | None, typer.Option("--height", help="In metres. Default: random.")] = None,
    hold: Annotated[
        str | None, typer.Option(help="A phone in the hand: swing, flat or upright. Default: random.")
    ] = None,
    turns: Annotated[float, typer.Option(help="Random turns a minute; 0 goes straight on.")] = 2.0,
    path: Annotated[Path | None, typer.Option(help="Follow this trajectory, or a table with columns x and y.")] = None,
    riser_m: Annotated[
        float | None, typer.Option("--riser", help="A stair's height in metres. Default: random.")
    ] = None,
    flight: Annotated[int | None, typer.Option(help="Risers between landings; 0 for no landings.")] = None,
    take: Annotated[int, typer.Option(help="Another number gives the same person another go.")] = 0,
    realism: body.Realism = 1.0,
    population: Annotated[Path | None, typer.Option(help="People as fitted by imuforge train gait.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Signals from a synthetic person, whom the seed picks. A lasting activity takes 20 s by default."""
    from imuforge import sim, synth
    from imuforge.body.placements import placements_of
    from imuforge.jobs.synth_tables import read_path_m
    from imuforge.sim.traits import Population
    from imuforge.synth.bodies import grip

    files, places = body.BodyFiles(output, truth, more_files), placements_of(placement)
    files.check(placement, [sensor, path, population])
    stairs = None if riser_m is None else sim.Stairs(riser_m)
    if flight is not None:
        stairs = replace(stairs or sim.Stairs(), flight=flight or None)
    people = None if population is None else Population.read(population)
    clip = sim.gait_clip(
        activity,
        duration_s=duration_s,
        speed_mps=speed_mps,
        body=height_m,
        path_m=None if path is None else read_path_m(path),
        turns_per_minute=turns,
        stairs=stairs,
        seed=seed,
        take=take,
        population=people,
        **grip(places, hold, seed),
    )
    made = synth.from_clip(
        clip, placement, rate_hz=rate_hz, sensor=sensor, realism=realism, seed=seed, take=take, population=people
    )
    files.finish(made, as_json)
