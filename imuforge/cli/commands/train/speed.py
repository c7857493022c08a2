"""`imuforge train speed`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption
from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import ReadOptions, reads_recording


def register(app: typer.Typer) -> None:
    app.command()(speed)


@reads_recording
def speed(
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write (.safetensors).")],
    read_options: ReadOptions,
    sources: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[DATA]...",
            help="Recordings, folders of NAME.imu.csv and NAME.truth.csv, or files from `dataset speed`. "
            "With none, people are synthesized.",
        ),
    ] = None,
    references: Annotated[
        list[Path] | None, typer.Option("--reference", help="The true trajectory of each recording, in order.")
    ] = None,
    architecture: Annotated[str | None, typer.Option(help="classic, gp, resnet, crnn or hybrid (the default).")] = None,
    width: Annotated[float | None, typer.Option(help="Of a network; 1 is the paper's. Default: as shipped.")] = None,
    steps: Annotated[int | None, typer.Option(help="Batches to train a network on. Default: as shipped.")] = None,
    fine_tune: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Start from this file, or from a shipped model: hybrid, gp...")
    ] = None,
    height_m: Annotated[float | None, typer.Option("--height", help="Of the person in DATA, in metres.")] = None,
    people: Annotated[int | None, typer.Option(help="How many to synthesize. Default: as shipped.")] = None,
    known: Annotated[
        Path | None, typer.Option(help="A folder of walks and runs at an even, known pace, with an index.csv.")
    ] = None,
    studies: Annotated[
        list[Path] | None,
        typer.Option("--study", help="A study whose walks and runs have no reference. The step model labels them."),
    ] = None,
    balance: Annotated[bool, typer.Option(help="Draw every band of 2 km/h equally often.")] = True,
    seed: Annotated[int, typer.Option(help="Seed of the data and the training.")] = 0,
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Train or fine-tune a speed estimator, for `reconstruct --method speed-NAME --model FILE`."""
    from imuforge.train.speed.job import Data, recipe_from, train_to_file

    recipe = recipe_from(
        architecture, fine_tune, width=width, steps=steps, balanced=balance, seed=seed, checkpoints=checkpoints
    )
    data = Data(sources or (), references or (), read_options, height_m, people, known, studies or ())
    with progress_bar("training") as progress:
        trained, notes = train_to_file(output, data, recipe, progress)
    tell(notes)
    report(trained.to_dict() | {"output": output}, as_json)
