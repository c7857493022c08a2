"""`imuforge train gdsr`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.commands.train import CheckpointsOption
from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import ReadOptions, reads_recording
from imuforge.core.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(gdsr)


@reads_recording
def gdsr(
    read_options: ReadOptions,
    output: Annotated[Path, typer.Option("--output", "-o", help="The model to write.")] = Path("gdsr.safetensors"),
    recordings: Annotated[
        list[Path] | None, typer.Option("--recording", help="A recording of your own. Repeat it for more.")
    ] = None,
    references: Annotated[
        list[Path] | None, typer.Option("--reference", help="The optical track of each recording, on the same clock.")
    ] = None,
    chains: Annotated[int, typer.Option(help="How many synthetic chains of 16 curves to train on.")] = 3000,
    steps: Annotated[int, typer.Option(help="Training steps for each of the three networks.")] = 5000,
    from_shipped: Annotated[bool, typer.Option("--from-shipped", help="Start from the shipped weights.")] = False,
    seed: Annotated[int, typer.Option(help="Seeds the data, the weights and the batches.")] = 0,
    checkpoints: CheckpointsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Train the networks of --method gdsr, on synthetic curves and on any recordings with an optical reference."""
    import imuforge
    from imuforge.core.files import check_output

    recordings, references = recordings or [], references or []
    if len(recordings) != len(references):
        raise InputError(f"give one --reference for each --recording, not {len(references)} for {len(recordings)}")
    check_output(output, [*recordings, *references])
    pairs = [
        (imuforge.read(recording, **read_options), imuforge.read_trajectory(reference))
        for recording, reference in zip(recordings, references, strict=True)
    ]
    tell(note for recording, _ in pairs for note in recording.notes)
    from imuforge.train.gdsr.run import train_gdsr

    with progress_bar("Training GDSR") as progress:
        summary = train_gdsr(
            output,
            pairs,
            chains=chains,
            steps=steps,
            from_shipped=from_shipped,
            seed=seed,
            progress=progress,
            checkpoints=checkpoints,
        )
    report({"output": output} | summary, as_json)
