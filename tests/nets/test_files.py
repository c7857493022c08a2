from contextlib import suppress

import numpy as np
import pytest

from imuforge import InputError
from imuforge.nets import files as model_file
from imuforge.nets.files import load_model, save_model


def test_a_model_reads_back_as_written(tmp_path):
    arrays = {"matrix": np.arange(6.0).reshape(2, 3).T, "scalar": np.array(2.0)}
    save_model(tmp_path / "a é.safetensors", "speed", arrays, {"width": 0.5})
    found, settings = load_model(tmp_path / "a é.safetensors", "speed")
    np.testing.assert_equal(found, arrays)
    assert settings == {"width": 0.5}


def test_other_files_are_refused(tmp_path, monkeypatch):
    (tmp_path / "text").write_text("not a model")
    save_model(tmp_path / "other", "pdr3d", {}, {})
    save_model(tmp_path / "nan", "speed", {"k": np.array(np.nan)}, {})
    with monkeypatch.context() as patch:
        patch.setattr(model_file, "VERSION", 99)
        save_model(tmp_path / "newer", "speed", {}, {})
    causes = {"text": "not a model", "other": "a pdr3d model", "nan": "NaN", "newer": "upgrade", "none": "cannot read"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            load_model(tmp_path / name, "speed")


def test_text_is_kept(tmp_path):
    save_model(tmp_path / "m", "speed", {"labels": np.array(["walk", "café"])}, {})
    assert load_model(tmp_path / "m", "speed")[0]["labels"].tolist() == ["walk", "café"]


def test_damage_never_changes_a_weight_or_a_setting(tmp_path):
    save_model(tmp_path / "m", "speed", {"weights": np.arange(6.0), "names": np.array(["a"])}, {"width": 0.5})
    whole, right = (tmp_path / "m").read_bytes(), load_model(tmp_path / "m", "speed")
    for at in range(len(whole)):
        (tmp_path / "m").write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        with suppress(InputError):
            np.testing.assert_equal(load_model(tmp_path / "m", "speed"), right)
