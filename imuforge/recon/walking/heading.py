"""Undoing the drift of the attitude's heading, with no magnetometer."""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.recon.walking.drift import follow
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.level import LevelMotion
from imuforge.recon.walking.signals import RATE_HZ, TICK_HZ, TICK_ROWS, to_ticks
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.signal.averages import moving_mean
from imuforge.signal.integrals import running_integral
from imuforge.signal.weights import cauchy

STRAIGHT_S = 5.0
EVIDENCE_TICKS = 600
"""The regression's estimate counts once in this many ticks, since that is how many went into it."""


def heading_correction_rad(gait: Gait, level: LevelMotion, tuning: WalkingTuning) -> Floats:
    """The turn to add at each tick. Gyroscope bias comes from the tilt it causes, from rests and from straight runs."""
    steered_rad = (np.cumsum(gait.signals.steering_radps[:, 2]) / RATE_HZ)[::TICK_ROWS]
    turn_radps = gait.turn_radps - np.gradient(steered_rad) * TICK_HZ - level.spin_radps
    mean_radps = moving_mean(turn_radps, STRAIGHT_S * TICK_HZ / 2, passes=2)
    steadiness = cauchy(np.sqrt(moving_mean((turn_radps - mean_radps) ** 2, STRAIGHT_S * TICK_HZ)) / 0.15)
    straight = gait.moving * steadiness / (STRAIGHT_S * TICK_HZ * tuning.straight_radps**2)
    put_down = _put_down(gait) / 0.002**2
    fitted = 1 / (level.spin_std_radps**2 * min(len(gait), EVIDENCE_TICKS))
    extra_radps = np.zeros(len(gait))
    for doubt in (2.0, 1.0, 0.4, 0.0):  # a turn rate well beyond what bias could be is a real curve
        width_radps = 2 * tuning.straight_radps + doubt * level.spin_std_radps
        walked = straight * np.exp(-(((mean_radps - extra_radps) / width_radps) ** 2))
        rested = put_down * np.exp(-(((turn_radps - extra_radps) / width_radps) ** 2))
        weight = walked + rested + fitted
        extra_radps = follow((walked * mean_radps + rested * turn_radps) / weight, weight, 2e-5**2)
    return np.asarray(-steered_rad - running_integral(level.spin_radps + extra_radps, TICK_HZ))


def _put_down(gait: Gait) -> Floats:
    """Near 1 where the sensor is stiller than a person can hold it."""
    gyr = gait.signals.gyr_radps
    tremor_radps = to_ticks(norms(gyr - moving_mean(gyr, RATE_HZ)))
    return cauchy(moving_mean(tremor_radps, 2 * TICK_HZ) / 0.008) ** 3 * gait.resting
