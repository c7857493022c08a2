"""The gyroscope's bias through a recording, as its rests show it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, norms, true_runs
from imuforge.core.long_arrays import release
from imuforge.core.recording import Recording
from imuforge.recon.rests import Stillness
from imuforge.signal.weights import cauchy

CALIBRATED_RADPS = 0.003
"""The bias that a calibrated part may still have."""
WALK_RADPS_PER_ROOT_S = 1e-5
STRAY_RADPS = 0.01
"""A rest that reads this far from the others was a slow turn."""
_MOST_INDEPENDENT = 4
"""Wobbly rests, such as a slow walker's stances, err alike, so many are no better than a few."""
_CLEAR_STDS = 5.0
_NOISE_RADPS, _BLOCK_S, _BLOCKS_AT_ONCE = 2e-4, 0.1, 36_000


@dataclass(frozen=True, eq=False)
class RestBias:
    """For each rest: its middle, the mean rate (R, 3), and that mean's variance."""

    time_s: Floats
    rate_radps: Floats
    variance: Floats

    @classmethod
    def of(cls, recording: Recording) -> "RestBias":
        """Of an evenly sampled recording of any length."""
        rests = np.array([*_rests(recording)]).reshape(-1, 5)
        time_s, variance, rate_radps = rests[:, 0], rests[:, 1], rests[:, 2:]
        if len(rests):
            variance = variance / cauchy(norms(rate_radps - np.median(rate_radps, axis=0)) / STRAY_RADPS) ** 2
        return cls(time_s, rate_radps, variance)

    def at(self, time_s: float) -> tuple[Floats, float]:
        """The bias and its standard deviation. Nearer rests count for more, and with none it is taken to be zero."""
        if not len(self.time_s):
            return np.zeros(3), CALIBRATED_RADPS
        wandered = WALK_RADPS_PER_ROOT_S**2 * np.abs(self.time_s - time_s)
        weights = 1 / (self.variance + wandered)
        mean_radps = weights**2 @ self.rate_radps / (weights @ weights)
        variance = 1 / min(weights.sum(), _MOST_INDEPENDENT * weights.max()) + wandered.min()
        # Only a rate far above its own doubt shows an uncalibrated part.
        expected = max(mean_radps @ mean_radps / 3 - _CLEAR_STDS**2 * variance, CALIBRATED_RADPS**2)
        share = expected / (expected + variance)
        return share * mean_radps, float(np.sqrt(share * variance))


def _rests(recording: Recording) -> Iterator[tuple[float, ...]]:
    size = max(round(_BLOCK_S * recording.rate_hz), 1)
    step_s, blocks = size / recording.rate_hz, len(recording) // size
    for first in range(0, blocks - 2, _BLOCKS_AT_ONCE):
        rows = slice(first * size, min(first + _BLOCKS_AT_ONCE, blocks) * size)
        acc_mps2, gyr_radps = (
            np.full(size, 1 / size) @ values[rows].reshape(-1, size, 3)
            for values in (recording.acc_mps2, recording.require_gyr())
        )
        still = Stillness(acc_mps2, gyr_radps, step_s)
        for start, stop in true_runs(still.smooth):
            wobble_radps, rest_s = still.gyr_spread_radps[start:stop].mean(), (stop - start) * step_s
            middle_s = recording.time_s[rows][(start + stop) * size // 2]
            yield middle_s, (_NOISE_RADPS**2 + wobble_radps**2) / rest_s, *gyr_radps[start:stop].mean(axis=0)
        release()
