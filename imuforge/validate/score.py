"""The one number to rank generators by.

It is the product of parts that each lie between 0 and 1, so no part can make up for another. Unlike the share of
accepted windows, none of them is flat while a generator is still poor.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.validate.baseline import MOVING_MPS2
from imuforge.validate.comparison import Interval
from imuforge.validate.cutting import PieceProfile
from imuforge.validate.features import standard_features
from imuforge.validate.findings import TOGETHER, Findings
from imuforge.validate.form import Form
from imuforge.validate.labels import meaning
from imuforge.validate.screening import Screened

PARTS = {
    "realism": "how near the checks' measures are to those of real motion, where there should be some",
    "fidelity": "how much the windows look like their labels",
    "novelty": "the share that neither repeat another window nor copy a real one",
    "closeness": "how near the set as a whole is to the reference",
}
_USUAL_SEVERITY, _WORST_SEVERITY = 0.5, 6.0
_MOST_A_SIDE = 1000
_LEAST_FIDELITY = 0.2
"""A recogniser can be wrong, so a label that it doubts does not take everything away."""


@dataclass(frozen=True, eq=False)
class Score:
    """`parts` holds, for each of `PARTS` that could be had, a value a window whose mean is that part."""

    parts: Mapping[str, Floats]
    groups: Ints | None = None
    """Numbers the people or bouts, where the windows of one are alike and so are not independent."""

    def part(self, name: str) -> Interval:
        return self._interval(float(self.parts[name].mean()), self.parts[name] - self.parts[name].mean())

    def total(self, among: tuple[str, ...] | None = None) -> Interval:
        """With its 95% interval, by the delta method."""
        rows = np.array([values for name, values in self.parts.items() if among is None or name in among])
        means = rows.mean(axis=1)
        slopes = np.array([np.prod(np.delete(means, part)) for part in range(len(means))])
        return self._interval(float(means.prod()), slopes @ (rows - means[:, None]))

    def _interval(self, value: float, pulls: Floats) -> Interval:
        from scipy.special import stdtrit

        sums = pulls if self.groups is None else np.bincount(self.groups, pulls)
        if len(sums) < 2:
            return Interval(value, 0.0, 1.0)
        reach = float(stdtrit(len(sums) - 1, 0.975) * np.sqrt(len(sums)) * sums.std(ddof=1) / len(pulls))
        return Interval(value, max(value - reach, 0.0), min(value + reach, 1.0))


def realism(findings: Findings) -> Floats:
    """Every check counts, by how far it lies beyond the usual, but no one check can hide progress on the rest."""
    severities = np.array([values * (name != TOGETHER) for name, values in findings.severities.items()])
    excess = np.nan_to_num(severities).clip(_USUAL_SEVERITY, _WORST_SEVERITY) - _USUAL_SEVERITY
    return np.where(findings.faults == "", 1 / (1 + np.log1p(excess).sum(axis=0)), 0.0)


def effort(given: Screened, real: Screened | None) -> Floats:
    """Below 1 for a window that hardly moves where its label, or the reference, calls for motion. Keeping still
    passes every check, and an untrained generator does little else."""
    if not given.form.has_gravity:
        return np.ones(len(given.data))
    labels = np.full(len(given.data), "") if given.data.labels is None else given.data.labels
    names, codes = np.unique(labels, return_inverse=True)
    expected = np.array([_share_moving(str(name), real) for name in names])[codes]
    return np.asarray(1 - expected * (1 - _liveliness(given)))


def _liveliness(side: Screened) -> Floats:
    power = side.once("power", lambda: side.data.values[..., :3].var(axis=1).sum(axis=1))
    return np.asarray(power / MOVING_MPS2**2).clip(0, 1)


def _share_moving(label: str, real: Screened | None) -> float:
    if real is None or not real.form.has_gravity:
        return float(bool(meaning(label, (*GAITS, "jump"))))
    rows = real.finite
    if real.data.labels is not None and (members := meaning(label, np.unique(real.data.labels).tolist())):
        rows = np.isin(real.data.labels, members)
    return float(np.mean(_liveliness(real)[rows] == 1))


def fidelity(chances: Floats) -> Floats | None:
    """From the chance of each window's own label, which is NaN where it was not checked."""
    if np.isnan(chances).all():
        return None
    return _LEAST_FIDELITY + (1 - _LEAST_FIDELITY) * np.where(np.isnan(chances), np.nanmean(chances), chances)


def closeness(given: Screened, real: Screened, form: Form, profile: PieceProfile) -> Floats:
    """1 / (1 + E), for the energy distance E between the sets' features, spread over the windows by their pull."""
    from scipy.spatial.distance import cdist

    made, known = standard_features(given, real, form, profile)
    known, peers = _some(known, real.finite), _some(made, given.finite)
    among_real = real.once(("spread", form, profile), lambda: cdist(known, known).sum() / max(len(known) - 1, 1))
    across, within = (_mean_distances(made[given.finite], side) for side in (known, peers))
    within *= len(peers) / max(len(peers) - 1, 1)
    distance = max(float(2 * across.mean() - within.mean() - among_real / len(known)), 0.0)
    values = np.full(len(made), 1 / (1 + distance))
    values[given.finite] -= 2 * (across - within - np.mean(across - within)) / (1 + distance) ** 2
    return values


def _mean_distances(rows: Floats, others: Floats) -> Floats:
    blocks = np.array_split(rows, len(rows) // 2000 + 1)
    squares = ((block**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * block @ others.T for block in blocks)
    return np.concatenate([np.sqrt(block.clip(0)).mean(axis=1, dtype=float) for block in squares])


def _some(rows: Floats, usable: Bools) -> Floats:
    return np.random.default_rng(0).permutation(rows[usable])[:_MOST_A_SIDE]
