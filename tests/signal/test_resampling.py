import numpy as np
import pytest

from imuforge import InputError, Recording
from imuforge.signal.resampling import resample


def tones(time_s, *frequencies_hz):
    return sum(np.sin(2 * np.pi * hz * time_s) for hz in frequencies_hz)[:, None] * np.ones(3)


def recording_of(time_s, *frequencies_hz, **extra):
    return Recording(time_s, tones(time_s, *frequencies_hz), tones(time_s, *frequencies_hz), **extra)


@pytest.mark.parametrize(("from_hz", "to_hz", "tones_hz"), [(200, 20, (2, 18)), (2000, 5, (0.5, 4.7)), (20, 100, (2,))])
def test_what_fits_is_kept_with_no_delay_and_the_rest_does_not_alias(from_hz, to_hz, tones_hz):
    found = resample(recording_of(np.arange(20 * from_hz) / from_hz, *tones_hz), to_hz)
    np.testing.assert_allclose(np.diff(found.time_s), 1 / to_hz)
    inner = (found.time_s > 4) & (found.time_s < 16)
    np.testing.assert_allclose(found.gyr_radps[inner], tones(found.time_s[inner], tones_hz[0]), atol=2e-3)


def test_gaps_stay_gaps_and_labels_follow():
    time_s = np.r_[0:200, 333, 500:700] / 100
    found = resample(recording_of(time_s, 1, labels=np.where(time_s < 4, "a", "b"), pressure_hpa=time_s), 25)
    np.testing.assert_allclose(found.time_s, np.r_[0:50, 125:175] / 25)
    np.testing.assert_allclose(found.pressure_hpa, found.time_s, atol=1e-3)
    assert list(found.labels) == ["a"] * 50 + ["b"] * 50


@pytest.mark.parametrize("rate_hz", [0, -1, np.nan, 0.01, 1e12])
def test_absurd_rates_are_refused(rate_hz):
    with pytest.raises(InputError, match="rate"):
        resample(recording_of(np.arange(100) / 100, 1), rate_hz)
