"""`imuforge survey score`."""

from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, report, tell


def register(app: typer.Typer) -> None:
    app.command()(score)


def score(
    files: Annotated[list[Path], typer.Argument(metavar="FILES...", help="The key and the answers, or their folders.")],
    as_json: JsonFlag = False,
) -> None:
    """Merge raters' answers into accuracy, F1, a confusion matrix and agreement."""
    from imuforge.jobs.validate.survey import score_files
    from imuforge.validate.summary import survey_lines

    figures, notes = score_files(files)
    tell(notes)
    report(figures, as_json, survey_lines(figures))
