"""North from a magnetometer, where it can be trusted.

The gyroscope is right over seconds and the magnetometer over minutes, so the field only steers the heading slowly.
"""

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_heading, rotate
from imuforge.recon.piece import Piece
from imuforge.recon.walking.drift import follow
from imuforge.signal.averages import Series, moving_mean
from imuforge.signal.planar import horizontal, unit
from imuforge.signal.weights import cauchy

RATE_HZ = 5.0
EARTH_UT = (20.0, 75.0)
WEAKEST_LEVEL_UT = 4.0
DISTURBED_UT = 4.0
"""A reading counts less once its level or vertical part is this far from the usual."""
SCATTER_RAD, SCATTER_S = 0.15, 5.0
"""How far a building bends the field, and for how long."""
WANDER_RAD_PER_ROOT_S = 0.015
DRIFT_RADPS = 0.005
STEADY_RAD_PER_ROOT_S, WANDER_OF_DRIFT_S = 0.002, 1.0
"""The wander of a heading with no drift, and how much more comes with a drift, which is never quite steady."""
LEAST_AGREEMENT, GOOD_AGREEMENT = 0.35, 0.65


def north_correction_rad(piece: Piece, rough_rad: Floats | None = None) -> Floats | None:
    """The turn about z, for each sample, that makes the attitude's axes east, north and up.

    None where there is no magnetometer, it is switched off, or its field is not the Earth's. `rough_rad` is a
    correction already known but for a constant and a slow drift; the result includes it.
    """
    if not _may_steer(piece):
        return None
    rough_rad = np.zeros(len(piece.recording)) if rough_rad is None else rough_rad
    rows = slice(None, None, _hop(piece))
    turn_rad = _north_rad(piece, compose(from_heading(rough_rad[rows]), piece.attitude.quat_wxyz[rows]), None)
    return None if turn_rad is None else np.asarray(rough_rad + turn_rad)


def slow_north_rad(piece: Piece, quat_wxyz: Floats, drift_radps: float) -> Floats | None:
    """The same for a method's own attitude, whose heading drifts by about `drift_radps`. The less, the gentler."""
    return _north_rad(piece, quat_wxyz[:: _hop(piece)], drift_radps) if _may_steer(piece) else None


def _hop(piece: Piece) -> int:
    return max(round(piece.rate_hz / RATE_HZ), 1)


def _may_steer(piece: Piece) -> bool:
    has_field = piece.recording.mag_ut is not None and len(piece.recording) > 2 * _hop(piece)
    return has_field and piece.settings.use_magnetometer


def _north_rad(piece: Piece, quat: Floats, drift_radps: float | None) -> Floats | None:
    """The turn at every sample, from the attitude at every hop."""
    recording, hop = piece.recording, _hop(piece)
    assert recording.mag_ut is not None
    rows = np.arange(0, len(recording), hop)
    mag_ut, rate_hz = recording.mag_ut[rows], piece.rate_hz / hop
    turn_rad, agreement = _turn_to_north(quat, mag_ut, rate_hz, drift_radps)
    if agreement < GOOD_AGREEMENT:  # perhaps the gyroscope was never calibrated, and the heading spins
        spun_rad = _spin_radps(quat, mag_ut, rate_hz) * rows / piece.rate_hz
        other_rad, better = _turn_to_north(compose(from_heading(-spun_rad), quat), mag_ut, rate_hz, None)
        if better > max(agreement + 0.1, GOOD_AGREEMENT):
            turn_rad, agreement = other_rad - spun_rad, better
    return None if agreement < LEAST_AGREEMENT else np.interp(np.arange(len(recording)), rows, turn_rad)


def _turn_to_north(
    quat_wxyz: Floats, mag_ut: Floats, rate_hz: float, drift_radps: float | None
) -> tuple[Floats, float]:
    """The turn at each reading, and the share of readings that agree with it."""
    field_ut = _field_ut(quat_wxyz, mag_ut, rate_hz)
    level_ut = horizontal(field_ut)
    strength_ut, usual_level_ut = np.median(norms(field_ut)), np.median(np.abs(level_ut))
    if not EARTH_UT[0] < strength_ut < EARTH_UT[1] or usual_level_ut < WEAKEST_LEVEL_UT:
        return np.zeros(len(mag_ut)), 0.0
    odd_ut = np.hypot(np.abs(level_ut) - usual_level_ut, field_ut[:, 2] - np.median(field_ut[:, 2]))
    bearing_rad, agreement = _slow_bearing(unit(level_ut), cauchy(odd_ut / DISTURBED_UT), rate_hz, drift_radps)
    return np.pi / 2 - bearing_rad, agreement


def _spin_radps(quat_wxyz: Floats, mag_ut: Floats, rate_hz: float) -> float:
    """How fast the field usually turns in the attitude's axes."""
    level_ut = moving_mean(horizontal(rotate(quat_wxyz, mag_ut)), 2 * rate_hz, passes=2)
    return float(np.median(np.angle(level_ut[1:] * level_ut[:-1].conj()))) * rate_hz


def _field_ut(quat_wxyz: Floats, mag_ut: Floats, rate_hz: float) -> Floats:
    """The field in world axes, less hard iron: the offset that keeps it steadiest while the sensor turns."""
    axes = rotate(quat_wxyz[:, None], np.eye(3))
    field_ut = rotate(quat_wxyz, mag_ut)
    turned, changed = (values - moving_mean(values, 20 * rate_hz) for values in (axes, field_ut))
    weight: Floats = np.ones(len(mag_ut))
    # A field that is too strong or too weak shows that there is iron to find, even from slight turns.
    spread_ut = 10.0 if EARTH_UT[0] < np.median(norms(mag_ut)) < EARTH_UT[1] else 200.0
    for _ in range(3):
        weighted = turned * (weight / (DISTURBED_UT**2 * rate_hz))[:, None, None]
        normal = np.tensordot(weighted, turned, axes=([0, 2], [0, 2])) + np.eye(3) / spread_ut**2
        iron_ut = np.linalg.solve(normal, np.einsum("nji,ni->j", weighted, changed))
        weight = cauchy(norms(changed - iron_ut @ turned) / DISTURBED_UT)
    return np.asarray(field_ut - iron_ut @ axes)


def _slow_bearing(direction: Series, trust: Floats, rate_hz: float, drift_radps: float | None) -> tuple[Floats, float]:
    """The field's angle as a steady drift plus a slow wander, and the share of readings that agree with it.

    The first rounds follow the field closely enough to find it whatever the gyroscope; a known one stiffens the last.
    """
    time_s = np.arange(len(direction)) / rate_hz
    precision = 1 / (SCATTER_RAD**2 * SCATTER_S * rate_hz)
    rounds = [(WANDER_RAD_PER_ROOT_S, DRIFT_RADPS)] * 3
    if drift_radps is not None:
        wander = STEADY_RAD_PER_ROOT_S + drift_radps * np.sqrt(WANDER_OF_DRIFT_S)
        rounds[-1] = min(wander, WANDER_RAD_PER_ROOT_S), drift_radps
    bearing_rad = np.unwrap(np.angle(follow(direction, trust * precision, 4 * WANDER_RAD_PER_ROOT_S**2 / rate_hz)))
    for wander, likely_radps in rounds:
        off_rad = np.angle(direction * np.exp(-1j * bearing_rad))
        agrees = trust * cauchy(off_rad / (2 * SCATTER_RAD))
        seen_rad, weight = bearing_rad + off_rad, agrees * precision
        slow_rad, slow_s = follow(np.column_stack([seen_rad, time_s]), weight, wander**2 / rate_hz).T
        ends = weight * (time_s - slow_s)  # what a random walk cannot follow of a steady drift
        bearing_rad = slow_rad + ends @ seen_rad / (ends @ time_s + likely_radps**-2) * (time_s - slow_s)
    return bearing_rad, float(agrees.mean())
