from dataclasses import replace

import numpy as np
import pytest

from imuforge import InputError, Trajectory
from imuforge.core.scene_assembly import NO_DATA, gap_rows, scene_of
from tests.scenes import figure, recording_for, spiral, turned


def test_an_estimate_is_turned_and_shifted_onto_its_truth():
    truth = spiral()
    scene = scene_of(turned(truth), truth=truth)
    assert [body.role for body in scene.bodies] == ["estimate", "truth"]
    np.testing.assert_allclose(scene.pos_m[:, 0], truth.pos_m, atol=1e-9)
    np.testing.assert_allclose(np.abs(np.sum(scene.quat_wxyz[:, 0] * truth.quat_wxyz, axis=1)), 1)


def test_alignment_hides_no_error_of_scale_and_can_be_turned_off():
    truth = spiral()
    too_long = replace(truth, pos_m=1.5 * truth.pos_m)
    np.testing.assert_allclose(np.ptp(scene_of(too_long, truth=truth).pos_m[:, 0], 0), np.ptp(too_long.pos_m, 0))
    np.testing.assert_array_equal(scene_of(turned(truth), truth=truth, align=False).pos_m[:, 0], turned(truth).pos_m)


def test_the_common_clock_is_the_densest_and_covers_every_track():
    dense = spiral(rate_hz=100)
    scene = scene_of(spiral(rate_hz=5), dense[(dense.time_s < 1) | ((dense.time_s > 2) & (dense.time_s < 3.5))])
    assert scene.time_s[[0, -1]].tolist() == [0, 4]
    assert np.diff(scene.time_s).max() < 0.21
    assert np.median(np.diff(scene.time_s)) == pytest.approx(0.01)


def test_a_gap_is_marked_in_its_own_track_alone_but_a_slow_clock_is_no_gap():
    whole = spiral()
    scene = scene_of(whole, spiral(rate_hz=1), truth=whole[(whole.time_s < 1.001) | (whole.time_s > 2.999)])
    assert [scene.time_s[gap_rows(scene, body)].round(6).tolist() for body in scene.bodies] == [[], [], [[1, 3]]]
    assert set(scene.states["truth"]) == {NO_DATA, *whole.state}


def test_tracks_on_unrelated_clocks_start_together():
    track = spiral()
    scene = scene_of(track, replace(track, time_s=track.time_s + 1.7e9))
    assert scene.duration_s == pytest.approx(4, abs=1e-3)
    np.testing.assert_allclose(scene.pos_m[:, 0], scene.pos_m[:, 1], atol=1e-5)


def test_names_come_from_files_and_are_kept_apart():
    scene = scene_of(spiral(name="a.b.csv.gz"), spiral(name="a.b.csv"), figure("x"), figure("x"))
    names = [body.name for body in scene.bodies]
    assert names[:3] == ["a.b", "a.b (2)", "x / box"]
    assert set(scene.states) == {"a.b", "a.b (2)", "x / sensor", "x (2) / sensor"}


def test_a_recording_gives_signals_and_its_labels_stand_in_for_states():
    track = spiral(rate_hz=25)
    recording = recording_for(spiral())
    recording = replace(recording, labels=np.full(len(recording), "stairs"))
    scene = scene_of(replace(track, state=None), recording=recording)
    np.testing.assert_allclose(scene.signals["gyr_y_radps"], 0.3 * np.sin(5 * track.time_s), atol=1e-9)
    assert set(scene.states["estimate"]) == {"stairs"}


def test_a_track_with_no_attitude_is_a_ball_above_the_ground():
    scene = scene_of(Trajectory([0, 1], [[0, 0, -3], [0.1, 0, -3]]))
    assert scene.bodies[0].shapes[0].kind == "ellipsoid"
    assert -3.2 < scene.ground_m < -3.05


def test_nothing_or_nonsense_is_not_a_scene():
    with pytest.raises(InputError, match=r"a\.csv: positions"):
        scene_of(spiral(1e200, name="a.csv"))
    with pytest.raises(InputError, match="at least one"):
        scene_of()


def test_each_articulated_body_stands_on_the_floor():
    low = figure("low")
    high = replace(low, pos_m=low.pos_m + np.array([0, 0, 0.88]), ground_m=0.88, title="high")
    for pair, floor_m in (((low, high), 0), ((high, low), 0.88)):
        scene = scene_of(*pair)
        assert scene.ground_m == floor_m
        np.testing.assert_allclose(scene.pos_m - (0, 0, floor_m), np.tile(low.pos_m, (1, 2, 1)), atol=1e-9)


def test_a_track_has_no_data_before_it_starts_and_after_it_ends():
    whole = spiral()
    scene = scene_of(whole, whole[50:151], whole[1:-1])
    assert [gap_rows(scene, body).tolist() for body in scene.bodies] == [[], [[0, 50], [151, 200]], []]
    pair = scene_of(figure("a"), replace(figure("b"), time_s=100 + np.arange(60) / 60))
    assert [states[-1] for states in pair.states.values()] == ["down", NO_DATA]


def test_activities_go_with_their_tracks():
    track = replace(spiral(rate_hz=5), activity=np.repeat(["sit", "run", "sit"], 7), name="a")
    scene = scene_of(track, track, spiral())
    assert {name: labels[100] for name, labels in scene.activities.items()} == {"a": "run", "a (2)": "run"}
