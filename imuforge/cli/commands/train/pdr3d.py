"""`imuforge train pdr3d`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command()(pdr3d)


def pdr3d(
    output: Annotated[Path, typer.Option("--output", "-o", help="The coefficients to write (.safetensors).")],
    pocket_data: Annotated[
        Path | None, typer.Option(help="Real labelled pocket bouts, such as MotionSense, for the rhythm of stairs.")
    ] = None,
    everyday: Annotated[
        Path | None, typer.Option(help="Real labelled bouts at other placements, in a folder with an index.csv.")
    ] = None,
    known: Annotated[
        Path | None, typer.Option(help="A folder of walks and runs at an even, known pace, with an index.csv.")
    ] = None,
    people: Annotated[int, typer.Option(help="How many to synthesize.")] = 100,
    seed: Annotated[int, typer.Option(help="Seed of the synthetic people.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Fit the step length, inclination and rhythm coefficients of pdr3d."""
    from imuforge.train.pdr3d.run import train_pdr3d

    with progress_bar("fitting") as progress:
        scores = train_pdr3d(
            output, people=people, pocket_data=pocket_data, everyday=everyday, known=known, seed=seed, progress=progress
        )
    lines = [f"{carry:<14} {name:<18} {value:.3f}" for carry, part in scores.items() for name, value in part.items()]
    report(scores | {"output": output}, as_json, [*lines, f"wrote {output}"])
