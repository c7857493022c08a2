"""Position from the slope of the magnetic field.

Indoors the field changes by a few microtesla a metre. Integration gives quick motion well, which is enough to learn
that slope; the field then shows the slow motion, which integration cannot. Where the field is flat, or does not
follow the position, its fixes come out too vague to count.
"""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.recon.smoothing.blocks import Blocks
from imuforge.signal.averages import at_edges, smoothed

QUICK_S = 2.5
"""Motion quicker than a Gaussian of this width teaches the slope."""
SHORTEST_S = 15.0
SLOPE_UT_PER_M, HARD_IRON_UT, SOFT_IRON, DELAY_S, EARTH_UT = 2.0, 50.0, 0.02, 0.03, 100.0
CURVATURE_UT, CURVATURE_S = 0.1, 4.0
"""What a constant slope leaves unexplained at the least, and how long that error lasts."""
HEADING_RAD, HEIGHT_M, LEVEL_M = 0.08, 0.1, 0.25
"""Errors in the current estimate."""

# With no currents in the air, the field's gradient is symmetric and has no trace.
_SLOPES = np.zeros((5, 3, 3))
_SLOPES[0], _SLOPES[1] = np.diag([1, -1, 0]), np.diag([1, 1, -2]) / np.sqrt(3)
_SLOPES[[2, 2, 3, 3, 4, 4], [0, 1, 0, 2, 1, 2], [1, 0, 2, 0, 2, 1]] = 1
_PRIOR = np.repeat([SLOPE_UT_PER_M, HARD_IRON_UT, SOFT_IRON, DELAY_S, EARTH_UT], [5, 3, 9, 1, 3])
_SLOPE, _SENSOR, _QUICK = slice(0, 5), slice(5, 18), slice(0, 18)


@dataclass(frozen=True, eq=False)
class Fixes:
    """A position at each knot and its standard deviation, in axes turned by `turn_rad` to part their errors."""

    turn_rad: float
    pos_m: Floats
    sigma_m: Floats


class FieldMap:
    """The magnetometer's readings about each knot, ready to be fitted against a track."""

    def __init__(self, blocks: Blocks, mag_ut: Floats) -> None:
        mean_ut, change_utps = mag_ut.mean(axis=0), np.gradient(mag_ut, blocks.sample_s, axis=0)
        channels = blocks.cut(np.column_stack([np.ones(len(mag_ut)), mag_ut - mean_ut, change_utps]))
        moments = blocks.moments(channels, blocks.mean_weights)
        field = np.einsum("kijj->ki", moments[..., 1:4]) + moments[..., 0] @ mean_ut
        soft, delay = moments[..., 1:4].reshape(-1, 3, 9), np.einsum("kijj->ki", moments[..., 4:])
        self._columns = np.concatenate([field[..., None], moments[..., 0], soft, delay[..., None]], axis=2)
        self._step_s = blocks.step_s

    def fixes(self, to_world: Floats, pos_m: Floats, moving: Bools) -> Fixes | None:
        """Rests are left out: a table bends the field, and one spot says nothing of a slope."""
        if moving.sum() * self._step_s < SHORTEST_S:
            return None
        columns = at_edges(to_world @ self._columns)
        field_ut, centred_m = columns[..., 0], pos_m - pos_m[moving].mean(axis=0)
        slopes = np.einsum("gij,kj->kig", _SLOPES, centred_m)
        design = np.concatenate([slopes, columns[..., 1:], np.broadcast_to(np.eye(3), (len(pos_m), 3, 3))], axis=2)
        _, _, trust = self._robust_fit(design, field_ut, moving + 1e-4, rounds=8, sharpness=4)
        quick_design, quick_ut = (self._quick_part(values, trust) for values in (design[..., _QUICK], field_ut))
        fit, scatter_ut, _ = self._robust_fit(quick_design, quick_ut, trust, rounds=3, sharpness=2)
        slope = np.tensordot(fit[_SLOPE], _SLOPES, 1)
        left_ut = field_ut - design[..., _SENSOR] @ fit[_SENSOR] - centred_m @ slope
        earth_ut = np.average(left_ut, axis=0, weights=trust)
        sideways_ut = HEADING_RAD * np.array([earth_ut[1], -earth_ut[0], 0.0])
        noise = np.diag(scatter_ut**2 + CURVATURE_UT**2) + np.outer(sideways_ut, sideways_ut)
        return self._invert(slope, noise, left_ut - earth_ut, pos_m, np.minimum(3 * trust, 1))

    def _robust_fit(
        self, design: Floats, field_ut: Floats, given: Floats, *, rounds: int, sharpness: int
    ) -> tuple[Floats, Floats, Floats]:
        """Returns the fit, its scatter along each axis, and how far each knot can be trusted."""
        flat, prior = design.reshape(-1, design.shape[2]), np.diag(_PRIOR[: design.shape[2]] ** -2.0)
        trust, scatter_ut, counted = given, np.ones(3), given >= min(0.5, given.max() / 2)
        for _ in range(rounds):
            weighted = flat * (trust[:, None] * self._step_s / scatter_ut**2).reshape(-1, 1)
            fit = np.linalg.solve(weighted.T @ flat + prior, weighted.T @ field_ut.ravel())
            left_ut = field_ut - (flat @ fit).reshape(-1, 3)
            scatter_ut = np.maximum(1.5 * np.median(np.abs(left_ut[counted]), axis=0), 0.04)
            trust = given / (1 + (norms(left_ut / scatter_ut) / 3) ** sharpness)
        return fit, scatter_ut, trust

    def _quick_part(self, values: Floats, trust: Floats) -> Floats:
        weights = trust.reshape(-1, *[1] * (values.ndim - 1)) + 1e-9
        width = QUICK_S / self._step_s
        return values - smoothed(values * weights, width) / smoothed(weights, width)

    def _invert(self, slope: Floats, noise: Floats, left_ut: Floats, pos_m: Floats, trust: Floats) -> Fixes:
        """Turn the field that the track does not explain into a move of the track."""
        level, upward = slope[:, :2], slope[:, 2:]
        height_noise, level_noise = upward @ upward.T * HEIGHT_M**2, level @ level.T * LEVEL_M**2
        level_gain, height_gain = (
            np.linalg.solve(noise + height_noise, level),
            np.linalg.solve(noise + level_noise, upward),
        )
        _, axes = np.linalg.eigh(level.T @ level_gain)
        turn_rad = -float(np.arctan2(axes[1, 0], axes[0, 0]))
        cos, sin = np.cos(turn_rad), np.sin(turn_rad)
        to_axes = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        gain = np.hstack([level_gain, height_gain]) @ to_axes
        precision = np.sum(gain * (slope @ to_axes), axis=0) + 1e-6
        surprise = np.sum(left_ut * np.linalg.solve(noise + height_noise + level_noise, left_ut.T).T, axis=1)
        trust = trust / (1 + (smoothed(surprise, 0.3 / self._step_s) / 10) ** 2) + 1e-12
        sigma_m = np.sqrt(CURVATURE_S / self._step_s / precision / trust[:, None])
        return Fixes(turn_rad, pos_m @ to_axes + left_ut @ gain / precision, sigma_m)
