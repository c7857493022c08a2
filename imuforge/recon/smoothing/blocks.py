"""Preintegration: the samples between two knots, integrated once in the sensor's axes at the first of them.

After this a smoother works on knots alone, however high the sample rate and however often it relinearises.
"""

from functools import cached_property

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_rotvec, inverse, to_matrices
from imuforge.core.recording import Recording
from imuforge.recon.rests import Stillness


class Blocks:
    """K blocks of `size` + 1 samples; neighbours share a sample, which is a knot. The last block is padded."""

    def __init__(self, recording: Recording, gyr_bias_radps: Floats, step_s: float) -> None:
        self.samples, self.sample_s = len(recording), 1 / recording.rate_hz
        self.size = int(np.clip(round(step_s / self.sample_s), 1, max(self.samples // 5, 1)))
        self.count = -((1 - self.samples) // self.size)
        self.step_s = self.size * self.sample_s
        self.rows = np.minimum(np.arange(self.count)[:, None] * self.size + np.arange(self.size + 1), self.samples - 1)
        self.knot_rows = np.r_[self.rows[:, 0], self.samples - 1]
        self.recording = recording
        self.acc_mps2 = self.cut(recording.acc_mps2)
        self.gyr_radps = self.cut(recording.require_gyr()) - gyr_bias_radps
        self.turn_wxyz = self._integrate_gyroscope()
        self.progress = np.linspace(0, 1, self.size + 1)
        self.mean_weights = np.r_[0.5, np.ones(self.size - 1), 0.5] / self.size

    def cut(self, values: Floats | Bools) -> Floats:
        """One value a sample becomes (K, size + 1, ...)."""
        return np.asarray(values.take(self.rows, axis=0), float)

    def flatten(self, values: Floats) -> Floats:
        """The reverse of `cut`."""
        inner = values[:, :-1].reshape(-1, *values.shape[2:])
        return np.concatenate([inner, values[-1:, -1]])[: self.samples]

    def mean(self, values: Floats) -> Floats:
        """Block means of (K, size + 1) or (K, size + 1, C)."""
        return np.asarray(values @ self.mean_weights if values.ndim == 2 else self.mean_weights @ values)

    def stillness(self) -> Stillness:
        return Stillness(self.mean(self.acc_mps2), self.mean(self.gyr_radps), self.step_s)

    def ramp(self, knot_values: Floats) -> Floats:
        """Straight lines between values (K + 1, C) at the knots, as (K, size + 1, C)."""
        ends = np.stack([knot_values[:-1], knot_values[1:]], axis=1)
        return np.column_stack([1 - self.progress, self.progress]) @ ends

    def integrate_within(self, values: Floats) -> Floats:
        """The running integral of (K, size + 1, C) from the start of each block."""
        steps = np.tri(self.size + 1) - np.eye(self.size + 1) / 2
        steps[:, 0] -= 0.5
        return np.asarray(steps * self.sample_s @ values)

    def integrate(self, values: Floats) -> Floats:
        """The running integral of (K, size + 1, C) from the first knot."""
        within = self.integrate_within(values)
        return np.asarray(within + (np.cumsum(within[:, -1], axis=0) - within[:, -1])[:, None])

    @cached_property
    def turn_matrices(self) -> Floats:
        return to_matrices(self.turn_wxyz)

    def moments(self, channels: Floats, weights: Floats) -> Floats:
        """Sums over each block of weight × channel c × sensor axis j, in the knot's axes: (K, 3, j, c)."""
        matrices = self.turn_matrices.reshape(self.count, -1, 9).transpose(0, 2, 1)
        return np.asarray((matrices @ (channels * weights[..., None])).reshape(self.count, 3, 3, -1))

    def noise_densities(self, values: Floats) -> Floats:
        """White noise at each sample, per root hertz, from second differences. Knocks and aliasing count too."""
        rough = np.pad(norms(np.diff(values, 2, axis=0)) ** 2, 1, mode="edge")
        return np.asarray(self.cut(np.sqrt(rough / 18 * self.sample_s)))

    def mismatch_rad(self, knot_wxyz: Floats) -> Floats:
        """How much further the gyroscope turns in each block than the knots do, in world axes."""
        gap = compose(compose(knot_wxyz[:-1], self.turn_wxyz[:, -1]), inverse(knot_wxyz[1:]))
        return np.asarray(np.copysign(2, gap[:, :1]) * gap[:, 1:])

    def attitude_wxyz(self, knot_wxyz: Floats) -> Floats:
        """The attitude at every sample: through the knots, and following the gyroscope between them."""
        start = knot_wxyz[:-1]
        end = compose(knot_wxyz[1:], inverse(self.turn_wxyz[:, -1]))
        end *= np.copysign(1, np.sum(start * end, axis=1, keepdims=True))
        base = start[:, None] + self.progress[:, None] * (end - start)[:, None]
        quat = self.flatten(compose(base, self.turn_wxyz))
        return np.asarray(quat / norms(quat)[:, None])

    def _integrate_gyroscope(self) -> Floats:
        x, y, z = np.ascontiguousarray(self.gyr_radps.T) * self.sample_s
        # The cross product corrects for coning: a rate whose axis moves within one sample.
        rotvec_rad = [
            (a[:-1] + a[1:]) / 2 + (b[:-1] * c[1:] - c[:-1] * b[1:]) / 12
            for a, b, c in ((x, y, z), (y, z, x), (z, x, y))
        ]
        turns = np.empty((self.size + 1, self.count, 4))
        turns[0], turns[1:] = IDENTITY_WXYZ, from_rotvec(np.stack(rotvec_rad, axis=-1))
        for row in range(2, len(turns)):
            turns[row] = compose(turns[row - 1], turns[row])
        return np.ascontiguousarray(turns.transpose(1, 0, 2))
