"""Lines of text from a logger, as they arrive."""

import codecs
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

MAX_LINE_CHARACTERS = 4096

_LINE_END = re.compile(r"[\r\n]+")
_NAME = r"[^\W\d][\w.]{0,40}(?: ?[(\[][^()\[\]]{1,12}[)\]])?"
_LABELLED = re.compile(rf"""(?<![^\s,;{{"'])({_NAME})["']?\s*[:=]\s*["']?([-+]?[\d.]+(?:[eE][-+]?\d+)?)""")
_FEWEST_LABELS = 6


class Arrival(NamedTuple):
    arrived_s: float
    data: bytes


class Line(NamedTuple):
    """`labels` are the names that a line such as `ax:0.1 ay:0.2` or a flat JSON object came with."""

    arrived_s: float
    text: str
    labels: tuple[str, ...] = ()


def lines_in(arrivals: Iterable[Arrival], encoding: str | None) -> Iterator[Line]:
    """Arrivals may end anywhere. A line that never ends, as at a wrong baud rate, is cut so that memory is bounded."""
    decoder = codecs.getincrementaldecoder(encoding or "utf-8-sig")("replace")
    arrived_s, rest = 0.0, ""
    for arrived_s, data in arrivals:
        *whole, rest = _LINE_END.split(rest + decoder.decode(data))
        if len(rest) > MAX_LINE_CHARACTERS:
            whole, rest = [*whole, rest], ""
        yield from (_line(arrived_s, text) for text in whole if text.strip())
    if rest.strip():
        yield _line(arrived_s, rest)


def _line(arrived_s: float, text: str) -> Line:
    if len(text) > MAX_LINE_CHARACTERS:
        return Line(arrived_s, "(too long)")
    pairs = _LABELLED.findall(text) if ":" in text or "=" in text else []
    if len(pairs) < _FEWEST_LABELS:
        return Line(arrived_s, text.replace("\0", ""))
    labels, values = zip(*pairs, strict=True)
    return Line(arrived_s, ",".join(values), labels)
