"""A day is checked in blocks and parts. With those made small, each fault must be found and mended as in one."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sensor_faults import FAULTS
from imuforge import synth
from imuforge.recon.health import mended


@functools.cache
def walk():
    return synth.from_gait(
        "stand:3,walk:84,stand:3", placement="foot", rate_hz=100, sensor="xsens-dot", seed=2
    ).recording


def with_a_bad_barometer(recording):
    time_s = recording.time_s
    pressure_hpa = 1000 + np.random.default_rng(0).normal(0, 0.01, len(time_s)) + 3.0 * (time_s > 40)
    pressure_hpa[(time_s > 60) & (time_s < 75)], pressure_hpa[2000:2100] = 1003, 0
    return replace(recording, pressure_hpa=pressure_hpa)


@pytest.mark.parametrize("spoil", [*FAULTS.values(), with_a_bad_barometer], ids=[*FAULTS, "barometer"])
def test_faults_are_mended_alike(spoil, request, monkeypatch):
    monkeypatch.setattr("imuforge.recon.health.lost._OVER_S", 8.0)  # a margin is at most an eighth of a part
    spoilt = spoil(walk())
    whole = mended(spoilt)
    request.getfixturevalue("small_blocks")
    monkeypatch.setattr("imuforge.signal.parts.MOST_ROWS", 8000)
    parted = mended(spoilt)
    assert parted.notes == whole.notes
    for name, column in whole.columns().items():
        if name != "label":
            np.testing.assert_allclose(parted.columns()[name], column, rtol=1e-6, atol=1e-4)
