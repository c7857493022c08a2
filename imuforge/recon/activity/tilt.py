"""What the sensor's lean says of the posture. Someone who walks is upright, which shows how the sensor is mounted."""

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.recon.activity.network import PLACES
from imuforge.signal.averages import moving_mean

TILTS_RAD = np.linspace(0, np.pi, 37)
_WALK_TICKS = 6


def angle_rad(first: Floats, second: Floats) -> Floats:
    cosine = np.einsum("...i,...i->...", first, second) / (norms(first) * norms(second) + 1e-12)
    return np.asarray(np.arccos(np.clip(cosine, -1, 1)))


def posture_odds(up: Floats, walking_up: Floats, place: Ints, table: Floats) -> Floats:
    """(N, postures): the likelihood of each tick's lean away from `walking_up`.

    Where that is 0, all are alike. So they are in the hand, which holds a phone at any angle.
    """
    column = np.rint(angle_rad(up, walking_up) / TILTS_RAD[1]).astype(np.intp)
    return np.where(((norms(walking_up) > 0) & (place != PLACES.index("hand")))[:, None], table[place, :, column], 1.0)


def walking_up(up: Floats, walks: Floats, place: Ints) -> Floats:
    """For each tick, the vertical in sensor axes during the nearest walk with the sensor in that place, or else 0."""
    walking = moving_mean(walks, _WALK_TICKS) > 0.7
    rows, ticks = np.flatnonzero(walking), np.arange(len(up))
    if not len(rows):
        return np.zeros_like(up)
    nearest = rows[np.rint(np.interp(ticks, rows, np.arange(len(rows)))).astype(np.intp)]
    mean = moving_mean(up * walking[:, None], 2 * _WALK_TICKS)
    return np.asarray(mean[nearest] * (place[nearest] == place)[:, None])
