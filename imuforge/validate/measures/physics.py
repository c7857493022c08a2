"""What rigid-body motion under gravity requires of the two sensors. All of these need SI units."""

from itertools import permutations, product

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.units import GRAVITY_MPS2
from imuforge.validate.batch_filters import (
    RATE_HZ,
    TINY,
    band,
    damped,
    derivative,
    detrended,
    energy,
    integral,
    rms,
    taper,
)
from imuforge.validate.strapdown import Strapdown, strap_down, to_world

LAGS_S = (-0.24, -0.16, -0.08, 0.08, 0.16, 0.24)
_BOUNCE_WEIGHT = np.array([1, 1, 0.2], np.float32)
"""A body bounces by itself, so little is asked of the vertical."""
AXIS_MAPS = np.array(
    [np.diag([1, *signs])[:, order].ravel() for order in permutations(range(3)) for signs in product((1, -1), repeat=2)]
)
"""Every way to relabel three axes, but for an overall sign. The first changes nothing."""


def of_acceleration(acc: Floats) -> dict[str, Floats]:
    mean = acc @ taper(acc.shape[-1])
    return {
        "acc_activity": np.log(rms(band(acc, 0.3, 5)) + 0.1),
        "mean_force_mps2": norms(mean),
        "peak_acc": np.log(np.sqrt(energy(acc - mean[..., None]).max(axis=-1)) + 1),
        "peak_jerk": np.log(np.sqrt(energy(derivative(acc)).max(axis=-1)) + 10),
    }


def of_both(acc: Floats, gyr: Floats) -> dict[str, Floats]:
    motion = strap_down(acc, gyr)
    yaw = (gyr * motion.up_sensor).sum(axis=1, keepdims=True)
    found = {
        "gyr_activity": np.log(rms(band(gyr, 0.3, 5)) + 0.03),
        "turning": np.log(rms(band(yaw, 0, 0.4)) + 0.1),
        "peak_rate": np.log(np.sqrt(energy(gyr).max(axis=-1)) + 0.5),
        "yaw_share": rms(band(yaw, 0.5, 2)) / rms(band(gyr, 0.5, 2)),
        "gravity_mps2": motion.gravity_mps2,
    }
    return found | slow_errors(motion) | _agreement(acc, motion)


def gravity_error(gravity_mps2: Floats, saturation: Floats) -> Floats:
    """The distance from 9.81, less the shortfall that the samples lost to saturation can explain."""
    error = gravity_mps2 - GRAVITY_MPS2
    return np.where(error < 0, np.minimum(error + 2 * GRAVITY_MPS2 * saturation, 0), error)


def slow_errors(motion: Strapdown, rate_hz: float = RATE_HZ) -> dict[str, Floats]:
    """What is left below the stride's frequency, where a body that keeps going has almost nothing."""
    level = motion.acc_world[:, :2]
    fade = np.sqrt(taper(level.shape[-1]) * level.shape[-1])
    velocity = detrended(integral(motion.acc_world, rate_hz), 1)
    return {
        "gravity_wander": np.log(rms(fade * band(fade * level, 0, 0.45, rate_hz)) + 0.02),
        "tilt_wander": np.log(rms(detrended(band(motion.up_sensor, 0, 0.3, rate_hz), 0)) + 0.002),
        "level_drift": np.log(rms(band(detrended(velocity[:, :2], 2), 0, 0.55, rate_hz)) + 0.003),
        "vertical_drift": np.log(rms(band(velocity[:, 2:], 0, 0.5, rate_hz)) + 0.005),
    }


def _agreement(acc: Floats, motion: Strapdown) -> dict[str, Floats]:
    """A worn sensor swings on a lever about a joint that moves smoothly. Fit the lever, see how much the joint is
    left to sway, and see whether other timings or other axes would leave less."""
    count, length = len(acc), acc.shape[-1]
    lever = as_rows(band(detrended(motion.rotation, 3), 0.5))
    by_axes = motion.rotation[:, :, :, None] * acc[:, None, None]
    samples = np.arange(length)
    shifts = [np.clip(samples + round(lag_s * RATE_HZ), 0, length - 1) for lag_s in LAGS_S]
    by_lag = np.stack([to_world(motion.rotation, acc[..., rows]) for rows in shifts], axis=2)
    axes_gram = left_by_lever(as_rows(_position(by_axes.reshape(count, 3, 9, length))), lever)
    lags_gram = left_by_lever(as_rows(_position(by_lag)), lever)
    axes_sway = _log_sway(((AXIS_MAPS @ axes_gram) * AXIS_MAPS).sum(axis=-1), length)
    lags_sway = _log_sway(np.diagonal(lags_gram, axis1=1, axis2=2), length)
    return {
        "joint_sway": axes_sway[:, 0],
        "axes_gain": axes_sway[:, 0] - axes_sway[:, 4:].min(axis=1),
        "signs_gain": axes_sway[:, 0] - axes_sway[:, 1:4].min(axis=1),
        "lag_gain": axes_sway[:, 0] - lags_sway.min(axis=1),
        "best_lag_s": -np.array(LAGS_S)[lags_sway.argmin(axis=1)],
        "lever_up": _lever_up(acc, motion),
    }


def _lever_up(acc: Floats, motion: Strapdown) -> Floats:
    """How far above its pivot the sensor seems to sit, from the quicker part of the motion."""
    lever = as_rows(band(derivative(derivative(motion.rotation)), 2.5, 6), weighted=False)
    felt = band(motion.acc_world, 2.5, 6).reshape(len(acc), -1, 1)
    arm_m = np.linalg.solve(damped(lever @ lever.mT, 0.01), lever @ felt)[..., 0]
    return np.asarray((arm_m * motion.up_sensor.mean(axis=-1)).sum(axis=-1))


def _position(acc_world: Floats) -> Floats:
    """The cubic that is taken away holds the starting state, gravity and the gyroscope's bias."""
    return band(detrended(integral(integral(detrended(acc_world, 0))), 3), 0.5)


def as_rows(world_vectors: Floats, weighted: bool = True) -> Floats:
    """K signals of world vectors, (N, 3, K, T), as K long rows."""
    scaled = world_vectors * _BOUNCE_WEIGHT[:, None, None] if weighted else world_vectors
    return scaled.transpose(0, 2, 1, 3).reshape(len(scaled), scaled.shape[2], -1)


def left_by_lever(paths: Floats, lever: Floats) -> Floats:
    """The inner products of paths once the best lever is taken from each."""
    left = paths - np.linalg.solve(damped(lever @ lever.mT, 0.01), lever @ paths.mT).mT @ lever
    return np.asarray(left @ left.mT)


def _log_sway(squares: Floats, length: int) -> Floats:
    return np.asarray(np.log(np.sqrt(np.maximum(squares, TINY) / length) + 0.001))
