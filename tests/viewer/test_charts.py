from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import Trajectory
from imuforge.core.scene_assembly import scene_of
from imuforge.viewer.charts import signal_charts
from imuforge.viewer.native.plots import trace_of
from imuforge.viewer.plan import plan_of
from imuforge.viewer.signals import with_peaks
from tests.scenes import broken_line, recording_for, spiral


def test_height_speed_and_error_are_known_only_where_the_tracks_are():
    time_s = np.arange(501) / 50
    truth = Trajectory(time_s, np.outer(time_s, [1, 0, 0]))
    mine = Trajectory(time_s[:251], np.outer(time_s[:251], [1, 0, 0.75]), name="mine")
    height, speed, error = plan_of(scene_of(mine, truth=truth[50:], align=False)).charts
    assert [line.name for line in height.lines] == ["mine", "truth"]
    np.testing.assert_allclose(speed.lines[0].values, np.where(time_s <= 5, 1.25, np.nan))
    np.testing.assert_allclose(error.lines[0].values, np.where((time_s >= 1) & (time_s <= 5), 0.75 * time_s, np.nan))


def test_signals_keep_their_own_rate_under_a_slow_track_unless_they_were_replaced():
    recording = recording_for(spiral(rate_hz=200))
    scene = scene_of(spiral(rate_hz=5), recording=recording)
    np.testing.assert_array_equal(signal_charts(scene)[0].lines[1].values, recording.acc_mps2[:, 1])
    doubled = replace(scene, signals={name: 2 * values for name, values in scene.signals.items()})
    np.testing.assert_array_equal(signal_charts(doubled)[0].lines[1].values, doubled.signals["acc_y_mps2"])


@pytest.mark.parametrize("max_rows", [20, 999, 5000])
def test_thinning_keeps_every_peak_near_its_time(max_rows):
    time_s, values = np.arange(10_007.0), np.zeros(10_007)
    values[[0, 1234, 1235, 10_006]] = 3, -7, 9, 5
    kept_s, kept = with_peaks(time_s, {"a": values}, max_rows)
    assert len(kept_s) <= max_rows and (np.diff(kept_s) >= 0).all()
    assert kept["a"][kept["a"] != 0].tolist() == [3, -7, 9, 5]
    np.testing.assert_allclose(kept_s[kept["a"] != 0], time_s[values != 0], atol=2 * len(time_s) / max_rows + 1)


def test_the_windows_lines_keep_a_spike_and_stay_open_across_a_gap():
    recording = recording_for(broken_line())
    recording.acc_mps2[777, 0] = 50
    chart = signal_charts(scene_of(broken_line(), recording=recording))[0]
    xs, values = trace_of(chart, chart.lines[0], (0, 100), 200)
    assert (np.nanmax(values), len(xs) < 410, chart.high < 20) == (50, True, True)
    assert xs[np.flatnonzero(np.isnan(values)) + 1] == pytest.approx([120], abs=1)


@pytest.mark.parametrize(("name", "is_clipped"), [("2017-11-27-11-13-41", True), ("2017-11-22-11-23-25", False)])
def test_a_running_foot_is_marked_where_its_gyroscope_clips(real_data, name, is_clipped):
    recording = imuforge.read(real_data / "tracks" / "foot" / f"pyshoe_{name}.imu.csv.gz")
    still = Trajectory(recording.time_s, np.zeros((len(recording), 3)))
    marks = signal_charts(scene_of(still, recording=recording))[1].clipped
    assert (len(marks) > 10) if is_clipped else not len(marks)
    assert (np.abs(marks[:, 1]) > np.radians(480)).all()
