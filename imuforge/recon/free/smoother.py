"""The default for free motion: one least-squares fit of position, tilt and the sensor's errors together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.free.cruising import cruises, may_cruise
from imuforge.recon.free.equations import LEAK, POSITION, Axis, Strain, chains_of
from imuforge.recon.free.field import pull_of_field
from imuforge.recon.free.magnetometer import Magnetometer
from imuforge.recon.free.prior import Prior
from imuforge.recon.free.samples import between_knots
from imuforge.recon.free.track import Bins, KnotTrack, SlowErrors, after_turning, spread_of_m
from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.recon.smoothing import sensor_errors
from imuforge.recon.smoothing.blocks import Blocks
from imuforge.recon.smoothing.chain import KnotChain, Parameters
from imuforge.recon.smoothing.saturation import Restored
from imuforge.recon.smoothing.sensor_errors import Linearised
from imuforge.recon.smoothing.spans import in_spans
from imuforge.recon.tuning import shipped_tuning

SPAN_S, OVERLAP_S = 400.0, 30.0
KNOTS, KNOT_S = 1100, (0.1, 0.35)
"""Close knots catch brief pauses; long recordings give that up for speed."""
TRAVELS = {0.0: 0.0, 0.05: 12.0, 2.0: 20.0}
"""Diffusions of the centre, in m²/s, beyond its usual wander, and the evidence that it takes to assume each."""
HOPELESS = 40.0
"""Once a diffusion costs this much more than the best, larger ones are not tried."""
CLEAR_SIGMAS = 4.0
DRAWS = 16
VAGUE_M = 1.0
MAP_REACH_M = 3.0
"""The field along a track that spreads further than this is too varied for the map."""


def estimate(piece: Piece, placement: str) -> Estimate:
    result = in_spans(piece, lambda rows: Span(piece, rows).trajectory(shipped_tuning().free), SPAN_S, OVERLAP_S)
    spread_m = result.trajectory.pos_std_m
    if spread_m is None or np.median(spread_m[:, 0]) < VAGUE_M:
        return result
    doubt = f"position is uncertain by {np.median(spread_m[:, 0]):.1f} m; rest the sensor for a second now and then"
    return replace(result, notes=(*result.notes, Note("warning", doubt)))


@dataclass(frozen=True, eq=False)
class Fit:
    knot_wxyz: Floats
    pos_m: Floats
    prior: Prior
    chains: Sequence[KnotChain]
    parameters: Parameters

    def track(self) -> KnotTrack:
        """Its spread is about its own centre, from draws of the posterior."""
        errors_m, moving = _errors_m(self.chains, self.parameters), self.prior.moving_knots
        errors_m -= errors_m[moving if moving.any() else ~moving].mean(axis=0)
        return KnotTrack(self.knot_wxyz, self.pos_m, spread_of_m(np.mean(errors_m**2, axis=2)))


class Span:
    """One span, preintegrated. Its own three parameters are the change in the gyroscope's bias while it moves."""

    def __init__(self, piece: Piece, rows: slice) -> None:
        restored = Restored.of(piece.recording[rows])
        recording, attitude = restored.recording, piece.attitude
        knot_s = float(np.clip(piece.recording.duration_s / KNOTS, *KNOT_S))
        blocks = self.blocks = Blocks(recording, attitude.gyr_bias_radps[rows].mean(axis=0), knot_s)
        self.first_wxyz = attitude.quat_wxyz[rows][blocks.knot_rows]
        self.strain, self.stillness = Strain(blocks, restored), blocks.stillness()
        turn_rad = sensor_errors.turn_rad(blocks)
        in_motion_rad = turn_rad[..., sensor_errors.GYR_BIAS] * ~self.stillness.smooth[:, None, None]
        self.turn_rad = np.concatenate([turn_rad, in_motion_rad], axis=2)
        # A second difference of position weighs acceleration by a triangle: rising in one block, falling in the next.
        rising, falling = blocks.mean_weights * blocks.progress, blocks.mean_weights * (1 - blocks.progress)
        forces_mps2 = sensor_errors.specific_force_mps2(blocks, rising, falling)
        self.rising_mps2, self.falling_mps2 = (np.pad(force, ((0, 0), (0, 0), (0, 3))) for force in forces_mps2)
        self.at_rest = np.pad(sensor_errors.rest_information(blocks, self.stillness), (0, 3))
        mag_ut = recording.mag_ut if piece.settings.use_magnetometer else None
        self.magnetometer = None if mag_ut is None else Magnetometer(blocks, mag_ut)

    def trajectory(self, tuning: FreeTuning) -> Trajectory:
        fit = self.inertial_fit(tuning)
        return between_knots(self.blocks, self.with_field(fit) or fit.track())

    def inertial_fit(self, tuning: FreeTuning) -> Fit:
        first = self._with_cruises(self._fit(self.first_wxyz, Prior.first(self.stillness, tuning)))
        return self._fit(first.knot_wxyz, first.prior)

    def with_field(self, fit: Fit) -> KnotTrack | None:
        """The track as the magnetic field corrects it, if there is one to go by."""
        if self.magnetometer is None or norms(fit.pos_m.std(axis=0)) > MAP_REACH_M:
            return None
        step_s, moving, tuning = self.blocks.step_s, fit.prior.moving_knots, fit.prior.tuning
        about = Linearised.about(fit.knot_wxyz, self.blocks, self.turn_rad)
        if (readings := self.magnetometer.readings(about.to_world, moving, tuning)) is None:
            return None
        heading_rad2 = np.r_[0, np.cumsum((self.strain.noise(tuning).level_leak_mps2 / GRAVITY_MPS2) ** 2)]
        errors = SlowErrors(Bins(moving, step_s), fit.chains, fit.parameters, about, heading_rad2)
        return errors.corrected(fit.knot_wxyz, fit.pos_m, *pull_of_field(readings, fit.pos_m, errors, step_s, tuning))

    def _with_cruises(self, fit: Fit) -> Fit:
        """A cruise that is held as a pause bends the tilt to agree, so it is tried afresh with only the rests held."""
        resting = fit.prior.resting
        level = may_cruise(self.stillness, self.blocks.mean(self.blocks.acc_mps2), resting)
        if not level.any():
            return fit
        _, _, chains, parameters = self._solve(self.first_wxyz, fit.prior.let_go(level))
        pos_m = np.stack([chain.best(parameters.values)[:, POSITION] for chain in chains], axis=1)
        bouts = cruises(level, resting, pos_m, _errors_m(chains, parameters), self.blocks.step_s)
        if not bouts.any():
            return fit
        return self._fit(self.first_wxyz, Prior.first(self.stillness, fit.prior.tuning).let_go(bouts))

    def _fit(self, knot_wxyz: Floats, prior: Prior) -> Fit:
        """Solve for the sensor's errors under `prior`, then let the prior settle on the track that they give."""
        about, axes, chains, parameters = self._solve(knot_wxyz, prior)
        values = np.stack([chain.best(parameters.values) for chain in chains], axis=2)
        prior, values = _settle([axis.calibrated(parameters.values) for axis in axes], prior, values)
        pos_m = after_turning(values[:, POSITION], about.heading_error_rad(parameters.values))
        return Fit(about.corrected_wxyz(values[:, LEAK], parameters.values), pos_m, prior, chains, parameters)

    def _solve(self, knot_wxyz: Floats, prior: Prior) -> tuple[Linearised, list[Axis], list[KnotChain], Parameters]:
        about = Linearised.about(knot_wxyz, self.blocks, self.turn_rad)
        acc_mps2 = about.to_world[:-1] @ self.rising_mps2[:-1] + about.to_world[1:] @ self.falling_mps2[1:]
        acc_mps2[:, 2, 0] -= GRAVITY_MPS2
        noise = self.strain.noise(prior.tuning, prior.roaming)
        axes = [Axis(i, acc_mps2[:, i], about.leak_growth_mps2(i), noise) for i in range(3)]
        chains = chains_of(axes, prior)
        information = sum(chain.information() for chain in chains) + self.at_rest
        moving_bias_radps = (prior.tuning.moving_bias_radps,) * 3
        return about, axes, chains, sensor_errors.likeliest_parameters(information, extra_sigma=moving_bias_radps)


def _settle(axes: Sequence[Axis], prior: Prior, values: Floats) -> tuple[Prior, Floats]:
    """Adapt the prior's rests, size and travel to the track, and the track to the prior."""
    prior = prior.with_rests_of(values[:, POSITION]).with_size_of(values[:, POSITION])
    if prior.travel_m2ps is None:
        level, vertical = _travel_m2ps(axes[:2], prior), _travel_m2ps(axes[2:], prior)
        prior = replace(prior, travel_m2ps=np.array([level, level, vertical]))
    values = np.stack([chain.best() for chain in chains_of(axes, prior)], axis=2)
    return prior.with_rests_of(values[:, POSITION]), values


def _travel_m2ps(axes: Sequence[Axis], prior: Prior) -> float:
    """Let the centre travel where the evidence asks for it, so that a one-way move is not dragged back."""
    best_m2ps, least_cost = 0.0, np.inf
    for travel_m2ps, doubt in TRAVELS.items():
        chains = chains_of(axes, replace(prior, travel_m2ps=np.full(3, travel_m2ps)))
        cost = sum(chain.information()[0, 0] + chain.log_volume() for chain in chains) + doubt
        if cost < least_cost and (not travel_m2ps or _stands_out(chains)):
            best_m2ps, least_cost = travel_m2ps, cost
        elif cost > least_cost + HOPELESS:
            break
    return best_m2ps


def _stands_out(chains: Sequence[KnotChain]) -> bool:
    """Whether a track is well clear of its own error. Wide sweeps in one place favour travel too, but drift."""
    rng = np.random.default_rng(0)
    size_m2 = sum(chain.best()[:, POSITION].var() for chain in chains)
    error_m2 = sum(chain.errors(np.zeros((0, DRAWS)), rng)[:, POSITION].var(axis=0).mean() for chain in chains)
    return bool(size_m2 > CLEAR_SIGMAS**2 * error_m2)


def _errors_m(chains: Sequence[KnotChain], parameters: Parameters) -> Floats:
    """Draws (knots, 3, DRAWS) of the position's error."""
    rng = np.random.default_rng(0)
    parameter_errors = parameters.errors(DRAWS, rng)
    return np.stack([chain.errors(parameter_errors, rng)[:, POSITION] for chain in chains], axis=1)
