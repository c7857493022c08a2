"""How far a track lies from each matched curve, moment by moment, and what besides drift could put it there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline, CubicSpline

from imuforge.core.arrays import Floats, norms
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Trajectory
from imuforge.recon.gdsr.fitting import POINTS, Traces, distance_m, laid_on
from imuforge.recon.gdsr.matching import Matches
from imuforge.sim.curves.shapes import KINDS, SHAPES, Plane

MOMENTS = 32
_PROBE = 1e-3
_LOOSENESS = 0.3
"""How far a curve's parameters and pose may be from those fitted: so far that only the signals decide them."""
_NOISE_M = 2e-4
_BLEND_S, _STRAY_S = 0.2, 0.05
"""A joint taken at speed blends two curves for so long, and strays from either by as far as it goes in `_STRAY_S`."""


@dataclass(frozen=True, eq=False)
class Gap:
    """From one curve to the track, at MOMENTS even times. The first axis is: across it in its plane; off its plane.

    Nothing is measured along the curve, which says where the sensor went but not when. `excused_m2` is the covariance
    of the gap that an exact curve and an exact track could still show.
    """

    time_s: Floats
    directions: Floats
    gap_m: Floats
    excused_m2: Floats
    length_m: float

    def before(self, error: BSpline) -> "Gap":
        """The gap as it was until `error` was taken from the track."""
        return replace(self, gap_m=self.gap_m + (self.directions * error(self.time_s)).sum(axis=-1))


def gaps_of(track: Trajectory, spans_s: Floats, traces: Traces, matches: Matches) -> Iterator[Gap]:
    assert track.vel_mps is not None
    times_s = np.linspace(spans_s[:, 0], spans_s[:, 1], MOMENTS, axis=1)
    paths_m = interpolate(times_s.ravel(), track.time_s, track.pos_m).reshape(-1, MOMENTS, 3)
    joints_mps = norms(interpolate(spans_s.ravel(), track.time_s, track.vel_mps)).reshape(-1, 2)
    for row, time_s in enumerate(times_s):
        axes, length_m, along_m = traces.axes[row], float(traces.length_m[row]), distance_m(paths_m[row])
        x, y, z = axes @ (paths_m[row] - traces.centre_m[row]).T / length_m
        curves = _curve_and_neighbours(traces, matches, row)
        shares = _nearest(curves, x + 1j * y, along_m / max(along_m[-1], 1e-9))
        points, normal = curves(shares), 1j * np.exp(1j * np.angle(curves(shares, 1)[:, 0]))
        across = ((x + 1j * y - points[:, 0]) * normal.conj()).real
        directions = np.stack([np.column_stack([normal.real, normal.imag]) @ axes[:2], np.tile(axes[2], (MOMENTS, 1))])
        excused_m2 = length_m**2 * _refitting(points, normal) + np.diag(_scatter_m(time_s, joints_mps[row]) ** 2)
        yield Gap(time_s, directions, length_m * np.stack([across, z]), excused_m2, length_m)


def _curve_and_neighbours(traces: Traces, matches: Matches, row: int) -> CubicSpline:
    """Over the share of its length: the fitted curve, and then the same with each parameter nudged."""
    shape = SHAPES[KINDS[matches.kinds[row]]]
    count = len(shape.ranges)
    unit = shape.to_unit(matches.parameters[row, :count]) + _PROBE * np.eye(count + 1, count, -1)
    return CubicSpline(np.linspace(0, 1, POINTS), laid_on(shape, unit, traces.flat[row : row + 1])[0].T)


def _nearest(curves: CubicSpline, points: Plane, shares: Floats) -> Floats:
    """Where the curve passes each point, by Newton's method from `shares`."""
    for _ in range(3):
        step = ((points - curves(shares)[:, 0]) / (curves(shares, 1)[:, 0] + 1e-12)).real
        shares = np.clip(shares + np.clip(step, -0.05, 0.05), -0.02, 1.02)
    return shares


def _refitting(points: Plane, normal: Plane) -> Floats:
    """The covariance of the gaps that a shift, a turn, another size or other parameters would close."""
    curve, ones = points[:, 0], np.ones(MOMENTS)
    moves = np.column_stack([ones, 1j * ones, curve, 1j * curve, (points[:, 1:] - points[:, :1]) / _PROBE])
    within, tilting = (moves * normal.conj()[:, None]).real, np.column_stack([ones, curve.real, curve.imag])
    return np.asarray(_LOOSENESS**2 * np.stack([within @ within.T, tilting @ tilting.T]))


def _scatter_m(time_s: Floats, joints_mps: Floats) -> Floats:
    blending = np.maximum(1 - np.abs(time_s[:, None] - time_s[[0, -1]]) / _BLEND_S, 0) ** 3
    return np.asarray(np.hypot(_NOISE_M, _STRAY_S * blending @ joints_mps))
