"""What a stride looks like, in numbers that stay the same however the sensor is turned and wherever its bearer goes."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.signals import TICK_HZ, TICK_ROWS
from imuforge.signal.averages import Series, mean_between, moving_mean

SIZES, SHAPES = slice(0, 15), slice(15, 25)
"""The columns that are logarithms of amplitudes, and those that are phases between them. The rest are the setting."""
BOUNCE, CADENCE, WIDTH = 7, 25, 30
_FAINT_MPS2, _FAINT_RADPS, _FAINT_M = 0.1, 0.05, 0.004
_LATELY_S = 30.0


def stride_features(gait: Gait, has_gyroscope: bool) -> Floats:
    """(ticks, `WIDTH`), from the harmonics of the stride in acceleration and angular rate.

    These hold what sets a step's length: how far the trunk vaults and surges over the leg, how far and how fast a limb
    swings, and how hard a runner lands.
    """
    signals = gait.signals
    steps, rows = gait.rhythm.steps, np.arange(len(signals), dtype=float)
    stride_rows = [np.interp(steps[::TICK_ROWS] + half, steps, rows) for half in (-1, 1)]
    motion = np.hstack([signals.acc_mps2, signals.gyr_radps * has_gyroscope])
    motion[:, 2] -= motion[:, 2].mean()
    turn = np.exp(-1j * np.pi * steps)[:, None]
    stride, step, third, fourth = (2 * mean_between(motion * turn**order, *stride_rows) for order in (1, 2, 3, 4))
    bounce = np.log(gait.bounce_m + _FAINT_M)
    columns = [
        *_sizes(stride, step, third, fourth),
        *_shapes(stride, step, fourth),
        np.log(gait.cadence_hz),
        bounce - _among_like_steps(gait, bounce),
        np.log1p(gait.turn_radps**2) * has_gyroscope,
        moving_mean(gait.moving, 2 * TICK_HZ),
        np.full(len(gait), has_gyroscope),
    ]
    return np.stack(columns, axis=1)


def _sizes(stride: Series, step: Series, third: Series, fourth: Series) -> list[Floats]:
    forces = [*_ellipse(stride[:, :2]), *_ellipse(step[:, :2]), _ellipse(third[:, :2])[0], _ellipse(fourth[:, :2])[0]]
    forces += [np.abs(harmonic[:, 2]) for harmonic in (stride, step, third, fourth)]
    rates = [*_ellipse(stride[:, 3:5]), np.abs(stride[:, 5]), _ellipse(step[:, 3:5])[0], _ellipse(third[:, 3:5])[0]]
    return [*(np.log(size + _FAINT_MPS2) for size in forces), *(np.log(size + _FAINT_RADPS) for size in rates)]


def _ellipse(level: Series) -> tuple[Floats, Floats]:
    """The half axes of the ellipse that a level harmonic, (ticks, 2), draws."""
    x, y = level.T
    left, right = np.abs(x + 1j * y) / 2, np.abs(x - 1j * y) / 2
    return left + right, np.abs(left - right)


def _shapes(stride: Series, step: Series, fourth: Series) -> list[Floats]:
    """A limb's swing adds to the bounce or takes from it, and its lever arm shows how far down the limb it is felt."""
    bounce = step[:, 2] / (np.abs(step[:, 2]) + 0.3)
    pairs = [
        _agreement(stride[:, 3:5], stride[:, 3:5], 0.3) * bounce.conj(),
        _agreement(stride[:, :2], stride[:, :2], 1.0) * bounce.conj(),
        *(_agreement(one[:, [1, 0]] * [1, -1], one[:, 3:5].conj(), 0.5) for one in (stride, step)),
        fourth[:, 2] / (np.abs(fourth[:, 2]) + np.abs(step[:, 2]) + 0.3) * bounce.conj() ** 2,
    ]
    return [part for pair in pairs for part in (pair.real, pair.imag)]


def _agreement(first: Series, second: Series, faint: float) -> Series:
    sizes = np.sqrt((np.abs(first) ** 2).sum(axis=1) * (np.abs(second) ** 2).sum(axis=1))
    return np.asarray((first * second).sum(axis=1) / (sizes + faint**2))


def _among_like_steps(gait: Gait, values: Floats) -> Floats:
    """The mean over the walking around a tick that is walked, and over the running around one that is run."""
    shares = np.stack([1 - gait.running, gait.running], axis=1)
    weights, span = shares * (gait.moving[:, None] + 1e-3) + 1e-6, _LATELY_S * TICK_HZ
    return np.asarray((shares * moving_mean(weights * values[:, None], span) / moving_mean(weights, span)).sum(axis=1))
