"""The default method for a sensor on the body or a phone: steps and heading, corrected by integration."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from imuforge.body.activities import GAITS, STILL
from imuforge.core.arrays import Floats, Strings
from imuforge.core.files import PathLike
from imuforge.core.frames import compose, from_heading, rotate
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.barometer import pressure_height_m
from imuforge.recon.calibration import WalkerScale, walker_for
from imuforge.recon.north import north_correction_rad
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.recon.tilt_only import NO_HEADING, rates_of_radps
from imuforge.recon.tuning import shipped_tuning
from imuforge.recon.walking.climb import Climb, climb_of
from imuforge.recon.walking.gait import Gait, gait_of
from imuforge.recon.walking.heading import heading_correction_rad
from imuforge.recon.walking.level import LevelMotion, level_motion
from imuforge.recon.walking.postures import add_postures
from imuforge.recon.walking.second_opinion import blended_step_m
from imuforge.recon.walking.signals import CHUNK_ROWS, TICK_HZ, integrated_mps, reduced, to_samples, to_ticks
from imuforge.recon.walking.step_length import speed_of_steps_mps, step_by_formula_m
from imuforge.recon.walking.terrain import stair_looks
from imuforge.recon.walking.travel import at_gait_ticks, travel_and_sway_mps, travelling
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.signal.averages import Series, moving_mean
from imuforge.signal.integrals import running_integral
from imuforge.signal.planar import unit

HIGHEST_LEAP_M = 0.6
STATES = np.array([STILL, *GAITS])
NOTABLE_SHARE = 0.25
"""A pace that the step scale does not suit is warned of once it fills this much of the moving time."""


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps that go somewhere, and all else at ticks that no tuned constant touches."""

    piece: Piece
    gait: Gait
    timeline: Timeline
    looks: Floats
    barometer_m: Floats | None
    step_m: Floats
    walker: WalkerScale

    @classmethod
    def of(cls, piece: Piece, walker: WalkerScale, model: PathLike | None = None, steers: bool = True) -> "Steps":
        gait = gait_of(piece)
        timeline = at_gait_ticks(piece, gait)
        gait = travelling(gait, timeline)
        piece.settings.progress(2, 5)
        barometer_m = pressure_height_m(piece.recording)
        barometer_m = None if barometer_m is None else to_ticks(reduced(piece, barometer_m))
        if walker.from_version_1:
            step_m = step_by_formula_m(gait)
        else:
            step_m = blended_step_m(piece.recording, gait, timeline.activity, steers)
        return cls(piece, gait, timeline, stair_looks(gait, timeline, model), barometer_m, step_m, walker)

    def climb_and_speed(self, tuning: WalkingTuning) -> tuple[Climb, Floats]:
        """The floor, and the speed that such steps usually have."""
        climb = climb_of(self.gait, self.timeline, self.looks, self.barometer_m, tuning)
        self.piece.settings.progress(3, 5)
        on_stairs = moving_mean(np.abs(climb.way), 2)
        return climb, speed_of_steps_mps(self.gait, self.step_m, on_stairs, self.walker.height_m)

    def followed(self, tuning: WalkingTuning) -> Estimate:
        climb, speed_mps = self.climb_and_speed(tuning)
        level = level_motion(self.gait, speed_mps, tuning)
        result = _assemble(self, climb, replace(level, vel_mps=level.vel_mps * self.walker.scale), tuning)
        notes = *_note_on_scale(self.gait, level), *_notes_on_pace(self.gait, self.walker)
        return replace(result, notes=(*notes, *result.notes))


def estimate(piece: Piece, placement: str) -> Estimate:
    """The placement serves only to check a calibration: the rest adapts to the signal and to the piece's timeline."""
    walker, tuning = walker_for(piece.settings, "steps", placement), shipped_tuning().walking
    steers = piece.recording.gyr_radps is not None
    steps = Steps.of(piece if steers else _with_rates_of_tilt(piece), walker, piece.settings.model, steers)
    result = steps.followed(tuning) if steers else _straight_on(steps, tuning)
    return replace(result, notes=(*walker.notes, *result.notes))


def trajectory_from_speed(piece: Piece, placement: str, speed_mps: Floats, turn_power: float = 0.0) -> Estimate:
    """As `estimate`, but at a given horizontal speed for each sample, over (1 + rate of turn²) to the `turn_power`."""
    steps, tuning = Steps.of(piece, WalkerScale(piece.settings.height_m)), shipped_tuning().walking
    climb, usual_mps = steps.climb_and_speed(tuning)
    level = level_motion(steps.gait, usual_mps, tuning)
    vel_mps = to_ticks(reduced(piece, speed_mps)) * unit(level.vel_mps + 0.05 * steps.gait.forward)
    vel_mps /= (1 + steps.gait.turn_radps**2) ** turn_power
    return _assemble(steps, climb, replace(level, vel_mps=vel_mps), tuning)


def trajectory_near_speed(piece: Piece, speed_mps: Floats, scale: float) -> Estimate:
    """As `estimate`, with a horizontal speed for each sample in place of the steps' own. Integration corrects it."""
    steps, tuning = Steps.of(piece, WalkerScale()), shipped_tuning().walking
    climb, _ = steps.climb_and_speed(tuning)
    level = level_motion(steps.gait, to_ticks(reduced(piece, speed_mps)) * steps.gait.moving, tuning)
    return _assemble(steps, climb, replace(level, vel_mps=level.vel_mps * scale), tuning)


def _with_rates_of_tilt(piece: Piece) -> Piece:
    turning = replace(piece.recording, gyr_radps=rates_of_radps(piece.attitude.quat_wxyz, piece.rate_hz))
    return Piece(turning, piece.settings).knowing(piece.attitude, piece.timeline)


def _assemble(steps: Steps, climb: Climb, level: LevelMotion, tuning: WalkingTuning) -> Estimate:
    piece, gait = steps.piece, steps.gait
    piece.settings.progress(4, 5)
    travel_mps, sway_mps = travel_and_sway_mps(gait, level.vel_mps * (1 - gait.resting))
    quat, vel_mps, faces_north = _steered(
        piece, heading_correction_rad(gait, level, tuning), _velocity_mps(piece, gait, climb, travel_mps + sway_mps)
    )
    trajectory, totals = _track(piece, gait, climb, quat, vel_mps), _totals(piece, gait, climb, travel_mps)
    notes = (*_notes_on_heading(piece, faces_north), *_notes_on_pressure(piece))
    return Estimate(trajectory, notes, totals, faces_north=faces_north)


def _straight_on(steps: Steps, tuning: WalkingTuning) -> Estimate:
    """With no gyroscope, turns do not show, and the tilt is too rough to integrate sway by."""
    piece, gait, (climb, speed_mps) = steps.piece, steps.gait, steps.climb_and_speed(tuning)
    speed_mps = speed_mps * steps.walker.scale
    vel_mps = _velocity_mps(piece, gait, climb, speed_mps)
    vel_mps[:, 0], vel_mps[:, 1] = to_samples(piece, speed_mps), 0
    trajectory = _track(piece, gait, climb, piece.attitude.quat_wxyz, vel_mps)
    notes = *_notes_on_pace(gait, steps.walker), NO_HEADING, *_notes_on_pressure(piece)
    return Estimate(trajectory, notes, _totals(piece, gait, climb, speed_mps))


def _track(piece: Piece, gait: Gait, climb: Climb, quat_wxyz: Floats, vel_mps: Floats) -> Trajectory:
    pos_m = running_integral(vel_mps, piece.rate_hz)
    # The bounce must not add up to a climb over thousands of steps.
    bounce_m = pos_m[:, 2] - to_samples(piece, gait.rhythm.at_ticks(reduced(piece, pos_m[:, 2])))
    pos_m[:, 2] = to_samples(piece, climb.height_m) + bounce_m.clip(-HIGHEST_LEAP_M, HIGHEST_LEAP_M)
    add_postures(piece, pos_m[:, 2], vel_mps[:, 2])
    pos_m[:, 2] -= pos_m[0, 2]
    return Trajectory(piece.recording.time_s, pos_m, quat_wxyz, vel_mps, _states(piece, gait, climb))


def _velocity_mps(piece: Piece, gait: Gait, climb: Climb, mean_mps: Series) -> Floats:
    """Integration gives each step's bounce and sway. Its mean over a stride is replaced by the estimated one."""
    wanted_mps = np.column_stack([mean_mps.real, mean_mps.imag, np.gradient(climb.height_m) * TICK_HZ])
    vel_mps = integrated_mps(piece)
    vel_mps -= to_samples(piece, gait.rhythm.at_ticks(gait.signals.vel_mps))
    vel_mps *= to_samples(piece, 1 - gait.resting)[:, None]
    vel_mps += to_samples(piece, wanted_mps)
    return vel_mps


def _steered(piece: Piece, correction_rad: Floats, vel_mps: Floats) -> tuple[Floats, Floats, bool]:
    """Attitude and velocity (turned in place) with the heading corrected, and whether a magnetometer gave north."""
    heading_rad = to_samples(piece, correction_rad)
    north_rad = north_correction_rad(piece, heading_rad)
    quat = np.empty_like(piece.attitude.quat_wxyz)
    for start in range(0, len(quat), CHUNK_ROWS):
        rows = slice(start, start + CHUNK_ROWS)
        turn = from_heading((heading_rad if north_rad is None else north_rad)[rows])
        quat[rows], vel_mps[rows] = compose(turn, piece.attitude.quat_wxyz[rows]), rotate(turn, vel_mps[rows])
    return quat, vel_mps, north_rad is not None


def _states(piece: Piece, gait: Gait, climb: Climb) -> Strings:
    jogging = moving_mean(gait.running * gait.moving, 3 * TICK_HZ) > moving_mean(gait.moving, 3 * TICK_HZ) / 2
    codes = np.select([gait.moving < 0.5, climb.way > 0, climb.way < 0, jogging], [0, 3, 4, 2], 1)
    ticks = np.rint(np.arange(len(piece.recording)) * (TICK_HZ / piece.rate_hz)).astype(np.intp)
    return np.asarray(STATES[codes].take(ticks, mode="clip"))


def _totals(piece: Piece, gait: Gait, climb: Climb, mean_mps: Series) -> dict[str, float]:
    duration_s = piece.recording.duration_s
    tick_s = np.diff(np.clip((np.arange(len(gait) + 1) - 0.5) / TICK_HZ, 0, duration_s))
    ascent_m, descent_m = climb.ascent_and_descent_m()
    return {
        "steps": float(np.rint(gait.moving * gait.cadence_hz @ tick_s)),
        "walking_s": float(gait.moving @ tick_s),
        "distance_m": float(np.abs(mean_mps) @ tick_s),
        "ascent_m": ascent_m,
        "descent_m": descent_m,
    }


def _notes_on_heading(piece: Piece, faces_north: bool) -> Iterator[Note]:
    if faces_north:
        yield Note("assumed", "the magnetometer gives north, so x is east and y is north")
    elif piece.recording.mag_ut is not None and piece.settings.use_magnetometer:
        yield Note("warning", "the magnetic field is disturbed, so heading comes from the gyroscope alone")


def _notes_on_pressure(piece: Piece) -> Iterator[Note]:
    if piece.recording.pressure_hpa is not None:
        if pressure_height_m(piece.recording) is None:
            yield Note("warning", "the pressure is stuck or is not that of air in hPa, so it is not used")
        else:
            yield Note("assumed", "the barometer gives height")


def _note_on_scale(gait: Gait, level: LevelMotion) -> Iterator[Note]:
    if gait.moving.any():
        scale = np.average(level.step_scale, weights=gait.moving)
        yield Note("assumed", f"steps are {scale:.2f} times the usual length, going by turns, starts and stops")


def _notes_on_pace(gait: Gait, walker: WalkerScale) -> Iterator[Note]:
    if not gait.moving.any():
        return
    running_share = np.average(gait.running, weights=gait.moving)
    if not walker.calibrated_running and running_share > NOTABLE_SHARE:
        remedy = "use a --calibration made at that pace"
        yield Note(
            "warning", f"a runner's step length is a guess to about 15%, and a fast run comes out short; {remedy}"
        )
    if walker.calibrated_running and 1 - running_share > NOTABLE_SHARE:
        yield Note("warning", "the calibration was made at a run, so it misjudges the walking here; make one at a walk")
