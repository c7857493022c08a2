import numpy as np
import pytest

from imuforge import Recording
from imuforge.recon.rest_bias import CALIBRATED_RADPS, RestBias


def shaken_but_for(rests):
    """Ten minutes, with ten seconds of rest from each time given, at the rate given about z."""
    rng, time_s = np.random.default_rng(0), np.arange(12_000) / 20
    acc_mps2, gyr_radps = rng.normal(0, 2, (2, len(time_s), 3))
    for start_s, radps in rests.items():
        rows = (time_s >= start_s) & (time_s < start_s + 10)
        acc_mps2[rows] *= 0.002
        gyr_radps[rows] = gyr_radps[rows] * 2e-4 + [0, 0, radps]
    return RestBias.of(Recording(time_s, acc_mps2 + np.array([0, 0, 9.81]), gyr_radps))


def test_with_no_rest_the_gyroscope_is_taken_for_calibrated():
    bias_radps, std_radps = shaken_but_for({}).at(300)
    assert (bias_radps.tolist(), std_radps) == ([0, 0, 0], CALIBRATED_RADPS)


def test_the_nearer_rest_counts_for_more_and_doubt_grows_away_from_both():
    rests = shaken_but_for({0: 0.020, 590: 0.022})
    (first, near), (middle, far), (last, _) = (rests.at(time_s) for time_s in (5, 300, 595))
    assert [first[2], middle[2], last[2]] == pytest.approx([0.020, 0.021, 0.022], abs=2e-4)
    assert near < far < 5e-4


def test_a_wobbly_pause_that_turns_is_no_bias():
    pauses = RestBias(np.arange(100.0), np.tile([0, 0, 0.1], (100, 1)), np.full(100, 0.03**2))
    assert abs(pauses.at(50)[0][2]) < 2 * CALIBRATED_RADPS
