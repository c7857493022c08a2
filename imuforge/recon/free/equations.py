"""The equations of free motion along one world axis. Axes are tied only by the sensor's parameters."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.free.field import Fixes
from imuforge.recon.free.prior import Prior
from imuforge.recon.smoothing.blocks import Blocks
from imuforge.recon.smoothing.chain import Equations, KnotChain, Term, change_of, with_parameters
from imuforge.recon.smoothing.saturation import Restored
from imuforge.signal.averages import at_edges

POSITION, LEAK, CENTRE = range(3)
"""The variables at each knot. The leak is the slow error in acceleration: gravity through tilt, and bias."""

# Noise densities, per root hertz. They cover what the parameters leave unexplained, not white noise alone.
ACC_MPS2, ACC_PER_MPS2, ACC_PER_ROUGHNESS = 0.004, 3e-4, 0.5
TILT_RADPS, TILT_PER_RADPS, TILT_PER_ROUGHNESS = 6e-4, 2.5e-5, 0.3
ACC_CLIPPED_MPS2, TILT_CLIPPED_RADPS = 1.0, 0.05
BIAS_MPS3, BIAS_PER_RADPS = 6e-4, 1.5e-4


@dataclass(frozen=True, eq=False)
class Noise:
    """Standard deviations: of the acceleration at each inner knot, and of the leak's change over each block."""

    acc_mps2: Floats
    level_leak_mps2: Floats
    vertical_leak_mps2: Floats

    @classmethod
    def of(cls, blocks: Blocks, restored: Restored, rolling: Bools | None = None) -> "Noise":
        """Most roughness is quick motion that integrates to nothing, but a rattle while `rolling` may be white."""
        acc_rough, gyr_rough = map(blocks.noise_densities, (blocks.recording.acc_mps2, blocks.recording.require_gyr()))
        acc_rough, gyr_rough = (
            rough * (share if rolling is None else np.where(rolling, 1.0, share)[:, None])
            for rough, share in ((acc_rough, ACC_PER_ROUGHNESS), (gyr_rough, TILT_PER_ROUGHNESS))
        )
        effort_mps2, spin_radps = norms(blocks.acc_mps2) - GRAVITY_MPS2, norms(blocks.gyr_radps)
        acc = blocks.mean(ACC_MPS2**2 + (ACC_PER_MPS2 * effort_mps2) ** 2 + acc_rough**2)
        tilt = blocks.mean(TILT_RADPS**2 + (TILT_PER_RADPS * spin_radps) ** 2 + gyr_rough**2)
        bias = blocks.mean(BIAS_MPS3**2 + (BIAS_PER_RADPS * spin_radps) ** 2)
        acc = acc + ACC_CLIPPED_MPS2**2 * blocks.mean(blocks.cut(restored.acc_clipped))
        tilt = tilt + TILT_CLIPPED_RADPS**2 * blocks.mean(blocks.cut(restored.gyr_clipped))
        step_s = blocks.step_s
        return cls(np.sqrt(at_edges(acc)[1:-1] / step_s), GRAVITY_MPS2 * np.sqrt(tilt * step_s), np.sqrt(bias * step_s))


@dataclass(frozen=True, eq=False)
class Axis:
    """What the sensor says along one axis. Last axes are 1 + parameters, as in `sensor_errors`."""

    index: int
    acc_mps2: Floats
    leak_growth_mps2: Floats | None
    noise: Noise
    fixes: Fixes | None

    def calibrated(self, parameters: Floats) -> "Axis":
        """With the parameters fixed once, for the many chains that try out priors."""
        growth = None if self.leak_growth_mps2 is None else with_parameters(self.leak_growth_mps2, parameters)
        return replace(self, acc_mps2=with_parameters(self.acc_mps2, parameters), leak_growth_mps2=growth)

    def chain(self, prior: Prior) -> KnotChain:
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
            Equations((Term(POSITION, 0, 1),), np.ones(1) if self.fixes is None else np.full(1, 10.0)),
            Equations((Term(LEAK, 0, 1),), np.ones(1)),
        ]
        if self.fixes is not None:
            sigma_m, pos_m = self.fixes.sigma_m[:, self.index], self.fixes.pos_m[:, self.index, None]
            equations.append(Equations((Term(POSITION, 0, 1),), sigma_m, pos_m))
        return KnotChain(blocks + 1, 3, equations)
