"""Rows that come wrapped in something: whole lines in quotes, or the time that a serial monitor puts in front."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial

_QUOTED_LINE = re.compile(rb'^"([^"\n,;\t]*(?:[,;\t][^"\n,;\t]*){3,})"[,;]*\r?$', re.MULTILINE)
STAMP = r"^(?:\[((?:\d{4}-\d\d-\d\d )?\d\d?:\d\d:\d\d(?:[.,]\d+)?)\]|(\d\d?:\d\d:\d\d(?:[.,]\d+)?) -?>) ?"
"""As Arduino's IDE, PlatformIO and terminal programs write it. One of the two groups holds the time."""
_STAMPED_LINE = re.compile(STAMP.encode() + rb"(.*)", re.MULTILINE)
_NUMBER_FIRST = re.compile(rb"\s*[-+]?\.?\d")


def unwrapped(head: bytes, rest: Iterable[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The blocks as a plain table. Any other file's come back as they are."""
    lines = [line for line in head[: 2**14].split(b"\n")[:40] if line.strip()]
    # A spreadsheet that opens a file with the wrong separator takes each line for one cell.
    if 2 * sum(bool(_QUOTED_LINE.match(line)) for line in lines) > len(lines):
        return _QUOTED_LINE.sub(rb"\1", head), (_QUOTED_LINE.sub(rb"\1", block) for block in rest)
    stamped = [found[3] for line in lines if (found := _STAMPED_LINE.match(line))]
    if 2 * len(stamped) > len(lines):
        mark = next((m for m in (b"\t", b";", b",", b"|") if 2 * sum(m in row for row in stamped) > len(stamped)), b" ")
        marks = Counter(row.strip().count(mark) for row in stamped).most_common(1)[0][0]
        as_cell = partial(_STAMPED_LINE.sub, partial(_with_stamp_as_cell, mark, marks))
        return as_cell(head), map(as_cell, rest)
    return head, iter(rest)


def _with_stamp_as_cell(mark: bytes, usual_marks: int, line: re.Match[bytes]) -> bytes:
    """The header was stamped like any row, and so were the sketch's greetings."""
    stamp, row = (line[1] or line[2]).replace(b",", b"."), line[3]
    if _NUMBER_FIRST.match(row) or _NUMBER_FIRST.match(row.partition(mark)[2]):
        return stamp + mark + row
    return b"time_received" + mark + row if row.strip().count(mark) == usual_marks else b"# " + row
