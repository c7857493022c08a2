"""`imuforge train critic`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption
from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command("critic")(train_critic)


def train_critic(
    data: Annotated[Path, typer.Argument(help="The folder that holds everyday, motionsense and mocap.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .safetensors.")] = Path("critic.safetensors"),
    seed: Annotated[int, typer.Option(help="Seed of everything random.")] = 0,
    effort: Annotated[float, typer.Option(help="Scales the amount of training; 1 is the shipped model.")] = 1.0,
    leave_out: Annotated[str, typer.Option(help="Data sets not to train on, with commas: dsads,hapt.")] = "",
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Rebuild the learned checks of `imuforge validate`, and its limits at every placement."""
    from imuforge.core.files import check_output
    from imuforge.nets.files import save_model
    from imuforge.train.critic.build import build_critic, load_takes
    from imuforge.validate.critic.model import KIND

    check_output(output)
    takes = load_takes(data, seed, effort, leave_out.replace(",", " ").split())
    settings = {"seed": seed, "effort": effort, "sources": sorted({take.source for take in takes})}
    with progress_bar("Training") as progress:
        save_model(output, KIND, build_critic(takes, seed, effort, progress, checkpoints), settings)
    report({"output": output, "takes": len(takes), "sources": settings["sources"]}, as_json)
