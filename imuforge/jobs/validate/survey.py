"""Writing a blind survey, and scoring the files that come back."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, atomic_path, write_text
from imuforge.core.notes import Note
from imuforge.formats.window_sets.files import Reading
from imuforge.jobs.validate.files import checked_output, input_files
from imuforge.validate.placement import worn_at
from imuforge.validate.screening import load
from imuforge.validate.survey import KEY_KIND
from imuforge.validate.survey.returns import gather, read_survey_file
from imuforge.validate.survey.scoring import score_survey


def write_survey(
    source: PathLike,
    page: PathLike,
    key: PathLike | None = None,
    *,
    per_label: int = 5,
    placement: str | None = None,
    seed: int = 0,
    **options: Any,
) -> tuple[dict[str, Any], list[Note]]:
    """Write the page and, beside it unless `key` says where, the key. `options` are those of `validate_windows`
    that say what to read and how. `placement` is by default the file's own, or else a pocket."""
    from imuforge.validate.survey.making import make_survey

    inputs = input_files(source, options)
    checked_output(page, (".html", ".htm"), inputs)
    key = checked_output(Path(page).with_suffix(".key.json") if key is None else key, (".json",), inputs)
    reference = options.pop("reference", None)
    of_reference = Reading(options.pop("reference_labels", None), options.pop("reference_rate_hz", None))
    given, real = load(source, Reading(**options, placement=placement), reference, of_reference)
    worn = (None if given.data.placements else placement) or given.data.placement or (real and real.data.placement)
    notes = [] if worn else [Note("assumed", "the sensor is drawn in a trouser pocket; --placement overrides this")]
    survey = make_survey(given, real, per_label=per_label, place=worn_at(worn or "pocket"), seed=seed)
    with atomic_path(page) as scratch:  # no page without its key
        scratch.write_text(survey.page, encoding="utf-8", newline="\n")
        notes += _keep_earlier_key(key, survey.key)
        write_text(key, json.dumps(survey.key, indent=1) + "\n")
    made = {"page": page, "key": key, "questions": len(survey.key["questions"]), "choices": survey.key["choices"]}
    return made, [*given.data.notes, *survey.notes, *notes]


def score_files(paths: Sequence[PathLike]) -> tuple[dict[str, Any], list[Note]]:
    """Score a key and any number of answer files, given in any order or as folders."""
    key, raters, notes = gather([Path(path) for path in paths])
    return score_survey(key, raters), notes


def _keep_earlier_key(path: Path, key: dict[str, Any]) -> list[Note]:
    """Its page may be with the raters already, and their answers are worth nothing without it."""
    if not path.exists() or (earlier := read_survey_file(path)) == key:
        return []
    if earlier is None or earlier["kind"] != KEY_KIND:
        raise InputError(f"{path}: this is not a survey's key, and would be lost; give another name with --key")
    mark = hashlib.sha256(path.read_bytes()).hexdigest()[:8]
    kept = path.with_name(f"{path.stem.removesuffix('.key')}.{mark}.key.json")
    with atomic_path(kept) as scratch:
        scratch.write_bytes(path.read_bytes())
    return [Note("warning", f"{path.name} was the key of an earlier survey; that key is kept as {kept.name}")]
