from dataclasses import dataclass, field, replace

import numpy as np

from imuforge.core.scene_assembly import scene_of
from imuforge.viewer.history import History
from tests.scenes import figure, spiral


@dataclass
class Feed:
    stage: object
    lap: int = 0
    waiting: list = field(default_factory=list)

    def receive(self, timeout_s=0.0):
        frames, self.waiting = self.waiting, []
        return frames


def play(history, feed, scene, rows):
    feed.waiting = [scene.frame(row) for row in rows]
    return history.receive()


def test_frames_come_back_as_the_scene_that_they_were():
    scene = figure()
    feed = Feed(scene.stage)
    history = History(feed, 100)
    assert not history.receive()
    assert play(history, feed, scene, [0])
    assert len(history.scene()) == 2
    play(history, feed, scene, range(1, len(scene)))
    assert history.scene().to_dataframe().equals(scene.to_dataframe())


def test_a_long_fast_stream_stays_bounded_and_keeps_its_whole_path():
    scene = scene_of(spiral(50, duration_s=20, rate_hz=500))
    feed = Feed(scene.stage)
    history = History(feed, 200)
    for rows in np.array_split(np.arange(len(scene)), 50):
        play(history, feed, scene, rows)
        assert len(history) <= 200
    kept = history.scene()
    assert kept.time_s[[0, -1]].tolist() == [0, 20]
    assert np.abs(np.interp(scene.time_s, kept.time_s, kept.pos_m[:, 0, 0]) - scene.pos_m[:, 0, 0]).max() < 0.5


def test_a_new_lap_or_a_new_stage_clears_the_trail():
    scene = scene_of(spiral())
    feed = Feed(scene.stage)
    history = History(feed, 500)
    play(history, feed, scene, range(150))
    feed.lap = 1
    play(history, feed, scene, [150, 151, 0, 1, 2])
    assert (len(history), len(history.longest_scene())) == (3, 152)
    feed.stage = figure().stage
    play(history, feed, figure(), range(5))
    assert history.scene().pos_m.shape == (5, 7, 3)


def test_a_publisher_whose_clock_stands_still_shows_its_newest_pose():
    scene = scene_of(spiral())
    feed = Feed(scene.stage, waiting=[replace(scene.frame(row), time_s=0.0) for row in range(9)])
    history = History(feed, 100)
    history.receive()
    np.testing.assert_array_equal(history.scene().pos_m[-1], scene.pos_m[8])
