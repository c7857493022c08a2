"""The method on a whole recording: the live core, with each step as last revised, at the time it was taken."""

from collections.abc import Iterator, Sequence

import numpy as np

from imuforge.body.activities import STILL
from imuforge.core.arrays import Floats, Strings, norms
from imuforge.core.frames import compose, from_heading, rotate
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate, interpolate_quaternions
from imuforge.core.trajectory import Trajectory
from imuforge.recon.calibration import walker_for
from imuforge.recon.pdr3d.extrema import DELAY, HOP, RATE_HZ
from imuforge.recon.pdr3d.footfalls import ACC
from imuforge.recon.pdr3d.model import load_coefficients
from imuforge.recon.pdr3d.north import FACES_NORTH, SETTLING_S, turn_to_north_rad
from imuforge.recon.pdr3d.pedometer import Pedometer, Step
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate


def estimate(piece: Piece, placement: str) -> Estimate:
    walker = walker_for(piece.settings, "pdr3d", placement)
    pedometer = Pedometer(load_coefficients(piece.settings.model or walker.model_file("pdr3d")), placement, walker)
    reported = (step for block in blocks_of(piece) for steps in pedometer.push(block) for step in steps)
    steps = list({step.number: step for step in reported}.values())
    time_s, north_rad = piece.recording.time_s, _north_rad(piece)
    pos_m, state = _path(steps, time_s - time_s[0])
    turn = from_heading(np.array(north_rad or 0.0))
    pos_m = rotate(turn, pos_m)
    track = Trajectory(
        time_s, pos_m, compose(turn, piece.attitude.quat_wxyz), np.gradient(pos_m, 1 / piece.rate_hz, axis=0), state
    )
    notes = [*walker.notes, *([] if north_rad is None else [FACES_NORTH])]
    if not steps:
        notes.append(Note("warning", "no steps were found, so the track stays in place; check the placement"))
    totals = {
        "steps": len(steps),
        "walking_s": float(np.count_nonzero(state != STILL) / piece.rate_hz),
        "distance_m": float(norms(np.diff(pos_m[:, :2], axis=0)).sum()),
    }
    return Estimate(track, tuple(notes), totals, faces_north=north_rad is not None)


def blocks_of(piece: Piece) -> Iterator[Floats]:
    """The piece as the core takes it, with enough quiet after the end to bring out the last step."""
    source_s = piece.recording.time_s
    time_s = source_s[0] + np.arange(piece.recording.duration_s * RATE_HZ) / RATE_HZ
    signals = interpolate(time_s, source_s, np.hstack([piece.acc_world_mps2, piece.recording.require_gyr()]))
    samples = np.hstack([signals, interpolate_quaternions(time_s, source_s, piece.attitude.quat_wxyz)])
    samples = np.pad(samples, ((0, DELAY + -len(samples) % HOP), (0, 0)), mode="edge")
    samples[len(time_s) :, ACC] = 0
    yield from samples.reshape(-1, HOP, samples.shape[1])


def _path(steps: Sequence[Step], time_s: Floats) -> tuple[Floats, Strings]:
    """Between walks the position does not change at all."""
    edges_s = np.maximum.accumulate([0.0, *(edge for step in steps for edge in (step.start_s, step.end_s))])
    moves_m = np.zeros((len(edges_s), 3))
    moves_m[2::2] = np.reshape([step.move_m for step in steps], (-1, 3))
    states = np.array([*(state for step in steps for state in (STILL, step.state)), STILL])
    rows = np.searchsorted(edges_s, time_s, side="right") - 1
    return interpolate(time_s, edges_s, np.cumsum(moves_m, axis=0)), states[rows]


def _north_rad(piece: Piece) -> float | None:
    if piece.recording.mag_ut is None or not piece.settings.use_magnetometer:
        return None
    first = slice(max(round(SETTLING_S * piece.rate_hz), 1))
    return turn_to_north_rad(rotate(piece.attitude.quat_wxyz[first], piece.recording.mag_ut[first]).mean(axis=0))
