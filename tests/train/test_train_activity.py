import json

import numpy as np

from imuforge.nets.files import load_model
from imuforge.nets.layers import weight_shapes
from imuforge.recon.activity.features import CHANNELS
from imuforge.recon.activity.network import LAYERS, OUTPUTS, shipped_weights
from imuforge.train.activity.examples import by_sample


def test_either_name_is_right_at_a_change_and_any_where_there_is_no_label():
    labels = np.repeat(["walk", "sit", ""], [12, 18, 20])
    right = by_sample(labels, np.arange(50) / 10, np.zeros((100, 9)))
    assert [" ".join(np.array(OUTPUTS)[row]) for row in right[1:4]] == ["walk", "sit walk", "sit"]
    assert right[-1].all()


def test_a_short_run_makes_a_model_of_the_shipped_shape(cli, need, tmp_path):
    need.module("torch", "torch")
    said = cli("train", "activity", "--people", 2, "--steps", 10, "-o", tmp_path / "own.safetensors", "--json")
    assert json.loads(said.out)["synthetic_people"] == 2
    shapes = {name: array.shape for name, array in load_model(tmp_path / "own.safetensors", "activity")[0].items()}
    assert shapes == {name: array.shape for name, array in shipped_weights().items()}
    assert shapes.items() >= weight_shapes(LAYERS, CHANNELS).items()


def test_a_folder_without_the_sets_is_refused(cli, need, tmp_path):
    need.module("torch", "torch")
    (tmp_path / "data").mkdir()
    outcome = cli("train", "activity", tmp_path / "data", "-o", tmp_path / "own.safetensors")
    assert outcome.code == 2 and "has no everyday" in outcome.err
