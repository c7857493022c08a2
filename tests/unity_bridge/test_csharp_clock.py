"""LiveClock, on made-up times of arrival and a display of 60 frames a second."""

import numpy as np
import pytest

WALL_S = np.arange(3600) / 60


def played(mono, arrival_s, time_s):
    """The time shown in each frame, and its speed. A frame of the stream arrives at each of `arrival_s`."""
    newest_s = time_s[np.searchsorted(arrival_s - arrival_s[0], WALL_S + 1e-9) - 1]
    shown_s = np.array(mono.run("clock", text="".join(f"{1 / 60} {each}\n" for each in newest_s))[0])
    assert (shown_s <= newest_s).all() and (np.diff(shown_s) >= 0).all()
    return shown_s, np.diff(shown_s) * 60, newest_s


def bursts(every_s, late_s, work_s, seed=0):
    """100 samples a second, sent together, late by up to `late_s` and then tracked at `work_s` a second."""
    time_s = np.arange(7000) / 100
    batch = (time_s / every_s + 1e-9).astype(int)
    sent_s = every_s * batch + late_s * np.random.default_rng(seed).random(batch[-1] + 1)[batch]
    return np.maximum.accumulate(sent_s + work_s * (time_s - every_s * batch)), time_s


@pytest.mark.parametrize(("send_hz", "speed"), [(5, 1), (20, 1), (50, 0.25), (1000, 4)])
def test_the_live_clock_runs_smoothly_close_behind_any_stream(mono, send_hz, speed):
    wall_s = np.arange(600) / 60
    newest_s = speed * np.floor(wall_s * send_hz + 1e-9) / send_hz
    shown_s = np.array(mono.run("clock", text="".join(f"{1 / 60} {each}\n" for each in newest_s))[0])
    assert (shown_s <= newest_s).all()
    assert (wall_s - shown_s / speed)[60:].max() < 1 / send_hz + 0.08
    np.testing.assert_allclose(np.diff(shown_s)[60:] * 60 / speed, 1, atol=0.35)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("every_s", "late_s", "work_s"), [(1, 0, 0), (1, 0.3, 0), (1, 0.2, 0.15), (0.2, 0.05, 0), (2, 0.3, 0.1)]
)
def test_bursts_play_smoothly_with_little_more_than_the_least_delay(mono, every_s, late_s, work_s, seed):
    shown_s, speed, newest_s = played(mono, *bursts(every_s, late_s, work_s, seed))
    settled = slice(round(60 * (2 + 3 * every_s)), None)
    assert np.mean(speed[settled] < 0.5) < 0.005 and speed[settled].max() < 1.26
    assert np.mean(np.abs(speed[settled] - 1) < 0.1) > 0.97
    least_s = (WALL_S - newest_s).max()  # the least fixed delay, known only afterwards
    assert np.mean((WALL_S - shown_s)[settled]) < least_s + 0.06 + 0.05 * every_s


@pytest.mark.parametrize("stall_s", [0.4, 2, 8])
@pytest.mark.parametrize("catches_up", [True, False])
def test_one_stall_or_pause_leaves_no_lasting_delay(mono, stall_s, catches_up):
    time_s = np.arange(7000) / 100
    arrival_s = np.where(time_s < 10, time_s, np.maximum(time_s, 10 + stall_s) if catches_up else time_s + stall_s)
    shown_s, speed, newest_s = played(mono, arrival_s, time_s)
    later = slice(round(60 * (10 + stall_s + 8)), None)
    assert (newest_s - shown_s)[later].max() < 0.08
    np.testing.assert_allclose(speed[later], 1, atol=0.1)


def test_a_phone_that_drops_out_and_returns_is_smooth_again(mono):
    arrival_s, time_s = bursts(1, 0.1, 0)
    kept = (time_s < 20) | (time_s >= 30)
    shown_s, speed, _ = played(mono, arrival_s[kept], time_s[kept])
    assert np.mean(np.abs(speed[60 * 31 :] - 1) < 0.15) > 0.97 and (WALL_S - shown_s)[60 * 31 :].max() < 0.3
