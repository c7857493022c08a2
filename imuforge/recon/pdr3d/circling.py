"""The walker's own step scale, from turns. Going round takes an acceleration that grows with speed."""

import cmath
import math

import numpy as np

from imuforge.core.frames import compose, inverse, rotate
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.pdr3d.extrema import RATE_HZ
from imuforge.recon.pdr3d.footfalls import GYR, LONGEST_STEP_S, QUAT, Footfall

CIRCLING_RADPS, CIRCLING_S = 0.3, 8.0
"""Only a turn this fast, on average over this long, is surely the body's: a phone alone also looks round."""
MEMORY_S = 200.0
_DRIFT_RADPS = 0.6
"""Slower changes of integrated velocity are put down to drift."""
_ALIKE_STEPS = 3
"""Errors last about this long, so that many steps count as one measurement."""
_LEAST_NOISE_MPS, _USUAL_NOISE_MPS, _GYR_BIAS_RADPS = 0.1, 0.2, 0.01
_PACE_STEPS = 10
_SCALE_RANGE = (0.5, 1.5)


class Circling:
    """Regresses integrated level velocity on that of the steps, and on what a gyroscope's bias would add.

    Level vectors are complex numbers. The three series pass through one high-pass filter, which takes away the drift.
    """

    def __init__(self) -> None:
        self._time_s = -math.inf
        self._heading_rad = self._turn_radps = self._lately_radps = self._pace_mps = self._count = 0.0
        self._slow, self._slope = np.zeros(3, complex), np.zeros(3, complex)
        self._products = np.zeros((3, 3), complex)

    def scale(self, footfall: Footfall, speed_mps: float, doubt: float) -> float:
        """What to multiply this step by. `speed_mps` is by the step law, and good to the share `doubt`."""
        step_s, self._time_s = footfall.middle_s - self._time_s, footfall.middle_s
        kept = math.exp(-step_s / MEMORY_S)
        self._products, self._count = kept * self._products, kept * self._count
        if step_s > LONGEST_STEP_S:
            self._heading_rad, self._lately_radps, self._pace_mps = 0.0, 0.0, speed_mps
            self._slow, self._slope = np.array([speed_mps, 0, complex(*footfall.vel_mps[:2])]), np.zeros(3, complex)
        elif step_s > 0:
            self._follow(footfall, speed_mps, step_s)
        self._turn_radps = footfall.turn_radps
        return self._best_scale(doubt) if self._count > 1 else 1.0

    def _follow(self, footfall: Footfall, speed_mps: float, step_s: float) -> None:
        self._heading_rad += (self._turn_radps + footfall.turn_radps) / 2 * step_s
        self._lately_radps += (footfall.turn_radps - self._lately_radps) * step_s / CIRCLING_S
        self._pace_mps += (speed_mps - self._pace_mps) / _PACE_STEPS
        ahead = cmath.exp(1j * self._heading_rad)
        kick = GRAVITY_MPS2 * step_s * np.array([0, ahead, -1j * _levelling_radps(footfall)])
        expected = self._slow + (self._slope + kick / 2) * step_s
        quick = np.array([self._pace_mps * ahead, 0, complex(*footfall.vel_mps[:2])]) - expected
        damping = math.exp(-_DRIFT_RADPS * step_s / math.sqrt(2))
        self._slow = expected + (1 - damping**2) * quick
        self._slope = self._slope + kick + _DRIFT_RADPS**2 * step_s * damping * quick
        if abs(self._lately_radps) > CIRCLING_RADPS:
            self._products, self._count = self._products + np.outer(quick.conj(), quick), self._count + 1

    def _best_scale(self, doubt: float) -> float:
        """The measured scale and the law's, each weighted by how sure it is."""
        products, bias_prior = self._products, _ALIKE_STEPS * (_USUAL_NOISE_MPS / _GYR_BIAS_RADPS) ** 2
        products = products - np.outer(products[:, 1], products[1]) / (products[1, 1] + bias_prior)
        power, felt_power = products[0, 0].real + 1e-9, products[2, 2].real
        measured = abs(products[0, 2]) / power
        noise = max(felt_power - measured**2 * power, 0) / self._count + _LEAST_NOISE_MPS**2
        say = doubt**2 / (doubt**2 + _ALIKE_STEPS * noise / power)
        return float(np.clip(1 + say * (measured - 1), *_SCALE_RANGE))


def _levelling_radps(footfall: Footfall) -> complex:
    """How fast the attitude filter tips its frame. It takes a long turn's acceleration for gravity, and so hides it."""
    quat = footfall.samples[:, QUAT]
    change = compose(quat[1:], inverse(quat[:-1]))
    rate_radps = 2 * RATE_HZ * change[:, 1:] * np.sign(change[:, :1]) - rotate(quat[1:], footfall.samples[1:, GYR])
    return complex(*rate_radps[:, :2].mean(axis=0))
