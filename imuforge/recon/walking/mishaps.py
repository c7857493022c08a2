"""Moments when integration cannot be believed: samples that were lost and bridged, knocks, and a tilt gone wrong."""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.piece import Piece
from imuforge.recon.walking.signals import TICK_HZ, GaitSignals, reduced, to_ticks
from imuforge.signal.averages import moving_mean, running_quantile

FILTER_LAG_S = 4.0
"""An attitude filter that is off by some angle steers at about that angle over this time."""


def mishaps_mps(piece: Piece, signals: GaitSignals, shake_mps2: Floats) -> Floats:
    """How far integrated velocity may jump for no reason at each tick. Nearly everywhere it is 0."""
    usual_mps2 = running_quantile(shake_mps2, 31, 0.5)
    knocked = 0.6 * moving_mean(np.maximum(shake_mps2 - 1.8 * usual_mps2 - 1.0, 0), 3, passes=2)
    lost = 1.5 * moving_mean(_bridged_s(piece), 3, passes=2) * 3 * usual_mps2
    steering = to_ticks(signals.steering_radps + signals.gyr_bias_radps @ signals.axes)
    tilt_rad = FILTER_LAG_S * norms(moving_mean(steering[:, :2], 2 * TICK_HZ, passes=2))
    leaked = GRAVITY_MPS2 / TICK_HZ * moving_mean(np.maximum(tilt_rad - 0.1, 0) ** 2, 4 * TICK_HZ)
    return np.asarray(knocked + lost + leaked)


def _bridged_s(piece: Piece) -> Floats:
    """The time in each tick that lies on a straight line, which only interpolation across a gap draws."""
    acc = piece.recording.acc_mps2
    straight = np.abs(np.diff(acc @ np.array([1.0, np.e, np.pi]), 2)) < 1e-6
    bridged = np.pad(straight[1:] & straight[:-1], (1, 2)).astype(float)
    # A logger that repeats each reading, or a file that was resampled to a higher rate, is so throughout.
    return np.asarray(np.maximum(to_ticks(reduced(piece, bridged)) - 1.2 * bridged.mean(), 0) / TICK_HZ)
