from functools import cache

import numpy as np
import pytest

import imuforge
from imuforge import synth
from imuforge.recon import LiveTracker
from imuforge.recon.live.clock import TICK_S, Ticker

UP_MPS2 = (0.0, 0.0, 9.81)


@cache
def walk(placement, rate_hz=100, route="stand:2,walk:16@1.3,stand:6"):
    hold = "flat" if placement == "hand" else None
    return synth.from_gait(route, placement=placement, rate_hz=rate_hz, height_m=1.72, hold=hold, seed=4)


def follow(tracker, recording, time_s=None):
    rows = zip(recording.time_s if time_s is None else time_s, recording.acc_mps2, recording.gyr_radps, strict=True)
    poses = [tracker.update(*row) for row in rows]
    fields = ("pos_m", "quat_wxyz", "vel_mps", "state")
    return imuforge.Trajectory(recording.time_s, *([getattr(pose, name) for pose in poses] for name in fields))


def reach_m(track):
    return np.linalg.norm(track.pos_m[-1] - track.pos_m[0])


@pytest.mark.parametrize("placement", ["hand", "pocket", "waist"])
def test_on_the_body_it_ends_where_the_batch_method_does(placement):
    recording = walk(placement).recording
    track = follow(LiveTracker(placement), recording)
    batch = imuforge.reconstruct(recording, placement=placement, method="pdr3d").trajectory
    assert reach_m(track) == pytest.approx(reach_m(batch), rel=0.05)
    assert (track.state[0], track.state[1200], track.state[-1]) == ("still", "walk", "still")
    assert np.linalg.norm(np.diff(track.pos_m, axis=0), axis=1).max() < 0.06
    assert np.ptp(track.pos_m[-100:], axis=0).max() < 0.03


@pytest.mark.parametrize("route", ["stand:2,walk:16@1.3,stand:6", "stand:2,stairs_up:10,stand:2"])
def test_a_foot_is_followed_closely(route):
    made = walk("foot", 200, route)
    assert imuforge.evaluate(follow(LiveTracker("foot"), made.recording), made.truth).position_rmse_m < 0.3


def test_a_free_move_between_rests_is_kept():
    time_s = np.arange(600) / 100
    push = np.where((time_s >= 2) & (time_s < 3), 2 * np.pi * 0.5 * np.sin(2 * np.pi * time_s), 0)
    track = follow(
        LiveTracker("free"), imuforge.Recording(time_s, np.outer(push, [1, 0, 0]) + UP_MPS2, np.zeros((600, 3)))
    )
    np.testing.assert_allclose(track.pos_m[-1], [0.5, 0, 0], atol=0.12)
    assert np.ptp(track.pos_m[400:], axis=0).max() == 0


@pytest.mark.parametrize("placement", ["free", "foot"])
def test_drift_is_bounded_with_no_rest_at_all(placement):
    rng, time_s = np.random.default_rng(0), np.arange(3000) / 50
    spin = imuforge.Recording(time_s, rng.normal([0.2, 0, 10.1], 1, (3000, 3)), np.tile([0, 0, 1.0], (3000, 1)))
    assert np.abs(follow(LiveTracker(placement), spin).pos_m).max() < 4


@pytest.mark.parametrize("placement", ["pocket", "foot"])
def test_auto_finds_the_placement_says_so_and_catches_up(placement):
    tracker, recording = LiveTracker(), walk(placement).recording
    assert tracker.placement is None
    track = follow(tracker, recording)
    assert tracker.placement == placement
    assert [note.text.split(":")[0] for note in tracker.take_notes()] == [f"placement {placement}"]
    assert tracker.take_notes() == ()
    assert reach_m(track) == pytest.approx(reach_m(follow(LiveTracker(placement), recording)), rel=0.05)
    assert np.linalg.norm(np.diff(track.pos_m, axis=0), axis=1).max() < 0.3


@pytest.mark.parametrize("rate_hz", [20, 400])
def test_the_rate_need_not_be_known(rate_hz):
    usual, other = (follow(LiveTracker("waist"), walk("waist", rate).recording) for rate in (100, rate_hz))
    assert reach_m(other) == pytest.approx(reach_m(usual), rel=0.06)


@pytest.mark.parametrize("stamps", ["jitter", "bursts"])
def test_uneven_stamps_change_little(stamps):
    made = walk("foot")
    time_s = made.recording.time_s
    jittered_s = time_s + np.random.default_rng(0).uniform(-0.002, 0.002, len(time_s))
    stamps_s = jittered_s if stamps == "jitter" else np.repeat(time_s[::5], 5)[: len(time_s)]
    track = follow(LiveTracker("foot"), made.recording, stamps_s + 1.7e9)
    assert imuforge.evaluate(track, made.truth).position_rmse_m < 0.5


def test_ticks_keep_the_integral_of_a_fast_signal():
    time_s = np.arange(1001) / 1000
    signal = np.random.default_rng(0).normal(size=(1001, 6))
    clock = Ticker(0.0, signal[0])
    ticks = [tick for row in range(1, 1001) for tick in clock.advance(time_s[row], signal[row])]
    np.testing.assert_allclose(np.sum(ticks, axis=0) * TICK_S, np.trapezoid(signal, time_s, axis=0), atol=1e-9)


@pytest.mark.parametrize("jump_s", [30.0, -1000.0])
def test_after_a_gap_it_goes_on_from_where_it_was(jump_s):
    tracker, recording = LiveTracker("waist"), walk("waist").recording
    track = follow(tracker, recording, recording.time_s + jump_s * (np.arange(len(recording)) >= 1000))
    np.testing.assert_allclose(track.pos_m[1000], track.pos_m[999])
    assert abs(track.quat_wxyz[1050] @ track.quat_wxyz[999]) > 0.97
    assert reach_m(track) > reach_m(track[:1000]) + 3
    assert [note.kind for note in tracker.take_notes()] == ["warning"]


@pytest.mark.parametrize("placement", ["auto", "free", "foot", "pocket"])
def test_bad_samples_leave_the_pose_as_it_was(placement):
    tracker, still = LiveTracker(placement), (0, 0, 0)
    bad = [
        (np.nan, UP_MPS2, still),
        (0.5, (np.nan, 0, 0), still),
        (0.5, UP_MPS2, (np.inf, 0, 0)),
        (0.5, [1e300] * 3, still),
    ]
    for row in range(100):
        poses = [tracker.update(*bad[row % 4]), tracker.update(row / 100, UP_MPS2, still, (np.nan, 0, 0))]
        assert all(np.abs(pose.pos_m).max() < 0.01 and np.isfinite(pose.time_s) for pose in poses)
    assert [note.kind for note in tracker.take_notes()] == ["repaired"]


@pytest.mark.parametrize("placement", ["auto", "free", "foot", "pocket"])
def test_all_zeros_give_a_warning_and_a_track_that_stays_put(placement):
    tracker = LiveTracker(placement)
    track = follow(tracker, imuforge.Recording(np.arange(400) / 50, np.zeros((400, 3)), np.zeros((400, 3))))
    assert np.abs(track.pos_m).max() < 0.01
    assert any("gravity" in note.text for note in tracker.take_notes())


def test_the_magnetometer_gives_north():
    tracker = LiveTracker("free")
    for row in range(50):
        pose = tracker.update(row / 100, UP_MPS2, (0, 0, 0), (20, 0, -40))
    np.testing.assert_allclose(pose.quat_wxyz, [np.sqrt(0.5), 0, 0, np.sqrt(0.5)], atol=1e-6)


def test_bad_arguments_are_refused():
    with pytest.raises(imuforge.InputError, match="choose from"):
        LiveTracker("elbow")
    with pytest.raises(imuforge.InputError, match="three numbers"):
        LiveTracker().update(0.0, (1, 2), (0, 0, 0))


@pytest.mark.parametrize("gyroscope", [True, False])
def test_it_names_the_activity_stays_through_jumps_and_comes_down_to_sit(gyroscope):
    figures = []
    for seed in (901, 902, 903):
        made = synth.from_gait(
            "walk:10,stand:2,jump:8,stand:2,sit_down,sit:8", placement="pocket", rate_hz=50, seed=seed
        )
        tracker, seen = LiveTracker(), made.recording
        rows = zip(seen.time_s, seen.acc_mps2, seen.gyr_radps, strict=True)
        poses = [tracker.update(time_s, acc, gyr if gyroscope else None) for time_s, acc, gyr in rows]
        pos_m, said = np.array([pose.pos_m for pose in poses]), np.array([pose.activity for pose in poses])
        jumping = np.flatnonzero(seen.labels == "jump")
        strayed_m = np.linalg.norm(pos_m[-1, :2] - pos_m[jumping[0], :2])
        figures.append([np.mean(said[60:] == seen.labels[:-60]), strayed_m, pos_m[-1, 2] - pos_m[jumping[0] - 10, 2]])
        assert any("heading is unknown" in note.text for note in tracker.take_notes()) != gyroscope
    agreed, strayed_m, rise_m = np.median(figures, axis=0)
    assert agreed > 0.7 and strayed_m < 1.5 and -0.5 < rise_m < -0.15
