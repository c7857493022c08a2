"""Straight lines across readings that are of no use."""

import numpy as np

from imuforge.core.arrays import Bools, Floats, true_runs
from imuforge.core.long_arrays import blocks, by_block, taken


def bridged(values: Floats, time_s: Floats, bad: Bools) -> Floats:
    """With the bad readings interpolated. `bad` has a flag for each, or one for each row."""
    whole = by_block(np.copy, values)
    flags = np.broadcast_to(bad.reshape(len(bad), -1), whole.reshape(len(bad), -1).shape)
    for channel, lost in zip(whole.reshape(len(bad), -1).T, flags.T, strict=True):
        sides = np.unique(true_runs(lost) - [1, 0])
        sides = sides[(sides >= 0) & (sides < len(lost))]
        sides_s, known = taken(time_s, sides), taken(channel, sides)
        for rows in blocks(len(lost) if len(sides) else 0):
            channel[rows][lost[rows]] = np.interp(time_s[rows][lost[rows]], sides_s, known)
    return whole
