"""Other phones and other people, made from the few that were recorded. Nothing here breaks the physics."""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import to_matrices
from imuforge.core.units import GRAVITY_MPS2
from imuforge.validate.batch_filters import RATE_HZ, band, derivative, resampled, rms, taper
from imuforge.validate.strapdown import strap_down, to_world

_POCKET_DEPTH_M = 0.15
_JITTER_S = 0.008
_RANGE_MPS2 = 2 * GRAVITY_MPS2
_CUTOFFS_HZ = (np.inf, np.inf, 16.0, 10.0, 7.0)


def other_phones(pieces: Floats, rate_hz: float, rng: np.random.Generator) -> Floats:
    """(N, 6, T) at 50 Hz as other phones would give it at `rate_hz`: with offsets, scale errors, a range of 2 g,
    their own low-pass filters, and, at low rates, no care for aliasing or for an even clock."""
    count = len(pieces)
    offset = rng.normal(size=(count, 6, 1)) * np.repeat([0.12, 0.01], 3)[:, None]
    made = pieces * rng.normal(1, 0.01, (count, 6, 1)) + offset
    narrow = rng.random(count) < 0.3
    made[narrow, :3] = made[narrow, :3].clip(-_RANGE_MPS2, _RANGE_MPS2)
    filters = rng.choice(_CUTOFFS_HZ, count)
    for cutoff_hz in set(_CUTOFFS_HZ) - {np.inf}:
        made[filters == cutoff_hz] = band(made[filters == cutoff_hz], 0, cutoff_hz)
    slow = resampled(made, RATE_HZ, rate_hz)
    if rate_hz < RATE_HZ:
        aliased = rng.random(count) < 0.7
        rows = (np.arange(slow.shape[-1]) + 0.5) * RATE_HZ / rate_hz - 0.5
        for sensor in (slice(0, 3), slice(3, 6)):
            jitter = rng.normal(0, _JITTER_S * RATE_HZ, (aliased.sum(), len(rows)))
            slow[aliased, sensor] = sampled(made[aliased, sensor], rows + jitter)
    slow[narrow, :3] = slow[narrow, :3].clip(-_RANGE_MPS2, _RANGE_MPS2)
    return np.asarray(slow + rng.normal(size=slow.shape) * np.repeat([0.02, 0.002], 3)[:, None], dtype=np.float32)


def other_people(pieces: Floats, length: int, rng: np.random.Generator) -> Floats:
    """`length` samples of each piece, with another pace, vigour, pocket and mounting."""
    count = len(pieces)
    pace = np.exp(rng.uniform(-0.18, 0.15, (count, 1)))
    warped: Floats = sampled(pieces, (np.arange(length) - length / 2) * pace + pieces.shape[-1] / 2).astype(np.float32)
    acc, gyr = warped[:, :3], warped[:, 3:] * pace[..., None].astype(np.float32)
    motion = strap_down(acc, gyr)
    up = motion.up_sensor.mean(axis=-1)
    arm_m = -_POCKET_DEPTH_M * up[..., None]
    hip = to_world(motion.rotation, acc - on_a_lever(gyr, arm_m))
    hip -= (hip @ taper(length))[..., None]
    hip *= np.exp(rng.normal(-0.1, 0.2, (count, 1, 1)) + rng.normal(0, 0.15, (count, 3, 1)))
    hip[:, 2] += GRAVITY_MPS2
    gyr = _looser(gyr, up, rng)
    turned = strap_down(acc, gyr).rotation
    acc = to_world(turned.swapaxes(1, 2), hip) + on_a_lever(gyr, arm_m + rng.normal(0, 0.04, (count, 3, 1)))
    mount = rng.normal(size=(count, 1, 4))
    rotation = to_matrices(mount / norms(mount)[..., None])[:, 0]
    mirror = rng.choice([-1, 1], (count, 1, 1))  # the other leg
    return np.concatenate([mirror * rotation @ acc, rotation @ gyr], axis=1)


def _looser(gyr: Floats, up: Floats, rng: np.random.Generator) -> Floats:
    """A loose or a high pocket follows the thigh more or less, twists by itself, and rattles."""
    count = len(gyr)
    twist = up[..., None] * (up[:, None] @ gyr)
    follows = np.where(rng.random(count) < 0.35, rng.uniform(0.1, 0.7, count), np.exp(rng.normal(0, 0.2, count)))
    swing = (gyr - twist) * follows[:, None, None]
    rattle = band(rng.normal(size=gyr.shape), 2, 8) * rms(swing)[:, None, None] * rng.exponential(0.2, (count, 1, 1))
    return np.asarray(swing + twist * np.exp(rng.normal(-0.15, 0.45, (count, 1, 1))) + rattle, dtype=np.float32)


def on_a_lever(gyr: Floats, arm_m: Floats) -> Floats:
    whirl = np.cross(gyr, np.cross(gyr, arm_m, axis=1), axis=1)
    return np.asarray(np.cross(band(derivative(gyr), 0, 8), arm_m, axis=1) + whirl)


def sampled(pieces: Floats, rows: Floats) -> Floats:
    """Values between samples, at `rows` (T,) or (N, T)."""
    rows = np.atleast_2d(rows).clip(0, pieces.shape[-1] - 1.001)[:, None]
    before, after = (np.take_along_axis(pieces, rows.astype(int) + step, axis=-1) for step in (0, 1))
    return np.asarray(before + (after - before) * (rows % 1))
