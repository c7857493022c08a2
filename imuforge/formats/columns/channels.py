"""Which columns make up which sensor. Three names that differ only in x, y and z are one vector."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS, MAG_COLUMNS
from imuforge.formats.column_names import parse_name, role_of, squash
from imuforge.formats.units import is_counts, scale_of

QUANTITIES = {"acc": "acc", "linear": "acc", "gravity": "acc", "gyr": "gyr", "mag": "mag", "pressure": "pressure"}
"""What each kind of channel measures. "linear" is acceleration that is named as having gravity removed."""

_ACC = (
    r"acc?[eé]l[eé]r(?:[oóô]m[eèé]t(?:er|re|ro)|ation|aci[oó]n|azione|a[cç][aã]o|o)s?|\bacel\b|"
    r"acc(?!ur|ep|es|ou|or|id)(?:el|[el]\b)?"
    r"|beschleunigung|versnelling|przyspieszenie|akcelerometr|ivme|加速度计?|가속도|ускорение|акселерометр"
    r"|g ?force|specific ?force"
)
_WITH_GRAVITY = r" ?(?:including|incl|with) ?(?:gravity|g\b)"
_KINDS = {
    "gyr": r"gyro?(?:scope|skop|meter)?|\b[gjż][iy]ro(?:s[ck][oó]p(?:io|o|e)?|\b)"
    r"|angular ?(?:velocity|rate|speed)|ang ?(?:vel|rate)"
    r"|rot(?:ation(?:al)?)? ?(?:rate|velocity)|rate ?of ?turn|omega|drehrate|角速度|陀螺仪?|гироскоп"
    r"|ジャイロ|자이로|각속도|winkelgeschwindigkeit|vitesse ?angulaire|velocid?[aà]de? ?angular",
    "linear": rf"(?:(?:lineare?|\blin|user|free|dynamic|^t?body) ?|\bl)(?:{_ACC})(?!.*{_WITH_GRAVITY})"
    rf"|(?:{_ACC}) ?(?:lin[eé]a(?:r|ire|l)\b|"
    r"(?:lin|user|free)\b(?! \d| fall)|(?:without|no|excluding) ?(?:gravity|g\b))",
    "acc": rf"(?:{_ACC}){_WITH_GRAVITY}|(?<!gravity)(?<!gravity )(?:{_ACC})(?!.*grav)",
    "gravity": rf"grav(?:ity)?(?: ?(?:{_ACC}))?",
    "mag": r"(?<!i)mag(?!nitude)(?:netometer|netic ?field|netic|neto|net|n)?|compass|磁场"
    r"|\b(?:akm?|mmc|[hq]mc|yas|bmm) \d{3}",
    "pressure": r"pressure|baro(?:meter)?|^press$|luftdruck|气压",
}
"""Tried in this order, on words with single spaces between them."""
_ABBREVIATIONS = {"acc": "gf a ac xl f", "gyr": "w ω as gy g r", "mag": "m mg b h", "linear": "la"}
_LETTERS = {word: kind for kind, words in _ABBREVIATIONS.items() for word in words.split()}
_LETTER_RANKS = {"gf": 0, "g": 2, "f": 3, "r": 3}
"""Other letters rank 1. Physics Toolbox has gravity in `gFx` but not in `ax`; and beside `wx`, `gx` is gravity."""
_DERIVED = re.compile(
    r"bias|drift|offset|covar|std|variance|error|accuracy|jerk|euler|angle|orientation|attitude|(?<!s)quat|world|earth|global"
    r"|angularacc|angacc|角加速度|^b[aw]rs|gyr\w*?acc|mean|energy|inc$|rot(?:ation)?vec"
)
_DERIVED_FILE = re.compile(r"(?:earth|world|global|angular)acc|bias|jerk|rotationvector")
_SECOND_BEST = re.compile(
    r"uncal(?:ibrated)?|uncomp|(?<!d)raw|high ?g|hig\b|filt(?:ered)?|smooth(?:ed)?|"
    r"low ?noise|\bln\b|gyro ?rotation|true|ideal|(?<!non )wake ?up|secondary"
)
_FILLER = re.compile(r"axis|calibrated|cal$|total|widerange|^wr|wr$|values?|data|field|sensor|motion")
_NOT_A_SENSOR = re.compile(r"pos|vel|loc|trans|\b[ptvq](?:\b|_)")
_CHIP = re.compile(r"[a-z]+\d+[a-z]+\d*|[a-z]+\d{3,}")
"""A part number, such as lsm6ds3, whose letters say nothing about a sensor or a unit."""
_OWN = {*ACC_COLUMNS, *GYR_COLUMNS, *MAG_COLUMNS}


@dataclass(frozen=True)
class Vector:
    """Columns in the order of `axes`; `stem` is what their names share, with a space where the axis was."""

    stem: str
    columns: tuple[int, ...]


@dataclass(frozen=True)
class Channel:
    kind: str
    columns: tuple[int, ...]
    units: tuple[str, ...]
    stem: str
    rank: int
    """Among channels of one kind the lowest is taken: calibrated before raw, a clear name before a single letter."""

    @property
    def tag(self) -> str:
        """What the name says besides the kind of sensor: "left" in `left_acc_x`."""
        words = [word for word in _spaced(self.stem).split() if word not in _LETTERS]
        return _FILLER.sub("", without_sensor_words(" ".join(words)))


def vectors_in(names: Sequence[str], axes: str) -> list[Vector]:
    """Every set of columns whose names differ only in one character, which runs through `axes`."""
    found: dict[tuple[str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    stems: dict[tuple[str, str], str] = {}
    for index, name in enumerate(names):
        base = parse_name(name).base
        for axis in list(re.finditer(f"[{axes}]", base))[-8:]:
            before, after = base[: axis.start()], base[axis.end() :]
            key = squash(before), squash(after)
            found[key][axis[0]].append(index)
            stems.setdefault(key, f"{before} {after}")
    sets = [(key, zip(*(by_axis[axis] for axis in axes), strict=False)) for key, by_axis in found.items()]
    return [Vector(stems[key], columns) for key, repeats in sets for columns in repeats]


def channels_in(names: Sequence[str], hint: str) -> list[Channel]:
    """`hint`, a file's or a sheet's name, says what columns that are only called x, y and z hold."""
    vectors = vectors_in(names, "xyz")
    taken = {column for vector in vectors + vectors_in(names, "0123") for column in vector.columns}
    numbered = vectors_in(names, "012") + vectors_in(names, "123")
    vectors += [v for v in numbered if kind_named(v.stem) in ("acc", "gyr", "mag") and taken.isdisjoint(v.columns)]
    channels = [channel for vector in vectors if (channel := _channel(vector, names, hint, len(vectors) == 1))]
    return channels + [channel for index, name in enumerate(names) if (channel := _pressure(index, name, hint))]


@lru_cache(maxsize=4096)
def kind_named(text: str) -> str | None:
    words = _spaced(text)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), None)


def without_sensor_words(text: str) -> str:
    """What is left of a name, squashed, when the sensor and its variant are taken out."""
    words = _spaced(text)
    for pattern in (*_KINDS.values(), _SECOND_BEST.pattern):
        words = re.sub(pattern, " ", words)
    return squash(words)


def is_second_best(text: str) -> bool:
    return bool(_SECOND_BEST.search(_spaced(text)))


def unknown_vectors(names: Sequence[str], hint: str) -> list[Vector]:
    """Sets of x, y and z whose name says nothing that is known here."""
    known = {channel.columns for channel in channels_in(names, hint)}
    others = [vector for vector in vectors_in(names, "xyz") if vector.columns not in known]
    return [v for v in others if not (_DERIVED.search(squash(v.stem)) or _NOT_A_SENSOR.search(v.stem))]


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text[:400].lower()))


def _channel(vector: Vector, names: Sequence[str], hint: str, is_alone: bool) -> Channel | None:
    units = [parse_name(names[column]).unit for column in vector.columns]
    words = re.findall(r"[^\W\d_]+", _SECOND_BEST.sub(" ", _spaced(_CHIP.sub(" ", vector.stem))))
    letter = next((word for word in reversed(words) if word in _LETTERS), "")
    says_nothing = not (letter or kind_named(vector.stem) or _NOT_A_SENSOR.search(vector.stem))
    is_bare = not _FILLER.sub("", "".join(words)) or (is_alone and says_nothing)
    text = _spaced(f"{hint} {vector.stem}" if is_bare else vector.stem)
    if _DERIVED.search(squash(vector.stem)) or _DERIVED_FILE.search(squash(text)) or role_of(names[vector.columns[0]]):
        return None
    named = kind_named(text)
    kind = named or _kind_implied(letter, units[0], kind_named(hint))
    if kind is None or kind == "pressure":
        return None
    unit_in_stem = next((word for word in words if word not in _LETTERS and scale_of(word, QUANTITIES[kind])), "")
    rank = 0 if named else _LETTER_RANKS.get(letter, 1)
    rank += 4 * bool(_SECOND_BEST.search(text)) + 8 * (is_counts(units[0]) or "raw" in text or "uncal" in text)
    rank = -1 if names[vector.columns[0]].lower() in _OWN else rank
    return Channel(kind, vector.columns, tuple(unit or unit_in_stem for unit in units), vector.stem, rank)


def _kind_implied(letter: str, unit: str, file_kind: str | None) -> str | None:
    """By a letter that the unit bears out, or else by the unit: `gx (m/s²)` is no gyroscope."""
    kind = _LETTERS.get(letter)
    if unit and not is_counts(unit) and not (kind and scale_of(unit, QUANTITIES[kind])):
        by_unit = next((quantity for quantity in ("gyr", "acc", "mag") if scale_of(unit, quantity)), None)
        kind = by_unit or (None if scale_of(unit, "length") else kind)
    return file_kind if kind == "acc" and file_kind in ("linear", "gravity") else kind


def _pressure(index: int, text: str, hint: str) -> Channel | None:
    name = parse_name(text)
    named = kind_named(name.base) == "pressure" or (name.squashed in ("x", "value") and kind_named(hint) == "pressure")
    is_other = role_of(text) or re.search("alt(?!imeter)|temp|height", name.squashed)
    if not (named or scale_of(name.unit, "pressure")) or is_other:
        return None
    return Channel(
        "pressure", (index,), (name.unit,), name.base, is_counts(name.unit) + bool(_SECOND_BEST.search(name.base))
    )
