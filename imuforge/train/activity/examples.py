"""A labelled stretch of signal. A label is the set of names that would be right, since many are vague."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from imuforge.core.arrays import Bools, Floats, Strings
from imuforge.core.recording import Recording
from imuforge.core.sampling import evenly_sampled, latest_rows
from imuforge.recon.activity.features import TICK_ROWS, TICK_S, signals_of
from imuforge.recon.activity.network import OUTPUTS
from imuforge.recon.orientation import estimate_attitude


@dataclass(frozen=True, eq=False)
class Example:
    """`signals` are as `features` takes them. `right` is (ticks, `OUTPUTS`), and all true where nothing is known.

    Examples with the same source, person, placement and side have the sensor mounted alike.
    """

    signals: Floats
    right: Bools
    placement: str
    source: str
    person: str
    side: str = ""


def signals_in(recording: Recording) -> Floats:
    even = evenly_sampled(recording)
    return signals_of(even, estimate_attitude(even).quat_wxyz)


@cache
def any_of(names: str) -> Bools:
    """From names with spaces between them. No name at all allows every one."""
    return np.isin(OUTPUTS, names.split() or OUTPUTS)


def throughout(names: str, signals: Floats) -> Bools:
    return np.tile(any_of(names), (len(signals) // TICK_ROWS, 1))


def by_sample(labels: Strings, time_s: Floats, signals: Floats) -> Bools:
    """Near a change, which no two people would mark at the same instant, the name on either side is right."""
    names, codes = np.unique(labels, return_inverse=True)
    table = np.array([any_of(name) for name in names])
    ticks_s = time_s[0] + (np.arange(len(signals) // TICK_ROWS) + 0.5) * TICK_S
    return np.asarray(np.any([table[codes[latest_rows(ticks_s + off_s, time_s)]] for off_s in (-0.2, 0.2)], axis=0))
