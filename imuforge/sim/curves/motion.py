"""A chain and an attitude, as one pose spline."""

import numpy as np

from imuforge.core.errors import InputError, choose
from imuforge.core.seeds import Seed, generators
from imuforge.sim.curves.attitudes import ATTITUDES
from imuforge.sim.curves.chains import Chain
from imuforge.sim.curves.path import ChainPath
from imuforge.sim.curves.spline import ORDER, PoseSpline, blocks, sharpened

_KNOTS_PER_CURVE = 56
_LEAST_KNOTS_PER_CURVE = 32
_TICK_S = 0.01
_MOST_KNOTS = 20_000_000


def chain_spline(chain: Chain, attitude: str = "hand", seed: Seed = 0) -> PoseSpline:
    """The spline is the motion: it does not depend on the rate at which a sensor samples it."""
    path = ChainPath(chain)
    turned = choose(attitude, ATTITUDES, "attitude")(path, generators(seed, 1, purpose=2)[0])
    step_s = _knot_step_s(chain)
    time_s = step_s * (np.arange(int(chain.duration_s / step_s) + ORDER + 2) - 3)
    poses = np.empty((len(time_s), 7))
    for rows in blocks(len(time_s)):
        poses[rows, :3] = pos_m = path.position_m(time_s[rows])
        poses[rows, 3:] = turned(time_s[rows], pos_m)
    return PoseSpline(0.0, step_s, sharpened(poses))


def _knot_step_s(chain: Chain) -> float:
    """A whole number of ticks, or a whole fraction of one.

    A B-spline has no power at the multiples of its knots' rate. So at 100 Hz and its multiples nothing aliases onto
    zero frequency, where it would integrate into a drift.
    """
    durations_s = chain.end_s - chain.start_s
    ticks = min(durations_s.mean() / _KNOTS_PER_CURVE, durations_s.min() / _LEAST_KNOTS_PER_CURVE) / _TICK_S
    step_s = _TICK_S * float(round(ticks) if ticks >= 1 else 1 / round(1 / ticks))
    if chain.duration_s / step_s > _MOST_KNOTS:
        raise InputError(f"a curve of {durations_s.min():g} s is too brief for a chain of {chain.duration_s:g} s")
    return step_s
