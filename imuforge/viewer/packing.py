"""Arrays as short text for the web player. `web/unpack.js` is the other half."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Ints

_MAX_STEPS = 2.0**48
"""Keeps every integer on the way exact in a JavaScript number."""


def packed(values: NDArray[Any], step: float = 1.0) -> dict[str, Any]:
    """Round to multiples of `step`, and store the change from row to row in as many bytes as each needs.

    Motion changes little between samples, so most values take one byte. Where most changes are the same as the one
    before, as on an even clock, each is stored once, with its `repeats`.
    """
    table = values.reshape(len(values), -1)
    step = max(step, float(np.abs(table).max()) / _MAX_STEPS)
    changes = np.diff(np.round(table / step).astype(np.int64), axis=0, prepend=0)
    shape = {"rows": len(table), "columns": table.shape[1], "step": step}
    starts = np.flatnonzero(np.concatenate([[True], (changes[1:] != changes[:-1]).any(axis=1)]))
    if 4 * len(starts) < len(changes):
        return shape | {"text": _text(changes[starts].ravel()), "repeats": _text(np.diff(starts, append=len(changes)))}
    return shape | {"text": _text(changes.ravel())}


def _text(changes: Ints) -> str:
    unsigned = np.where(changes < 0, -2 * changes - 1, 2 * changes)
    places = max(-(-int(unsigned.max()).bit_length() // 7), 1)
    digits = np.empty((len(unsigned), places), np.uint8)
    used = np.ones(digits.shape, bool)
    for place in range(places):
        rest = unsigned >> (7 * place)
        digits[:, place] = (rest & 127) | np.where(rest > 127, 128, 0)
        used[:, place] = (rest > 0) | (place == 0)
    return base64.b64encode(digits[used].tobytes()).decode("ascii")
