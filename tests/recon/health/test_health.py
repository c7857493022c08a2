"""Each kind of failing sensor is put right or named, and a sound one is left alone."""

import functools
import re
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from benchmarks.sensor_faults import FAULTS, gyroscope, held, lossy, middle, stalled
from imuforge import Recording, evaluate, reconstruct, sim, synth
from imuforge.core.sampling import recording_at
from imuforge.recon.barometer import pressure_height_m
from imuforge.recon.health import mended

PLACES = ["foot", "pocket", "hand", "waist"]


@functools.cache
def walk(placement="foot"):
    return synth.from_gait("stand:3,walk:24,stand:3", placement=placement, rate_hz=100, sensor="xsens-dot", seed=2)


def handled(seconds=40.0):
    """Tipped this way and that on the spot."""
    from scipy.spatial.transform import Rotation

    time_s, rng = np.arange(round(100 * seconds)) / 100, np.random.default_rng(0)
    turn = Rotation.from_euler("xyz", 0.7 * np.sin(np.outer(time_s, [0.9, 1.3, 0.5])))
    gyr = np.pad((turn[:-2].inv() * turn[2:]).as_rotvec() * 50, ((1, 1), (0, 0)), "edge")
    acc = turn.inv().apply([0, 0, 9.81])
    return Recording(time_s, acc + rng.normal(0, 0.03, acc.shape), gyr + rng.normal(0, 0.003, gyr.shape))


def found(recording):
    return " | ".join(str(note) for note in mended(recording).notes if note not in recording.notes)


@pytest.mark.parametrize("placement", PLACES)
def test_a_sound_recording_comes_back_as_it_is(placement):
    assert mended(walk(placement).recording) is walk(placement).recording


def test_an_ideal_sensor_may_hold_its_readings():
    curves = synth.from_curves(sim.random_chain(12, seed=1), sensor="ideal").recording
    stride = synth.from_gait("stand:2,walk:8", placement="foot", sensor="ideal", realism=0).recording
    sliding = replace(curves, acc_mps2=np.sin(np.outer(curves.time_s, [3, 2, 1])) + np.array([0, 0, 9.81]))
    assert found(curves) == found(stride) == found(gyroscope(np.zeros_like)(sliding)) == ""


@pytest.mark.parametrize("scale", [0.125, 0.5, 2, 4, np.pi / 180])
@pytest.mark.parametrize("make", [lambda: walk().recording, handled])
def test_another_range_is_undone_exactly(make, scale):
    spoilt = gyroscope(lambda gyr: gyr * scale)(make())
    np.testing.assert_allclose(mended(spoilt).gyr_radps, make().gyr_radps, atol=1e-9)
    assert f"repaired: the gyroscope reads {scale:.3g} times" in found(spoilt)


@pytest.mark.parametrize("scale", [0.85, [1, 0.5, 1]])
def test_an_odd_scale_is_fitted(scale):
    np.testing.assert_allclose(
        mended(gyroscope(lambda g: g * scale)(handled())).gyr_radps, handled().gyr_radps, atol=0.02
    )


@pytest.mark.parametrize("placement", ["foot", "waist", "free"])
def test_a_large_bias_is_taken_out(placement):
    sound = handled() if placement == "free" else walk(placement).recording
    spoilt = FAULTS["bias of 10 deg/s"](sound)
    np.testing.assert_allclose(mended(spoilt).gyr_radps, sound.gyr_radps, atol=0.02)
    assert "repaired: the gyroscope has a bias" in found(spoilt)


@pytest.mark.parametrize("placement", ["pocket", "hand", "waist"])
def test_with_no_pause_a_bias_is_taken_out_of_the_tilt_and_heading_is_warned_of(placement):
    sound = walk(placement).recording[500:2500]
    spoilt, up = gyroscope(lambda gyr: gyr + 0.15)(sound), sound.acc_mps2.mean(axis=0) / 9.81
    assert np.linalg.norm(np.cross(mended(spoilt).gyr_radps[0] - sound.gyr_radps[0], up)) < 0.03
    assert re.search("warning: .*bias.*heading may drift", found(spoilt))


def test_a_scale_that_is_wrong_for_a_while_is_named_and_left():
    spoilt = FAULTS["gyroscope × 4 for a while"](handled(60))
    start, end = re.search(r"warning: .*disagrees with gravity from (\S+) to (\S+) s", found(spoilt)).groups()
    assert (float(start), float(end)) == pytest.approx((20, 40), abs=4.5)
    assert mended(spoilt).gyr_radps is spoilt.gyr_radps


def test_swapped_axes_are_warned_of():
    assert "warning" in found(gyroscope(lambda gyr: gyr[:, [1, 2, 0]] * [1, -1, -1])(handled()))


@pytest.mark.parametrize("fault", ["gyroscope spikes", "gyroscope wraps round"])
def test_readings_out_of_range_are_put_right(fault):
    sound = handled() if "spikes" in fault else walk().recording
    assert np.abs(FAULTS[fault](sound).gyr_radps - sound.gyr_radps).max() > 4
    np.testing.assert_allclose(mended(FAULTS[fault](sound)).gyr_radps, sound.gyr_radps, atol=0.3)


def test_marks_for_missing_values_are_left_out():
    sound = walk().recording
    spoilt = replace(sound, gyr_radps=np.where(middle(sound, 2)[:, None], 9999.0, sound.gyr_radps))
    assert re.search(r"warning: .*impossible reading\(s\) from 14.0 to 16.0 s", found(spoilt))
    assert np.abs(reconstruct(spoilt, placement="foot").trajectory.pos_m[:, 2]).max() < 0.5


def test_clipping_is_named_and_not_taken_for_a_scale():
    spoilt = gyroscope(lambda gyr: gyr.clip(-2.2, 2.2))(walk().recording)
    assert re.fullmatch(r"warning: the gyroscope saturates at 126.1 deg/s from 3.\d to 2\d.\d s[^|]*", found(spoilt))


@pytest.mark.parametrize("placement", PLACES)
@pytest.mark.parametrize("fault", [name for name in FAULTS if "3 s" in name])
def test_a_dead_stretch_is_named_and_left_out(placement, fault):
    spoilt = FAULTS[fault](walk(placement).recording)
    assert re.fullmatch(r"warning: [^|]*(dead \(zero\)|frozen) from 13.5 to 16.5 s[^|]*", found(spoilt))
    left_out = ~np.isin(spoilt.time_s, mended(spoilt).time_s)
    assert left_out[middle(spoilt, 3)].all()
    assert not left_out[~middle(spoilt, 3.05)].any()  # a neighbour may read the same by chance


def test_a_dead_stretch_climbs_nothing():
    result = reconstruct(FAULTS["3 s of zeros"](walk().recording))
    assert abs(result.summary["climb_m"]) < 0.3


@pytest.mark.parametrize("placement", PLACES)
def test_a_gyroscope_of_zeros_is_not_used(placement):
    spoilt = FAULTS["gyroscope all zeros"](walk(placement).recording)
    assert mended(spoilt).gyr_radps is None
    assert "warning: the gyroscope is dead" in found(spoilt)


def test_a_failed_read_is_interpolated():
    spoilt = held("acc_mps2 gyr_radps", slice(None), zero=True, seconds=0.025)(handled())
    np.testing.assert_allclose(mended(spoilt).acc_mps2, handled().acc_mps2, atol=0.15)


def test_a_frozen_magnetometer_is_not_used():
    assert mended(replace(handled(), mag_ut=np.tile([20.0, 0, -40], (4000, 1)))).mag_ut is None


@pytest.mark.parametrize(("stall_s", "every_s"), [(0.05, 0.2), (0.15, 1.3), (1.5, 11.0)])
@pytest.mark.parametrize("placement", ["foot", "hand"])
def test_stamps_of_arrival_are_put_back(placement, stall_s, every_s):
    sound = walk(placement).recording
    np.testing.assert_allclose(mended(stalled(sound, stall_s, every_s)).time_s, sound.time_s, atol=0.002)


def test_samples_that_are_really_uneven_keep_their_stamps():
    sound = handled()
    uneven = recording_at(sound, stalled(sound).time_s)
    np.testing.assert_array_equal(mended(uneven).time_s, uneven.time_s)


def test_lost_packets_are_told_of_and_climb_nothing():
    sound = walk().recording
    holed = lossy(sound, packet=4)
    filled = recording_at(holed, sound.time_s)
    assert all("of the samples were lost from" in found(each) for each in (holed, filled))
    assert evaluate(reconstruct(filled).trajectory, walk().truth).height_rmse_m < 0.08


def with_pressure(height_m):
    sound = walk("hand").recording
    noise_m = np.random.default_rng(0).normal(0, 0.1, len(sound))
    return replace(sound, pressure_hpa=1000 * np.exp(-(height_m(sound.time_s) + noise_m) / 8580))


@pytest.mark.parametrize("jump_m", [4, -40, 3000])
@pytest.mark.parametrize("until_s", [15.05, 17, 99])
def test_a_barometer_jump_is_taken_out_of_a_climb(jump_m, until_s):
    spoilt = with_pressure(lambda t: 0.2 * t + jump_m * ((t > 15) & (t < until_s)))
    np.testing.assert_allclose(pressure_height_m(mended(spoilt)), 0.2 * spoilt.time_s, atol=1.0)
    assert re.search(r"repaired: the barometer jumps .* 1[45]\.\d", found(spoilt))


def test_a_fast_lift_is_no_jump():
    assert found(with_pressure(lambda t: np.cumsum(np.interp(t, [5, 10, 20, 25], [0, 6, 6, 0])) / 100)) == ""


def test_a_frozen_barometer_loses_no_height():
    sound = with_pressure(lambda t: 0.4 * t)
    spoilt = replace(sound, pressure_hpa=np.where(middle(sound, 12), sound.pressure_hpa[900], sound.pressure_hpa))
    assert "warning: the barometer is frozen from 9.0 to 21.0 s" in found(spoilt)
    assert pressure_height_m(mended(spoilt))[-1] == pytest.approx(12, abs=0.5)


def test_a_warning_about_one_piece_names_it():
    recording = walk().recording
    parted = recording[(recording.time_s < 27.5) | (recording.time_s > 28.3)]
    assert "from 28.3 to 30.0 s: no strides were found" in reconstruct(parted, placement="foot").warnings


def test_inspect_tells_of_faults(cli, tmp_path):
    imuforge.write(FAULTS["3 s frozen"](walk().recording), tmp_path / "walk.csv")
    assert "frozen from 13.5 to 16.5 s" in cli("inspect", tmp_path / "walk.csv").out


def test_real_tracks_are_sound_and_a_foot_shows_its_scale(real_data):
    for path in sorted(real_data.glob("tracks/*/*.imu.csv.gz"))[::4]:
        assert found(imuforge.read(path)) == ""
    sound = imuforge.read(real_data / "tracks/foot/gaitmap_left.imu.csv.gz")
    np.testing.assert_array_equal(mended(FAULTS["gyroscope × 0.5"](sound)).gyr_radps, sound.gyr_radps)
