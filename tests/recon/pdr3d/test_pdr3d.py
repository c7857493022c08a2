from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import synth
from imuforge.core.files import MODELS_DIR
from imuforge.nets.files import load_model, save_model
from imuforge.recon import Calibration
from imuforge.recon.pdr3d.extrema import denoised
from imuforge.recon.pdr3d.rhythm import STAIRS_UP, WALK, GaitBuffer
from imuforge.signal.resampling import resample


@cache
def made(route="stand:3,walk:20@1.3,stand:4", placement="pocket", **options):
    return synth.from_gait(route, placement=placement, height_m=1.72, seed=4, **options)


def run(recording, placement="pocket", **options):
    return imuforge.reconstruct(recording, placement=placement, method="pdr3d", **options)


@pytest.mark.parametrize("placement", ["hand", "pocket", "waist"])
def test_a_level_walk_keeps_its_length_its_shape_and_its_height(placement):
    walk = made(placement=placement, hold="flat" if placement == "hand" else None)
    result = run(walk.recording, placement)
    figures = imuforge.evaluate(result.trajectory, walk.truth)
    assert figures.distance_error_pct < 20
    assert figures.relative_error_pct < 6
    assert abs(result.summary["climb_m"]) < 0.02 * result.summary["distance_m"]
    assert 90 < result.summary["cadence_spm"] < 135


def test_position_is_frozen_while_still():
    track = run(made().recording).trajectory
    for rest in (track[track.time_s < 2], track[track.time_s > 25]):
        assert np.ptp(rest.pos_m, axis=0).max() == 0
        assert set(rest.state) == {"still"}


@pytest.mark.parametrize(("activity", "sign"), [("stairs_up", 1), ("stairs_down", -1)])
def test_stairs_go_the_right_way(activity, sign):
    flight = made(f"{activity}:20")
    result = run(flight.recording)
    assert 0.5 < result.summary["climb_m"] / np.ptp(flight.truth.pos_m[:, 2]) * sign < 1.6
    assert activity in result.trajectory.state


@pytest.mark.parametrize("route", ["walk:20@1.3", "jog:20@2.8"])
@pytest.mark.parametrize("placement", ["pocket", "waist"])
def test_the_magnetometer_points_the_path_the_true_way(route, placement):
    walk = made(route, placement, sensor="ideal", turns_per_minute=0)
    went, true = (t.pos_m[-1, :2] - t.pos_m[0, :2] for t in (run(walk.recording, placement).trajectory, walk.truth))
    assert went @ true / np.linalg.norm(went) / np.linalg.norm(true) > np.cos(np.radians(35))


def test_a_field_that_is_not_the_earths_is_not_used():
    recording = made().recording
    result = run(replace(recording, mag_ut=recording.mag_ut * 10))
    np.testing.assert_array_equal(result.trajectory.pos_m, run(recording, use_magnetometer=False).trajectory.pos_m)


def test_the_mount_the_clock_and_the_rate_do_not_matter():
    recording = made().recording
    turn = Rotation.random(rng=1)
    turned = {name: turn.apply(getattr(recording, name)) for name in ("acc_mps2", "gyr_radps", "mag_ut")}
    usual = run(recording).trajectory
    moved = run(replace(recording, time_s=recording.time_s + 1.7e9, **turned)).trajectory
    np.testing.assert_allclose(moved.pos_m, usual.pos_m, atol=0.1)
    assert imuforge.evaluate(run(resample(recording, 25)).trajectory, usual).relative_error_pct < 4


def test_a_taller_person_takes_longer_steps():
    short, tall = (run(made().recording, height_m=height).summary["distance_m"] for height in (1.5, 1.95))
    assert tall / short == pytest.approx(1.3, abs=0.03)


@pytest.mark.parametrize(("rate_hz", "count"), [(100, 25), (5, 40), (2000, 3000)])
def test_a_sensor_at_rest_stays_put_and_says_why(rate_hz, count):
    rest = imuforge.Recording(np.arange(count) / rate_hz, np.tile([0, 0, 9.81], (count, 1)), np.zeros((count, 3)))
    result = run(rest)
    assert not result.trajectory.pos_m.any()
    assert any("no steps" in warning for warning in result.warnings)


def test_denoising_keeps_the_rhythm_and_drops_the_noise():
    clean = 2 * np.sin(2 * np.pi * 1.8 * np.arange(128) / 100)
    noisy = clean + np.random.default_rng(0).normal(0, 0.5, 128)
    assert np.std(denoised(noisy) - clean) < 0.55 * np.std(noisy - clean)


def test_one_odd_step_neither_begins_nor_ends_a_flight():
    buffer, (level, up) = GaitBuffer(), 10 * np.eye(4)[[WALK, STAIRS_UP]]
    assert {buffer.settle(scores) for scores in (up, level, level, level, up, level)} == {WALK}
    assert [buffer.settle(up) for _ in range(6)][-1] == STAIRS_UP
    assert {buffer.settle(scores) for scores in (level, up, up)} == {STAIRS_UP}


def test_a_file_without_the_coefficients_is_refused(tmp_path):
    save_model(tmp_path / "empty.safetensors", "pdr3d", {}, {})
    with pytest.raises(imuforge.InputError, match="train pdr3d"):
        run(made().recording, model=tmp_path / "empty.safetensors")


def test_coefficients_of_the_wrong_shape_are_refused(tmp_path):
    arrays, _ = load_model(MODELS_DIR / "pdr3d.safetensors", "pdr3d")
    save_model(tmp_path / "cut.safetensors", "pdr3d", arrays | {"thigh.powers": arrays["thigh.powers"][:, 1:]}, {})
    with pytest.raises(imuforge.InputError, match="powers"):
        run(made().recording, model=tmp_path / "cut.safetensors")


def test_models_and_calibrations_of_version_1_give_what_they_gave(real_data, tmp_path):
    recording = imuforge.read(real_data / "motionsense" / "ups_3" / "sub_1.csv.gz", rate_hz=50)
    Calibration({"pdr3d": 0.824}, "pocket", 36.0, from_version_1=True).save(tmp_path / "me.json")
    by_model = run(recording, model=MODELS_DIR / "version1" / "pdr3d.safetensors").trajectory
    calibrated = run(recording, calibration=tmp_path / "me.json").trajectory
    np.testing.assert_allclose(by_model.pos_m[-1], [-4.682, 3.914, 9.197], atol=0.005)
    np.testing.assert_allclose(calibrated.pos_m[-1], [-3.779, 3.441, 9.197], atol=0.005)


def test_a_real_walk(real_data):
    stem = real_data / "tracks" / "hand" / "oxiod_walk1"
    track = run(imuforge.read(f"{stem}.imu.csv.gz"), "hand").trajectory
    figures = imuforge.evaluate(track, imuforge.read_trajectory(f"{stem}.truth.csv.gz"))
    assert figures.distance_error_pct < 10
    assert figures.height_rmse_m < 0.3
