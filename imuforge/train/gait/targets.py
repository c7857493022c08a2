"""What the fit aims at: the statistics of a real sample, and how much each counts."""

from collections.abc import Sequence

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.synth.checked import MOCAP
from imuforge.train.gait.features import features
from imuforge.train.gait.strides import Strides
from imuforge.train.gait.studies import Sample

FARTHEST = 4.0
"""In real spreads: no odd piece counts for more."""
MOST_WEIGHT = 2.5
_SUBJECTS_TO_A_WEIGHT = 5
_MOCAP_WEIGHT = 0.06
_SPEED_WEIGHT = 16
_WIDEST_GAP = 2.0


class Target:
    """A sample's statistics: their mean and spread, with each subject counting alike."""

    def __init__(self, sample: Sample, template: Floats | None) -> None:
        self.sample, self._template = sample, template
        real = self.statistics(sample.pieces, sample.speeds_mps)
        low, middle, high = np.quantile(real, [0.16, 0.5, 0.84], axis=0)
        real = real.clip(middle - FARTHEST * (high - low) / 2, middle + FARTHEST * (high - low) / 2)
        _, subject, counts = np.unique(sample.subjects, return_inverse=True, return_counts=True)
        weights = 1 / counts[subject] / len(counts)
        self.centre = weights @ real
        self.spread = np.sqrt(weights @ (real - self.centre) ** 2) + 1e-3
        if len(sample.activities) > 1:  # a stride up and a stride down have no shape in common
            self.centre[features(sample.pieces[:1], sample.rate_hz).shape[1] :] = np.nan
        self.subjects = len(counts)
        self.weight = min(len(counts) / _SUBJECTS_TO_A_WEIGHT, MOST_WEIGHT) * (
            _MOCAP_WEIGHT if sample.study == MOCAP else 1
        )

    def emphasis(self, targets: Sequence["Target"]) -> Floats:
        """A weight for each statistic, greater where it tells this activity from the two most like it in the study."""
        own, gaps = self.sample, []
        for other in targets:
            if other is not self and (other.sample.study, other.sample.placement) == (own.study, own.placement):
                shared, gap = min(len(self.centre), len(other.centre)), np.zeros_like(self.centre)
                gap[:shared] = (self.centre[:shared] - other.centre[:shared]) ** 2
                gap[:shared] /= self.spread[:shared] ** 2 + other.spread[:shared] ** 2
                gaps.append(np.minimum(np.nan_to_num(gap), _WIDEST_GAP))
        weights = np.ones_like(self.centre) / 3 + sum(sorted(gaps, key=np.mean)[:2]) / 2
        return np.asarray(weights / weights.mean())

    def statistics(self, pieces: Floats, speeds_mps: Floats) -> Floats:
        parts = [features(pieces, self.sample.rate_hz), np.tile(np.log(speeds_mps + 0.1)[:, None], _SPEED_WEIGHT)]
        if self._template is not None:
            parts.append(Strides.of(pieces, self.sample.rate_hz).shapes(self._template))
        return np.hstack(parts)
