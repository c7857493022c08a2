from types import SimpleNamespace

import numpy as np
import pytest

from imuforge.recon.walking import travel


@pytest.mark.parametrize(
    ("start", "stop", "name", "cadence_hz", "goes_on"),
    [
        (20, 32, "jump", 1.8, True),
        (20, 32, "other", 2.6, False),
        (20, 50, "jump", 1.8, False),
        (20, 50, "other", 1.8, True),
        (45, 80, "other", 1.8, True),
        (10, 80, "other", 1.8, False),
        (0, 80, "other", 1.8, False),
    ],
)
def test_a_lapse_of_the_timeline_stops_nobody_who_keeps_step(monkeypatch, start, stop, name, cadence_hz, goes_on):
    monkeypatch.setattr(travel, "replace", lambda _, moving: moving)
    lapse = (np.arange(80) >= start) & (np.arange(80) < stop)
    gait = SimpleNamespace(moving=np.ones(80), cadence_hz=np.where(lapse, cadence_hz, 1.8))
    timeline = SimpleNamespace(travel=1.0 * ~lapse, activity=np.where(lapse, name, "walk"))
    assert travel.travelling(gait, timeline)[start + 6] == goes_on
