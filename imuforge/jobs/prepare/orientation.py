"""Turning every phone the same way up, by one proper rotation of all its sensors."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.recording import Recording

_SWINGING_RADPS = 0.2
_SMOOTHING_S = 0.125


def upright_axes(recording: Recording) -> Floats:
    """A rotation matrix whose rows are the new axes: y along mean gravity, x along the axis of the widest swing.

    A sensor that hardly turns shows no such axis, and is turned no further than it takes to stand it up.
    """
    mean_mps2 = recording.acc_mps2.mean(axis=0)
    if norms(mean_mps2) < 1e-6:
        return np.eye(3)
    up = mean_mps2 / norms(mean_mps2)
    tilting_radps = recording.require_gyr() - np.outer(recording.require_gyr() @ up, up)
    power, axes = np.linalg.eigh(np.cov(tilting_radps.T))
    if power[-1] > _SWINGING_RADPS**2:
        side = axes[:, -1] * _swing_sign(recording, axes[:, -1], up)
    else:
        side = _x_after_least_turn(up)
    return np.array([side, up, np.cross(side, up)])


def turned(recording: Recording, axes: Floats) -> Recording:
    mag_ut = None if recording.mag_ut is None else recording.mag_ut @ axes.T
    return replace(
        recording, acc_mps2=recording.acc_mps2 @ axes.T, gyr_radps=recording.require_gyr() @ axes.T, mag_ut=mag_ut
    )


def _x_after_least_turn(up: Floats) -> Floats:
    x, y, _ = np.eye(3)
    return x if up[1] < -1 + 1e-9 else np.asarray(x - up[0] * (up + y) / (1 + up[1]))


def _swing_sign(recording: Recording, side: Floats, up: Floats) -> float:
    """Which end of the swing's axis is +x. A thigh swings forward faster than back, and in step with the body's rise.

    Each of the three cues changes sign with the axis, so the result does not depend on how the phone was held.
    """
    kernel = np.ones(max(1, min(round(_SMOOTHING_S * recording.rate_hz), len(recording))))
    signals = (recording.require_gyr() @ side, recording.acc_mps2 @ up, recording.acc_mps2 @ np.cross(side, up))
    swing, rise, surge = (_standardised(np.convolve(signal, kernel, "same")) for signal in signals)
    return 1.0 if np.mean(swing**3 + swing * rise + _standardised(swing**2) * surge) >= 0 else -1.0


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / max(float(values.std()), 1e-12))
