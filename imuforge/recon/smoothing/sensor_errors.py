"""The sensor's errors as parameters that a smoother solves for, and what each does to a block.

Arrays here have a last axis of 1 + COUNT: the value as measured, then its change with each parameter.
"""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, true_runs
from imuforge.core.frames import compose, from_heading, from_rotvec, to_matrices
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.rests import Stillness
from imuforge.recon.smoothing.blocks import Blocks
from imuforge.recon.smoothing.chain import Parameters, best_parameters

GYR_BIAS, GYR_MATRIX, GYR_DRIFT, EARTH_RATE = slice(1, 4), slice(4, 13), slice(13, 16), slice(16, 18)
ACC_BIAS, ACC_MATRIX, ACC_DELAY = slice(18, 21), slice(21, 27), slice(27, 28)
COUNT = 27

_CALIBRATED = (
    (GYR_BIAS, 0.003), (GYR_MATRIX, 0.003), (GYR_DRIFT, 3e-4), (ACC_BIAS, 0.05), (ACC_MATRIX, 0.003),
)  # fmt: skip
_GRADES = {0.3: 4.0, 1.0: 0.0, 3.0: 2.0, 10.0: 4.0}
"""How many times worse than a calibrated part the sensor may be, and the evidence that it takes to say so."""
_EARTH_RADPS, _DELAY_S = 5e-5, 0.003
_REST_NOISE_RADPS, _WOBBLE_S = 2e-4, 1.0
_PAIRS = np.triu_indices(3, 1)


def turn_rad(blocks: Blocks) -> Floats:
    """What the gyroscope's parameters add to each block's turn, in the knot's axes: (K, 3, 1 + COUNT)."""
    moments = blocks.moments(_with_ones(blocks.gyr_radps), blocks.mean_weights * blocks.step_s)
    turn = np.zeros((blocks.count, 3, 1 + COUNT))
    turn[..., GYR_BIAS] = moments[..., 0]
    turn[..., GYR_MATRIX] = moments[..., 1:].reshape(-1, 3, 9)
    turn[..., GYR_DRIFT] = moments[..., 0] * np.linspace(-1, 1, blocks.count)[:, None, None]
    return turn


def specific_force_mps2(blocks: Blocks, *weightings: Floats) -> list[Floats]:
    """Each block's specific force under each weighting of its samples, in the knot's axes: (K, 3, 1 + COUNT)."""
    channels = np.concatenate([_with_ones(blocks.acc_mps2), np.cross(blocks.gyr_radps, blocks.acc_mps2)], axis=2)
    return [_force_columns(blocks.moments(channels, weights)) for weights in weightings]


def _force_columns(moments: Floats) -> Floats:
    matrix = moments[..., 1:4]
    force = np.zeros((len(moments), 3, 1 + COUNT))
    force[..., 0] = np.einsum("kijj->ki", matrix)
    force[..., ACC_BIAS] = moments[..., 0]
    # Symmetric, since the accelerometer's axes define the sensor's.
    skew = (matrix[..., _PAIRS[0], _PAIRS[1]] + matrix[..., _PAIRS[1], _PAIRS[0]]) / np.sqrt(2)
    force[..., ACC_MATRIX] = np.concatenate([np.einsum("kijj->kij", matrix), skew], axis=2)
    force[..., ACC_DELAY] = np.einsum("kijj->ki", moments[..., 4:])[..., None]
    return force


def _with_ones(values: Floats) -> Floats:
    return np.concatenate([np.ones((*values.shape[:-1], 1)), values], axis=-1)


@dataclass(frozen=True, eq=False)
class Linearised:
    """The attitude at the knots, about which errors are taken to be small.

    `to_world` (K, 3, 3) turns a block's sums into world axes. `turn_rad` (K, 3, 1 + COUNT) is the growth of the
    attitude's error across each block.
    """

    knot_wxyz: Floats
    to_world: Floats
    turn_rad: Floats

    @classmethod
    def about(cls, knot_wxyz: Floats, blocks: Blocks, block_turn_rad: Floats) -> "Linearised":
        mismatch_rad = blocks.mismatch_rad(knot_wxyz)
        to_world = to_matrices(compose(from_rotvec(-mismatch_rad / 2), knot_wxyz[:-1]))
        turn = to_world @ block_turn_rad
        turn[..., 0] = mismatch_rad
        turn[:, :2, EARTH_RATE] = np.eye(2) * blocks.step_s
        return cls(knot_wxyz, to_world, turn)

    def leak_growth_mps2(self, axis: int) -> Floats | None:
        """Tilt leaks gravity into level acceleration. This is the growth of the leak along one world axis."""
        return None if axis == 2 else self.turn_rad[:, 1 - axis] * (GRAVITY_MPS2 if axis == 0 else -GRAVITY_MPS2)

    def heading_error_rad(self, parameters: Floats) -> Floats:
        return np.asarray(np.r_[0.0, np.cumsum(self.turn_rad[:, 2] @ np.r_[1.0, parameters][: self.turn_rad.shape[2]])])

    def corrected_wxyz(self, leak_mps2: Floats, parameters: Floats) -> Floats:
        """The knots' attitude once the solved leak (K + 1, 3) and the gyroscope's parameters are applied."""
        return tilted_and_turned_wxyz(self.knot_wxyz, leak_mps2, self.heading_error_rad(parameters))


def tilted_and_turned_wxyz(quat_wxyz: Floats, leak_mps2: Floats, heading_rad: Floats) -> Floats:
    tilt_rad = np.column_stack([-leak_mps2[:, 1], leak_mps2[:, 0], np.zeros(len(leak_mps2))]) / GRAVITY_MPS2
    return compose(from_heading(heading_rad), compose(from_rotvec(tilt_rad), quat_wxyz))


def rest_information(blocks: Blocks, stillness: Stillness) -> Floats:
    """The quadratic form that says the corrected gyroscope averages zero over each rest, give or take its wobble."""
    information = np.zeros((1 + COUNT, 1 + COUNT))
    for start, stop in true_runs(stillness.smooth):
        wobble_radps, rest_s = stillness.gyr_spread_radps[start:stop].mean(), (stop - start) * blocks.step_s
        reading = np.zeros((3, 1 + COUNT))
        reading[:, 0] = stillness.gyr_radps[start:stop].mean(axis=0)
        reading[:, GYR_BIAS] = np.eye(3)
        reading[:, GYR_DRIFT] = np.eye(3) * ((start + stop) / blocks.count - 1)
        variance = (_REST_NOISE_RADPS**2 + wobble_radps**2 * _WOBBLE_S) / rest_s + _EARTH_RADPS**2
        information += reading.T @ reading / variance
    return information


def likeliest_parameters(
    information: Floats, worst_grade: float = 10.0, extra_sigma: tuple[float, ...] = ()
) -> Parameters:
    """The best parameters for the grade of sensor that the evidence favours. A method's own parameters come last."""
    fits = []
    for grade in (grade for grade in _GRADES if grade <= worst_grade):
        sigma = np.r_[np.zeros(1 + COUNT), extra_sigma]
        for columns, size in _CALIBRATED:
            sigma[columns] = grade * size
        sigma[EARTH_RATE], sigma[ACC_DELAY] = _EARTH_RADPS, _DELAY_S
        fit = best_parameters(information, sigma[1:])
        fits.append(
            (fit.cost + np.linalg.slogdet(fit.precision)[1] + 2 * np.log(sigma[1:]).sum() + _GRADES[grade], fit)
        )
    return min(fits, key=lambda scored: scored[0])[1]
