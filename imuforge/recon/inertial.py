"""Plain inertial navigation, and three classic ways of patching it. They are baselines, and GDSR's front ends."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms, true_runs
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.signal.averages import padded_mean
from imuforge.signal.integrals import running_integral

_REST_S = 0.2
_REST_RADPS = 0.05
_REST_MPS2 = 0.08
_LIKELY_TILT_RAD = np.radians(0.1)
_LONG_UNCHECKED_S = 10.0


def strapdown(piece: Piece, placement: str) -> Estimate:
    """Acceleration integrated twice from standstill, with nothing to hold the drift."""
    duration_s = piece.recording.duration_s
    drift_m = GRAVITY_MPS2 * _LIKELY_TILT_RAD * duration_s**2 / 2
    warning = (
        f"nothing bounds the drift of plain integration: a tilt error of only 0.1° is {drift_m:,.2f} m after these "
        f"{duration_s:.0f} s; leave --method out for one that holds it"
    )
    return Estimate(_track(piece, running_integral(piece.acc_world_mps2, piece.rate_hz)), (Note("warning", warning),))


def zero_velocity(piece: Piece, placement: str) -> Estimate:
    """Velocity is taken to be zero at rests and at both ends, and its error to grow evenly between them."""
    time_s, vel_mps = piece.recording.time_s, running_integral(piece.acc_world_mps2, piece.rate_hz)
    still = _resting(piece)
    notes = [] if still[[0, -1]].all() else [Note("assumed", "the sensor is at rest at both ends, though it seems not")]
    still[[0, -1]] = True
    if (longest_s := np.diff(time_s[still]).max()) > _LONG_UNCHECKED_S:
        notes.append(Note("warning", f"no rest was found for {longest_s:.0f} s, and nothing bounds the drift there"))
    return Estimate(_track(piece, vel_mps - interpolate(time_s, time_s[still], vel_mps[still])), tuple(notes))


def wavelet(piece: Piece, placement: str) -> Estimate:
    """Strapdown, after wavelet denoising of all six channels."""
    from imuforge.recon.denoising import wavelet_denoised

    return strapdown(_denoised(piece, wavelet_denoised), placement)


def emd_wavelet(piece: Piece, placement: str) -> Estimate:
    """Strapdown, after wavelet denoising of each channel's quick empirical modes."""
    from imuforge.recon.denoising import emd_denoised

    return strapdown(_denoised(piece, emd_denoised), placement)


def _track(piece: Piece, vel_mps: Floats) -> Trajectory:
    return Trajectory(
        piece.recording.time_s, running_integral(vel_mps, piece.rate_hz), piece.attitude.quat_wxyz, vel_mps
    )


def _denoised(piece: Piece, denoise: Callable[[Floats, float], Floats]) -> Piece:
    acc_mps2, gyr_radps = (
        np.stack([denoise(channel, piece.rate_hz) for channel in triad.T], axis=1)
        for triad in (piece.recording.acc_mps2, piece.recording.require_gyr())
    )
    return Piece(replace(piece.recording, acc_mps2=acc_mps2, gyr_radps=gyr_radps), piece.settings)


def _resting(piece: Piece) -> Bools:
    """The middle half of each stretch with no turning and steady force. A gentle start looks like rest at first."""
    width = min(max(round(_REST_S * piece.rate_hz), 2), len(piece.recording))

    def mean(values: Floats) -> Floats:
        return padded_mean(values, width, "edge")

    acc_mps2 = piece.acc_world_mps2
    spread_mps2 = np.sqrt(np.maximum(mean(acc_mps2**2) - mean(acc_mps2) ** 2, 0).mean(axis=1))
    turning_radps = norms(mean(np.abs(piece.recording.require_gyr() - piece.attitude.gyr_bias_radps)))
    quiet = (turning_radps < _REST_RADPS) & (spread_mps2 < _REST_MPS2) & (norms(mean(acc_mps2)[:, :2]) < 0.3)
    still = np.zeros(len(quiet), bool)
    for start, stop in true_runs(quiet):
        margin = min((stop - start) // 4, width)
        if stop - start >= width // 2:
            still[start + (margin if start else 0) : stop - (margin if stop < len(quiet) else 0)] = True
    return still
