"""Likeness of two curves whatever their place and pose: Fréchet distance, FSSE and LER."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.sampling import interpolate
from imuforge.signal.windows import cut

CURVE_POINTS = 200
PIECE_POINTS = 20
_TINY_M = 1e-9


@dataclass(frozen=True)
class ShapeError:
    """The worst local difference in bending (QFE) and the mean one (GAE), each in [0, 1]."""

    qfe: float
    gae: float

    @property
    def total(self) -> float:
        """FSSE, in [0, 2]."""
        return self.qfe + self.gae


def path_length_m(points_m: Floats) -> float:
    return float(norms(np.diff(points_m, axis=0)).sum())


def ler(estimate_m: Floats, truth_m: Floats) -> float:
    """Length error ratio: the longer path over the shorter."""
    shorter, longer = sorted(max(path_length_m(points), _TINY_M) for points in (estimate_m, truth_m))
    return longer / shorter


def fsse(estimate_m: Floats, truth_m: Floats) -> ShapeError:
    """Fréchet spline sliding error between two curves of points (N, 3) and (M, 3)."""
    first, second = _bending(estimate_m), _bending(truth_m)
    return ShapeError(float(frechet(first[:, None], second[:, None])), float(np.abs(first - second).mean()))


def frechet(first: Floats, second: Floats) -> Floats:
    """Discrete Fréchet distance between curves (..., N, D) and (..., M, D), for each leading index."""
    distance = norms(first[..., :, None, :] - second[..., None, :, :])
    *batch, rows, columns = distance.shape
    # Shear the table so that each front of the recursion, where row + column is constant, is one array.
    fronts = np.full((rows + columns - 1, *batch, rows + 1), np.inf)
    for row in range(rows):
        fronts[row : row + columns, ..., row + 1] = np.moveaxis(distance[..., row, :], -1, 0)
    before = np.full_like(fronts[0], np.inf)
    for last, front in zip(fronts[:-1], fronts[1:], strict=True):  # noqa: RUF007
        reach = np.minimum(np.minimum(last[..., 1:], last[..., :-1]), before[..., :-1])
        np.maximum(front[..., 1:], reach, out=front[..., 1:])
        before = last
    return np.asarray(fronts[-1, ..., -1])


def evenly_spaced(points_m: Floats, count: int) -> Floats:
    """`count` points at equal distances along a curve."""
    along_m = np.cumsum(norms(np.diff(points_m, axis=0, prepend=points_m[:1])))
    return interpolate(np.linspace(0, along_m[-1], count), along_m, points_m)


def _bending(points_m: Floats) -> Floats:
    """How far each sliding piece departs from its chord, relative to the chord, scaled to [0, 1] along the curve."""
    pieces = cut(evenly_spaced(points_m, CURVE_POINTS), PIECE_POINTS)
    start, chord = pieces[:, :1], pieces[:, -1:] - pieces[:, :1]
    straight = start + np.linspace(0, 1, PIECE_POINTS)[:, None] * chord
    bend = frechet(pieces, straight) / np.maximum(norms(chord[:, 0]), _TINY_M)
    return np.asarray((bend - bend.min()) / max(float(np.ptp(bend)), _TINY_M))
