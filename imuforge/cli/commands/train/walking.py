"""`imuforge train walking`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption, subjects_in
from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command()(walking)


def walking(
    data: Annotated[
        Path | None, typer.Argument(metavar="[DATA]", help="MotionSense's folder, or labelled recordings of your own.")
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write.")] = Path("walking.safetensors"),
    people: Annotated[int, typer.Option(help="How many synthetic people to add.")] = 150,
    steps: Annotated[int, typer.Option(help="Training steps.")] = 5000,
    hold_out: Annotated[str, typer.Option(help="Subjects to score on and not to train on, such as 1,3,5.")] = "",
    seed: Annotated[int, typer.Option(help="Seeds the people, the weights and the batches.")] = 0,
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Train the network with which --method steps tells stairs from level ground."""
    from imuforge.train.walking.run import train_walking

    with progress_bar("Training") as progress:
        summary = train_walking(
            output,
            data,
            people=people,
            steps=steps,
            hold_out=subjects_in(hold_out),
            seed=seed,
            progress=progress,
            checkpoints=checkpoints,
        )
    report({"output": output} | summary, as_json)
