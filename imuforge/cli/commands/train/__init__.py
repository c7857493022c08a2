"""Rebuild a shipped model, or train one on your own data."""

from pathlib import Path
from typing import Annotated

import typer

CheckpointsOption = Annotated[
    Path | None, typer.Option(help="A folder to keep a network's progress in. The same command then carries on.")
]


def subjects_in(text: str) -> list[str]:
    return [subject.strip() for subject in text.split(",") if subject.strip()]
