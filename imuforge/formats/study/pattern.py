"""`--pattern`: the user says where in a path the subject, the activity and the placement stand."""

import re

from imuforge.core.errors import InputError, check_choice
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.study.facts import Facts, sensor_name

EXAMPLE = "--pattern '{subject}/{activity}/*'"
_FIELDS = ("subject", "activity", "placement", "side", "trial")
_MOST_PARTS = 8


class Pattern:
    """Fits the end of a path, with or without its extension. `*` is any text but a slash."""

    def __init__(self, text: str) -> None:
        self.text = text
        pieces = re.split(r"(\{[^{}]*\}|\*+)", text.replace("\\", "/").replace("{label}", "{activity}"))
        literals, blanks = pieces[::2], pieces[1::2]
        fields = [check_choice(blank[1:-1], _FIELDS, "field in --pattern") for blank in blanks if blank[0] == "{"]
        if not fields or len(set(fields)) < len(fields) or re.search("[{}]", "".join(literals)):
            raise InputError(f"--pattern cannot be {text!r}; name each field once, as in {EXAMPLE}")
        if len(blanks) > _MOST_PARTS or not all(literals[1:-1]):
            raise InputError(f"--pattern takes up to {_MOST_PARTS} fields and stars, with some text between each two")
        body = "".join(_expression(piece) if k % 2 else re.escape(piece) for k, piece in enumerate(pieces))
        self._expression = re.compile(f"(?:^|/){body}$", re.IGNORECASE)

    def facts(self, source: ByteSource) -> Facts | None:
        paths = [(source.path.parent / source.stem).as_posix(), source.path.as_posix()]
        found = next(filter(None, map(self._expression.search, paths)), None)
        if found is None:
            return None
        fields = dict.fromkeys(_FIELDS, "") | found.groupdict()
        worn = [range(*found.span(name)) for name in ("placement", "side") if fields[name]]
        rest = "".join(letter for k, letter in enumerate(found.string) if not any(k in span for span in worn))
        placement = sensor_name(fields["placement"], fields["side"])
        return Facts(fields["subject"], fields["activity"], placement, fields["trial"] or rest * bool(worn))


def _expression(blank: str) -> str:
    """An activity's name may hold the separator, as stairs_up does, so it takes all that the other fields leave."""
    if blank[0] == "*":
        return "[^/]*?"
    if blank == "{placement}":
        return "(?P<placement>(?:(?:left|right)[_ -])?[^/]+?)"
    return f"(?P<{blank[1:-1]}>[^/]+{'' if blank == '{activity}' else '?'})"
