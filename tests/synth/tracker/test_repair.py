from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.trackers import FAULTS, excerpts, outcome, spoilt
from imuforge import Trajectory, sim, synth
from imuforge.core.arrays import norms
from imuforge.core.frames import from_heading
from imuforge.core.units import GRAVITY_MPS2

REPORTED = {"smeared shift": "jolt|could not bridge", "turn": "orientation jumps by up to 86°"}


def circling(rate_hz=100, wobble_m=0.0):
    """At 2 m/s round a circle of 2 m, facing forward."""
    time_s = np.arange(10 * rate_hz) / rate_hz
    pos_m = np.stack([2 * np.cos(time_s), 2 * np.sin(time_s), 1 + wobble_m * np.sin(30 * time_s)], axis=1)
    jitter_m = np.random.default_rng(0).normal(0, 1e-4, pos_m.shape)
    return Trajectory(time_s, pos_m + jitter_m, from_heading(time_s + np.pi / 2))


def signals(poses, **options):
    return synth.from_trajectory(poses, sensor="ideal", **options).recording


def said(recording, *kinds):
    return " ".join(note.text for note in recording.notes if note.kind in kinds)


@pytest.mark.parametrize("rate_hz", [30, 100, 240])
@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault not in REPORTED])
def test_a_fault_leaves_no_mark_on_the_signals(fault, rate_hz):
    made = signals(spoilt(circling(rate_hz), fault, 5))
    inner = made[(made.time_s > 0.5) & (made.time_s < 9.5)]
    assert norms(inner.acc_mps2 - [0, 2, GRAVITY_MPS2]).max() < 1
    assert norms(inner.gyr_radps - [0, 0, 1]).max() < 0.1
    assert np.diff(made.time_s).max() < 1.01 / rate_hz
    assert not said(made, "warning")
    assert (len(made.notes) == 1) == (fault == "none")


@pytest.mark.parametrize("fault", REPORTED)
def test_what_cannot_be_mended_is_a_warning(fault):
    warnings = said(signals(spoilt(circling(), fault, 5)), "warning")
    assert any(words in warnings for words in REPORTED[fault].split("|"))


def test_a_bridge_over_quick_motion_is_not_called_a_repair():
    made = signals(spoilt(circling(wobble_m=0.01), "frozen", 5))
    assert "a guess in 1 gap(s)" in said(made, "warning")
    assert not said(made, "repaired")


def test_a_shift_hidden_in_a_gap_is_not_bridged():
    poses = spoilt(circling(), "shift", 5)
    made = signals(poses[np.abs(poses.time_s - 5) > 0.1])
    assert "could not bridge 1 gap(s)" in said(made, "warning")
    assert norms(made.acc_mps2).max() < 11


@pytest.mark.parametrize("fault", ["frozen", "zeros"])
@pytest.mark.parametrize(("start_s", "words"), [(0, "start or the end"), (4, "1 gap(s) over"), (8, "start or the end")])
def test_a_long_loss_gives_no_signals(fault, start_s, words):
    made = signals(spoilt(circling(), fault, start_s, 2))
    assert words in said(made, "warning")
    assert not (np.abs(made.time_s - start_s - 1) < 0.9).any()
    assert norms(made.acc_mps2).max() < 11


def test_the_truth_follows_the_tracker_across_a_jump():
    poses = spoilt(circling(), "shift", 5)
    assert synth.from_trajectory(poses).truth.pos_m == pytest.approx(poses.pos_m, abs=0.003)


def test_heavy_jitter_is_a_warning():
    poses = circling()
    noisy = replace(poses, pos_m=poses.pos_m + np.random.default_rng(1).normal(0, 0.003, poses.pos_m.shape))
    made = signals(noisy)
    assert np.sqrt(np.mean(norms(made.acc_mps2 - [0, 2, GRAVITY_MPS2]) ** 2)) == pytest.approx(3.5, rel=0.2)
    assert "jitter may leave 3." in said(made, "warning")
    assert not said(signals(noisy, cutoff_hz=4), "warning", "repaired")


@pytest.mark.parametrize("digits", [3, 4, 6, 15])
def test_true_rests_are_no_faults_however_they_are_rounded(digits):
    truth = synth.from_curves(sim.random_chain(20, pauses=1.0, seed=2), sensor="ideal").truth
    made = signals(replace(truth, pos_m=truth.pos_m.round(digits), quat_wxyz=truth.quat_wxyz.round(digits + 1)))
    assert len(made) == len(truth)
    assert len(made.notes) == 1


def test_straight_legs_between_waypoints_are_no_faults():
    time_s = np.arange(800) / 100
    along_m = np.interp(time_s, [0, 1, 3, 4, 6, 8], [0, 0, 1, 1, 0, 0])
    made = signals(Trajectory(time_s, np.outer(along_m, [1, 0, 0])))
    assert len(made) == 800
    assert "left out" not in said(made, "assumed")


@pytest.mark.parametrize("fault", ["none", "frozen", "zeros", "straight line", "spike", "shift", "flip", "repeats"])
def test_real_poses_give_the_real_signals_or_a_warning(real_data, fault):
    for poses, real, at_s in excerpts("broad_12", 3):
        acc_mps2, gyr_radps, warned = outcome(spoilt(poses, fault, at_s), real, at_s)
        assert acc_mps2 < 2
        assert gyr_radps < 0.3 or warned
        assert not (warned and fault in ("none", "spike", "shift", "repeats"))
