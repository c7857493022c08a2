"""A device's errors, one sample at a time, for readings that come at any pace."""

import math

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.compiled import compiled
from imuforge.core.errors import check_range
from imuforge.core.seeds import Seed, generators
from imuforge.synth.error_model import DRIFT_STEP_S, specimen
from imuforge.synth.sensor import SensorModel, Triad

_FLICKER_RATIO = 5.0
_FLICKER_S = 0.3 * _FLICKER_RATIO ** np.arange(8)[:, None]
"""Time constants of the Gauss-Markov processes whose sum is flicker noise, from under a second to hours."""
_NOISE_ROWS = 1024
# The rows of the table that the compiled step works on. Its six columns are the accelerometer's and the gyroscope's.
_DENSITY, _DECAY, _DELAY, _COUNT, _RANGE, _BIAS, _BIAS_RATE, _INPUT, _OUTPUT, _OUTPUT_RATE, _GAINS = range(11)


class RunningErrors:
    """The specimen that `add_errors` gives for this seed, with a filter that cannot look ahead."""

    def __init__(self, model: SensorModel, seed: Seed, shortest_step_s: float) -> None:
        acc_rng, gyr_rng, _, _, coupling_rng, self._rng = generators(seed, 6)
        acc, gyr = specimen(model.acc, acc_rng), specimen(model.gyr, gyr_rng)
        leak = model.g_sensitivity * coupling_rng.standard_normal((3, 3))
        self._model, self._table = model, np.zeros((_GAINS + 6, 6))
        self._table[:_BIAS] = np.repeat([_constants(model.acc), _constants(model.gyr)], 3, axis=0).T
        self._table[_GAINS:] = np.block([[acc.gains, np.zeros((3, 3))], [gyr.gains @ leak.T, gyr.gains]])
        self._offset = np.append(acc.offset, gyr.offset)
        self._per_kelvin = np.append(acc.per_kelvin, gyr.per_kelvin)
        self._instability = np.repeat([model.acc.bias_instability, model.gyr.bias_instability], 3)
        self._walk_size = np.repeat([model.acc.random_walk, model.gyr.random_walk], 3)
        self._flicker, self._walk = self._rng.standard_normal((len(_FLICKER_S), 6)), np.zeros(6)
        check_range("the sensor's delay_s", self._table[_DELAY].max(), 0, 1e5 * shortest_step_s)
        self._past = np.zeros((int(self._table[_DELAY].max() / shortest_step_s) + 3, 7))
        self._noise, self._count = np.empty((_NOISE_ROWS, 6)), -1
        self._age_s = self._knot_s = 0.0
        self._next_bias = self._bias()

    def advance(self, step_s: float) -> None:
        """Move on to the next sample."""
        self._count += 1
        self._age_s += step_s
        if not self._count % _NOISE_ROWS:
            self._rng.standard_normal(out=self._noise)
        while self._age_s >= self._knot_s:
            self._drift()

    def measure(self, ideal: Floats, step_s: float, afresh: bool) -> Floats:
        """The present sample, from ideal force and rate (6,). `afresh` makes the filter forget the motion before."""
        measured = np.empty(6)
        since_knot_s = self._age_s - self._knot_s + DRIFT_STEP_S
        _measure(ideal, self._table, self._past, self._noise, self._count, step_s, since_knot_s, afresh, measured)
        return measured

    def _drift(self) -> None:
        """Draw the bias at the next knot; it runs straight between knots."""
        kept, draws = np.exp(-DRIFT_STEP_S / _FLICKER_S), self._rng.standard_normal((len(_FLICKER_S) + 1, 6))
        self._flicker = kept * self._flicker + np.sqrt(1 - kept**2) * draws[1:]
        self._walk += math.sqrt(DRIFT_STEP_S) * draws[0]
        self._knot_s += DRIFT_STEP_S
        self._table[_BIAS], self._next_bias = self._next_bias, self._bias()
        self._table[_BIAS_RATE] = (self._next_bias - self._table[_BIAS]) / DRIFT_STEP_S

    def _bias(self) -> Floats:
        kelvin = -self._model.warm_up_kelvin * math.expm1(-self._knot_s / self._model.warm_up_s)
        flicker = self._instability * math.sqrt(math.log(_FLICKER_RATIO) / math.pi) * self._flicker.sum(axis=0)
        return np.asarray(self._offset + self._per_kelvin * kelvin + flicker + self._walk_size * self._walk)


def _constants(triad: Triad) -> list[float]:
    """The table's first rows. A second-order Butterworth filter lags by 1 / decay, which is part of the delay."""
    decay = math.sqrt(2) * math.pi * (triad.bandwidth_hz or 0.0)
    delay_s = max(triad.delay_s - (1 / decay if decay else 0.0), 0.0)
    return [triad.noise_density, decay, delay_s, triad.resolution or 0.0, triad.full_scale or math.inf]


@compiled
def _measure(
    ideal: Floats,
    table: Floats,
    past: Floats,
    noise: Floats,
    count: int,
    step_s: float,
    since_knot_s: float,
    afresh: bool,
    measured: Floats,
) -> None:
    """`past` is a ring of filtered samples, each with the step that led to it."""
    now = count % len(past)
    past[now, 6] = step_s
    for axis in range(6):
        own, value = table[:, axis], 0.0
        for other in range(6):
            value += table[_GAINS + axis, other] * ideal[other]
        _filter(own, value, step_s, afresh)
        past[now, axis] = own[_OUTPUT]
        if afresh:
            past[:, axis], past[:, 6] = value, step_s
        value = _delayed(past, now, axis, own[_DELAY]) + own[_BIAS] + own[_BIAS_RATE] * since_knot_s
        value += own[_DENSITY] / math.sqrt(step_s) * noise[count % len(noise), axis]
        if own[_COUNT]:
            value = np.rint(value / own[_COUNT]) * own[_COUNT]
        measured[axis] = min(max(value, -own[_RANGE]), own[_RANGE])


@compiled
def _filter(own: Floats, value: float, step_s: float, afresh: bool) -> None:
    """Exact for an input that runs straight between samples, and so stable at any step."""
    decay = own[_DECAY]
    if afresh or not decay:
        own[_OUTPUT], own[_OUTPUT_RATE] = value, 0.0
    else:
        slope, angle = (value - own[_INPUT]) / step_s, decay * step_s
        miss, miss_rate = own[_OUTPUT] - own[_INPUT] + slope / decay, own[_OUTPUT_RATE] - slope
        cos, sin = math.exp(-angle) * math.cos(angle), math.exp(-angle) * math.sin(angle)
        own[_OUTPUT] = value - slope / decay + miss * cos + (miss + miss_rate / decay) * sin
        own[_OUTPUT_RATE] = slope + miss_rate * cos - (2 * decay * miss + miss_rate) * sin
    own[_INPUT] = value


@compiled
def _delayed(past: Floats, row: int, axis: int, delay_s: float) -> float:
    for _ in range(len(past) - 2):
        if delay_s <= past[row, 6]:
            break
        delay_s -= past[row, 6]
        row = (row - 1) % len(past)
    share = min(delay_s / past[row, 6], 1.0)
    return float(past[row, axis] + share * (past[row - 1, axis] - past[row, axis]))
