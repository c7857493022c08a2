"""`imuforge train models`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, report, tell


def register(app: typer.Typer) -> None:
    app.command()(models)


def models(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="The models to build. Default: the stale ones.")
    ] = None,
    data: Annotated[Path | None, typer.Option(envvar="IMUFORGE_DATA", help="The folder of the real data sets.")] = None,
    work: Annotated[Path, typer.Option(help="Where a stopped run keeps what it has done.")] = Path("build/models"),
    stale: Annotated[bool, typer.Option("--stale", help="List the stale models, and build nothing.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Rebuild the shipped models in place, in order. Run it again to carry on after a stop."""
    from imuforge.train.rebuild import Shelf
    from imuforge.train.shipped import MODELS

    shelf = Shelf(MODELS)
    if not stale:
        tell(f"built {name}" for name in shelf.rebuild(names or (), data, work))
    listed = [model.name for model in shelf.chosen(names or ())]
    reasons = {name: reason for name, reason in shelf.stale().items() if name in listed}
    lines = [f"{name} is stale: {reason}" for name, reason in reasons.items()]
    report({"stale": reasons}, as_json, lines or ["up to date"])
