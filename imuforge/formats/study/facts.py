"""What is known of one file of a study before it is read."""

import re
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

from imuforge.body.placements import Placement
from imuforge.body.skeleton import SIDES
from imuforge.core.errors import InputError

_SHORT_SIDES = {side[0]: side for side in SIDES}


@dataclass(frozen=True)
class Facts:
    """What is unknown is "". Files recorded together have one `take`. People of different `study` are not the same."""

    subject: str = ""
    activity: str = ""
    placement: str = ""
    take: str = ""
    study: str = ""

    def over(self, other: "Facts") -> "Facts":
        """These, with the other's where these say nothing."""
        return replace(other, **{name: value for name, value in asdict(self).items() if value})


def words_of(text: str) -> list[str]:
    return [word for word in re.split(r"[\W_]+|(?<=[a-z\d])(?=[A-Z][a-z])", text) if word]


def placement_in(text: str) -> str:
    """Our name for a placement such as "L ankle", with a side only if the text gives one; "" for any other text."""
    words = [_SHORT_SIDES.get(word.lower(), word.lower()) for word in words_of(text)]
    spaced = re.sub(r"^(left|right)(?=[a-z])", r"\1 ", " ".join(words))
    with suppress(InputError):
        place = Placement.named(spaced)
        return f"{place.side}_{place.kind}" if place.side in spaced.split() else place.kind
    return ""


def sensor_name(text: str, side: str = "") -> str:
    """A placement under our name for it, or else the study's own word for the sensor."""
    return placement_in(f"{side} {text}") or placement_in(text) or f"{side}_{text}".strip("_ ") * bool(text)


def is_at(found: str, wanted: str) -> bool:
    """Whether a sensor is the one asked for. A name with no side stands for either."""
    names = {found.lower(), sensor_name(wanted).lower()}
    return len(names) == 1 or any({name, f"{side}_{name}"} == names for name in names for side in SIDES)
