import functools
from dataclasses import replace

import numpy as np
import pytest

from imuforge import evaluate, reconstruct, synth
from imuforge.core.arrays import norms
from imuforge.core.frames import compose, from_heading, heading_rad, inverse, rotate
from imuforge.recon.orientation import FILTERS

RATE_HZ = 50


@functools.cache
def made(plan):
    return synth.from_gait(plan, placement="foot", rate_hz=RATE_HZ, sensor="xsens-dot", seed=1)


def biased(both, radps):
    """About the axis that is up in stance, where nothing but a rest or north shows it."""
    acc_mps2, gyr_radps = both.recording.acc_mps2, both.recording.gyr_radps
    up = np.median(acc_mps2[norms(gyr_radps) < 0.5], axis=0)
    return replace(both.recording, gyr_radps=gyr_radps + radps * up / norms(up))


def apart_rad(track, other):
    return np.unwrap(heading_rad(compose(track.quat_wxyz, inverse(other.quat_wxyz))))


def drift_warnings(result):
    return [warning for warning in result.warnings if "degrees a minute" in warning]


def test_a_magnetometer_keeps_y_north_all_the_way():
    both = made("walk:300")
    result = reconstruct(biased(both, 0.004))
    assert "y is magnetic north" in [note.text for note in result.notes]
    assert np.abs(np.sin(apart_rad(result.trajectory, both.truth))).max() < 0.15
    assert evaluate(result.trajectory[::50], both.truth[::50]).position_rmse_m < 2
    assert not drift_warnings(result)


def test_steel_under_the_floor_hardly_bends_a_short_walk():
    both = made("stand:5,walk:30")
    quat_wxyz, time_s = both.truth.quat_wxyz, both.recording.time_s
    bend = from_heading(0.4 * np.exp(-(((time_s - 28) / 5) ** 2)))
    bent_ut = rotate(compose(inverse(quat_wxyz), compose(bend, quat_wxyz)), both.recording.mag_ut)
    steered = reconstruct(replace(both.recording, mag_ut=bent_ut))
    assert "y is magnetic north" in [note.text for note in steered.notes]
    alone = reconstruct(both.recording, use_magnetometer=False)
    assert np.ptp(apart_rad(steered.trajectory, alone.trajectory)) < 0.01


def test_with_no_rest_and_no_north_the_drift_is_owned_up_to():
    both = made("walk:300")
    result = reconstruct(biased(both, 0.003), use_magnetometer=False)
    track = result.trajectory[::50]
    error_m = evaluate(track, both.truth[::50]).position_rmse_m
    assert error_m > 5
    assert 0.4 < error_m / np.sqrt(np.mean(norms(track.pos_std_m) ** 2)) < 2.5
    assert "stand still" in drift_warnings(result)[0]


def test_one_rest_serves_a_walk_that_goes_on_long_after_it(monkeypatch):
    monkeypatch.setattr("imuforge.signal.parts.MOST_ROWS", 160 * RATE_HZ)
    both = made("stand:10,walk:290")
    result = reconstruct(biased(both, 0.006), use_magnetometer=False)
    assert np.ptp(apart_rad(result.trajectory, both.truth)) < 0.25  # the bias alone would give 1.8
    assert not drift_warnings(result)


@pytest.mark.parametrize("long_s", [0.0, 600.0])
def test_the_heading_does_not_follow_the_bias_that_the_attitude_filter_settles_on(monkeypatch, long_s):
    def misled(part):
        found = FILTERS["vqf"](replace(part, gyr_radps=part.gyr_radps - wrong_radps))
        return replace(found, gyr_bias_radps=found.gyr_bias_radps + wrong_radps)

    monkeypatch.setattr("imuforge.recon.foot.smoother.LONG_S", long_s)
    monkeypatch.setitem(FILTERS, "misled", misled)
    recording = replace(made("walk:300").recording, mag_ut=None)
    wrong_radps = biased(made("walk:300"), 0.004).gyr_radps[0] - recording.gyr_radps[0]
    tracks = [reconstruct(recording, orientation=name).trajectory for name in ("vqf", "misled")]
    assert np.ptp(apart_rad(*tracks)) < 0.005
