"""`imuforge train speed`, from its arguments to its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.lazy import require
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.recon.piece import Settings
from imuforge.recon.speed.model import ARCHITECTURES, SpeedModel, shipped
from imuforge.train.speed.bouts import SpeedExample
from imuforge.train.speed.files import known_bouts, paired, read_bouts
from imuforge.train.speed.kept import kept
from imuforge.train.speed.model_labelled import model_labelled_bouts
from imuforge.train.speed.synthetic import SHIPPED_PEOPLE, TURN_POWER, synthetic_bouts
from imuforge.train.speed.training import SHIPPED_SIZES, Recipe, Trained, train

_KNOWN_COUNTS = 3
"""Real people are few beside the synthetic ones, so they are drawn more."""


@dataclass(frozen=True)
class Data:
    """What to train on: the files, the synthetic people, or both. With neither, the shipped models' people.

    `known` adds a folder of walks and runs at an even, known pace, and `studies` add those of unknown pace.
    """

    sources: Sequence[Path] = ()
    references: Sequence[Path] = ()
    read_options: Mapping[str, Any] = field(default_factory=dict)
    height_m: float | None = None
    people: int | None = None
    known: Path | None = None
    studies: Sequence[Path] = ()

    def __post_init__(self) -> None:
        Settings(height_m=self.height_m)
        if self.people is not None and self.people < 1:
            raise InputError(f"at least 1 person must be synthesized, not {self.people}")


def recipe_from(architecture: str | None, fine_tune: str | None, **options: Any) -> Recipe:
    """`fine_tune` is a model file, or the architecture of a shipped model."""
    if fine_tune is None:
        return Recipe(architecture or "hybrid", **options)
    name = fine_tune.removeprefix("speed-")
    start = SpeedModel.load(shipped(name) if name in ARCHITECTURES else fine_tune)
    return Recipe(architecture or start.architecture, start=start, **options)


def train_to_file(
    output: PathLike, data: Data, recipe: Recipe, progress: Progress = no_progress
) -> tuple[Trained, list[Note]]:
    pairs = paired(data.sources, data.references)
    check_output(output, [*(file for pair in pairs for file in pair), *data.studies])
    if recipe.architecture in SHIPPED_SIZES:
        require("torch", extra="learn", purpose="training a network")
    bouts, notes = read_bouts(pairs, data.height_m, data.read_options)
    people = data.people or (0 if pairs else SHIPPED_PEOPLE)
    bouts += kept(
        partial(_other_bouts, data, people, recipe.seed, progress),
        recipe.checkpoints,
        (people, recipe.seed, data.known, data.studies),
        filter(None, (data.known, *data.studies)),
    )
    trained = train(bouts, recipe, progress)
    if not pairs:
        trained = replace(trained, model=replace(trained.model, turn_power=TURN_POWER))
    trained.model.save(output)
    return trained, notes


def _other_bouts(data: Data, people: int, seed: int, progress: Progress) -> list[SpeedExample]:
    """All but those of recordings with a reference."""
    known = known_bouts(data.known) * _KNOWN_COUNTS if data.known else []
    labelled = [bout for study in data.studies for bout in model_labelled_bouts(study)]
    return [*known, *labelled, *synthetic_bouts(people, seed, progress)]
