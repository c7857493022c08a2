"""Slow motion and heading from the magnetic field.

Indoors the field changes by a few microtesla a metre. Integration gives the motion within a bin well, which is enough
to map that; the bins' mean fields then show the slow motion, which integration cannot. Map and motion are fitted
together by Gauss-Newton. A field that is flat, or does not follow the position, leaves the position as it was.
"""

from typing import Literal

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import from_heading, to_matrices
from imuforge.recon.free.field_map import TERMS, map_slopes, map_terms
from imuforge.recon.free.magnetometer import Readings
from imuforge.recon.free.track import HEADING, SlowErrors, after_turning
from imuforge.recon.free.tuning import FreeTuning
from imuforge.signal.weights import cauchy

EARTH_UT, SLOPE_UT_PER_M, LEAST_SCATTER_UT = 100.0, 2.0, 0.04
STRAY_S = 8.0
"""How long an error of the map lasts."""
EXCESSES = {1.0: 0.0, 8.0: 2.0, 64.0: 4.0, 512.0: 6.0, 4096.0: 8.0}
"""How many times the usual variance the stray field may have, and the evidence that it takes to say so."""
ROUNDS = 3
OUTLIER_SIGMAS = 3.5
_MAP, _ERRORS = slice(0, sum(TERMS)), slice(sum(TERMS), None)


def pull_of_field(
    readings: Readings, pos_m: Floats, errors: SlowErrors, step_s: float, tuning: FreeTuning
) -> tuple[Floats, Floats]:
    """The `pull` and the `variance_m2` for `errors.corrected`."""
    fit = _FieldFit(readings, pos_m, errors, step_s, tuning)
    for _ in range(ROUNDS):
        pull, seen, solution = fit.step()
    variance = np.einsum("bibi->bi", errors.covariance) - solution.variance_explained(seen).reshape(-1, 4)
    return pull, np.maximum(variance[:, :HEADING], 0)


class _Solution:
    """The best weights under one `covariance` of the bins' mean fields. `cost` is -2 log evidence."""

    def __init__(self, means: Floats, covariance: Floats, normal: Floats) -> None:
        self._root = cholesky(covariance, lower=True, check_finite=False)
        self._white = self._whitened(means.reshape(len(covariance), -1))
        normal = normal + self._white.T @ self._white
        self._precision = normal[:-1, :-1]
        self.weights = np.linalg.solve(self._precision, normal[:-1, -1])
        volume = 2 * np.log(self._root.diagonal()).sum() + np.linalg.slogdet(self._precision)[1]
        self.cost = normal[-1] @ np.r_[-self.weights, 1] + volume

    def surprise(self) -> Floats:
        """What the weights leave of the means, over the covariance."""
        return self._whitened(self._white @ np.r_[-self.weights, 1], "T")

    def variance_explained(self, seen: Floats) -> Floats:
        """Of each error whose covariance with the means is a column of `seen`. The map's doubt counts against it."""
        explained = self._whitened(seen)
        of_map = self._white[:, :-1].T @ explained
        return np.asarray(
            np.sum(explained**2, axis=0) - np.sum(of_map * np.linalg.solve(self._precision, of_map), axis=0)
        )

    def _whitened(self, values: Floats, trans: Literal["N", "T"] = "N") -> Floats:
        return np.asarray(solve_triangular(self._root, values, lower=True, trans=trans, check_finite=False))


class _FieldFit:
    """The `weights` are the map's and then the magnetometer's errors. A design's last column is the reading."""

    def __init__(
        self, readings: Readings, pos_m: Floats, errors: SlowErrors, step_s: float, tuning: FreeTuning
    ) -> None:
        self.usable, self.bins, self.covariance, self.tuning = readings.usable, errors.bins, errors.covariance, tuning
        self.pos_m, self.origin_m = pos_m, pos_m[readings.usable].mean(axis=0)
        self.readings = np.concatenate([readings.errors, readings.field_ut[..., None]], axis=2)
        map_sigma = np.repeat([EARTH_UT, SLOPE_UT_PER_M, tuning.bend_ut_per_m2], TERMS)
        self.prior = np.diag(np.r_[map_sigma, readings.error_sigma, np.inf] ** -2.0)
        self.knots_per_reading = max(tuning.scatter_s / step_s, 1)
        middles_s = self.bins.middles * step_s
        self.lasting = np.kron(np.exp(-np.abs(middles_s[:, None] - middles_s) / STRAY_S), np.eye(3))
        self.shift = np.zeros((len(self.bins), 4))
        self.weights: Floats = np.zeros(0)
        self.trust, self.scatter_ut = self.usable + 1e-9, np.ones(3)
        self.bin_trust: Floats = np.ones(len(self.bins))
        self.excess = 1.0

    def step(self) -> tuple[Floats, Floats, _Solution]:
        """The pull, the covariance of the bins' mean fields with the track's errors, and the solution."""
        shift = self.bins.at_knots(self.shift)
        pos_m = after_turning(self.pos_m + shift[:, :HEADING], shift[:, HEADING]) - self.origin_m
        turn = to_matrices(from_heading(shift[:, HEADING]))
        design = np.concatenate([map_terms(pos_m), turn @ self.readings], axis=2)
        if not len(self.weights):
            self._start(design)
        means = self._means(design)
        slopes = map_slopes(self._means(pos_m[..., None])[..., 0], self.weights[_MAP]) @ turn[self.bins.middles]
        field_ut = means[..., -1] - means[..., :-1][..., _ERRORS] @ self.weights[_ERRORS]
        gains = np.concatenate([slopes, np.cross(field_ut, [0, 0, 1])[..., None]], axis=2)
        quick = design - means[self.bins.of_knots]
        self._weigh_knots(quick)
        return self._fit_bins(means, gains, self._normal(quick))

    def _start(self, design: Floats) -> None:
        """From the motion within bins alone."""
        for _ in range(2):
            quick = design - self._means(design)[self.bins.of_knots]
            normal = self._normal(quick)
            self.weights = np.linalg.solve(normal[:-1, :-1], normal[:-1, -1])
            self._weigh_knots(quick)

    def _means(self, values: Floats) -> Floats:
        trust = self.trust[:, None, None]
        return self.bins.sums(values * trust) / self.bins.sums(trust)

    def _normal(self, quick: Floats) -> Floats:
        scale = np.sqrt(self.trust / self.knots_per_reading)[:, None] / self.scatter_ut
        rows = (quick * scale[..., None]).reshape(-1, quick.shape[2])
        return np.asarray(rows.T @ rows + self.prior)

    def _weigh_knots(self, quick: Floats) -> None:
        left_ut = (quick.reshape(-1, quick.shape[2]) @ np.r_[-self.weights, 1]).reshape(-1, 3)
        self.scatter_ut = np.maximum(1.5 * np.median(np.abs(left_ut[self.usable]), axis=0), LEAST_SCATTER_UT)
        self.trust = self.usable * cauchy((norms(left_ut / self.scatter_ut) / OUTLIER_SIGMAS) ** 2) + 1e-9

    def _fit_bins(self, means: Floats, gains: Floats, normal: Floats) -> tuple[Floats, Floats, _Solution]:
        """`gains` (bins, 3, 4) take a bin's error to its field, and `normal` is all else known of the weights."""
        count = len(self.bins)
        means[..., -1] += np.einsum("bij,bj->bi", gains, self.shift)
        seen = (gains @ self.covariance.reshape(count, 4, -1)).reshape(3 * count, -1)
        of_track = (gains @ seen.T.reshape(count, 4, -1)).reshape(3 * count, -1)
        stray_ut2 = self.tuning.stray_per_scatter**2 * np.mean(self.scatter_ut**2)
        white_ut2 = self.scatter_ut**2 * self.knots_per_reading / self.bins.sums(self.trust)[:, None]
        own = np.diag((white_ut2 + stray_ut2 * (1 / self.bin_trust[:, None] - 1)).ravel())
        solution, noise = self._likeliest(means, of_track, own, stray_ut2 * self.lasting, normal)
        self.weights, surprise = solution.weights, solution.surprise()
        self.shift = (surprise @ seen).reshape(count, 4)
        misfits = np.sum((noise @ surprise).reshape(count, 3) ** 2 / (self.excess * stray_ut2 + white_ut2), axis=1)
        self.bin_trust = cauchy(misfits / OUTLIER_SIGMAS**2)
        return np.einsum("bij,bi->bj", gains, surprise.reshape(count, 3)), seen, solution

    def _likeliest(
        self, means: Floats, of_track: Floats, own: Floats, stray: Floats, normal: Floats
    ) -> tuple[_Solution, Floats]:
        """A field that changes by itself would pass for motion, so the evidence chooses the size of the stray."""
        tried = {}
        for excess, doubt in EXCESSES.items():
            solution = _Solution(means, of_track + own + excess * stray, normal)
            tried[solution.cost + doubt] = excess, solution
            if solution.cost + doubt > min(tried):
                break
        self.excess, solution = tried[min(tried)]
        return solution, own + self.excess * stray
