from pathlib import Path

import numpy as np

from imuforge import validate_windows
from imuforge.core.files import load_npz
from imuforge.validate.baseline import load_model

VERSION_1 = Path(__file__).parents[1] / "stored" / "version1" / "validate.npz"
"""Trained on simulated people alone, and cut down to one recogniser and one profile."""


def test_a_version_1_model_gives_the_answers_that_it_gave(cli, tmp_path):
    model = load_model(VERSION_1)
    data = model.examples().data
    result = validate_windows(data, model=model)
    assert result.accepted.all() and "the learned checks did not run" in " ".join(result.limitations)
    assert result.predicted_label.tolist() == data.labels.tolist()
    np.savez(tmp_path / "windows.npz", windows=data.values, labels=data.labels, rate_hz=data.rate_hz)
    assert cli("validate", tmp_path / "windows.npz", "--model", VERSION_1).code == 0


def test_nothing_is_lost_on_the_way_to_safetensors_and_back(tmp_path):
    load_model(VERSION_1).save(tmp_path / "m.safetensors")
    load_model(tmp_path / "m.safetensors").save(tmp_path / "m.npz")
    np.testing.assert_equal(load_npz(tmp_path / "m.npz"), load_npz(VERSION_1))
