"""The rough trajectory on GDSR's own clock, which makes every later stage independent of the recording's rate."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from imuforge.body.placements import FREE
from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import check_choice
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Trajectory
from imuforge.recon.methods import METHODS
from imuforge.recon.piece import Piece
from imuforge.signal.integrals import running_integral

FRONT_ENDS = ("smoother", "strapdown", "zvc", "wavelet", "emd")
RATE_HZ = 200
POOLING = 5
"""Samples at 200 Hz are averaged in fives, since the shape of a hand's motion lies well below 20 Hz."""
STEP_HZ = RATE_HZ / POOLING
_TREND_S = 1.5


@dataclass(frozen=True, eq=False)
class Rough:
    """A front end's `track` and `notes`, and its velocity and the angular speed at `STEP_HZ`."""

    front_end: str
    track: Trajectory
    time_s: Floats
    vel_mps: Floats
    turning_radps: Floats
    notes: tuple[Note, ...]

    def local_vel_mps(self) -> Floats:
        """Velocity less its trend over some seconds, which is mostly drift."""
        reach = int(4 * _TREND_S * STEP_HZ)
        padded = np.pad(self.vel_mps, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
        return np.asarray(self.vel_mps - gaussian_filter1d(padded, _TREND_S * STEP_HZ, axis=0)[reach:-reach])


def rough_of(piece: Piece, front_end: str) -> Rough:
    estimate = METHODS[check_choice(front_end, FRONT_ENDS, "front end")].load()(piece, FREE)
    track = estimate.trajectory
    assert track.vel_mps is not None
    time_s = track.time_s[0] + np.arange(int(np.ceil(track.duration_s * STEP_HZ - 1e-6)) + 1) / STEP_HZ
    turning_radps = norms(_pooled(piece.recording.require_gyr() - piece.attitude.gyr_bias_radps, piece, time_s))
    return Rough(front_end, track, time_s, _pooled(track.vel_mps, piece, time_s), turning_radps, estimate.notes)


def _pooled(values: Floats, piece: Piece, time_s: Floats) -> Floats:
    """The mean over each step."""
    source_s = piece.recording.time_s
    if piece.rate_hz < 2 * STEP_HZ:
        return interpolate(time_s, source_s, values)
    edges_s = np.clip(np.append(time_s, time_s[-1] + 1 / STEP_HZ) - 0.5 / STEP_HZ, source_s[0], source_s[-1])
    edges_s[-2] = min(edges_s[-2], edges_s[-1] - 0.1 / STEP_HZ)
    sums = interpolate(edges_s, source_s, running_integral(values, piece.rate_hz))
    return np.asarray(np.diff(sums, axis=0) / np.diff(edges_s)[:, None])
