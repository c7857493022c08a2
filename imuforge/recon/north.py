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
LEAST_AGREEMENT, GOOD_AGREEMENT = 0.35, 0.65


def north_correction_rad(piece: Piece, rough_rad: Floats | None = None) -> Floats | None:
    """The turn about z, for each sample, that makes the attitude's axes east, north and up.

    None where there is no magnetometer, it is switched off, or its field is not the Earth's. `rough_rad` is a
    correction already known but for a constant and a slow drift; the result includes it.
    """
    recording = piece.recording
    if recording.mag_ut is None or not piece.settings.use_magnetometer:
        return None
    hop = max(round(piece.rate_hz / RATE_HZ), 1)
    rough_rad = np.zeros(len(recording)) if rough_rad is None else rough_rad
    rows = np.arange(0, len(recording), hop)
    if len(rows) < 3:
        return None
    quat, mag_ut, rate_hz = piece.attitude.quat_wxyz[rows], recording.mag_ut[rows], piece.rate_hz / hop
    quat = compose(from_heading(rough_rad[rows]), quat)
    turn_rad, agreement = _turn_to_north(quat, mag_ut, rate_hz)
    if agreement < GOOD_AGREEMENT:  # perhaps the gyroscope was never calibrated, and the heading spins
        spun_rad = _spin_radps(quat, mag_ut, rate_hz) * rows / piece.rate_hz
        other_rad, better = _turn_to_north(compose(from_heading(-spun_rad), quat), mag_ut, rate_hz)
        if better > max(agreement + 0.1, GOOD_AGREEMENT):
            turn_rad, agreement = other_rad - spun_rad, better
    if agreement < LEAST_AGREEMENT:
        return None
    return np.asarray(rough_rad + np.interp(np.arange(len(recording)), rows, turn_rad))


def _turn_to_north(quat_wxyz: Floats, mag_ut: Floats, rate_hz: float) -> tuple[Floats, float]:
    """The turn at each reading, and the share of readings that agree with it."""
    field_ut = _field_ut(quat_wxyz, mag_ut, rate_hz)
    level_ut = horizontal(field_ut)
    strength_ut, usual_level_ut = np.median(norms(field_ut)), np.median(np.abs(level_ut))
    if not EARTH_UT[0] < strength_ut < EARTH_UT[1] or usual_level_ut < WEAKEST_LEVEL_UT:
        return np.zeros(len(mag_ut)), 0.0
    odd_ut = np.hypot(np.abs(level_ut) - usual_level_ut, field_ut[:, 2] - np.median(field_ut[:, 2]))
    bearing_rad, agreement = _slow_bearing(unit(level_ut), cauchy(odd_ut / DISTURBED_UT), rate_hz)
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


def _slow_bearing(direction: Series, trust: Floats, rate_hz: float) -> tuple[Floats, float]:
    """The field's angle as a steady drift plus a slow wander, and the share of readings that agree with it."""
    time_s = np.arange(len(direction)) / rate_hz
    precision = 1 / (SCATTER_RAD**2 * SCATTER_S * rate_hz)
    wander = WANDER_RAD_PER_ROOT_S**2 / rate_hz
    bearing_rad = np.unwrap(np.angle(follow(direction, trust * precision, 4 * wander)))
    for _ in range(3):
        off_rad = np.angle(direction * np.exp(-1j * bearing_rad))
        agrees = trust * cauchy(off_rad / (2 * SCATTER_RAD))
        seen_rad, weight = bearing_rad + off_rad, agrees * precision
        slow_rad, slow_s = follow(np.column_stack([seen_rad, time_s]), weight, wander).T
        ends = weight * (time_s - slow_s)  # what a random walk cannot follow of a steady drift
        drift_radps = ends @ seen_rad / (ends @ time_s + DRIFT_RADPS**-2)
        bearing_rad = slow_rad + drift_radps * (time_s - slow_s)
    return bearing_rad, float(agrees.mean())
