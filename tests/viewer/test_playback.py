import numpy as np
import pytest

from imuforge.core.scene_assembly import scene_of
from imuforge.viewer import Style
from imuforge.viewer.native.panels import clock_text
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
    assert clock_text(playback) == "1:41.0 / 1:41.9  2×"


def test_the_follow_camera_keeps_up_at_any_speed_and_moves_on_to_the_next_track():
    first, second = spiral(500, duration_s=400, rate_hz=5), turned(spiral(500, duration_s=400, rate_hz=5))
    playback = Playback(plan_of(scene_of(first, second)), Style(camera="follow", speed=64))
    for _ in range(100):
        playback.advance(1 / 32)
        shot = playback.shot(1 / 32)
    assert np.linalg.norm(shot.target_m - first.pos_m[1000]) < 0.2 * shot.distance_m
    playback.next_track()
    assert np.linalg.norm(playback.shot(5.0).target_m - second.pos_m[1000]) < 0.2 * shot.distance_m
