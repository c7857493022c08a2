"""`imuforge train tuning`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report


def register(app: typer.Typer) -> None:
    app.command()(tuning)


def tuning(
    output: Annotated[Path, typer.Option("--output", "-o", help="The constants to write (.safetensors).")],
    data: Annotated[
        Path | None, typer.Argument(metavar="[DATA]", help="The folder that holds tracks/ and motionsense/.")
    ] = None,
    synthetic: Annotated[
        int, typer.Option(help="How many synthetic strokes, gestures, rides and pairs of walkers.")
    ] = 8,
    seed: Annotated[int, typer.Option(help="Seed of the synthetic tracks.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Fit the constants of the default methods for free motion and for walking."""
    from imuforge.train.tuning.run import train_tuning

    with progress_bar("Searching") as progress:
        found = train_tuning(output, data, synthetic=synthetic, seed=seed, progress=progress)
    report(found | {"output": output}, as_json, [*_lines(found), f"wrote {output}"])


def _lines(found: Mapping[str, Any]) -> Iterator[str]:
    for name, value in found["constants"].items():
        yield f"{name:<20} {value:<10g} halved or doubled, it changes the error by {found['effects'][name]:.1%}"
    for kind, figures in found["scores"].items():
        for name, stages in figures.items():
            yield f"{kind:<12} {name:<29} " + ", ".join(f"{stage} {value:.3g}" for stage, value in stages.items())
