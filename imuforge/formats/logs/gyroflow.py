"""Gyroflow's `.gcsv`: counts, under lines that give what one count is worth."""

import math
import re
from dataclasses import replace

from imuforge.core.errors import InputError
from imuforge.formats.options import Options
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.delimited import read_text
from imuforge.formats.parsing.table import Table

_MEANINGS = {"t": ("time [s]", 0.001), "g": ("gyr {}", 1.0), "a": ("acc {}", 1.0), "m": ("mag {} [gauss]", 1.0)}
"""By a column's first letter: its name here, and its scale where the file gives none."""


def is_it(text: str) -> bool:
    return bool(re.search(r"(?:GYROFLOW|CAMERA) IMU LOG", text[:300]))


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    """The sensor's axes are kept: the file's `orientation` only says how they lie in the camera."""
    table = read_text(source, options, head_only)[0]
    names, columns = list(table.names), list(table.columns)
    for index, name in enumerate(table.names):
        if found := re.fullmatch(r"(t)(?:ime)?|([gam])([xyz])", name.lower()):
            letter = found[1] or found[2]
            names[index] = _MEANINGS[letter][0].format(found[3])
            columns[index] = table.numbers(index).clip(-1e30, 1e30) * _scale(table.preamble, letter)
    return [replace(table, names=names, columns=columns, preamble="usual gyroscope unit: rad/s")]


def _scale(preamble: str, letter: str) -> float:
    found = re.search(rf'(?i){letter}scale[\s",;|]+([^\s";|]*)', preamble)
    scale = cells.number(found[1].rstrip(","), ".") if found else _MEANINGS[letter][1]
    if scale is None or math.isnan(scale) or not 1e-12 < abs(scale) < 1e6:
        raise InputError(f"its {letter}scale is no usable number; mend that line")
    return scale
