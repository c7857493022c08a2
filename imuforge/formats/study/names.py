"""Subjects, activities and placements, worked out from all of a study's paths together.

Each level of folders is a slot, and so is the file's name. Words that explain themselves (`p01`, `left_wrist`,
`trial2`) are taken out. Of what is left, the slot that holds known activities is the activity, and the outermost
other one is the subject.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from imuforge.body.activities import usual_name
from imuforge.formats.column_names import listed, squash
from imuforge.formats.columns.channels import without_sensor_words
from imuforge.formats.study.facts import Facts, placement_in, words_of

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_SUBJECT_TAGS = [
    re.compile(tag, re.IGNORECASE)
    for tag in (
        r"(?:sub(?:j|ject)?|user|participant|person|volunteer|patient|^data(?=_\d{4}_))[_ -]?0*(\d+)",
        rf"{_START}((?:pp?|u|id)[_-]?\d+){_END}",
        rf"{_START}(s\d+){_END}",
    )
]
"""From the surest to the least sure: `s1` may as well be a session."""
_OCCASION = re.compile(
    rf"{_START}(?:(?:trial|take|rep|repetition|session|ses|sess|exp|day|visit|part|seg|segment|rec|recording)[_ -]?\d+"
    rf"|[trs]\d+|\d{{4}}-?\d\d-?\d\d(?:[t_ -]\d\d[-_:.]?\d\d(?:[-_:.]?\d\d)?)?|\d+(?:\.\d+)?hz){_END}",
    re.IGNORECASE,
)
_FILLER = re.compile(r"(?i)raw|data|imu|total|calibrated|recordings?|csv|train|test|validation")
_NUMBERED_CLASS = re.compile(r"(?i)act|activity|class|gesture|exercise|task|label")
_CODE = re.compile(r"[^\W\d_]{0,3}\d+")
_WITH_A_PLACEMENT = 0.8
_NAME = 1000
"""The slot of the file's name. Folders count from 0, and a word split off the name is the slot before this."""


@dataclass
class _Path:
    slots: dict[int, str]
    subject: str = ""
    placement: str = ""
    take: str = ""


@dataclass(frozen=True)
class Reading:
    """The facts of each path; where each kind of fact was found, in words; and what is unsure about each kind."""

    facts: list[Facts]
    origins: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)


def read_names(
    parts: Sequence[Sequence[str]], above: Sequence[str], labels: Collection[str], *, people_in_folders: bool = False
) -> Reading:
    """`parts` are each file's folders and then its name, and `above` the names over them all, the nearest first.

    `labels` are some that the files hold in a column. `people_in_folders` settles a doubt in favour of the folders.
    """
    paths = [_Path({**dict(enumerate(each[:-1])), _NAME: each[-1]}) for each in parts]
    _take_placements(paths)
    for path in paths:
        path.take = "/".join(path.slots.values())
        _take_subject(path)
        path.slots = {slot: _bare(text, is_name=slot == _NAME) for slot, text in path.slots.items()}
    is_tagged = all(path.subject for path in paths)
    known = {squash(label) for label in labels}
    if not is_tagged:
        _split_names(paths, known)
    values = {
        slot: {path.slots.get(slot, "") for path in paths} for slot in sorted({s for p in paths for s in p.slots})
    }
    values = {slot: texts for slot, texts in values.items() if any(texts)}
    outer = Facts(_tag_in(above), _first_activity(above[:1]), next(filter(None, map(placement_in, above)), ""))
    doing = max(values, key=lambda slot: (_known_share(values[slot], known), slot), default=None)
    doing = doing if doing is not None and _known_share(values[doing], known) else None
    is_guessed = doing is None and not labels and not outer.activity
    free = [slot for slot in values if slot != doing]
    if is_guessed and free:
        doing = _likeliest_activity(free, values, spares_first=people_in_folders and not is_tagged)
        free = [slot for slot in free if slot != doing]
    varied = [slot for slot in free if len(values[slot]) > 1]
    who = None if is_tagged or (outer.subject and not varied) else next(iter(varied or free), None)
    facts = [Facts(p.subject or _text(p, who), _text(p, doing), p.placement, p.take).over(outer) for p in paths]
    spare = [values[slot] for slot in varied if slot != who and not "".join(values[slot]).isdecimal()]
    doubts = {"subject": _subject_doubt(facts, who, spare, is_guessed=is_guessed)}
    if is_guessed and len(paths) > 1 and doing is not None and (who is not None or spare):
        doubts["activity"] = f"no activity is one that imuforge knows, so {listed(sorted(values[doing]), 4)} is a guess"
    return Reading(facts, {"subject": _where(who), "activity": _where(doing), "placement": _where(None)}, doubts)


def _text(path: _Path, slot: int | None) -> str:
    return "" if slot is None else path.slots.get(slot, "")


def _where(slot: int | None) -> str:
    return "the paths" if slot is None else "the folders" if slot < _NAME - 1 else "the file names"


def _subject_doubt(facts: Sequence[Facts], who: int | None, spare: Sequence[set[str]], *, is_guessed: bool) -> str:
    people = sorted({each.subject for each in facts})
    if len(facts) == 1:
        return ""
    if not all(people):
        return "nothing names the person in some files, so those are taken for one person's"
    if who == _NAME and len(people) == len(facts):
        return "each file is taken for a person of its own; if someone is in two, splits will leak"
    if who is not None and who >= _NAME - 1 and len(people) == 1:
        return "no name tells people apart, so all the files are taken for one person's"
    if spare:
        return f"{listed(people, 4)} are taken for the people, but so might {listed(sorted(spare[0]), 4)} be"
    return f"{listed(people, 4)} are taken for the people, which is a guess" if is_guessed and who is not None else ""


def _likeliest_activity(free: list[int], values: dict[int, set[str]], *, spares_first: bool) -> int | None:
    """The innermost folder, or else the file's name; of those that differ from file to file, if any does."""
    slots = free[1:] if spares_first and free[0] < _NAME - 1 else free
    wordy = [slot for slot in slots if not "".join(values[slot]).isdecimal()]
    return max(wordy or slots, key=lambda s: (len(values[s]) > 1, s < _NAME - 1, s), default=None)


def _take_placements(paths: Sequence[_Path]) -> None:
    """Only from a slot where nearly every file has one: `wash_hand` beside `walk` is an activity."""
    for slot in sorted({slot for path in paths for slot in path.slots}):
        found = [placement_and_rest(path.slots.get(slot, "")) for path in paths]
        if sum(bool(placement) for placement, _ in found) >= _WITH_A_PLACEMENT * len(paths):
            for path, (placement, rest) in zip(paths, found, strict=True):
                path.placement, path.slots[slot] = placement, rest
            return


def placement_and_rest(text: str) -> tuple[str, str]:
    words = words_of(text)
    for count in (3, 2, 1):
        for first in range(len(words) - count + 1):
            run = words[first : first + count]
            if all(map(str.isalpha, run)) and (placement := _placement("_".join(run))):
                return placement, "_".join(words[:first] + words[first + count :])
    return "", text


_placement = lru_cache(maxsize=4096)(placement_in)


def _tag_in(texts: Sequence[str]) -> str:
    return next((found[1] for tag in _SUBJECT_TAGS for text in texts if (found := tag.fullmatch(text))), "")


def _take_subject(path: _Path) -> None:
    for tag in _SUBJECT_TAGS:
        if found := next(filter(None, map(tag.search, path.slots.values())), None):
            path.subject = found[1]
            path.slots = {slot: tag.sub("", text) for slot, text in path.slots.items()}
            return


def _bare(text: str, *, is_name: bool) -> str:
    """Without what tells only the occasion or the sensor. A file's last number counts its repeats."""
    words = words_of(_OCCASION.sub("", text))
    words = [w for w in words if not _FILLER.fullmatch(w) and (w.isdecimal() or without_sensor_words(w))]
    if is_name and words and words[-1].isdecimal():
        words = words if len(words) > 1 and _NUMBERED_CLASS.fullmatch(words[-2]) else words[:-1]
    elif is_name and words and usual_name(words[-1]):
        words[-1] = words[-1].rstrip("0123456789")
    return text.strip("_-. ") if words == words_of(text) else "_".join(words)


def _split_names(paths: Sequence[_Path], known: Collection[str]) -> None:
    """`SA01_fall` and `walk_ann` hold two things. A folder's name that the file repeats is only one."""
    names = [[w for w in words_of(p.slots[_NAME]) if w not in list(p.slots.values())[:-1]] for p in paths]
    splits = [[("_".join(words[:1]), "_".join(words[1:])) for words in names]]
    splits += [[("_".join(words[-1:]), "_".join(words[:-1])) for words in names]]
    whole = _known_share({"_".join(words) for words in names}, known)
    for split in splits:
        is_coded = all(_CODE.fullmatch(word) for word, _ in split) and any(rest for _, rest in split)
        if is_coded or _known_share({rest for _, rest in split}, known) > whole:
            for path, (word, rest) in zip(paths, split, strict=True):
                path.slots |= {_NAME - 1: word, _NAME: rest}
            return
    for path, words in zip(paths, names, strict=True):
        if words != words_of(path.slots[_NAME]):
            path.slots[_NAME] = "_".join(words)


def _known_share(texts: Collection[str], known: Collection[str]) -> float:
    return sum(bool(text) and (squash(text) in known or bool(usual_name(text))) for text in texts) / len(texts)


def _first_activity(texts: Sequence[str]) -> str:
    return next((text for text in texts if usual_name(text) and not re.search(r"\d", text)), "")
