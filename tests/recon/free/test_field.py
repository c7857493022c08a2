from dataclasses import replace

import numpy as np
import pytest

from imuforge import Recording, sim, synth
from imuforge.core.frames import compose, heading_rad, inverse, rotate
from imuforge.recon.free import smoother
from imuforge.recon.free.field_map import TERMS, map_slopes, map_terms
from imuforge.recon.metrics import aligned
from imuforge.recon.piece import Piece

SLOPE_UT_PER_M = np.array([[1.0, 0.5, 2.0], [0.5, 2.0, 0.0], [2.0, 0.0, -3.0]])


@pytest.fixture(scope="module")
def made():
    return synth.from_curves(sim.random_chain(60, pauses=0, seed=4), sensor="phone", seed=4)


def followed(made, mag_ut, **changes):
    return smoother.estimate(Piece(replace(made.recording, mag_ut=mag_ut, **changes)), "free").trajectory


def error_m(made, mag_ut):
    track = followed(made, mag_ut)
    errors_m = aligned(track.pos_m, made.truth.pos_m) - made.truth.pos_m
    assert np.mean(np.abs(errors_m) < 2 * track.pos_std_m) > 0.85
    return np.sqrt(3 * np.mean(errors_m**2))


def indoors_ut(made):
    return made.recording.mag_ut + rotate(inverse(made.truth.quat_wxyz), made.truth.pos_m @ SLOPE_UT_PER_M)


def test_the_map_has_neither_curl_nor_divergence_and_its_slopes_are_its_derivatives():
    rng = np.random.default_rng(0)
    pos_m, weights = rng.normal(size=(5, 3)), rng.normal(size=sum(TERMS))
    slopes = map_slopes(pos_m, weights)
    differences = [(map_terms(pos_m + step) - map_terms(pos_m - step)) @ weights / 2 for step in np.eye(3)]
    np.testing.assert_allclose(slopes, np.stack(differences, axis=2), atol=1e-12)
    np.testing.assert_allclose(slopes, slopes.transpose(0, 2, 1), atol=1e-12)
    np.testing.assert_allclose(np.trace(slopes, axis1=1, axis2=2), 0, atol=1e-12)


def test_the_field_still_helps_when_a_magnet_is_put_on_the_sensor_halfway(made):
    magnet_ut = np.outer(made.recording.time_s > 30, [40, -25, 60])
    assert error_m(made, indoors_ut(made) + magnet_ut) < 0.75 * error_m(made, None)


FAULTS = {
    "stuck": lambda mag, time_s: 0 * mag + [20, 5, -40],
    "zero": lambda mag, time_s: 0 * mag,
    "noise": lambda mag, time_s: np.random.default_rng(0).normal(0, 30, mag.shape),
    "axes swapped": lambda mag, time_s: mag[:, [1, 0, 2]] * [1, 1, -1],
    "in nanotesla": lambda mag, time_s: 1000 * mag,
    "a passing tram": lambda mag, time_s: mag + np.outer(np.exp(-(((time_s - 30) / 4) ** 2)), [3, 4, 2]),
    "a restless field": lambda mag, time_s: mag + 2 * np.sin(np.outer(time_s, [0.2, 0.31, 0.13])),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_field_does_little_harm(made, fault):
    assert error_m(made, FAULTS[fault](indoors_ut(made), made.recording.time_s)) < 1.3 * error_m(made, None)


def test_a_flat_field_holds_the_heading_when_the_bias_in_motion_is_not_that_at_rest(made):
    time_s, up = made.recording.time_s, made.recording.acc_mps2.mean(axis=0) / 9.8
    gyr_radps = made.recording.gyr_radps + np.outer((time_s > 1) & (time_s < 59), 0.002 * up)
    tracks = (followed(made, mag_ut, gyr_radps=gyr_radps) for mag_ut in (made.recording.mag_ut, None))
    held, free = (np.ptp(np.unwrap(heading_rad(compose(t.quat_wxyz, inverse(made.truth.quat_wxyz))))) for t in tracks)
    assert held < min(0.02, free / 2)


def test_the_field_along_a_corridor_does_not_bend_a_long_ride():
    time_s = np.arange(3600) / 100
    share = np.clip(np.minimum(time_s - 3, 33 - time_s) / 2, 0, 1)
    speed_mps = share**2 * (3 - 2 * share)
    acc_mps2 = np.outer(np.gradient(speed_mps, time_s), [1, 0, 0]) + np.array([0, 0, 9.81])
    ride = synth.add_errors(Recording(time_s, acc_mps2, 0 * acc_mps2), "xsens-dot", seed=0)
    corridor_ut = np.array([0, 18, -44]) + 3 * np.sin(np.outer(np.cumsum(speed_mps) / 100, [0.2, 0.7, 0.4]))
    plain, indoors = (smoother.estimate(Piece(replace(ride, mag_ut=mag)), "free") for mag in (None, corridor_ut))
    lengths_m = [np.linalg.norm(result.trajectory.pos_m[-1]) for result in (plain, indoors)]
    assert lengths_m[1] == pytest.approx(lengths_m[0]) == pytest.approx(28, rel=0.2)
