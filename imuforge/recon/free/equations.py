"""The equations of free motion along one world axis. Axes are tied only by the sensor's parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Bools, Floats
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.free.prior import Prior
from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.smoothing.blocks import Blocks
from imuforge.recon.smoothing.chain import Equations, KnotChain, Term, change_of, with_parameters
from imuforge.recon.smoothing.saturation import Restored
from imuforge.signal.averages import at_edges

POSITION, LEAK, CENTRE = range(3)
"""The variables at each knot. The leak is the slow error in acceleration: gravity through tilt, and bias."""

ACC_CLIPPED_MPS2, TILT_CLIPPED_RADPS = 1.0, 0.05


@dataclass(frozen=True, eq=False)
class Noise:
    """Standard deviations: of the acceleration at each inner knot, and of the leak's change over each block."""

    acc_mps2: Floats
    level_leak_mps2: Floats
    vertical_leak_mps2: Floats


class Strain:
    """What adds to the noise in each block, as mean squares."""

    def __init__(self, blocks: Blocks, restored: Restored) -> None:
        signals = blocks.recording.acc_mps2, blocks.recording.require_gyr()
        self._acc_rough, self._gyr_rough = (blocks.mean(blocks.noise_densities(values) ** 2) for values in signals)
        self._acc_clipped = ACC_CLIPPED_MPS2**2 * blocks.mean(blocks.cut(restored.acc_clipped))
        self._gyr_clipped = TILT_CLIPPED_RADPS**2 * blocks.mean(blocks.cut(restored.gyr_clipped))
        self._step_s = blocks.step_s

    def noise(self, tuning: FreeTuning, rolling: Bools | None = None) -> Noise:
        """Most roughness is quick motion that integrates to nothing, but a rattle while `rolling` may be white."""
        acc_share, gyr_share = (
            share if rolling is None else np.where(rolling, 1.0, share)
            for share in (tuning.acc_per_roughness, tuning.tilt_per_roughness)
        )
        acc = tuning.acc_mps2**2 + acc_share**2 * self._acc_rough + self._acc_clipped
        tilt = tuning.tilt_radps**2 + gyr_share**2 * self._gyr_rough + self._gyr_clipped
        step_s = self._step_s
        bias_mps2 = np.full(len(acc), tuning.bias_mps3 * np.sqrt(step_s))
        return Noise(np.sqrt(at_edges(acc)[1:-1] / step_s), GRAVITY_MPS2 * np.sqrt(tilt * step_s), bias_mps2)


@dataclass(frozen=True, eq=False)
class Axis:
    """What the sensor says along one axis. Last axes are 1 + parameters, as in `sensor_errors`."""

    index: int
    acc_mps2: Floats
    leak_growth_mps2: Floats | None
    noise: Noise

    def calibrated(self, parameters: Floats) -> "Axis":
        """With the parameters fixed once, for the many chains that try out priors."""
        growth = None if self.leak_growth_mps2 is None else with_parameters(self.leak_growth_mps2, parameters)
        return replace(self, acc_mps2=with_parameters(self.acc_mps2, parameters), leak_growth_mps2=growth)

    def chain(self, prior: Prior, twin: KnotChain | None) -> KnotChain:
        blocks, step_s = len(prior.speed_mps), prior.step_s
        curvature = tuple(Term(POSITION, lag, factor / step_s**2) for lag, factor in enumerate((1, -2, 1)))
        leak_mps2 = self.noise.vertical_leak_mps2 if self.index == 2 else self.noise.level_leak_mps2
        equations = [
            Equations((*curvature, Term(LEAK, 1, -1)), self.noise.acc_mps2, self.acc_mps2),
            Equations(change_of(LEAK), leak_mps2, self.leak_growth_mps2),
            Equations(change_of(POSITION), prior.speed_mps * step_s),
            Equations((Term(POSITION, 0, 1), Term(CENTRE, 0, -1)), prior.reach_m(self.index)),
            Equations(change_of(CENTRE), prior.wander_m(self.index)),
            # Nothing else fixes the origin, or the leak of a recording that is only a few knots long.
            Equations((Term(POSITION, 0, 1),), np.ones(1)),
            Equations((Term(LEAK, 0, 1),), np.ones(1)),
        ]
        return KnotChain(blocks + 1, 3, equations, twin)


def chains_of(axes: Sequence[Axis], prior: Prior) -> list[KnotChain]:
    """The two level axes have the same equations but for their right-hand sides."""
    chains: list[KnotChain] = []
    for axis in axes:
        chains.append(axis.chain(prior, chains[0] if axis.index == 1 else None))
    return chains
