"""The figures of the paper's tables, and the noise of the Kalman filter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.recon.speed.kalman import KalmanNoise, filtered
from imuforge.recon.speed.signal import HOP, RATE_HZ

_HOP_S = HOP / RATE_HZ
_USUAL_ACCELERATION_MPS2 = 0.3
_LEEWAYS = (1.0, 1.5, 2.0, 3.0, 5.0)


@dataclass(frozen=True)
class Scores:
    """CEP95 is the error that 95% of windows stay within.

    `distance_error_per_m` adds each bout's error without its sign; in `distance_error_m`, the total, they may cancel.
    """

    mae_mps: float
    rmse_mps: float
    cep95_mps: float
    distance_error_per_m: float
    distance_error_m: float
    distance_m: float


def score(estimates_mps: Sequence[Floats], references_mps: Sequence[Floats]) -> Scores:
    """One array a bout on either side, with a value for each half-overlapped window."""
    errors = [estimate - reference for estimate, reference in zip(estimates_mps, references_mps, strict=True)]
    size_mps, drifts_m = np.abs(np.concatenate(errors)), np.array([error.sum() * _HOP_S for error in errors])
    distance_m = float(np.concatenate(references_mps).sum() * _HOP_S)
    return Scores(
        float(size_mps.mean()),
        float(np.sqrt(np.mean(size_mps**2))),
        float(np.quantile(size_mps, 0.95)),
        float(np.abs(drifts_m).sum() / max(distance_m, 1e-9)),
        float(abs(drifts_m.sum())),
        distance_m,
    )


def kalman_noise(estimates_mps: Sequence[Floats], references_mps: Sequence[Floats]) -> KalmanNoise:
    """From validation data. A bout's own mean error is left out: no filter removes it, and it would only add lag.

    The process noise starts from the paper's, the spread of the true changes. But windows that overlap share their
    errors, which smoothing cannot remove either, so it is raised as far as that lowers the error.
    """
    errors = [estimate - reference for estimate, reference in zip(estimates_mps, references_mps, strict=True)]
    changes_mps = np.concatenate([np.diff(reference) for reference in references_mps])
    if not len(changes_mps):  # loose windows, with no order in time
        return KalmanNoise(float(np.concatenate(errors).std()), _USUAL_ACCELERATION_MPS2)
    scatter_mps = np.concatenate([error - error.mean() for error in errors if len(error) > 1])
    acceleration_mps2 = max(float(changes_mps.std()) / _HOP_S, 0.01)
    return min(
        (KalmanNoise(float(scatter_mps.std()), leeway * acceleration_mps2) for leeway in _LEEWAYS),
        key=lambda noise: score([filtered(one, noise) for one in estimates_mps], references_mps).mae_mps,
    )
