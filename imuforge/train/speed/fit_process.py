"""Fitting the sparse Gaussian process, as a subset of regressors."""

from collections.abc import Iterator

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.nets.files import Arrays
from imuforge.recon.speed.gaussian_process import features, kernel_rows, matern52
from imuforge.train.speed.bouts import Sampler

COMPONENTS = 16
"""The paper keeps two. Those hold little but how hard the sensor is shaken, which confounds speed with placement."""
INDUCING_POINTS = 400
MOST_WINDOWS = 16_000
_LENGTH_SCALES = (4.0, 8.0, 16.0)
_NOISE_VARIANCES = (0.003, 0.03, 0.3, 3.0)


def fit_process(training: Sampler, validation: Sampler, start: Arrays | None, rng: np.random.Generator) -> Arrays:
    """The length scale and the noise are those that do best on validation. With `start`, that model is the prior."""
    (windows, speed_mps), (held, held_mps) = (s.draw(min(s.count, MOST_WINDOWS), rng) for s in (training, validation))
    described, held_described = features(windows), features(held)
    priors = [start] if start else _priors(described, speed_mps, rng)
    fits = (fit for prior in priors for fit in _posteriors(prior, described, speed_mps))

    def error_mps(fit: Arrays) -> float:
        return float(np.abs(kernel_rows(fit, held_described) @ fit["weights"] + fit["mean_mps"] - held_mps).mean())

    return min(fits, key=error_mps)


def _priors(described: Floats, speed_mps: Floats, rng: np.random.Generator) -> list[Arrays]:
    centre, spread = described.mean(axis=0), described.std(axis=0) + 1e-9
    axes = np.linalg.svd((described - centre) / spread, full_matrices=False)[2][:COMPONENTS]
    chosen = described[rng.permutation(len(described))[:INDUCING_POINTS]]
    shared = {"centre": centre, "weights": np.zeros(len(chosen)), "mean_mps": np.array(speed_mps.mean())}
    projections = (axes.T / spread[:, None] / scale for scale in _LENGTH_SCALES)
    return [shared | {"projection": p, "inducing": (chosen - centre) @ p} for p in projections]


def _posteriors(prior: Arrays, described: Floats, speed_mps: Floats) -> Iterator[Arrays]:
    rows = kernel_rows(prior, described)
    among = matern52(prior["inducing"], prior["inducing"]) + 1e-6 * np.eye(rows.shape[1])
    gram, pull = rows.T @ rows, rows.T @ (speed_mps - prior["mean_mps"] - rows @ prior["weights"])
    for variance in _NOISE_VARIANCES:
        yield prior | {"weights": prior["weights"] + np.linalg.solve(gram + variance * among, pull)}
