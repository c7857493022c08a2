from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from imuforge import synth
from imuforge.recon.piece import Piece
from imuforge.recon.walking import second_opinion
from imuforge.recon.walking.gait import gait_of
from imuforge.recon.walking.second_opinion import blended_step_m
from imuforge.recon.walking.step_length import usual_step_m


@cache
def walked():
    recording = synth.from_gait("walk:60@1.3", placement="thigh", rate_hz=50, turns_per_minute=0, seed=1).recording
    return recording, gait_of(Piece(recording))


def factor(monkeypatch, network_over_steps, activity="walk", has_gyroscope=True):
    """By how much the step changes, and how many windows the network was asked about."""
    recording, gait = walked()
    usual_m, asked = usual_step_m(gait, has_gyroscope), []

    def of_windows_mps(windows):
        asked.extend(windows)
        return np.full(len(windows), network_over_steps * np.median(usual_m * gait.cadence_hz))

    monkeypatch.setattr(second_opinion, "_hybrid", lambda: SimpleNamespace(of_windows_mps=of_windows_mps))
    return np.median(blended_step_m(recording, gait, np.full(len(gait), activity), has_gyroscope) / usual_m), len(asked)


@pytest.mark.parametrize(("said", "expected"), [(1.2, 1.09), (0.8, 0.9), (5.0, 1.15), (-1.0, 0.87)])
def test_the_step_goes_halfway_to_the_networks_and_never_far(monkeypatch, said, expected):
    assert factor(monkeypatch, said)[0] == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("unsuited", [{"activity": "stairs_up"}, {"has_gyroscope": False}])
def test_the_network_is_not_asked_what_it_cannot_know(monkeypatch, unsuited):
    assert factor(monkeypatch, 1.2, **unsuited) == (1, 0)


def test_a_minutes_walk_costs_few_windows(monkeypatch):
    assert 8 <= factor(monkeypatch, 1.2)[1] <= 16
