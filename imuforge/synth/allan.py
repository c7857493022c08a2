"""The Allan deviation of a still sensor, and the noise terms that it holds."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from imuforge.core.arrays import Floats, Ints

TERMS = ("noise_density", "bias_instability", "random_walk")
_FLOOR = 2 * math.log(2) / math.pi
"""The Allan variance of flicker noise of size 1."""
_SHORTEST_FITTED_S = 0.05
"""Below this, a sensor's own filter shapes the curve."""
_LEAST_CLUSTERS = 5
_MOST_FREEDOM = 2000
"""No real sensor follows the model to better than a few percent, however long the recording."""
_OVERLAP = 1.5
"""Neighbouring octaves share samples, which widens the fit's standard errors by about this."""
_SURE = 2.0


@dataclass(frozen=True)
class NoiseTerm:
    """A noise term with its interval of about 95%. `value` is `None` where the interval reaches zero."""

    value: float | None
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class AllanCurve:
    """`deviation` has a row for each of `tau_s`, and a column for each axis. The axes share the `terms`."""

    tau_s: Floats
    deviation: Floats
    terms: dict[str, NoiseTerm]

    def of_term(self, name: str, size: float) -> Floats:
        """The Allan deviation of one term alone."""
        return np.asarray(size * np.sqrt(_shapes(self.tau_s)[:, TERMS.index(name)]))


def allan_variance(values: Floats, sizes: Ints) -> Floats:
    """Overlapping, for clusters of each of `sizes` samples, down the first axis of evenly sampled `values`."""
    sums = np.cumsum(np.concatenate([0 * values[:1], values - values.mean(axis=0)]), axis=0)
    return np.array([np.mean((sums[2 * n :] - 2 * sums[n:-n] + sums[: -2 * n]) ** 2, axis=0) / 2 / n**2 for n in sizes])


def allan_curve(values: Floats, rate_hz: float) -> AllanCurve:
    """From values (N, axes) that are not all the same, at every octave of averaging time."""
    sizes = 2 ** np.arange(int(math.log2(len(values) / _LEAST_CLUSTERS)) + 1)
    tau_s, variance = sizes / rate_hz, allan_variance(values, sizes)
    freedom = np.minimum(values.shape[1] * (len(values) / sizes - 1), _MOST_FREEDOM)
    fitted = tau_s >= min(_SHORTEST_FITTED_S, tau_s[-5:][0])
    return AllanCurve(tau_s, np.sqrt(variance), _terms(tau_s[fitted], variance[fitted].mean(axis=1), freedom[fitted]))


def _shapes(tau_s: Floats) -> Floats:
    """The variance of each of `TERMS` at size 1, and a last column for what filtering or quantization adds."""
    return np.stack([1 / tau_s, np.full_like(tau_s, _FLOOR), tau_s / 3, tau_s**-2], axis=1)


def _terms(tau_s: Floats, variance: Floats, freedom: Floats) -> dict[str, NoiseTerm]:
    shapes = _shapes(tau_s)
    squares, margins = _fit(shapes, variance, freedom)
    if abs(squares[-1]) < margins[-1]:  # no filter shows, so do not let it blur the rest
        squares, margins = _fit(shapes[:, :-1], variance, freedom)
    terms = {}
    for name, square, margin in zip(TERMS, squares, margins, strict=False):
        value = math.sqrt(square) if square > margin else None
        terms[name] = NoiseTerm(value, math.sqrt(max(square - margin, 0)), math.sqrt(square + margin))
    return terms


def _fit(shapes: Floats, variance: Floats, freedom: Floats) -> tuple[Floats, Floats]:
    """Each shape's weight and its margin. Reweighting by the spread that the fit expects makes it the most likely."""
    expected, least = variance + 1e-9 * variance.max(), [0, 0, 0, -np.inf][: shapes.shape[1]]
    for _ in range(8):
        spread = expected * np.sqrt(2 / freedom)
        scales = np.linalg.norm(shapes / spread[:, None], axis=0)
        design = shapes / spread[:, None] / scales
        squares = lsq_linear(design, variance / spread, (least, np.inf), "bvls").x / scales
        expected = np.maximum(shapes @ squares, 0.2 * expected)
    misfit = np.sum(((shapes @ squares - variance) / spread) ** 2) / max(len(shapes) - len(least), 1)
    errors = np.sqrt(np.diag(np.linalg.pinv(design.T @ design))) / scales
    return squares, _SURE * max(_OVERLAP, math.sqrt(misfit)) * errors
