"""What holds a foot's heading, which stances cannot: the bias read at rests, and a magnetometer."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import compose, from_heading
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.recon.north import SCATTER_RAD, slow_north_rad
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate

SWING_DRIFT_RADPS = 2e-4
"""What a swinging gyroscope drifts by even when its bias is known."""
NOTABLE_RAD, POORLY_KNOWN_RADPS = 0.3, 0.002


def with_heading_held(piece: Piece, track: Trajectory, bias_std_radps: float) -> Estimate:
    """The track, steered to north if that is known, with the drift that is left."""
    drift_radps = float(np.hypot(bias_std_radps, SWING_DRIFT_RADPS))
    whole_s = len(piece.among or piece.recording) / piece.rate_hz
    north_rad = None if track.quat_wxyz is None else slow_north_rad(piece, track.quat_wxyz, drift_radps)
    if north_rad is None:
        notes = (_on_drift(drift_radps),) if drift_radps * whole_s > NOTABLE_RAD else ()
        return Estimate(track, notes, heading_drift_radps=drift_radps)
    return Estimate(
        _steered(track, north_rad),
        (Note("assumed", "y is magnetic north"),),
        faces_north=True,
        heading_drift_radps=min(drift_radps, SCATTER_RAD / whole_s),
    )


def _on_drift(drift_radps: float) -> Note:
    drift = f"with no north to steer by, the heading may drift by {np.degrees(drift_radps) * 60:.1f} degrees a minute"
    if drift_radps < POORLY_KNOWN_RADPS:
        return Note("warning", drift)
    return Note("warning", f"{drift}, or more if the gyroscope is uncalibrated; stand still for 10 s now and then")


def _steered(track: Trajectory, turn_rad: Floats) -> Trajectory:
    """Each move is turned by its own angle, so a planted foot stays where it is."""
    assert track.quat_wxyz is not None and track.vel_mps is not None
    turn = from_heading(turn_rad)
    level_turn = (turn[:, 0] + 1j * turn[:, 3]) ** 2
    moves_m, vel_mps = np.diff(track.pos_m, axis=0, prepend=np.zeros((1, 3))), track.vel_mps.copy()
    for values in (moves_m, vel_mps):
        level = (values[:, 0] + 1j * values[:, 1]) * level_turn
        values[:, 0], values[:, 1] = level.real, level.imag
    return replace(track, pos_m=np.cumsum(moves_m, axis=0), vel_mps=vel_mps, quat_wxyz=compose(turn, track.quat_wxyz))
