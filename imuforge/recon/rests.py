"""How still the sensor is, against its own noise, and the gyroscope's offset while it lies at rest."""

from functools import cached_property, reduce

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms, true_runs
from imuforge.core.recording import Recording

WINDOW_S = 0.5
NOISE_MPS2, NOISE_RADPS = (0.002, 0.04), (0.0003, 0.01)
"""What noise can be, in means over a tenth of a second. The quietest stretch of a recording says which."""
LARGEST_OFFSET_RADPS = 0.65
SHORTEST_REST_S = 0.5
CREEP_MPS2 = 0.008
"""How far a resting accelerometer's reading may move, beyond its noise."""


class Stillness:
    """Judged from the means of blocks that are `step_s` long, by how far they stray within half a second."""

    def __init__(self, acc_mps2: Floats, gyr_radps: Floats, step_s: float) -> None:
        reach = max(round(WINDOW_S / step_s / 2 - 0.01), 1)
        self.step_s, self.gyr_radps, self._block_acc_mps2 = step_s, gyr_radps, acc_mps2
        self._acc_mps2, self.acc_spread_mps2 = _mean_and_spread(acc_mps2, reach)
        _, self.gyr_spread_radps = _mean_and_spread(gyr_radps, reach)
        self._acc_noise = float(np.clip(np.quantile(self.acc_spread_mps2, 0.02), *NOISE_MPS2))
        self._gyr_noise = float(np.clip(np.quantile(self.gyr_spread_radps, 0.02), *NOISE_RADPS))

    @cached_property
    def brief_acc_spread_mps2(self) -> Floats:
        return _mean_and_spread(self._block_acc_mps2, 1)[1]

    @cached_property
    def brief_gyr_spread_radps(self) -> Floats:
        return _mean_and_spread(self.gyr_radps, 1)[1]

    @cached_property
    def smooth(self) -> Bools:
        """Blocks that show only noise and a small steady rate: a rest, or a machine's gentle motion."""
        smooth = (self.acc_spread_mps2 < 3 * self._acc_noise) & (self.gyr_spread_radps < 3.5 * self._gyr_noise)
        smooth &= norms(self.gyr_radps) < LARGEST_OFFSET_RADPS
        for start, stop in true_runs(smooth):
            smooth[start:stop] = (stop - start) * self.step_s >= SHORTEST_REST_S
        if not smooth.any():
            return smooth
        # A steady turn is smooth too; the offset is the smallest steady rate that there is.
        rates = self.gyr_radps[smooth]
        offset = np.median(rates[norms(rates) <= norms(rates).min() + 0.01], axis=0)
        return smooth & (norms(self.gyr_radps - offset) < 0.01 + 4 * self._gyr_noise)

    @cached_property
    def lying(self) -> Bools:
        """Smooth blocks whose acceleration does not creep either. Gliding at a steady speed still looks the same."""
        lying, limit_mps2 = self.smooth.copy(), CREEP_MPS2 + 2 * self._acc_noise
        for start, stop in true_runs(self.smooth):
            acc = self._acc_mps2[start:stop]
            if np.mean(norms(acc - np.median(acc, axis=0)) > limit_mps2) > 0.2:
                first = self._steady_blocks(acc) if start == 0 else 0
                last = self._steady_blocks(acc[::-1]) if stop == len(lying) else 0
                lying[start + first : stop - last] = False
        return lying

    def _steady_blocks(self, acc_mps2: Floats) -> int:
        """How long the acceleration stays as it starts."""
        return int(np.argmax(norms(acc_mps2 - acc_mps2[0]) > 1.5 * self._acc_noise))

    def gyr_offset_radps(self) -> Floats | None:
        """The rate at rest, where it stands so far above the wobble that no hand could have turned so steadily."""
        if not self.smooth.any():
            return None
        offset: Floats = self.gyr_radps[self.smooth].mean(axis=0)
        return offset if norms(offset) > max(15 * float(np.median(self.gyr_spread_radps[self.smooth])), 0.01) else None


def gyr_offset_radps(recording: Recording) -> Floats | None:
    """What the gyroscope reads at rest, or None where it never rests or reads next to nothing."""
    size = max(round(0.1 * recording.rate_hz), 1)
    count = len(recording) // size
    if count < 3:
        return None
    acc, gyr = (
        np.full(size, 1 / size) @ values[: count * size].reshape(count, size, 3)
        for values in (recording.acc_mps2, recording.require_gyr())
    )
    return Stillness(acc, gyr, size / recording.rate_hz).gyr_offset_radps()


def _mean_and_spread(values: Floats, reach: int) -> tuple[Floats, Floats]:
    padded = np.pad(values, ((reach, reach), (0, 0)), mode="edge")
    shifts = [padded[shift : shift + len(values)] for shift in range(2 * reach + 1)]
    mean = reduce(np.add, shifts) / len(shifts)
    return mean, np.sqrt(reduce(np.add, ((shift - mean) ** 2 for shift in shifts)) @ np.full(3, 1 / len(shifts)))
