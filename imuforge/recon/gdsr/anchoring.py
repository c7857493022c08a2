"""Takes the drift out of the rough velocity, using what the cuts say: the sensor rests, or nearly stops, there."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import cho_solve_banded, cholesky_banded, lapack, solveh_banded
from scipy.ndimage import binary_erosion, uniform_filter1d

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.recon.gdsr.rough import STEP_HZ, Rough
from imuforge.sim.curves.smoothing import add_penalty

_BLOCK_STEPS = 4
"""The drift is solved for on coarser knots, which keeps its third differences well conditioned."""
_REST_MPS = 0.003
_REST_LEVER_M = 0.3
"""A hand that seems to rest but still turns moves the sensor as if on a lever this long."""
_CORNER_SHARE = 0.25
"""The least velocity to expect at a corner, on each axis, as a share of the usual speed around it."""
_ROOM_S = 0.6
"""The motion stays within about as far of its start as the usual speed goes in this time."""
_WANDER_MPS2 = 0.025
"""How far the error in acceleration, mostly from tilt, wanders in a second."""
_FAR_M, _CLEAR_SIGMAS, _DRAWS = 10.0, 3.0, 16


def drift_mps(rough: Rough, resting: Bools, corners: Ints, wider_m: float = 0.0) -> Floats:
    """The smooth error in the velocity, at each step, that best explains rests, corners and a bounded space.

    `wider_m` widens that space.
    """
    count = len(rough.time_s)
    if count <= 2 * _BLOCK_STEPS:
        return np.tile(rough.vel_mps.mean(axis=0), (count, 1))
    bands, target, _ = _equations(rough, resting, corners, wider_m)
    edges = _BLOCK_STEPS * np.arange(len(target)) - 0.5
    return np.asarray(CubicSpline(edges, solveh_banded(bands, target, lower=True))(np.arange(count), 1) * STEP_HZ)


def travel_m(rough: Rough, resting: Bools, corners: Ints) -> float:
    """How much to widen the space: not at all, unless the stops alone put the track well outside it, error and all."""
    if len(rough.time_s) <= 2 * _BLOCK_STEPS:
        return 0.0
    bands, target, rough_m = _equations(rough, resting, corners, _FAR_M)
    factor = cholesky_banded(bands, lower=True)
    path_m = rough_m - cho_solve_banded((factor, True), target)
    noise = np.random.default_rng(0).standard_normal((len(target), _DRAWS))
    errors_m = lapack.dtbtrs(factor, noise, uplo="L", trans="T")[0]
    expected_m2 = _room_m(rough, resting) ** 2 + np.mean(errors_m**2)
    return _FAR_M if np.mean(path_m**2, axis=0).max() > _CLEAR_SIGMAS**2 * expected_m2 else 0.0


def _equations(rough: Rough, resting: Bools, corners: Ints, wider_m: float) -> tuple[Floats, Floats, Floats]:
    """The lower bands and the right side of the normal equations, and the rough path."""
    count, block_s = len(rough.time_s), _BLOCK_STEPS / STEP_HZ
    starts = np.arange(0, count, _BLOCK_STEPS)
    local_mps = norms(rough.local_vel_mps())
    usual_mps = np.sqrt(np.maximum(uniform_filter1d(local_mps**2, int(4 * STEP_HZ)), 0)) + 0.02
    trust = np.zeros(count)
    trust[corners] = np.maximum(_CORNER_SHARE * usual_mps[corners], local_mps[corners]) ** -2
    still = binary_erosion(resting, border_value=1)
    trust[still] = (_REST_MPS + _REST_LEVER_M * rough.turning_radps[still]) ** -2
    # The unknown is the drift in position at the blocks' edges. A stop speaks of the difference across its block.
    stop_weight = np.add.reduceat(trust, starts) / block_s**2
    stop_target = np.add.reduceat(trust[:, None] * rough.vel_mps, starts) / block_s
    room_m = _room_m(rough, resting) + wider_m
    pull = np.append(1e6, np.where(resting[starts], 1e-3, block_s / room_m**2))
    rough_m = np.pad(np.cumsum(np.add.reduceat(rough.vel_mps, starts), axis=0), ((1, 0), (0, 0))) / STEP_HZ
    bands, target = np.zeros((4, len(pull))), pull[:, None] * rough_m
    bands[0] = pull
    add_penalty(bands, np.array([-1.0, 1.0]), stop_weight)
    add_penalty(bands, np.array([-1.0, 3.0, -3.0, 1.0]), 1 / (_WANDER_MPS2**2 * block_s**5))
    target[1:] += stop_target
    target[:-1] -= stop_target
    return bands, target, rough_m


def _room_m(rough: Rough, resting: Bools) -> float:
    moving_mps = norms(rough.local_vel_mps())[~resting]
    return float(_ROOM_S * np.sqrt(np.mean(moving_mps**2) if len(moving_mps) else 0) + 0.05)
