from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import Recording, Trajectory, evaluate, reconstruct, synth
from imuforge.recon.foot.strides import FootStrides


def on_foot(activity, seed=1):
    return synth.from_gait(activity, placement="foot", duration_s=15, rate_hz=200, sensor="xsens-dot", seed=seed)


@pytest.mark.parametrize("activity", ["walk", "jog", "stairs_up", "stairs_down"])
def test_each_gait_is_followed_and_named(activity):
    made = on_foot(activity)
    result = reconstruct(made.recording)
    figures = evaluate(result.trajectory, made.truth)
    assert result.method == "zupt"
    assert figures.distance_error_pct < 3
    assert figures.height_rmse_m < 0.05
    # A landing between flights is level walking, though the truth counts it with its stairs.
    height_m = made.truth.pos_m[:, 2]
    on_landing = activity.startswith("stairs") & (np.abs(np.roll(height_m, -150) - np.roll(height_m, 150)) < 0.15)
    assert np.mean((result.trajectory.state == made.truth.state)[~on_landing]) > 0.75
    assert on_landing.mean() < 0.25
    assert 60 < result.summary["cadence_spm"] < 200


@pytest.mark.parametrize("seed", [4, 6, 10], ids=["ends in a swing", "starts in a swing", "slow strides"])
def test_a_gliding_swing_is_not_taken_for_a_stance(seed):
    made = on_foot("stairs_down", seed)
    assert evaluate(reconstruct(made.recording).trajectory, made.truth).position_rmse_m < 0.05


def test_the_cheaper_fit_of_long_recordings_still_follows_the_foot(monkeypatch):
    made = on_foot("walk")
    full = reconstruct(made.recording).trajectory
    monkeypatch.setattr("imuforge.recon.foot.smoother.LONG_S", 0.0)
    cheap = reconstruct(made.recording).trajectory
    assert not np.array_equal(cheap.pos_m, full.pos_m)
    assert evaluate(cheap, made.truth).position_rmse_m < 0.05


def test_a_clipped_gyroscope_is_survived():
    made = on_foot("walk")
    limit_radps = 0.8 * np.abs(made.recording.gyr_radps).max()
    clipped = replace(made.recording, gyr_radps=made.recording.gyr_radps.clip(-limit_radps, limit_radps))
    assert evaluate(reconstruct(clipped).trajectory, made.truth).position_rmse_m < 0.3


def test_a_sensor_that_never_stands_says_so():
    time_s = np.arange(1000) / 100
    spinning = Recording(time_s, np.tile([0, 0, 9.81], (1000, 1)), np.tile([0, 0, 6.0], (1000, 1)))
    assert any("no stance was found" in w for w in reconstruct(spinning, placement="foot").warnings)


@pytest.mark.parametrize(("slope", "kept"), [(0.02, 0.0), (0.06, 1.0), (-0.5, 1.0)])
def test_drift_is_levelled_but_ramps_and_stairs_are_kept(slope, kept):
    planted = np.arange(2050) % 100 < 50
    forward_m = np.cumsum(~planted) * 0.028
    track = Trajectory(np.arange(2050) / 100, forward_m[:, None] * [1, 0, slope])
    levelled = FootStrides.of(track, planted * 1.0, np.zeros(len(track), bool)).levelled(track)
    assert levelled.pos_m[-1, 2] == pytest.approx(kept * track.pos_m[-1, 2], abs=1e-9)


@pytest.mark.parametrize(("name", "limit_m"), [("short_walk", 0.082), ("long_walk", 0.421)])
def test_real_loops_close(real_data, name, limit_m):
    track = reconstruct(imuforge.read(real_data / "loops" / f"{name}.csv.gz")).trajectory
    assert np.linalg.norm(track.pos_m[-1]) < limit_m
    assert np.linalg.norm(track.pos_m, axis=1).max() > 5
