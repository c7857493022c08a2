"""An error-state smoother for velocity, tilt and the sensor's errors, held by the foot's stances."""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_heading, rotate
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.foot.stance_equations import PIVOT_COUNT, StanceClaims
from imuforge.recon.piece import Piece
from imuforge.recon.rest_bias import CALIBRATED_RADPS
from imuforge.recon.smoothing import sensor_errors
from imuforge.recon.smoothing.blocks import Blocks
from imuforge.recon.smoothing.chain import Equations, KnotChain, Term, change_of
from imuforge.recon.smoothing.saturation import Restored
from imuforge.recon.smoothing.sensor_errors import Linearised

VELOCITY, LEAK = range(2)
"""The variables at each knot. The leak is the slow error in acceleration: gravity through tilt, and bias."""
KNOT_S = 0.1
LONG_S = 600.0
"""Longer recordings solve for the parameters only in the second fit, once the first has mended the filter's tilt."""
WORST_GRADE = 1.0
"""Stances say nothing of scale, so a freer sensor model would shrink the strides to hide its other faults."""
PIVOT_M = 0.04

# Noise densities, per root hertz.
ACC_MPS2, ACC_PER_MPS2, ACC_PER_ROUGHNESS, ACC_CLIPPED_MPS2 = 0.02, 0.001, 0.3, 1.0
TILT_RADPS, TILT_PER_RADPS, TILT_PER_ROUGHNESS, TILT_CLIPPED_RADPS = 3e-4, 4e-4, 1.0, 0.05
BIAS_MPS3 = 0.002

_FALL_MPS2 = np.array([0.0, 0.0, -GRAVITY_MPS2])


def smooth(piece: Piece, rows: slice, stance: Floats) -> tuple[Trajectory, float]:
    """The track over `rows` of a piece, given each sample's stance weight, and the doubt in the bias about z.

    Stances barely show that bias, so it stays near where it starts: at what the rests read. The attitude filter's
    figure would not do, for it wanders during a walk, and differently in recordings of different lengths.
    """
    recording = piece.recording[rows]
    bias_radps, std_radps = piece.rest_bias.at(recording.time_s[len(recording) // 2])
    span = _Span(Restored.of(recording), bias_radps, stance[rows])
    knot_wxyz = _by_gyroscope_heading(piece.attitude.quat_wxyz[rows][span.blocks.knot_rows], span.blocks)
    as_measured = np.zeros(sensor_errors.COUNT + PIVOT_COUNT) if piece.recording.duration_s > LONG_S else None
    knot_wxyz, _, _ = span.fit(knot_wxyz, as_measured)
    knot_wxyz, vel_mps, parameters = span.fit(knot_wxyz, None)
    # A bias that proves large about the two level axes may be as large about z.
    found_radps = float(norms(np.r_[1.0, parameters][sensor_errors.GYR_BIAS]))
    return span.between_knots(knot_wxyz, vel_mps), std_radps * max(found_radps / (2 * CALIBRATED_RADPS), 1.0)


def _by_gyroscope_heading(knot_wxyz: Floats, blocks: Blocks) -> Floats:
    """Only the filter's tilt is kept: axes that turn with its drift would leave their mark on the parameters."""
    return compose(from_heading(np.r_[0.0, np.cumsum(blocks.mismatch_rad(knot_wxyz)[:, 2])]), knot_wxyz)


class _Span:
    """One span, preintegrated."""

    def __init__(self, restored: Restored, gyr_bias_radps: Floats, stance: Floats) -> None:
        blocks = self.blocks = Blocks(restored.recording, gyr_bias_radps, KNOT_S)
        self.turn_rad = sensor_errors.turn_rad(blocks)
        (self.force_mps2,) = sensor_errors.specific_force_mps2(blocks, blocks.mean_weights)
        self.at_rest = np.pad(sensor_errors.rest_information(blocks, blocks.stillness()), (0, PIVOT_COUNT))
        self.doubt_m2ps2 = blocks.integrate_within(_acc_noise(blocks, restored)[..., None])[..., 0]
        self.leak_sigma = GRAVITY_MPS2 * np.sqrt(blocks.mean(_tilt_noise(blocks, restored)) * blocks.step_s)
        self.claims = StanceClaims(blocks, stance, self.doubt_m2ps2)

    def fit(self, knot_wxyz: Floats, parameters: Floats | None) -> tuple[Floats, Floats, Floats]:
        """A better attitude and the velocity at each knot, and the parameters, which are solved for unless given."""
        about = Linearised.about(knot_wxyz, self.blocks, self.turn_rad)
        gain_mps = about.to_world @ self.force_mps2 * self.blocks.step_s
        gain_mps[..., 0] += _FALL_MPS2 * self.blocks.step_s
        planted_mps = self.claims.velocity_mps(about.to_world)
        axes = [self._equations(gain_mps[:, i], about.leak_growth_mps2(i), planted_mps[:, i]) for i in range(3)]
        knots = self.blocks.count + 1
        if parameters is None:
            chains = [KnotChain(knots, 2, equations) for equations in axes]
            information = sum(chain.information() for chain in chains) + self.at_rest
            parameters = sensor_errors.likeliest_parameters(information, WORST_GRADE, (PIVOT_M,) * PIVOT_COUNT).values
            values = np.stack([chain.best(parameters) for chain in chains], axis=2)
        else:
            values = np.stack(
                [KnotChain(knots, 2, [e.given(parameters) for e in axis]).best() for axis in axes], axis=2
            )
        vel_mps = rotate(from_heading(about.heading_error_rad(parameters)), values[:, VELOCITY])
        return about.corrected_wxyz(values[:, LEAK], parameters), vel_mps, parameters

    def _equations(self, gain_mps: Floats, leak_growth_mps2: Floats | None, planted_mps: Floats) -> list[Equations]:
        count, step_s = self.blocks.count, self.blocks.step_s
        gain = (*change_of(VELOCITY), Term(LEAK, 0, -step_s / 2), Term(LEAK, 1, -step_s / 2))
        leak_sigma = np.full(count, BIAS_MPS3 * np.sqrt(step_s)) if leak_growth_mps2 is None else self.leak_sigma
        return [
            Equations(gain, np.sqrt(self.doubt_m2ps2[:, -1]), gain_mps),
            Equations(change_of(LEAK), leak_sigma, leak_growth_mps2),
            Equations((Term(VELOCITY, 0, 1),), self.claims.sigma_mps, planted_mps),
            Equations((Term(LEAK, 0, 1),), np.ones(1)),
        ]

    def between_knots(self, knot_wxyz: Floats, vel_mps: Floats) -> Trajectory:
        """Integrate each block from its knot, and put what is missing at the next knot where the noise was."""
        blocks = self.blocks
        quat_wxyz = blocks.attitude_wxyz(knot_wxyz)
        gained_mps = blocks.integrate_within(blocks.cut(rotate(quat_wxyz, blocks.recording.acc_mps2) + _FALL_MPS2))
        missing_mps = np.diff(vel_mps, axis=0) - gained_mps[:, -1]
        share = self.doubt_m2ps2 / self.doubt_m2ps2[:, -1:]
        samples_mps = vel_mps[:-1, None] + gained_mps + missing_mps[:, None] * share[..., None]
        pos_m = blocks.flatten(blocks.integrate(samples_mps))
        return Trajectory(blocks.recording.time_s, pos_m, quat_wxyz, blocks.flatten(samples_mps))


def _acc_noise(blocks: Blocks, restored: Restored) -> Floats:
    effort = ACC_PER_MPS2 * (norms(blocks.acc_mps2) - GRAVITY_MPS2)
    rough = ACC_PER_ROUGHNESS * blocks.noise_densities(blocks.recording.acc_mps2)
    return np.asarray(ACC_MPS2**2 + effort**2 + rough**2 + ACC_CLIPPED_MPS2**2 * blocks.cut(restored.acc_clipped))


def _tilt_noise(blocks: Blocks, restored: Restored) -> Floats:
    spin = TILT_PER_RADPS * norms(blocks.gyr_radps)
    rough = TILT_PER_ROUGHNESS * blocks.noise_densities(blocks.recording.require_gyr())
    return np.asarray(TILT_RADPS**2 + spin**2 + rough**2 + TILT_CLIPPED_RADPS**2 * blocks.cut(restored.gyr_clipped))
