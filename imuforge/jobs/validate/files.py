"""Validating a file, and writing what was found."""

from pathlib import Path
from typing import Any

import numpy as np

from imuforge import formats
from imuforge.core.arrays import Bools
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output, save_npz, write_text
from imuforge.core.windows import Windows
from imuforge.formats.registry import suffix_of
from imuforge.formats.tables import TABLE_SUFFIXES, write_table
from imuforge.formats.window_sets.stores import labels_beside
from imuforge.validate.baseline import load_model
from imuforge.validate.pipeline import validate_windows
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


def write_kept(result: Validation, rows: Bools, path: PathLike) -> None:
    """A windows file, with each one's row in the input as `truth_index`. Data that is not in SI, or has no
    gyroscope, keeps its scale and its channels, and so gets no format version."""
    data, index = result.given.data, np.flatnonzero(rows)
    subjects = None if data.subjects is None else data.subjects[rows]
    if result.given.form.can_animate:
        arrays = Windows(data.values[rows], result.labels[rows], data.rate_hz, subjects).to_arrays()
    else:
        arrays = {"windows": data.values[rows], "labels": result.labels[rows], "rate_hz": np.array(data.rate_hz)}
        arrays |= {} if subjects is None else {"subjects": subjects}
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
