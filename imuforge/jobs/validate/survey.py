"""Writing a blind survey, and scoring the files that come back."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike, atomic_path, write_text
from imuforge.core.notes import Note
from imuforge.formats.window_sets.files import Reading
from imuforge.jobs.validate.files import checked_output, input_files
from imuforge.validate.placement import worn_at
from imuforge.validate.screening import load
from imuforge.validate.survey import ANSWERS_KIND, KEY_KIND, SURVEY_VERSION
from imuforge.validate.survey.scoring import Key, score_survey

_LARGEST_FILE_BYTES = 2**20


def write_survey(
    source: PathLike,
    page: PathLike,
    key: PathLike | None = None,
    *,
    per_label: int = 5,
    placement: str = "pocket",
    seed: int = 0,
    **options: Any,
) -> tuple[dict[str, Any], list[Note]]:
    """Write the page and, beside it unless `key` says where, the key. `options` are those of `validate_windows`
    that say what to read and how."""
    from imuforge.validate.survey.making import make_survey

    inputs = input_files(source, options)
    checked_output(page, (".html", ".htm"), inputs)
    key = checked_output(Path(page).with_suffix(".key.json") if key is None else key, (".json",), inputs)
    reference = options.pop("reference", None)
    of_reference = Reading(options.pop("reference_labels", None), options.pop("reference_rate_hz", None))
    given, real = load(source, Reading(**options), reference, of_reference)
    survey = make_survey(given, real, per_label=per_label, place=worn_at(placement), seed=seed)
    with atomic_path(page) as scratch:  # no page without its key
        scratch.write_text(survey.page, encoding="utf-8", newline="\n")
        write_text(key, json.dumps(survey.key, indent=1) + "\n")
    made = {"page": page, "key": key, "questions": len(survey.key["questions"]), "choices": survey.key["choices"]}
    return made, list(given.data.notes)


def score_files(paths: Sequence[PathLike]) -> tuple[dict[str, Any], list[Note]]:
    """Score one key and any number of answer files, given in any order or as folders."""
    files = [found for path in map(Path, paths) for found in (sorted(path.glob("*.json")) if path.is_dir() else [path])]
    contents = {path: _read(path) for path in {path.resolve(): path for path in files}.values()}
    keys = [path for path, content in contents.items() if content["kind"] == KEY_KIND]
    if len(keys) != 1 or len(contents) < 2:
        found = f"{len(keys)} keys and {len(contents) - len(keys)} answer files"
        raise InputError(f"one key (the .key.json of `survey make`) and the answers are needed; there are {found}")
    stored = contents.pop(keys[0])
    with about(keys[0]):
        key = Key.from_json(stored)
    attempts: dict[str, tuple[Path, str, dict[str, str | None]]] = {}
    notes = []
    for path, content in sorted(contents.items(), key=lambda item: item[0].stat().st_mtime):
        with about(path):
            if content.get("survey") != stored.get("survey"):
                raise InputError(f"these answers are to another survey than {keys[0].name}; give the key made with it")
            attempt, answers = str(content.get("attempt", path)), key.checked(content.get("answers"))
        if attempt in attempts:
            notes.append(
                Note("assumed", f"{path.name} is a later save of {attempts[attempt][0].name}, and replaces it")
            )
        attempts[attempt] = path, str(content.get("rater") or path.stem), answers
    raters: dict[str, dict[str, str | None]] = {}
    for path, name, answers in sorted(attempts.values(), key=lambda attempt: attempt[0]):
        raters[f"{name} ({path})" if name in raters else name] = answers
        if len(answers) < len(key.questions):
            notes.append(Note("warning", f"{path.name} answers {len(answers)} of {len(key.questions)} questions"))
    return score_survey(key, raters), notes


def _read(path: Path) -> dict[str, Any]:
    with about(path):
        try:
            small = path.stat().st_size < _LARGEST_FILE_BYTES
            content = json.loads(path.read_text(encoding="utf-8-sig")) if small else None
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict) or content.get("kind") not in (KEY_KIND, ANSWERS_KIND):
            raise InputError("neither a survey's key nor its answers; give the .json files that they were saved as")
        if content.get("version") != SURVEY_VERSION:
            raise InputError(f"survey version {content.get('version')} is not {SURVEY_VERSION}; upgrade imuforge")
    return content
