"""What a column's name says: its unit, and whether it is a clock, a label, or tells recordings apart."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from imuforge.formats.units import is_unit

_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_SEPARATOR = re.compile(r"[\s_,/]+")
_AFTER_AXIS = re.compile(r"(?<=[a-z][XYZ])(?=[A-Z][a-z])")
_ROLES = {
    "label": r"labels?|activity(?:id|name|label|type|code)?|act|class|gt|gesture|exercise|annotation|action|state|tag",
    "subject": r"(?:subject|subj|user|participant|person|volunteer)(?:id|name|no|number)?",
    "device": r"(?:device|dev|sensor|imu|node|module|board)(?:id|name|tag|no|number|index|address|location)?"
    r"|mac(?:address)?|address|serial(?:number)?|placement|bodypart|设备名称|设备id",
    "trial": r"(?:trial|session|recording|experiment|exp|run|take|bout|window)(?:id|no|number)?",
    "counter": r"(?:packet|sample|frame)?(?:counter|count)|(?:packet|sample|frame)(?:number|no|num|index|id)?|seq",
}
_TIME = re.compile(
    r"time(?!zone|out|step|diff|delta|ter)|stamp|epoch|elapsed|millis|micros|nanos"
    r"|^(?:t|ts|s|ms|us|ns|m?secs?|seconds?)$"
    r"|^(?:gpst|gps(?:sec(?:ond)?s?|ms)|(?:gps|i)?[st]ow)$"
    r"|^(?:date|utc|unix|clock|ticks?|tid|tijd|czas|aika)|zeit|temps|tiempo|^tempo$|время|时间|時間|時刻|시간"
)
_NOT_TIME = re.compile(r"(?:delta|diff|sampling|loop|cycle|exposure)time|^dtime|timeinterval$|stamprelative$")


@dataclass(frozen=True)
class Name:
    """`base` is in lower case, without the unit."""

    base: str
    unit: str

    @property
    def squashed(self) -> str:
        return squash(self.base)


def squash(text: str) -> str:
    """Letters and digits only, in lower case, so that `Acc_X`, `acc.x` and `ACC X` are equal."""
    return re.sub(r"[\W_]+", "", text.lower())


@lru_cache(maxsize=8192)
def parse_name(text: str) -> Name:
    """The unit stands in brackets, or is the last word or words: `Acc X (g)`, `acc_x_m_s2`, `AccXMps2`."""
    text = unicodedata.normalize("NFKC", _AFTER_AXIS.sub(" ", text[:400])).lower().strip()
    for found in reversed(list(_BRACKETS.finditer(text))):
        if is_unit(found[1]):
            base = f"{text[: found.start()]} {text[found.end() :]}".strip(" _")
            return Name(base.removesuffix(f"_{found[1]}"), found[1])
    for found in list(_SEPARATOR.finditer(text))[-4:]:
        base, unit = text[: found.start()], text[found.end() :]
        if base and is_unit(unit):
            return Name(base.removesuffix(" in"), unit)
    return Name(text, "")


def role_of(text: str) -> str | None:
    """One of "time", "label", "subject", "device", "trial" and "counter"; None for a signal or anything else."""
    whole = squash(_BRACKETS.sub("", text[:400]))
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, whole)), None)
    word = parse_name(text).squashed
    if parse_name(text) == Name("x", "s"):  # the x axis of a plot, as Delsys calls its time
        return "time"
    return role or ("time" if (_TIME.search(word) or _TIME.search(whole)) and not _NOT_TIME.search(word) else None)


def holds_text(text: str) -> bool:
    return role_of(text) in ("label", "subject", "device", "trial")


def listed(texts: Iterable[str], most: int = 12) -> str:
    """For a message: the first few, each cut short."""
    shown = [re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text[:60]) for text in texts if text]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
