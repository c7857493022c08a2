"""`imuforge validate`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.read_options import ReadOptions
from imuforge.cli.window_options import WindowOptions, library_options, reads_windows

FAILED = 1


def register(app: typer.Typer) -> None:
    app.command()(validate)


@reads_windows
def validate(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="DATA...",
            help="Windows (.npy, .npz, .pt, CSV), a recording, or a data set's folder. Several are ranked.",
        ),
    ],
    window_options: WindowOptions,
    read_options: ReadOptions,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The report to write, as .html.")] = None,
    scores: Annotated[Path | None, typer.Option(help="A table to write, with a row a window.")] = None,
    keep: Annotated[Path | None, typer.Option(help="An .npz to write the accepted windows to.")] = None,
    drop_mislabelled: Annotated[
        bool, typer.Option("--drop-mislabelled", help="--keep also leaves out windows that are unlike their label.")
    ] = False,
    placement: Annotated[
        str | None, typer.Option(help="Where the sensor is worn.  [default: the file's, or told from the motion]")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 unless every verdict is `pass`.")] = False,
    allow_partial: Annotated[
        bool, typer.Option("--allow-partial", help="--strict also lets through data that was only partly checked.")
    ] = False,
    min_accepted: Annotated[float, typer.Option(help="The share of plausible windows that passes.")] = 0.75,
    min_label_match: Annotated[float, typer.Option(help="The share like their label that passes.")] = 0.75,
    model: Annotated[Path | None, typer.Option(help="A file from `imuforge train validate`.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the classifiers and samples used with --reference.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Check that windows are motion a body could make, and the activity they claim; or rank several generators."""
    from imuforge.jobs.validate.files import rank_files, validate_file
    from imuforge.validate.summary import ranking_lines, validation_lines

    options = library_options(window_options, read_options)
    options |= {"report": output, "scores": scores, "keep": keep}
    options |= {"drop_mislabelled": drop_mislabelled, "placement": placement, "model": model, "seed": seed}
    options |= {"min_accepted": min_accepted, "min_label_match": min_label_match}
    with progress_bar("Validating") as progress:
        if len(sources) == 1:
            result = validate_file(sources[0], progress=progress, **options)
            results, notes, summary, lines = [result], result.notes, result.to_dict(), validation_lines(result)
        else:
            ranking = rank_files(sources, progress=progress, **options)
            results, notes, summary = list(ranking.results.values()), ranking.notes, ranking.to_dict()
            lines = ranking_lines(ranking)
    tell(notes)
    report(summary, as_json, lines)
    if strict and any(
        result.verdict not in (("pass", "partial") if allow_partial else ("pass",)) for result in results
    ):
        raise typer.Exit(FAILED)
