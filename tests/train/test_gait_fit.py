import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, synth
from imuforge.train import gait
from imuforge.train.strides import Strides


def test_statistics_do_not_depend_on_how_the_phone_sits():
    pieces = gait.synthetic_pieces("walk", [(person,) for person in range(4)], None)
    turn = Rotation.random(rng=1).as_matrix()
    upright, turned = Strides.of(pieces), Strides.of(np.dstack([pieces[..., :3] @ turn, pieces[..., 3:] @ turn]))
    template = upright.mean_stride()
    assert turned.statistics(template) == pytest.approx(upright.statistics(template), abs=1e-6)


def test_the_fit_finds_a_slow_crowd(monkeypatch):
    monkeypatch.setattr(gait, "FITTED", ("speed_mps",))
    for name, value in (("_PULL", 0.4), ("_MOST_SHIFT", 2.5), ("_MOST_WIDENING", 0.45)):
        monkeypatch.setattr(gait, name, value)
    slow = [synth.from_gait("walk@0.95", duration_s=18, rate_hz=50, seed=seed).recording for seed in range(5)]
    fitted = gait.fit_gait({"walk": slow}, rounds=1, people=12).corrections
    assert fitted["walk"]["speed_mps"][0] < -1 and fitted["jog"]["speed_mps"] == [0, 0]


def test_too_little_data_is_refused():
    with pytest.raises(InputError, match="too little"):
        gait.fit_gait({"walk": [synth.from_gait(duration_s=3).recording]})
