"""`imuforge train activity`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption
from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command()(activity)


def activity(
    data: Annotated[
        Path | None, typer.Argument(metavar="[DATA]", help="The folder of real data. Without it, synthetic data alone.")
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write.")] = Path("activity.safetensors"),
    people: Annotated[int, typer.Option(help="How many synthetic people to add.")] = 160,
    steps: Annotated[int, typer.Option(help="Training steps.")] = 13000,
    hold_out: Annotated[bool, typer.Option(help="Leave out every fourth real person, to score on.")] = False,
    seed: Annotated[int, typer.Option(help="Seeds the people, the weights and the batches.")] = 0,
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Train the network that names activities and placements."""
    from imuforge.train.activity.run import train_activity

    with progress_bar("Training") as progress:
        summary = train_activity(
            output,
            data,
            people=people,
            steps=steps,
            hold_out=hold_out,
            seed=seed,
            progress=progress,
            checkpoints=checkpoints,
        )
    report({"output": output} | summary, as_json)
