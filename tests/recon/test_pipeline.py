"""What every method owes its caller, and what the defaults must be blind to."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, Recording, evaluate, reconstruct, sim, synth
from imuforge.core.frames import inverse, rotate
from imuforge.recon.methods import METHODS
from imuforge.recon.orientation import estimate_attitude
from imuforge.signal.resampling import resample

DEFAULTS = ["free", "pocket", "hand", "foot"]


@functools.cache
def made(placement):
    if placement == "free":
        return synth.from_curves(sim.random_chain(15, seed=3), rate_hz=200, sensor="xsens-dot", seed=3)
    return synth.from_gait("walk", placement=placement, duration_s=15, rate_hz=200, sensor="xsens-dot", seed=3)


@functools.cache
def usual_track(placement):
    return reconstruct(made(placement).recording).trajectory


def resting(rate_hz, duration_s=6.0):
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return Recording(time_s, np.tile([3.0, -4.0, 8.44], (len(time_s), 1)), np.zeros((len(time_s), 3)))


def share_apart(track, placement):
    figures = evaluate(track, usual_track(placement))
    return figures.position_rmse_m / figures.path_length_m


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_the_clock_starts_at_the_origin_and_says_what_it_did(method, need):
    need.module("torch", "torch")
    placement = METHODS[method].placements[0]
    recording = made(placement).recording
    result = reconstruct(recording, method=method, placement=placement)
    track = result.trajectory
    np.testing.assert_array_equal(track.time_s, recording.time_s)
    np.testing.assert_allclose(track.pos_m[0], 0, atol=1e-9)
    assert track.vel_mps.shape == track.pos_std_m.shape == track.pos_m.shape
    assert track.pos_std_m.min() > 0
    assert rotate(track.quat_wxyz, recording.acc_mps2).mean(axis=0) == pytest.approx([0, 0, 9.81], abs=0.4)
    assert (result.method, result.placement) == (method, placement)
    assert result.summary["distance_m"] > 1
    assert bool(result.warnings) or not result.drift_bound.startswith("nothing")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rate_hz", [5, 2000])
def test_a_sensor_at_rest_stays_put(method, rate_hz, need):
    need.module("torch", "torch")
    track = reconstruct(resting(rate_hz), method=method).trajectory
    assert np.abs(track.pos_m).max() < 0.1


@pytest.mark.parametrize("placement", DEFAULTS)
@pytest.mark.parametrize("seed", range(3))
def test_turning_the_sensor_in_its_mount_leaves_the_path(placement, seed):
    recording, turn = made(placement).recording, Rotation.random(rng=seed)
    channels = {name: getattr(recording, name) for name in ("acc_mps2", "gyr_radps", "mag_ut")}
    turned = replace(recording, **{name: turn.apply(v) for name, v in channels.items() if v is not None})
    assert share_apart(reconstruct(turned).trajectory, placement) < 0.002


@pytest.mark.parametrize("placement", DEFAULTS)
@pytest.mark.parametrize("shift_s", [-40.0, 1.7e9])
def test_shifting_the_clock_leaves_the_path(placement, shift_s):
    recording = made(placement).recording
    track = reconstruct(replace(recording, time_s=recording.time_s + shift_s)).trajectory
    assert share_apart(replace(track, time_s=recording.time_s), placement) < 0.001


@pytest.mark.parametrize("placement", DEFAULTS)
@pytest.mark.parametrize("rate_hz", [104, 833])
def test_changing_the_rate_leaves_the_path(placement, rate_hz):
    assert share_apart(reconstruct(resample(made(placement).recording, rate_hz)).trajectory, placement) < 0.01


def test_a_gap_is_reported_and_never_integrated_across():
    recording = made("pocket").recording
    kept = (recording.time_s < 6) | (recording.time_s > 9)
    result = reconstruct(recording[kept])
    np.testing.assert_array_equal(result.trajectory.time_s, recording.time_s[kept])
    assert np.linalg.norm(np.diff(result.trajectory.pos_m, axis=0), axis=1).max() < 0.05
    assert any("gaps hide 3.0 s" in warning for warning in result.warnings)


def test_a_jittery_clock_comes_back_as_it_went_in():
    recording = made("free").recording
    kept = recording[np.random.default_rng(0).random(len(recording)) > 0.05]
    track = reconstruct(kept).trajectory
    np.testing.assert_array_equal(track.time_s, kept.time_s)
    assert share_apart(track, "free") < 0.01


@pytest.mark.parametrize("orientation", ["vqf", "imufusion"])
def test_both_filters_follow_tilt_despite_a_large_gyroscope_offset(orientation):
    recording, truth = made("free").recording, made("free").truth
    attitude = estimate_attitude(replace(recording, gyr_radps=recording.gyr_radps + 0.2), orientation)
    found, true = (rotate(inverse(quat), np.array([0, 0, 1.0])) for quat in (attitude.quat_wxyz, truth.quat_wxyz))
    assert np.degrees(np.linalg.norm(found - true, axis=1)).mean() < 2


@pytest.mark.parametrize(
    ("recording", "options", "message"),
    [
        (resting(100, 0.03), {}, "too few"),
        (replace(resting(100), acc_mps2=np.zeros((600, 3))), {}, "gravity cannot be found"),
        (resting(100), {"placement": "hat"}, "choose from: auto, free"),
        (resting(100), {"placement": "foot", "method": "steps"}, "does not serve placement foot"),
        (resting(100), {"height_m": 180}, "not in metres"),
    ],
)
def test_refusals_say_why(recording, options, message):
    with pytest.raises(InputError, match=message):
        reconstruct(recording, **options)


def test_a_method_that_does_not_suit_the_signal_warns():
    assert any("looks like pocket" in w for w in reconstruct(made("pocket").recording, method="zupt").warnings)
