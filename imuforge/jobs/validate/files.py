"""Validating a file, and writing what was found."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from imuforge import formats
from imuforge.core.arrays import Bools
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output, save_npz, write_text
from imuforge.core.windows import FORMAT_VERSION, Windows
from imuforge.formats.registry import suffix_of
from imuforge.formats.tables import TABLE_SUFFIXES, write_table
from imuforge.formats.window_sets.stores import labels_beside
from imuforge.validate.baseline import load_model
from imuforge.validate.pipeline import validate_windows
from imuforge.validate.ranking import Ranking, rank_windows
from imuforge.validate.result import Validation

_INPUT_OPTIONS = ("reference", "labels", "reference_labels", "scaling")


def validate_file(
    source: PathLike,
    *,
    report: PathLike | None = None,
    scores: PathLike | None = None,
    keep: PathLike | None = None,
    drop_mislabelled: bool = False,
    model: PathLike | None = None,
    **options: Any,
) -> Validation:
    """`options` are those of `validate_windows`."""
    inputs = [*input_files(source, options), *([] if model is None else [model])]
    for output, suffixes in ((report, (".html", ".htm")), (scores, TABLE_SUFFIXES), (keep, (".npz",))):
        if output is not None:
            checked_output(output, suffixes, inputs)
    result = validate_windows(source, model=None if model is None else load_model(Path(model)), **options)
    if scores is not None:
        write_table(result.columns(), scores)
    if keep is not None:
        write_kept(result, result.accepted & ~(result.mislabelled & drop_mislabelled), keep)
    if report is not None:
        from imuforge.validate.pages.report import report_page

        write_text(report, report_page(result))
    return result


def rank_files(
    sources: Sequence[PathLike],
    *,
    report: PathLike | None = None,
    scores: PathLike | None = None,
    keep: PathLike | None = None,
    drop_mislabelled: bool = False,
    model: PathLike | None = None,
    **options: Any,
) -> Ranking:
    """As `validate_file`, for several sets. The table of `scores` has a column `set`, and the rows of them all."""
    if keep is not None or drop_mislabelled:
        raise InputError("--keep takes the windows of one set; validate that one by itself")
    inputs = [*(path for source in sources for path in input_files(source, options)), *([model] if model else [])]
    for output, suffixes in ((report, (".html", ".htm")), (scores, TABLE_SUFFIXES)):
        if output is not None:
            checked_output(output, suffixes, inputs)
    ranking = rank_windows(sources, model=None if model is None else load_model(Path(model)), **options)
    if scores is not None:
        write_table(ranking.columns(), scores)
    if report is not None:
        from imuforge.validate.pages.ranking import ranking_page

        write_text(report, ranking_page(ranking))
    return ranking


def write_kept(result: Validation, rows: Bools, path: PathLike) -> None:
    """A windows file, with each one's row in the input as `truth_index`. Data that is not in SI, or has no
    gyroscope, keeps its scale and its channels, and so gets no format version."""
    data, index = result.given.data, np.flatnonzero(rows)
    subjects = None if data.subjects is None else data.subjects[rows]
    values = np.dstack([sensor.data.values[rows] for sensor in (result.given, *result.other_sensors)])
    placements = data.placements if result.other_sensors else [data.placement] if data.placement else []
    if result.given.form.can_animate:
        arrays = Windows(values, result.labels[rows], data.rate_hz, subjects, placements=placements).to_arrays()
    else:
        arrays = {"windows": values, "labels": result.labels[rows], "rate_hz": np.array(data.rate_hz)}
        arrays |= {} if subjects is None else {"subjects": subjects}
        arrays |= (
            {"placements": np.array(placements), "version": np.array(FORMAT_VERSION)} if len(placements) > 1 else {}
        )
    save_npz(path, arrays | {"truth_index": index})


def input_files(source: PathLike, options: dict[str, Any]) -> list[PathLike]:
    """Every file that reading may open, so that no output lands on one."""
    given = [Path(path) for path in (source, *map(options.get, _INPUT_OPTIONS)) if isinstance(path, str | Path)]
    return [*given, *filter(None, (labels_beside(path) for path in given if path.is_file()))]


def checked_output(output: PathLike, suffixes: tuple[str, ...], inputs: list[PathLike]) -> Path:
    path = check_output(output, inputs)
    for source in inputs:
        if Path(source).exists():
            formats.check_not_input(path, source)
    if suffix_of(path) not in suffixes:
        raise InputError(f"{path}: cannot be written under this extension; use {' or '.join(suffixes)}")
    return path
