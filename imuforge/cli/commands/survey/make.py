"""`imuforge survey make`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, report, tell
from imuforge.cli.read_options import ReadOptions
from imuforge.cli.window_options import Data, WindowOptions, library_options, reads_windows


def register(app: typer.Typer) -> None:
    app.command()(make)


@reads_windows
def make(
    context: typer.Context,
    source: Data,
    window_options: WindowOptions,
    read_options: ReadOptions,
    output: Annotated[Path, typer.Option("--output", "-o", help="The page to write, as .html.")],
    key: Annotated[Path | None, typer.Option(help="Where the key goes.  [default: PAGE.key.json]")] = None,
    per_label: Annotated[int, typer.Option(help="Questions for each label.")] = 5,
    placement: Annotated[
        str, typer.Option(help="Where the sensor is worn.", show_default="the file's own, or pocket")
    ] = "pocket",
    seed: Annotated[int, typer.Option(help="Seed of the choice and the order.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Write a page of shuffled, unlabelled animations, and its key apart."""
    from imuforge.jobs.validate.survey import write_survey

    options = library_options(window_options, read_options)
    chosen = context.get_parameter_source("placement")
    worn = None if chosen is None or chosen.name == "DEFAULT" else placement
    made, notes = write_survey(source, output, key, per_label=per_label, placement=worn, seed=seed, **options)
    tell(notes)
    lines = [f"{made['page']}: {made['questions']} questions; send this to the raters", f"{made['key']}: keep this"]
    report(made, as_json, lines)
