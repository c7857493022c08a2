"""Travel at a steady speed, as on a cart or in a lift. It feels like a pause, and only the push before it tells."""

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms, true_runs
from imuforge.recon.rests import Stillness
from imuforge.signal.averages import moving_mean

SHORTEST_S = 3.0
TIPPING_RADPS, LEVEL_SHARE = 0.08, 0.8
SOON_S = 12.0
"""Further from a rest than this, a slow error in tilt could have built up any speed."""
SLOWEST_MPS, SIGMAS = 0.08, 3.5
UNEVEN = 0.2
"""How far the velocity may vary in `SHORTEST_S`, as a share of itself."""


def may_cruise(stillness: Stillness, acc_mps2: Floats, resting: Bools) -> Bools:
    """The bouts between rests in which the sensor stays level, as it does on wheels and seldom in a moving hand."""
    up = acc_mps2 / (norms(acc_mps2)[:, None] + 1e-9)
    level = norms(moving_mean(np.cross(stillness.gyr_radps, up), 0.5 / stillness.step_s)) < TIPPING_RADPS
    bouts = ~resting & resting.any()
    for start, stop in true_runs(bouts):
        bouts[start:stop] = (stop - start) * stillness.step_s > SHORTEST_S and level[start:stop].mean() > LEVEL_SHARE
    return bouts


def cruises(bouts: Bools, resting: Bools, pos_m: Floats, errors_m: Floats, step_s: float) -> Bools:
    """Those of the bouts that clearly keep up a speed, soon after a rest or before one.

    `pos_m` (knots, 3) is the track with nothing but the rests to hold it, and `errors_m` (knots, 3, draws) its errors.
    """
    width = SHORTEST_S / step_s
    vel_mps = np.diff(pos_m, axis=0) / step_s
    mean_mps = moving_mean(vel_mps, width)
    speed_mps = norms(mean_mps)
    uneven_mps = np.sqrt(np.maximum(moving_mean(norms(vel_mps) ** 2, width) - speed_mps**2, 0))
    along_mps = np.einsum("ki,kid->kd", mean_mps, moving_mean(np.diff(errors_m, axis=0) / step_s, width))
    doubt_mps = np.sqrt(np.mean(along_mps**2, axis=1)) / (speed_mps + 1e-9)
    soon = moving_mean(resting.astype(float), 2 * SOON_S / step_s) > 1e-6
    steady = soon & (speed_mps > np.maximum(SIGMAS * doubt_mps, SLOWEST_MPS)) & (uneven_mps < UNEVEN * speed_mps)
    bouts = bouts.copy()
    for start, stop in true_runs(bouts):
        bouts[start:stop] = steady[start:stop].any()
    return bouts
