"""`imuforge train step-length`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption, subjects_in
from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command("step-length")(step_length)


def step_length(
    data: Annotated[
        Path | None,
        typer.Argument(metavar="[DATA]", help="A folder of walks and runs at an even, known pace, with an index.csv."),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write.")] = Path(
        "step-length.safetensors"
    ),
    people: Annotated[int, typer.Option(help="How many synthetic people to train on.")] = 300,
    steps: Annotated[int, typer.Option(help="Training steps.")] = 3000,
    hold_out: Annotated[str, typer.Option(help="Subjects to score on and not to train on, with commas.")] = "",
    seed: Annotated[int, typer.Option(help="Seeds the people, the weights and the batches.")] = 0,
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Rebuild the network from which --method steps takes the length of a step."""
    from imuforge.train.step_length.run import train_step_length

    with progress_bar("Training") as progress:
        summary = train_step_length(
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
