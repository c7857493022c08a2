"""What the stances say of the velocity at the knots.

A runner's stance is shorter than the space between knots, so each planted sample's claim is carried to the nearer
knot by integration. A planted foot still rolls, which moves the sensor about a pivot in the sole; the sensor's place
relative to that pivot is three more parameters.
"""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.smoothing import sensor_errors
from imuforge.recon.smoothing.blocks import Blocks

PIVOT_COUNT = 3
_SWING_MPS = 100.0


class StanceClaims:
    """`stance` is a precision a sample; `doubt_m2ps2` is the variance that integration gains within each block."""

    def __init__(self, blocks: Blocks, stance: Floats, doubt_m2ps2: Floats) -> None:
        gained_mps = blocks.integrate_within(np.einsum("knij,knj->kni", blocks.turn_matrices, blocks.acc_mps2))
        weights, late = blocks.cut(stance) * blocks.mean_weights * blocks.size, blocks.progress > 0.5
        self._precision = np.full(blocks.count + 1, _SWING_MPS**-2)
        self._fall_mps = np.zeros(blocks.count + 1)
        self._sums = []
        for end, half, knots in ((0, ~late, slice(None, -1)), (-1, late, slice(1, None))):
            trust = weights * half
            # A jolt between the sample and its knot weakens the claim.
            trust /= 1 + np.abs(doubt_m2ps2 - doubt_m2ps2[:, end, None]) * trust.sum(axis=1, keepdims=True)
            self._precision[knots] += trust.sum(axis=1)
            self._fall_mps[knots] += GRAVITY_MPS2 * blocks.step_s * (trust @ (blocks.progress + end))
            carried = trust.sum(axis=1)[:, None] * gained_mps[:, end] - (trust[:, None] @ gained_mps)[:, 0]
            spin = blocks.moments(blocks.gyr_radps, trust)
            rolling = spin[..., [1, 2, 0], [2, 0, 1]] - spin[..., [2, 0, 1], [1, 2, 0]]
            self._sums.append((knots, np.concatenate([carried[..., None], rolling], axis=2)))

    @property
    def sigma_mps(self) -> Floats:
        return np.asarray(self._precision**-0.5)

    def velocity_mps(self, to_world: Floats) -> Floats:
        """Each knot's velocity, (K + 1, 3, 1 + parameters), with the pivot's parameters after the sensor's."""
        total = np.zeros((len(self._precision), 3, 1 + PIVOT_COUNT))
        for knots, sums in self._sums:
            total[knots] += to_world @ sums
        total[:, 2, 0] += self._fall_mps
        total /= self._precision[:, None, None]
        return np.concatenate([total[..., :1], np.zeros((len(total), 3, sensor_errors.COUNT)), total[..., 1:]], axis=2)
