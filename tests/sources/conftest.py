from dataclasses import replace

import pytest

from imuforge import sim, synth


@pytest.fixture(scope="session")
def moved():
    """12 s at 100 Hz of a sensor that is moved by hand."""
    recording = synth.from_curves(sim.random_chain(duration_s=14, rest_s=0.5, seed=3), rate_hz=100).recording[100:1300]
    return replace(recording, time_s=recording.time_s - recording.time_s[0], mag_ut=None)
