import numpy as np
import pytest

from imuforge import InputError, Recipe, synth
from imuforge.signal.resampling import resample
from imuforge.synth.anti_alias import AntiAlias


def share_near_nyquist(windows):
    power = (np.abs(np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)).mT * np.hanning(64))) ** 2)[:, :3]
    return power[..., 31:].sum() / power.sum()


@pytest.mark.parametrize(("choice", "low", "high"), [("none", 0.99, 1.01), ("gentle", 0.05, 0.6), ("steep", 0, 0.03)])
def test_a_tone_above_the_nyquist_rate_is_folded_in_or_removed_and_a_slow_one_keeps_its_time(choice, low, high):
    device = AntiAlias.of_person(choice, 20, seed=3)
    time_s = np.arange(400 * device.factor) / (20 * device.factor)
    slow, fast = device.delivered(np.sin(2 * np.pi * np.outer(time_s, [1, 16])))[20:-20].T
    assert np.allclose(slow, np.sin(2 * np.pi * np.arange(20, 380) / 20), atol=0.03)
    assert low <= fast.std() * 2**0.5 <= high


def test_people_span_raw_and_resampled_recordings_near_the_nyquist_rate():
    recipe = Recipe(activities="walk", rate_hz=25, window=64, duration_s=6)
    shares = [share_near_nyquist(recipe.windows_of(subject).windows) for subject in range(20)]
    fast = synth.from_gait("walk", duration_s=11).recording
    raw, prepared = (each.acc_mps2[:256].reshape(4, 64, 3) for each in (fast[::4], resample(fast, 25)))
    assert min(shares) < 30 * share_near_nyquist(prepared) < share_near_nyquist(raw) < 3 * max(shares)


def test_no_filter_is_drawn_at_high_rates_or_for_the_ideal_sensor():
    assert {AntiAlias.of_person("drawn", 100, seed) for seed in range(9)} == {AntiAlias()}
    drawn, none = (Recipe(activities="walk", duration_s=3, sensor="ideal", anti_alias=a) for a in ("drawn", "none"))
    assert all(np.array_equal(drawn.windows_of(k).windows, none.windows_of(k).windows) for k in range(4))
    with pytest.raises(InputError, match="choose from: drawn, none"):
        Recipe(anti_alias="sharp")
