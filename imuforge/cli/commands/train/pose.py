"""`imuforge train pose`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption
from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command()(pose)


def pose(
    mocap: Annotated[list[Path] | None, typer.Argument(metavar="[FOLDER]...", help="Folders of BVH clips.")] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write.")] = Path("pose.safetensors"),
    people: Annotated[int, typer.Option(min=1, help="How many synthetic people to add.")] = 200,
    steps: Annotated[int, typer.Option(min=10, help="Training steps for each network.")] = 5000,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the people, the weights and the batches.")] = 0,
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Train the networks with which `pose` seats each sensor on its bone and infers the other limbs."""
    from imuforge.core.files import check_output
    from imuforge.train.pose.fit import train_pose

    check_output(output)
    with progress_bar("Training") as progress:
        losses = train_pose(
            output, mocap or (), people=people, steps=steps, seed=seed, checkpoints=checkpoints, progress=progress
        )
    report({"output": output} | {f"{name}_loss": loss for name, loss in losses.items()}, as_json)
