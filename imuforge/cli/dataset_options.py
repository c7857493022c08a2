"""What the commands that make a data set share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from imuforge.cli.option_groups import with_options
from imuforge.cli.output import JsonFlag, progress_bar, report, tell


def option(kind: type, text: str, *names: str) -> Any:
    return Annotated[kind | None, typer.Option(*names, help=text, show_default=False)]


def folder_argument(text: str) -> dict[str, Any]:
    return {"folder": Annotated[Path | None, typer.Argument(metavar="FOLDER", help=text, show_default=False)]}


SHARED = {
    "subjects": option(int, "How many people. Default: 100."),
    "window": option(int, "Samples in a window. Default: 128."),
    "sensor": option(str, "A preset, ideal, or your own .toml or .json file. Default: phone."),
    "gyroscope": option(bool, "--no-gyroscope leaves only the accelerometer.", "--gyroscope/--no-gyroscope"),
    "split": option(str, "Shares of the subjects for training, validation and testing. Default: 0.8,0.1,0.1."),
    "seed": option(int, "The same seed gives the same bytes. Default: 0."),
    "shard_subjects": option(int, "Subjects in a shard. Default: about 32 MB of them, and at most 50."),
}
WORN = {
    "placements": option(
        str, "One or more of those of synth gait, with commas between. Default: pocket.", "--placement"
    ),
    "together": option(bool, "One window holds all the sensors. Default: a window each.", "--together/--apart"),
    "hop": option(int, "Samples from the start of one window to the next. Default: no overlap."),
    "population": option(Path, "People as fitted by imuforge train gait. Default: the shipped fit."),
    "anti_alias": option(
        str, "The device's filter: none, gentle or steep. Default: drawn for each person, below 60 Hz."
    ),
    "realism": option(float, "How much the sensor moves on the body, from 0 (bolted) to 2. Default: 1."),
}


def add_set(
    app: typer.Typer, kind: str, summary: str, options: Mapping[str, Any], reading: Mapping[str, Any] | None = None
) -> None:
    """Add `dataset KIND`. `options` are by the name of their field of `Recipe`, and take the place of shared ones.

    Those of `reading` are gathered in the recipe's `read_options`.
    """

    def build(
        output: Annotated[Path, typer.Option("--output", "-o", help="One .npz, or a folder for resumable shards.")],
        settings: dict[str, Any],
        config: Annotated[Path | None, typer.Option(help="A TOML recipe. Options override it.")] = None,
        workers: Annotated[int | None, typer.Option(help="Local processes. Default: as many as help.")] = None,
        scheduler: Annotated[
            str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
        ] = None,
        as_json: JsonFlag = False,
    ) -> None:
        from imuforge import Recipe, build_dataset

        if read_options := {name: settings.pop(name) for name in reading or () if name in settings}:
            settings["read_options"] = read_options
        recipe = Recipe(kind, **settings) if config is None else Recipe.read(config, kind=kind, **settings)
        with progress_bar("Subjects") as progress:
            built = build_dataset(recipe, output, workers=workers, scheduler=scheduler, progress=progress)
        tell(built.notes)
        result = {
            "output": built.path,
            "windows": sum(built.labels.values()),
            "labels": built.labels,
            "subjects": {split: len(subjects) for split, subjects in recipe.splits().items()},
            "shards": built.shards or None,
            "kept_shards": built.kept_shards or None,
        }
        if as_json:
            report(result | {"notes": [{"kind": note.kind, "text": note.text} for note in built.notes]}, as_json)
        else:
            report({name: _in_words(value) for name, value in result.items()}, as_json)

    app.command(kind, help=summary)(
        with_options(build, "settings", {**options, **SHARED, **options, **(reading or {})})
    )


def _in_words(value: Any) -> Any:
    return ", ".join(f"{name} {count}" for name, count in value.items()) if isinstance(value, dict) else value
