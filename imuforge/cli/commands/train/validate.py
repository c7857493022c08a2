"""`imuforge train validate`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption
from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command("validate")(train_validate)


def train_validate(
    data: Annotated[Path, typer.Argument(metavar="MOTIONSENSE", help="The folder of the MotionSense data set.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .safetensors or .npz.")] = Path("validate.npz"),
    seed: Annotated[int, typer.Option(help="Seed of everything random.")] = 0,
    effort: Annotated[float, typer.Option(help="Scales the amount of training; 1 is the shipped model.")] = 1.0,
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Rebuild the calibration and the activity recognisers of `imuforge validate`."""
    from imuforge.core.files import check_output
    from imuforge.train.validate.build import build_model, load_walkers

    check_output(output)
    walkers = load_walkers(data)
    with progress_bar("Training") as progress:
        build_model(walkers, seed, effort, progress, checkpoints).save(output)
    report({"output": output, "people": len({walker.subject for walker in walkers}), "bouts": len(walkers)}, as_json)
