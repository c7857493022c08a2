"""Telling slow drift from short-lived error. Banded solvers do what a Kalman smoother would, with no Python loop."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded, solveh_banded
from scipy.linalg.lapack import dtbtrs

from imuforge.core.arrays import Floats
from imuforge.signal.averages import Series, column


@dataclass(frozen=True, eq=False)
class DriftModel:
    """series = drift + error, in D dimensions, where the drift and its slope are random walks that start anywhere.

    `error` (N, D, D) is the covariance of the white error. `step` and `bend` (N,) are the variances of the drift's
    step and of its slope's. Second differences of such a series have a banded covariance.
    """

    error: Floats
    step: Floats
    bend: Floats

    def errors(self, series: Floats) -> Floats:
        """The likeliest error (N, D) at each row; the rest of the series is drift."""
        bends = np.diff(series, 2, axis=0)
        weights = cho_solve_banded((self._factor, True), bends.ravel(), check_finite=False).reshape(bends.shape)
        pull = np.diff(np.pad(weights, [(2, 2), (0, 0)]), 2, axis=0)
        return np.asarray(np.einsum("nij,nj->ni", self.error, pull))

    def whitened(self, series: Floats) -> Floats:
        """For (N, D, K) series, each row's surprise given those before it, in standard deviations."""
        bends = np.diff(series, 2, axis=0)
        surprise, _ = dtbtrs(self._factor, bends.reshape(-1, series.shape[2]), uplo="L")
        return np.concatenate([np.zeros_like(series[:2]), surprise.reshape(bends.shape)])

    def misfit(self, series: Floats) -> Floats:
        """Each row's share of -2 log likelihood, for an (N, D) series."""
        spread = np.pad(2 * np.log(self._factor[0]).reshape(len(series) - 2, -1), [(2, 0), (0, 0)])
        return np.asarray((self.whitened(series[..., None])[..., 0] ** 2 + spread).sum(axis=1))

    @cached_property
    def _factor(self) -> Floats:
        error, size = self.error, self.error.shape[1]
        step, bend = (variance[:, None, None] * np.eye(size) for variance in (self.step, self.bend))
        blocks = (
            error[:-2] + 4 * error[1:-1] + error[2:] + step[1:-1] + step[2:] + bend[1:-1],
            -2 * (error[1:-1] + error[2:]) - step[2:],
            error[2:],
        )
        bands = np.zeros((3 * size, size * (len(error) - 2)))
        for lag, i, j in product(range(3), range(size), range(size)):
            if lag or i >= j:
                bands[lag * size + i - j, j::size] = blocks[lag][:, i, j]
        return np.asarray(cholesky_banded(bands, lower=True, check_finite=False))


def follow(values: Series, weights: Floats, step: Floats | float) -> Series:
    """The random walk nearest to `values`. `weights` are their inverse variances, `step` the variance of its steps."""
    stiffness = 1 / np.broadcast_to(step, len(values))[1:]
    weights = weights + 1e-12 * stiffness.max()
    bands = np.stack([weights + np.pad(stiffness, (1, 0)) + np.pad(stiffness, (0, 1)), np.pad(-stiffness, (0, 1))])
    return np.asarray(solveh_banded(bands, column(weights, values) * values, lower=True, check_finite=False))
