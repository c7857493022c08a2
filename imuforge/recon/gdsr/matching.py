"""From measured segments to curves of the library: a family, then a head's parameters, then a polish."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.recon.gdsr.features import shape_features
from imuforge.recon.gdsr.fitting import Traces, polished
from imuforge.recon.gdsr.networks import Networks
from imuforge.sim.curves.shapes import FAMILIES, KINDS, MOST_PARAMETERS, SHAPES

RIVALS = {family: [KINDS.index(k) for k, shape in SHAPES.items() if shape.family == family] for family in FAMILIES}
"""The kinds whose heads compete for a segment of each family."""
UNMATCHED = "unmatched"
"""The kind of a segment that no curve of the library fits."""
MOST_MISFIT = 0.015
"""A curve names a segment if it misses it by at most this share of the length, RMS."""
_POLISH_ROUNDS = 8
_REACH = 3.0
"""The polish may leave the ranges of training by their own width, since real hands do."""


@dataclass(frozen=True, eq=False)
class Matches:
    """A row a segment. `misfit` and `size` are as in `CurveFit`."""

    kinds: Ints
    parameters: Floats
    misfit: Floats
    size: Floats

    @property
    def fitted(self) -> Bools:
        """Whether each curve is close enough to name its segment."""
        return self.misfit <= MOST_MISFIT


def classify(traces: Traces, networks: Networks) -> Ints:
    """Indices into `FAMILIES`."""
    return np.asarray(networks.families(shape_features(traces))[..., 0].argmax(axis=1))


def predict(traces: Traces, families: Ints, networks: Networks) -> tuple[Ints, Floats]:
    """The kind whose head claims the best match within each segment's family, and its parameters from -1 to 1."""
    output = networks.heads(shape_features(traces)).reshape(len(traces), len(KINDS), -1)
    allowed = np.array([[kind in rivals for kind in range(len(KINDS))] for rivals in RIVALS.values()])[families]
    kinds = np.where(allowed, output[..., -1], -np.inf).argmax(axis=1)
    return kinds, output[np.arange(len(kinds)), kinds, :-1]


def polish(traces: Traces, kinds: Ints, unit: Floats, rounds: int = _POLISH_ROUNDS) -> Matches:
    count = len(kinds)
    matches = Matches(kinds, np.zeros((count, MOST_PARAMETERS)), *np.empty((2, count)))
    for kind in np.unique(kinds):
        shape, rows = SHAPES[KINDS[kind]], kinds == kind
        fit = polished(shape, unit[rows, : len(shape.ranges)], traces[rows], reach=_REACH, rounds=rounds)
        matches.parameters[rows, : len(shape.ranges)] = shape.from_unit(fit.unit)
        matches.misfit[rows], matches.size[rows] = fit.misfit, fit.size
    return matches
