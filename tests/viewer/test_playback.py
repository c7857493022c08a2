from dataclasses import replace

import numpy as np
import pytest

from imuforge.core.scene_assembly import scene_of
from imuforge.viewer import Style
from imuforge.viewer.native.ground import grid_numbers
from imuforge.viewer.native.lens import Lens
from imuforge.viewer.native.panels import clock_text, readout
from imuforge.viewer.native.playback import Playback
from imuforge.viewer.plan import plan_of
from tests.scenes import figure, spiral, turned


def test_time_runs_at_the_chosen_speed_loops_and_steps_by_samples():
    playback = Playback(plan_of(figure()), Style(speed=3))
    playback.change_speed(-1)
    playback.advance(1.2)
    assert playback.time_s == pytest.approx(100 + 2.4 - 59 / 30)
    playback.seek(101.01)
    playback.step(1)
    playback.advance(1.0)
    assert playback.time_s == pytest.approx(101 + 1 / 30)
    assert clock_text(playback) == "1:41.03 / 1:41.97  2×"


def test_the_follow_camera_keeps_up_at_any_speed_and_moves_on_to_the_next_track():
    first, second = spiral(500, duration_s=400, rate_hz=5), turned(spiral(500, duration_s=400, rate_hz=5))
    playback = Playback(plan_of(scene_of(first, second)), Style(camera="follow", speed=64))
    for _ in range(100):
        playback.advance(1 / 32)
        shot = playback.shot(1 / 32)
    assert np.linalg.norm(shot.target_m - first.pos_m[1000]) < 0.2 * shot.distance_m
    playback.next_track()
    assert np.linalg.norm(playback.shot(5.0).target_m - second.pos_m[1000]) < 0.2 * shot.distance_m


def test_the_clock_and_the_readout_are_the_files_own():
    track = replace(spiral(duration_s=100), activity=np.full(5001, "run"))
    plan = plan_of(scene_of(replace(track, time_s=track.time_s - 0.3), track[:4000]))
    playback = Playback(plan, Style())
    assert (clock_text(playback), readout(playback, plan.tracks[1])) == ("-0:00.30 / 1:39.70  1×", ([], "not started"))
    playback.seek(np.inf)
    assert [readout(playback, track) for track in plan.tracks] == [
        (["x 0.754", "y 0.394", "z 0.100 m"], "run"),
        ([], "ended"),
    ]


def test_the_charts_zoom_about_a_time_and_turn_the_page_but_a_held_clock_stands():
    playback = Playback(plan_of(scene_of(spiral(duration_s=100))), Style())
    playback.seek(25)
    playback.zoom_time(0.1)
    assert playback.span_s == pytest.approx((22.5, 32.5))
    playback.advance(8)
    assert playback.span_s == pytest.approx((32.5, 42.5))
    playback.held = True
    playback.advance(8)
    assert playback.time_s == 33


@pytest.mark.parametrize("camera", ["orbit", "top", "side"])
def test_zooming_keeps_what_is_under_the_pointer(camera):
    playback, point_m = Playback(plan_of(scene_of(spiral(10))), Style(camera)), np.array([7.0, 4, 1])
    before = Lens(playback.shot(np.inf), 600, 400)
    playback.dolly(0.5, tuple(pixel := before.pixels(before.seen(point_m))), (600, 400))
    after = Lens(playback.shot(np.inf), 600, 400)
    assert after.pixels(after.seen(point_m)) == pytest.approx(pixel)
    assert after.metres_per_pixel == pytest.approx(before.metres_per_pixel / 2)


@pytest.mark.parametrize("camera", ["orbit", "top"])
def test_the_grids_numbers_stand_on_their_lines(camera):
    scene = scene_of(turned(spiral(10), shift_m=(40, -20, 0)))
    lens = Lens(Playback(plan_of(scene), Style(camera)).shot(np.inf), 600, 400)
    numbers = grid_numbers(lens, scene.ground_m)
    assert {text[0] for text in numbers} == {"x", "y"}
    for text, (x, y) in numbers.items():
        eye_m = lens.shot.target_m - lens.shot.distance_m * lens.axes[2]
        ray_m = lens.shot.target_m + lens.towards_m((x if y > 390 else 18, y)) - eye_m
        under_m = eye_m + ray_m * (scene.ground_m - eye_m[2]) / ray_m[2]
        assert under_m["xy".index(text[0])] == pytest.approx(float(text[2:]), abs=1e-6)
