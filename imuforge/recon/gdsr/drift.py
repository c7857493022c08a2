"""The error that a rough track can have, and its best estimate from whatever else is known of the motion.

Integration gets quick motion right, so the error is slow: a Matérn 5/2 process, held as a cubic spline. Taking such an
error away cannot put a kink in the track, which is how the curves are spliced.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import spsolve

from imuforge.core.arrays import Floats

_KNOT_S = 0.25
_MEMORY_S = 2.5
"""The error's time constant."""


@dataclass(frozen=True, eq=False)
class Information:
    """Measurements as normal equations in the spline's coefficients, which run x, y, z within each knot."""

    matrix: sparse.coo_array
    right: sparse.coo_array


class Drift:
    """An error with the standard deviation `size_m` on each axis, from `start_s` to `end_s`."""

    def __init__(self, start_s: float, end_s: float, size_m: Floats) -> None:
        self.size_m = size_m
        self._count = int((end_s - start_s) / _KNOT_S) + 5
        self._knots_s = start_s + _KNOT_S * (np.arange(self._count + 4) - 3.5)

    def covariance_m2(self, time_s: Floats, directions: Floats) -> Floats:
        """Of the error at N times, each along its own direction (..., N, 3)."""
        scaled = directions * self.size_m
        return np.asarray(_correlation(time_s) * (scaled @ scaled.swapaxes(-1, -2)))

    def seen_along(self, time_s: Floats, directions: Floats, seen_m: Floats, covariance_m2: Floats) -> Information:
        """Independent sets (D, N) of measurements of the error along `directions`, each set with its covariance."""
        basis = BSpline.design_matrix(time_s, self._knots_s, 3)
        knots, places = np.unique(basis.indices, return_inverse=True)
        local = sparse.csr_array((basis.data, places, basis.indptr)).toarray()
        design = (local[..., None] * directions[..., None, :]).reshape(*seen_m.shape, -1)
        weighted = np.concatenate(np.linalg.solve(covariance_m2, design))
        matrix, right = weighted.T @ np.concatenate(design), weighted.T @ seen_m.ravel()
        columns, size = (3 * knots[:, None] + np.arange(3)).ravel(), 3 * self._count
        pairs = np.repeat(columns, len(columns)), np.tile(columns, len(columns))
        return Information(
            sparse.coo_array((matrix.ravel(), pairs), (size, size)),
            sparse.coo_array((right, (columns, 0 * columns)), (size, 1)),
        )

    def seen_in_velocity(self, time_s: Floats, seen_mps: Floats, sigma_mps: Floats) -> Information:
        """Independent measurements (N, 3) of the error's rate."""
        differences = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(self._count - 1, self._count))
        design = BSpline.design_matrix(time_s, self._knots_s[1:-1], 2) @ differences / _KNOT_S
        weighted = design.T @ sparse.diags_array(sigma_mps**-2.0)
        right = (weighted @ seen_mps).reshape(-1, 1)
        return Information(sparse.kron(weighted @ design, sparse.eye_array(3), "coo"), sparse.coo_array(right))

    def given(self, measured: Sequence[Information]) -> BSpline:
        """The posterior mean, in metres, as a function of time."""
        coefficients = np.zeros(3 * self._count)
        if measured:
            matrix = _total([self._precision(), *(part.matrix for part in measured)])
            coefficients = spsolve(matrix, _total([part.right for part in measured]).toarray(), "NATURAL")
        return BSpline(self._knots_s, coefficients.reshape(-1, 3), 3)

    def _precision(self) -> sparse.coo_array:
        """The process is white noise through three equal lags, and is as large at its start as anywhere."""
        share = _KNOT_S / _MEMORY_S
        lags = np.poly(3 * [np.exp(-share)])[::-1]
        noise = sparse.diags_array(lags, offsets=range(4), shape=(self._count - 3, self._count))
        first = sparse.coo_array(np.linalg.inv(_correlation(_KNOT_S * np.arange(3.0))))
        first.resize(self._count, self._count)
        return sparse.kron(noise.T @ noise / (16 / 3 * share**5) + first, sparse.diags_array(self.size_m**-2.0), "coo")


def _correlation(time_s: Floats) -> Floats:
    apart = np.abs(time_s[:, None] - time_s) / _MEMORY_S
    return np.asarray((1 + apart + apart**2 / 3) * np.exp(-apart))


def _total(parts: Sequence[sparse.coo_array]) -> sparse.csc_array:
    """All at once, since adding them in turn takes time that grows with the square of their number."""
    values, rows, columns = (np.concatenate([getattr(part, name) for part in parts]) for name in ("data", "row", "col"))
    return sparse.csc_array((values, (rows, columns)), parts[0].shape)
