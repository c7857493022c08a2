"""What `rostopic echo` and `ros2 topic echo` print: nested names, with `---` after each message."""

import re
from dataclasses import replace

from imuforge.core.notes import Note
from imuforge.formats import limits
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.delimited import text_lines
from imuforge.formats.parsing.records import Records
from imuforge.formats.parsing.table import Table

_FIELD = re.compile(r"([ \t]*)(\w+):(?: +(.*?))? *$")
_NESTED = re.compile(r"(?m)^\w+: *\n[ \t]+\w+:")
_UNITS = "usual gyroscope unit: rad/s\nusual acceleration unit: m/s2"


def is_it(text: str) -> bool:
    return "\n---" in text and bool(_NESTED.search(text[:4096]))


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    """Line by line rather than as YAML: the file often ends mid-message, or has the terminal's own lines in it."""
    notes: list[Note] = []
    records = Records()
    message: dict[str, str] = {}
    parents: list[tuple[int, str]] = []
    for line in text_lines(source, options, notes, head_only):
        if line.startswith("---"):
            records.add(message)
            message, parents = {}, []
        elif found := _FIELD.match(line):
            indent, name, value = len(found[1]), found[2], found[3]
            parents = [parent for parent in parents if parent[0] < indent]
            if not value:
                parents.append((indent, name))
                limits.check_depth(len(parents))
            elif not value.startswith("["):
                message[".".join([*(parent for _, parent in parents), name])] = value.strip("\"'")
    if message:
        notes.append(Note("repaired", "dropped the last message, which has no --- after it and may be cut short"))
    columns = records.columns()
    return [replace(Table.of(source, columns, preamble=_UNITS), notes=tuple(notes))] if columns else []
