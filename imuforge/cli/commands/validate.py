"""`imuforge validate`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import ReadOptions
from imuforge.cli.window_options import Data, WindowOptions, library_options, reads_windows

FAILED = 1


def register(app: typer.Typer) -> None:
    app.command()(validate)


@reads_windows
def validate(
    source: Data,
    window_options: WindowOptions,
    read_options: ReadOptions,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The report to write, as .html.")] = None,
    scores: Annotated[Path | None, typer.Option(help="A table to write, with a row a window.")] = None,
    keep: Annotated[Path | None, typer.Option(help="An .npz to write the accepted windows to.")] = None,
    drop_mislabelled: Annotated[
        bool, typer.Option("--drop-mislabelled", help="--keep also leaves out windows that are unlike their label.")
    ] = False,
    placement: Annotated[str | None, typer.Option(help="Where the sensor is worn.  [default: pocket]")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 unless the verdict is `pass`.")] = False,
    allow_partial: Annotated[
        bool, typer.Option("--allow-partial", help="--strict also lets through data that was only partly checked.")
    ] = False,
    min_accepted: Annotated[float, typer.Option(help="The share of plausible windows that passes.")] = 0.75,
    min_label_match: Annotated[float, typer.Option(help="The share like their label that passes.")] = 0.75,
    model: Annotated[Path | None, typer.Option(help="A file from `imuforge train validate`.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the classifiers and samples used with --reference.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Check that windows are motion a body could make, and the activity they claim."""
    from imuforge.jobs.validate.files import validate_file
    from imuforge.validate.summary import validation_lines

    with progress_bar("Validating") as progress:
        result = validate_file(
            source,
            report=output,
            scores=scores,
            keep=keep,
            drop_mislabelled=drop_mislabelled,
            placement=placement,
            min_accepted=min_accepted,
            min_label_match=min_label_match,
            model=model,
            seed=seed,
            progress=progress,
            **library_options(window_options, read_options),
        )
    tell(result.notes)
    report(result.to_dict(), as_json, validation_lines(result))
    if strict and result.verdict not in (("pass", "partial") if allow_partial else ("pass",)):
        raise typer.Exit(FAILED)
