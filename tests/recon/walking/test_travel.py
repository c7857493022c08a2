from types import SimpleNamespace

import numpy as np
import pytest

from imuforge.recon.walking import travel


@pytest.mark.parametrize(
    ("lapse_ticks", "cadence_hz", "goes_on"), [(12, 1.8, True), (12, 2.6, False), (40, 1.8, False)]
)
def test_a_short_lapse_of_the_timeline_stops_nobody_who_keeps_step(monkeypatch, lapse_ticks, cadence_hz, goes_on):
    monkeypatch.setattr(travel, "replace", lambda _, moving: moving)
    lapse = (np.arange(80) >= 20) & (np.arange(80) < 20 + lapse_ticks)
    gait = SimpleNamespace(moving=np.ones(80), cadence_hz=np.where(lapse, cadence_hz, 1.8))
    assert travel.travelling(gait, SimpleNamespace(travel=1.0 * ~lapse))[26] == goes_on
