"""The files that come back from a survey: which key they answer, who saved them, and which save is the last."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.validate.survey import ANSWERS_KIND, KEY_KIND, SURVEY_VERSION
from imuforge.validate.survey.scoring import Key

Answers = dict[str, str | None]
_Files = dict[Path, dict[str, Any]]
_LARGEST_FILE_BYTES = 2**20


@dataclass(frozen=True)
class _Save:
    """`number` counts the saves of one `attempt`. It is 0 from a page that does not count them."""

    path: Path
    attempt: str
    rater: str
    number: int
    answers: Answers

    @property
    def age(self) -> tuple[int, int]:
        """Answers are never taken back, so the later of two saves has no fewer. A file's date changes in the mail."""
        return self.number, len(self.answers)

    @property
    def download(self) -> int:
        """The number that a browser adds to a name that is taken, as in "answers (2).json"."""
        found = re.search(r"\((\d+)\)$", self.path.stem)
        return int(found[1]) if found else 0


def read_survey_file(path: Path) -> dict[str, Any] | None:
    """A key or a rater's answers; None for any other file."""
    with about(path):
        try:
            small = path.stat().st_size < _LARGEST_FILE_BYTES
            content = json.loads(path.read_bytes()) if small else None
        except (ValueError, RecursionError):
            return None
    return content if isinstance(content, dict) and content.get("kind") in (KEY_KIND, ANSWERS_KIND) else None


def gather(paths: Sequence[Path]) -> tuple[Key, dict[str, Answers], list[Note]]:
    """The key, and each rater's last answers to it, from files and folders."""
    found = {file.resolve(): file for path in paths for file in _files_at(path)}
    contents = {path: read_survey_file(path) for path in sorted(found.values())}
    others = ", ".join(path.name for path, content in contents.items() if content is None)
    left_out = f"left out, as neither a survey's key nor its answers, or damaged: {others}"
    keys, returned = ({p: c for p, c in contents.items() if c and c["kind"] == k} for k in (KEY_KIND, ANSWERS_KIND))
    if not (keys and returned):
        counted = f"there are {len(keys)} keys and {len(returned)} answer files" + f"; {left_out}" * bool(others)
        raise InputError(f"a key (the .key.json of `survey make`) and the answers are needed; {counted}")
    key_path = _answered_key({path: content for path, content in keys.items() if path in paths} or keys, returned)
    with about(key_path):
        key = Key.from_json(_current(keys[key_path]))
    notes, saves = [Note("warning", left_out)] * bool(others), []
    for path, content in returned.items():
        if content.get("survey") == keys[key_path].get("survey"):
            saves.append(_save(path, content, key))
        elif path in paths:
            raise InputError(f"{path}: these answers are to another survey than {key_path.name}; give its own key")
        else:
            notes.append(Note("warning", f"{path.name} is left out: it answers another survey than {key_path.name}"))
    return key, _by_rater(_last_saves(saves, notes), len(key.questions), notes), notes


def _files_at(path: Path) -> list[Path]:
    return [p for p in path.iterdir() if p.suffix.lower() == ".json" and p.is_file()] if path.is_dir() else [path]


def _answered_key(keys: _Files, returned: _Files) -> Path:
    answered = {str(content.get("survey")) for content in returned.values()}
    fitting = {str(key.get("survey")): path for path, key in keys.items() if str(key.get("survey")) in answered}
    if len(fitting) > 1:
        names = ", ".join(path.name for path in fitting.values())
        raise InputError(f"there are answers to {len(fitting)} surveys; name one of their keys: {names}")
    if not fitting:
        first, names = next(iter(returned)), ", ".join(path.name for path in keys)
        raise InputError(f"{first}: these answers are to another survey than {names}; give the key made with it")
    return next(iter(fitting.values()))


def _current(content: dict[str, Any]) -> dict[str, Any]:
    if content.get("version") != SURVEY_VERSION:
        raise InputError(f"survey version {content.get('version')} is not {SURVEY_VERSION}; upgrade imuforge")
    return content


def _save(path: Path, content: dict[str, Any], key: Key) -> _Save:
    with about(path):
        answers, number = key.checked(_current(content).get("answers")), content.get("save")
    rater = str(content.get("rater") or "").strip()
    return _Save(path, str(content.get("attempt", path)), rater, number if isinstance(number, int) else 0, answers)


def _last_saves(saves: list[_Save], notes: list[Note]) -> list[_Save]:
    """One attempt under two names is two people who took turns at one browser."""
    last: list[_Save] = []
    for save in sorted(saves, key=lambda save: (save.age, save.download)):
        for earlier in [other for other in last if other.attempt == save.attempt]:
            new, old = save.path.name, earlier.path.name
            if earlier.rater and earlier.rater.casefold() != save.rater.casefold():
                notes.append(Note("assumed", f"{old} and {new} are from one browser, but two names: two raters"))
                continue
            last.remove(earlier)
            if earlier.age == save.age and earlier.answers != save.answers:
                notes.append(Note("warning", f"{old} and {new} do not say which is the later save; {new} is used"))
            else:
                notes.append(Note("read", f"{new} is a later save of {old}, or the same one, and replaces it"))
        last.append(save)
    return last


def _by_rater(saves: list[_Save], questions: int, notes: list[Note]) -> dict[str, Answers]:
    raters: dict[str, Answers] = {}
    for save in sorted(saves, key=lambda save: save.path):
        name = save.rater or save.path.stem
        raters[f"{name} ({save.path})" if name in raters else name] = save.answers
        if len(save.answers) < questions:
            notes.append(Note("warning", f"{save.path.name} answers {len(save.answers)} of {questions} questions"))
    return raters
