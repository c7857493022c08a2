"""How far steps of this kind usually carry a person. Inertial evidence corrects it later, in `level.py`."""

from functools import cache

import numpy as np
from scipy.special import expit

from imuforge.core.arrays import Floats
from imuforge.core.files import MODELS_DIR
from imuforge.nets.files import load_model
from imuforge.nets.layers import Dense
from imuforge.nets.runner import Weights, run
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.stride_features import stride_features
from imuforge.signal.weights import ramp

KIND = "step-length"
LAYERS = (Dense(48, relu=True), Dense(48, relu=True), Dense(2))
"""They give the logarithm of a step's length, and the log odds that the sensor is held in front."""
STEP_RANGE_M = (0.1, 2.0)

USUAL_HEIGHT_M, USUAL_CADENCE_HZ, USUAL_BOUNCE_M = 1.72, 1.8, 0.03
STEP_BY_CADENCE_M = 0.73
STEP_BY_BOUNCE_M = 0.57
"""A step at the usual cadence and bounce, by each half of the formula."""
TREAD_M = 0.3
HELD_ODDS, ARM_HZ = (0.05, 0.3), (1.2, 1.7)
"""The formula takes over as the network comes to think the sensor held, at cadences that an arm can cushion."""


def speed_of_steps_mps(gait: Gait, step_m: Floats, on_stairs: Floats, height_m: float | None) -> Floats:
    """A taller person's steps are longer, and on stairs each takes a tread."""
    step_m = step_m * ((height_m or USUAL_HEIGHT_M) / USUAL_HEIGHT_M) ** 0.7
    return np.asarray((step_m + on_stairs * (np.minimum(step_m, TREAD_M) - step_m)) * gait.cadence_hz * gait.moving)


def usual_step_m(gait: Gait, has_gyroscope: bool) -> Floats:
    """The network reads it from the size of the motion, except where an arm hides an unknown share of that."""
    return step_and_hidden(gait, has_gyroscope)[0]


def step_and_hidden(gait: Gait, has_gyroscope: bool) -> tuple[Floats, Floats]:
    """The usual step, and the formula's share in it."""
    step_m, held = step_and_held(stride_features(gait, has_gyroscope), _shipped())
    hidden = ramp(gait.lately(held, 20), *HELD_ODDS) * ramp(gait.lately(gait.cadence_hz, 20), *ARM_HZ)
    return step_m + hidden * (step_by_formula_m(gait) - step_m), hidden


def step_and_held(features: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """The network's step length in metres, and its probability that the sensor is held in front."""
    log_step, log_odds = run(LAYERS, weights, (features - weights["centre"]) / weights["spread"]).T.astype(float)
    return np.exp(np.clip(log_step, *np.log(STEP_RANGE_M))), expit(log_odds)


def step_by_formula_m(gait: Gait) -> Floats:
    """Steps lengthen with cadence and bounce, and shorten in a turn. Held steady, only the bounce's changes count.

    Calibrations of version 1 scale these very steps, so the constants must stay.
    """
    pace = gait.cadence_hz / USUAL_CADENCE_HZ
    bounce_m = np.minimum(gait.bounce_m, 4 * USUAL_BOUNCE_M)
    by_bounce_m = STEP_BY_BOUNCE_M * (pace * bounce_m / USUAL_BOUNCE_M) ** 0.3
    by_cadence_m = STEP_BY_CADENCE_M * pace**0.7 * (bounce_m / np.maximum(gait.lately(bounce_m, 40), 0.018)) ** 0.3
    bounce_tells = np.maximum(gait.swinging, gait.running)
    return np.asarray((by_cadence_m + bounce_tells * (by_bounce_m - by_cadence_m)) * (1 + gait.turn_radps**2) ** -0.35)


@cache
def _shipped() -> Weights:
    return load_model(MODELS_DIR / f"{KIND}.safetensors", KIND)[0]
