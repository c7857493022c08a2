"""Horizontal velocity: the steps hold it in the long run, and integration gives its changes.

In a turn, a start or a stop, velocity changes by an amount that the accelerometer measures and that grows with
speed. So one regression finds this walker's step scale, with the sensor's biases and its lever arm on the body.
"""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.walking.drift import DriftModel
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.signals import RATE_HZ, TICK_HZ, TICK_ROWS
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.signal.averages import Series, moving_mean
from imuforge.signal.integrals import running_integral
from imuforge.signal.planar import as_pairs, horizontal, unit
from imuforge.signal.weights import cauchy, ramp

RESTING_MPS, TIPPED_MPS = 0.02, 3.0
"""How far a tick's velocity strays from what the steps say, in standing quietly and while a phone is moved."""
DRIFTS = ((0.004, 0.001), (0.01, 0.003), (0.025, 0.009), (0.06, 0.027), (0.17, 0.08), (0.5, 0.25), (1.5, 0.7))
"""Grades of sensor, best first: how far integrated velocity and its slope wander in a tick, in m/s."""
BLOCK_TICKS = 20
FIRST_GRADE = 2.5
POOR_GRADES = (2.5, 4.0)
"""Over this range integration loses its say in the step scale, which its noise would inflate."""
ROUNDS, LEAST_TRUST = 2, 0.4
LEVER_M, ACC_BIAS_MPS2, PACE_GAIN = 0.2, 0.1, 0.5
"""Loose priors, whose exact size does not matter."""

SCALE, OF_STEPS = slice(0, 2), slice(0, -9)
LEVER, ACC_BIAS, GYR_BIAS = slice(-9, -6), slice(-6, -3), slice(-3, None)


@dataclass(frozen=True, eq=False)
class LevelMotion:
    """At ticks. `spin_radps` is the gyroscope's bias about the vertical, known to within `spin_std_radps`."""

    vel_mps: Series
    step_scale: Floats
    spin_radps: Floats
    spin_std_radps: Floats


def level_motion(gait: Gait, speed_mps: Floats, tuning: WalkingTuning) -> LevelMotion:
    """Gauss-Newton: each round measures speed along the course that the round before it found."""
    axes, usual_bias_radps = horizontal(gait.axes), gait.signals.gyr_bias_radps
    inertial = _inertial_mps(gait) - _bias_drift_mps(axes, 0.0, usual_bias_radps).sum(axis=1)
    of_sensor = np.hstack([np.gradient(axes, axis=0) * TICK_HZ, *(_bias_drift_mps(axes, *one) for one in np.eye(2))])
    # A gyroscope with a large bias about the level axes will have one about the vertical too, unseen so far.
    spread = _sensor_spread(tuning) + np.repeat([0, 0, 0.7 * max(float(norms(usual_bias_radps)) - 0.01, 0)], 3)
    spread = np.r_[tuning.walk_scale, tuning.jog_scale, PACE_GAIN, spread]
    shares = np.stack([1 - gait.running, gait.running], axis=1)
    # Changes of pace get a gain of their own: the steps show them noisily, which would otherwise shrink the scale.
    pace_mps = speed_mps - gait.moving * gait.lately(speed_mps / np.maximum(gait.moving, 1e-3), 20)
    mishap_mps = _mishaps_mps(gait, inertial - speed_mps * gait.forward)
    forward, grade = _first_look(gait, speed_mps, of_sensor, inertial, mishap_mps, tuning)
    sound = 1 - ramp(grade, *POOR_GRADES)
    course, scale = forward, np.ones(len(gait))
    trust: Floats = np.ones(len(gait))
    for _ in range(ROUNDS):
        along = speed_mps * course
        stepped = along * (1 + 1j * scale * np.angle(forward / course))
        of_steps = np.column_stack([along[:, None] * shares, pace_mps * course])
        of_steps[:, SCALE] *= sound[:, None]
        model = _drift_model(
            _error_covariance(gait, course, speed_mps, tuning) / trust[:, None, None], grade, mishap_mps
        )
        unknowns, covariance = _regress(model, [of_steps, of_sensor, inertial - stepped], spread, tuning)
        stepped += np.einsum("nk,nk->n", of_steps, unknowns[:, OF_STEPS])
        orbit, biased = _sensor_errors_mps(axes, unknowns)
        stray = horizontal(model.errors(as_pairs(inertial - stepped - orbit - biased)))
        trust = np.maximum(cauchy(np.abs(stray) / (4 * tuning.along_mps)), LEAST_TRUST)
        scale = 1 + sound * np.einsum("nk,nk->n", shares, unknowns[:, SCALE])
        course = unit(stepped + sound * stray + 0.1 * forward)
    spin_std = np.sqrt(np.einsum("ni,nij,nj->n", gait.up, covariance, gait.up))
    spin = np.einsum("ni,ni->n", gait.up, usual_bias_radps + unknowns[:, GYR_BIAS])
    return LevelMotion(stepped + orbit + stray, scale, spin, spin_std)


def _first_look(
    gait: Gait, speed_mps: Floats, of_sensor: Series, inertial: Series, mishap_mps: Floats, tuning: WalkingTuning
) -> tuple[Series, Floats]:
    """The forward direction, set right by the turns even if it was backwards, and the grade of the integration."""
    along = speed_mps * gait.forward
    error = _error_covariance(gait, gait.forward, speed_mps, tuning)
    model = _drift_model(error, np.full(len(gait), FIRST_GRADE), mishap_mps)
    spread = np.r_[0.5, 0.5, _sensor_spread(tuning)]
    unknowns, _ = _regress(model, [along, 1j * along, of_sensor, inertial - along], spread, tuning)
    factor = 1 + horizontal(unknowns)
    rest = inertial - factor * along - sum(_sensor_errors_mps(horizontal(gait.axes), unknowns))
    return gait.forward * unit(factor + 1e-9), _likeliest_grade(error, as_pairs(rest), mishap_mps)


def _sensor_spread(tuning: WalkingTuning) -> Floats:
    return np.repeat([LEVER_M, ACC_BIAS_MPS2, tuning.gyr_bias_radps], 3)


def _inertial_mps(gait: Gait) -> Series:
    """Integrated acceleration with the attitude filter's corrections undone: it takes a slow turn for tilt."""
    leak_mps2 = 1j * GRAVITY_MPS2 * np.cumsum(horizontal(gait.signals.steering_radps)) / RATE_HZ
    slow_mps2 = moving_mean(leak_mps2, 4 * RATE_HZ)  # grows without bound, so it must stay out of the stride's mean
    quick_mps = horizontal(gait.signals.vel_mps) + running_integral(leak_mps2 - slow_mps2, RATE_HZ)
    return np.asarray(gait.rhythm.at_ticks(quick_mps) + running_integral(slow_mps2, RATE_HZ)[::TICK_ROWS])


def _mishaps_mps(gait: Gait, disagreement_mps: Series) -> Floats:
    """Those known already, and wherever integration bends away from the steps more sharply than a person can."""
    bend_mps = np.pad(np.abs(np.diff(disagreement_mps, 2)), 1)
    return np.asarray(gait.mishap_mps + 2 * moving_mean(np.maximum(bend_mps - 0.8, 0), 3))


def _sensor_errors_mps(axes: Series, unknowns: Floats) -> tuple[Series, Series]:
    """The sensor's orbit about the body as it turns, and the drift from its biases."""
    orbit = np.einsum("nk,nk->n", np.gradient(axes, axis=0) * TICK_HZ, unknowns[:, LEVER])
    return orbit, _bias_drift_mps(axes, unknowns[:, ACC_BIAS], unknowns[:, GYR_BIAS]).sum(axis=1)


def _bias_drift_mps(axes: Series, acc_mps2: Floats | float, gyr_radps: Floats | float) -> Series:
    """What biases add to integrated velocity, for each sensor axis."""
    tilt_rad = running_integral(axes * gyr_radps, TICK_HZ)
    return running_integral(axes * acc_mps2 - 1j * GRAVITY_MPS2 * tilt_rad, TICK_HZ)


def _error_covariance(gait: Gait, course: Series, speed_mps: Floats, tuning: WalkingTuning) -> Floats:
    standing = tuning.handled_mps + (RESTING_MPS - tuning.handled_mps) * gait.resting
    lately = moving_mean(gait.moving, 2 * TICK_HZ)
    unsure = gait.moving * (6 * (1 - lately) * tuning.handled_mps + TIPPED_MPS * moving_mean(gait.tipped, 4 * TICK_HZ))
    across_mps = tuning.across_held_mps + (tuning.across_worn_mps - tuning.across_held_mps) * gait.swinging
    along, across = (
        (standing + gait.moving * (size * np.maximum(speed_mps, 1.0) - standing) + unsure) ** 2
        for size in (tuning.along_mps, across_mps)
    )
    way = as_pairs(course)
    return np.asarray(across[:, None, None] * np.eye(2) + np.einsum("n,ni,nj->nij", along - across, way, way))


def _drift_model(error: Floats, grade: Floats, mishap_mps: Floats) -> DriftModel:
    step, bend = (np.exp(2 * np.interp(grade, range(len(DRIFTS)), sizes)) for sizes in np.log(DRIFTS).T)
    return DriftModel(error, step + mishap_mps**2, bend + mishap_mps**2)


def _likeliest_grade(error: Floats, series: Floats, mishap_mps: Floats) -> Floats:
    """Integration is worse at a low rate and among hard footfalls, so it is graded anew every minute or so."""
    misfits = [
        _drift_model(error, np.full(len(series), grade), mishap_mps).misfit(series) for grade in range(len(DRIFTS))
    ]
    misfit = moving_mean(np.stack(misfits, axis=1), 40 * TICK_HZ, passes=2) * 40 * TICK_HZ
    odds = np.exp((misfit.min(axis=1, keepdims=True) - misfit) / 2)
    return np.asarray(odds @ np.arange(len(DRIFTS)) / odds.sum(axis=1))


def _regress(model: DriftModel, columns: list[Series], spread: Floats, tuning: WalkingTuning) -> tuple[Floats, Floats]:
    """Fit the last column by the others, over a few minutes around each tick. Also the gyroscope bias's covariance."""
    surprise = model.whitened(as_pairs(np.column_stack(columns)))
    count, _, width = surprise.shape
    blocks = np.pad(surprise, [(0, -count % BLOCK_TICKS), (0, 0), (0, 0)]).reshape(-1, 2 * BLOCK_TICKS, width)
    memory = tuning.memory_s * TICK_HZ / BLOCK_TICKS
    normal = moving_mean(blocks.transpose(0, 2, 1) @ blocks, memory, passes=2) * min(len(blocks), memory)
    covariance = np.linalg.inv(normal[:, :-1, :-1] + np.diag(spread**-2.0))
    unknowns = np.einsum("bij,bj->bi", covariance, normal[:, :-1, -1])
    block = np.arange(count) // BLOCK_TICKS
    return moving_mean(unknowns[block], BLOCK_TICKS), covariance[:, GYR_BIAS, GYR_BIAS][block]
