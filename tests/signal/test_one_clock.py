import numpy as np
import pytest

from imuforge import InputError, Recording
from imuforge.core.recordings import Recordings
from imuforge.signal.resampling import on_one_clock

EPOCH_S = 1.7e9


def tones(start_s, stop_s, rate_hz, tones_hz=(1,)):
    time_s = np.arange(start_s, stop_s, 1 / rate_hz)
    values = np.outer(np.sin(2 * np.pi * np.outer(time_s, tones_hz)).sum(axis=1), np.ones(3))
    return Recording(EPOCH_S + time_s, values, values)


def test_the_overlap_is_in_step_and_free_of_aliases():
    both = on_one_clock({"wrist": tones(0, 10, 200, (1, 47)), "foot": tones(2.013, 14, 60)}, 50)
    np.testing.assert_allclose(both.time_s[[0, -1]] - EPOCH_S, [2.013, 9.993], atol=1e-4)
    for recording in both.sensors.values():
        error = recording.acc_mps2[:, 0] - np.sin(2 * np.pi * (both.time_s - EPOCH_S))
        assert np.abs(error[20:-20]).max() < 0.01


def test_a_gap_in_one_is_in_all_and_the_fastest_rate_is_kept():
    foot = tones(0, 10, 50)
    both = on_one_clock({"wrist": tones(0, 10, 100), "foot": foot[np.r_[:200, 300:500]]})
    assert np.diff(both["wrist"].time_s).max() == pytest.approx(2.02, abs=0.011)
    assert both["foot"].rate_hz == pytest.approx(100)


@pytest.mark.parametrize("foot", [tones(20, 30, 50), tones(0, 10, 50)[np.r_[:100, 400:500]]])
def test_recordings_that_never_meet_are_refused(foot):
    with pytest.raises(InputError, match=r"do not overlap in time \(wrist"):
        on_one_clock({"wrist": tones(4, 6, 50), "foot": foot})


def test_recordings_share_a_clock_and_list_their_names():
    with pytest.raises(InputError, match="foot has a clock of its own"):
        Recordings({"wrist": tones(0, 1, 50), "foot": tones(0, 1, 60)})
    with pytest.raises(InputError, match="choose from: wrist"):
        Recordings({"wrist": tones(0, 1, 50)})["foot"]
