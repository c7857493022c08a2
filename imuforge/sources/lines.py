"""Lines of text from a logger, as they arrive."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import NamedTuple

MAX_LINE_CHARACTERS = 4096

_LINE_END = re.compile(r"[\r\n]+")
_NAME = r"[^\W\d][\w.]{0,40}(?: ?[(\[][^()\[\]]{1,12}[)\]])?"
_LABELLED = re.compile(rf"""(?<![^\s,;{{"'])({_NAME})["']?\s*[:=]\s*["']?([-+]?[\d.]+(?:[eE][-+]?\d+)?)""")
_NESTED = re.compile(r"\s*\{.*:\s*[\[{]")
_NUMBER = re.compile(r"(?<![\w.])\.?\d")
_FEWEST_VALUES = 6


class Line(NamedTuple):
    """`labels` are the names that a line such as `ax:0.1 ay:0.2` or a JSON object came with."""

    arrived_s: float
    text: str
    labels: tuple[str, ...] = ()


class LineSplitter:
    """Bytes may end anywhere. A line that never ends, as at a wrong baud rate, is cut so that memory is bounded."""

    def __init__(self, encoding: str | None) -> None:
        self._decoder = codecs.getincrementaldecoder(encoding or "utf-8-sig")("replace")
        self._rest = ""

    def split(self, data: bytes, *, is_last: bool = False) -> list[str]:
        *whole, self._rest = _LINE_END.split(self._rest + self._decoder.decode(data))
        if is_last or len(self._rest) > MAX_LINE_CHARACTERS:
            whole, self._rest = [*whole, self._rest], ""
        return [text for text in whole if text.strip()]


def may_be_sample(text: str) -> bool:
    return len(_NUMBER.findall(text, endpos=MAX_LINE_CHARACTERS)) >= _FEWEST_VALUES


def line_of(arrived_s: float, text: str) -> Line:
    if len(text) > MAX_LINE_CHARACTERS:
        return Line(arrived_s, "(too long)")
    pairs = _nested_pairs(text) or (_LABELLED.findall(text) if ":" in text or "=" in text else [])
    if len(pairs) < _FEWEST_VALUES:
        return Line(arrived_s, text.replace("\0", ""))
    labels, values = zip(*pairs, strict=True)
    return Line(arrived_s, ",".join(values), labels)


def _nested_pairs(text: str) -> list[tuple[str, str]]:
    """The numbers of a JSON object such as `{"acc": [x, y, z], "gyro": {"x": ...}}`, each named by its path."""
    if not _NESTED.match(text):
        return []
    try:
        return list(_leaves(json.loads(text), ""))
    except (ValueError, RecursionError):
        return []


def _leaves(value: object, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _leaves(each, f"{path}_{key}")
    elif isinstance(value, list) and len(value) == 3:
        yield from _leaves(dict(zip("xyz", value, strict=True)), path)
    elif type(value) in (int, float):
        yield re.sub(r'[\s,;"]', "_", path[1:]), str(value)
