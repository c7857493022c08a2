"""What the critic sees of a piece: signals in the world's axes, and how well a swinging lever explains them.

Only the trial of other axes depends on how the sensor is mounted, and not on which of its faces is up.
"""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.units import GRAVITY_MPS2
from imuforge.validate.batch_filters import TINY, band, correlation, damped, differenced, energy, rms
from imuforge.validate.measures.physics import AXIS_MAPS, as_rows, left_by_lever, slow_errors
from imuforge.validate.measures.rhythm import self_likeness
from imuforge.validate.strapdown import Strapdown, strap_down, to_world

VIEW_HZ = 20.0
"""Every rate from here up looks the same to the critic."""
CHANNELS, FIGURES = 24, 49
_BANDS_HZ = ((0.15, 1.2), (1.2, 3.0), (3.0, np.inf))
_LEVEL_FIRST = np.array([1, 1, 0.2], np.float32)[:, None]
"""A body bounces by itself, so little is asked of the vertical."""


def view_of(pieces: Floats) -> tuple[Floats, Floats]:
    """(N, T, `CHANNELS`) and (N, `FIGURES`), from (N, 6, T) in SI at `VIEW_HZ`. With no gyroscope, give zeros."""
    acc, gyr = pieces[:, :3], pieces[:, 3:]
    motion = strap_down(acc, gyr, VIEW_HZ)
    felt, spin = _centred(motion.acc_world), to_world(motion.rotation, gyr)
    rotation = _facing(felt, spin) @ motion.rotation.reshape(len(acc), 3, -1)
    rotation = rotation.reshape(motion.rotation.shape)
    felt, spin = _centred(to_world(rotation, acc)), to_world(rotation, gyr)
    twist, angle = differenced(spin, VIEW_HZ, 1), differenced(spin, VIEW_HZ, -1)
    causes = _causes(spin, twist, angle)
    fits = [_fit(*(band(x, *edges, VIEW_HZ) for x in (causes, felt))) for edges in _BANDS_HZ]
    unexplained = np.sum([left for left, _ in fits], axis=0)
    jolt, size = differenced(felt, VIEW_HZ, 1), norms(acc.mT)[:, None]
    loudness = [np.log(energy(x) + floor)[:, None] / 4 for x, floor in ((jolt / 20, 1e-3), (twist / 8, 1e-3))]
    series = [felt / 2, 2 * spin, 5 * angle, twist / 8, 5 * differenced(felt, VIEW_HZ, -1), unexplained]
    series += [8 * differenced(unexplained, VIEW_HZ, -1), (size - GRAVITY_MPS2) / 2]
    signals = np.concatenate([np.arcsinh(np.concatenate(series, axis=1)), *loudness], axis=1)
    overall = [correlation(loudness[0][:, 0], loudness[1][:, 0]), np.where(gyr.any(axis=(1, 2)), 1, -1)]
    figures = np.column_stack(
        [*(found for _, found in fits), *overall, *_slow_figures(pieces, motion), *_axes_figures(acc, motion)]
    )
    return signals.mT.astype(np.float32), figures.astype(np.float32)


def _facing(felt: Floats, spin: Floats) -> Floats:
    """Turns about the vertical, (N, 3, 3), that lay the main motion along x, with its surge going with the rise."""
    angle = band(differenced(spin, VIEW_HZ, -1), 0.4, 4, VIEW_HZ)
    ways = [np.stack([angle[:, 1], -angle[:, 0]], axis=1), differenced(band(felt[:, :2], 0.4, 4, VIEW_HZ), VIEW_HZ, -1)]
    x, y = np.concatenate([2 * ways[0], ways[1]], axis=-1).swapaxes(0, 1)
    heading = np.arctan2(2 * (x * y).sum(axis=-1), (x * x - y * y).sum(axis=-1)) / 2
    cos, sin = np.cos(heading), np.sin(heading)
    surge = (felt[:, :2] * differenced(felt[:, 2:], VIEW_HZ, -1)).sum(axis=-1)
    sign = np.where(cos * surge[:, 0] + sin * surge[:, 1] < 0, -1, 1).astype(np.float32)
    cos, sin, zero = sign * cos, sign * sin, 0 * cos
    return np.stack([cos, sin, zero, -sin, cos, zero, zero, zero, zero + 1], axis=-1).reshape(-1, 3, 3)


def _causes(spin: Floats, twist: Floats, angle: Floats) -> Floats:
    """(N, 4, 3, T): the acceleration of a lever of 1 m along each axis, and the gravity that would leak into the level
    axes if the sensor truly tilted twice as far as the gyroscope says."""
    x, y, z = twist.swapaxes(0, 1)
    zero = 0 * x
    rows = [[zero, z, -y], [-z, zero, x], [y, -x, zero], [-angle[:, 1], angle[:, 0], zero]]
    causes = np.array(rows).transpose(2, 0, 1, 3)
    causes[:, :3] += (
        spin[:, :, None] * spin[:, None] - np.eye(3, dtype=np.float32)[..., None] * energy(spin)[:, None, None]
    )
    causes[:, 3] *= GRAVITY_MPS2
    return causes


def _fit(causes: Floats, felt: Floats) -> tuple[Floats, Floats]:
    """In one band: what the best lever leaves unexplained, and twelve figures of the fit."""
    rows, wanted = (causes * _LEVEL_FIRST).reshape(len(felt), 4, -1), (felt * _LEVEL_FIRST).reshape(len(felt), -1, 1)
    gram, along = rows @ rows.mT, rows @ wanted
    lever = np.linalg.solve(damped(gram[:, :3, :3], 0.01) + 1e-3 * np.eye(3, dtype=np.float32), along[:, :3])
    left = felt - np.einsum("nk,nkct->nct", lever[..., 0], causes[:, :3])
    leak = ((left * _LEVEL_FIRST).reshape(len(felt), -1) * rows[:, 3]).sum(axis=-1) / (gram[:, 3, 3] + 1e-3)
    sizes = [rms(x) for x in (felt[:, :2], felt[:, 2:], causes[:, 3], causes[:, 2, :2], causes[:, 0, 1:2])]
    figures = [np.log(size + 0.02) / 2 for size in sizes]
    figures += [2 * rms(left[:, :2]) / (sizes[0] + TINY) - 1, 2 * rms(left[:, 2:]) / (sizes[1] + TINY) - 1]
    figures += [np.arcsinh(2 * leak), np.arcsinh(2 * along[:, 3, 0] / (gram[:, 3, 3] + 1e-3))]
    return left, np.column_stack([*figures, np.arcsinh(6 * lever[..., 0])]).clip(-4, 4)


def _slow_figures(pieces: Floats, motion: Strapdown) -> list[Floats]:
    """What only the whole piece shows: how gravity and velocity stray, and how well each stride repeats the last."""
    likeness = [self_likeness(pieces[:, first : first + 3], VIEW_HZ)[1].max(axis=-1) for first in (0, 3)]
    gravity = np.arcsinh(3 * (motion.gravity_mps2 - GRAVITY_MPS2)).clip(-3, 3)
    strays = [values + 3 for values in slow_errors(motion, VIEW_HZ).values()]
    return [*strays, *(np.log(1.02 - values) + 1.5 for values in likeness), gravity, np.abs(gravity)]


def _axes_figures(acc: Floats, motion: Strapdown) -> list[Floats]:
    """The velocity that a lever leaves unexplained, and how much less other signs or other axes would leave."""
    by_axes = (motion.rotation[:, :, :, None] * acc[:, None, None]).reshape(len(acc), 3, 9, -1)
    pairs = ((by_axes, -1), (motion.rotation, 1))
    paths, lever = (as_rows(band(differenced(x, VIEW_HZ, order), 0.4, 4, VIEW_HZ)) for x, order in pairs)
    maps = AXIS_MAPS.astype(np.float32)
    left = np.log(np.abs(((maps @ left_by_lever(paths, lever)) * maps).sum(axis=-1)) / acc.shape[-1] + 1e-5) / 2
    return [left[:, 0] + 2.5, *(2 * (left[:, 0] - left[:, others].min(axis=1)) for others in (np.s_[1:4], np.s_[4:]))]


def _centred(values: Floats) -> Floats:
    return np.asarray(values - values.mean(axis=-1, keepdims=True))
