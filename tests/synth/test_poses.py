from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.synth import miss_of_real_sensor
from imuforge import InputError, Trajectory, sim, synth
from imuforge.core.arrays import norms
from imuforge.core.sampling import recording_at
from imuforge.core.units import GRAVITY_MPS2


@pytest.fixture(scope="module")
def made():
    return synth.from_curves(sim.random_chain(15, profile="minimum-jerk", seed=3), rate_hz=240, sensor="ideal")


def miss(poses, made, **options):
    signals = synth.from_trajectory(poses, sensor="ideal", **options).recording
    true = recording_at(made.recording, signals.time_s)
    misses = norms(signals.acc_mps2 - true.acc_mps2), norms(signals.gyr_radps - true.gyr_radps)
    return *(np.sqrt(np.mean(values**2)) for values in misses), " ".join(map(str, signals.notes))


@pytest.mark.parametrize("every", [1, 2, 4])
def test_the_same_motion_at_several_rates_agrees(made, every):
    acc, gyr, notes = miss(made.truth[::every], made, rate_hz=240)
    assert acc < 0.1
    assert gyr < 0.005
    assert "stray" not in notes


def test_jitter_is_smoothed_and_not_differenced(made):
    poses = made.truth[::2]
    noisy = replace(poses, pos_m=poses.pos_m + np.random.default_rng(0).normal(0, 1e-3, poses.pos_m.shape))
    assert miss(noisy, made)[0] < 1.5  # differences would give 60 m/s²
    assert miss(noisy, made, cutoff_hz=5)[0] < 0.6


def test_stray_poses_and_flipped_signs_do_no_harm(made):
    pos_m, quat = made.truth.pos_m.copy(), made.truth.quat_wxyz.copy()
    pos_m[[0, 700, 1500, 1501]] += 0.3
    quat[::7] *= -1
    quat[2000] = [0, 1, 0, 0]
    acc, gyr, notes = miss(replace(made.truth, pos_m=pos_m, quat_wxyz=quat), made)
    assert acc < 0.1
    assert gyr < 0.005
    assert "stray pose(s)" in notes


def test_short_gaps_are_bridged_and_long_ones_kept(made):
    time_s = made.truth.time_s
    poses = made.truth[~(((time_s > 4) & (time_s < 4.15)) | ((time_s > 8) & (time_s < 10)))]
    acc, _, notes = miss(poses, made)
    assert acc < 0.15
    assert "1 gap(s) of up to 0.15" in notes
    assert "1 gap(s) over 0.5 s" in notes
    assert np.diff(synth.from_trajectory(poses).recording.time_s).max() == pytest.approx(2, abs=0.01)


def test_positions_alone_on_an_epoch_clock_give_a_level_sensor():
    time_s = 1.7e9 + np.arange(50) / 5
    signals = synth.from_trajectory(Trajectory(time_s, np.outer(np.arange(50), [1, 0, 0])), sensor="ideal").recording
    assert signals.time_s == pytest.approx(time_s, abs=1e-4)
    assert np.abs(signals.acc_mps2 - [0, 0, GRAVITY_MPS2]).max() < 1e-3
    assert "no orientation" in signals.notes[1].text


def test_millimetres_are_suspected(made):
    assert "positions are metres" in miss(replace(made.truth, pos_m=1000 * made.truth.pos_m), made)[2]


def test_too_few_poses_and_too_high_a_cutoff_are_refused(made):
    with pytest.raises(InputError, match="too few poses"):
        synth.from_trajectory(made.truth[:3])
    with pytest.raises(InputError, match="cut-off"):
        synth.from_trajectory(made.truth, cutoff_hz=200)
    with pytest.raises(InputError, match="longest gap"):
        synth.from_trajectory(made.truth, max_gap_s=1e9)
    with pytest.raises(InputError, match="in seconds"):
        synth.from_trajectory(replace(made.truth, time_s=1e6 * made.truth.time_s))


@pytest.mark.parametrize("name", ["broad_10", "broad_12"])
def test_optical_poses_give_the_real_sensors_signals(real_data, name):
    acc_mps2, gyr_radps = miss_of_real_sensor(real_data / "tracks" / "free", name)
    assert acc_mps2 < 0.15
    assert gyr_radps < 0.05
