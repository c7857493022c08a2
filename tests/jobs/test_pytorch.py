import gc
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import imuforge
from imuforge import InputError, Recipe, Windows, build_dataset, torch_dataset


@pytest.fixture
def data(need):
    gc.collect()
    return need.module("torch", "torch").utils.data


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    recipe = Recipe(subjects=3, duration_s=3, activities="walk,jog", split=(2, 0, 1), shard_subjects=1)
    return build_dataset(recipe, tmp_path_factory.mktemp("sets") / "shards").path


@pytest.fixture
def real():
    return Windows(np.arange(3.0)[:, None, None] * np.ones((128, 6)), ["WALKING", "cycle", "sit"], 49.8)


def names(examples):
    return [examples.classes[label] for _, label in examples]


def test_several_sources_share_one_numbering_whatever_the_spelling(data, made, real):
    both = pickle.loads(pickle.dumps(torch_dataset([made, real])))
    assert both.classes == ["cycle", "jog", "sit", "walk"]
    assert names(both) == ["walk", "jog"] * 3 + ["walk", "cycle", "sit"]
    assert both[-1][0].shape == (6, 128) and both[-1][0][0, 0] == 2


def test_classes_set_the_order_and_leave_the_rest_out(data, made, real):
    chosen = torch_dataset([made, real], classes=["walk", "sit", "swim"])
    assert [int(label) for _, label in chosen] == [0, 0, 0, 0, 1] and chosen[4][0][0, 0] == 2
    with pytest.raises(InputError, match="no window is of these classes; its labels are jog, walk"):
        torch_dataset(made, classes=["sit"])


def test_labels_that_one_source_tells_apart_stay_apart(data, real):
    two = replace(real, labels=["walk", "walking", "walk_2"])
    assert names(torch_dataset([two, real]))[:3] == ["walk", "walking", "walk_2"]


def test_concat_dataset_never_mixes_labels_in_silence(data, made, real):
    synthetic = torch_dataset(made)
    with pytest.warns(UserWarning, match="one data set numbers its labels cycle, sit, walk"):
        own = torch_dataset(replace(real, labels=["walk", "cycle", "sit"]))
    for parts in ([synthetic, own], [data.Subset(synthetic, [0]), own]):
        with pytest.raises(InputError, match="would mix up the labels"):
            data.ConcatDataset(parts)
    assert len(synthetic + torch_dataset(real, classes=synthetic.classes)) == 7


def test_sources_that_differ_are_refused_or_warned_of(data, made, real):
    for other in (replace(real, rate_hz=25), real.without_gyroscope(), replace(real, windows=real.windows[:, :64])):
        with pytest.raises(InputError, match="128 samples at 50 Hz in 6 channels, but source 2"):
            torch_dataset([made, other])
    with pytest.raises(InputError, match="source 2: it has no splits"):
        torch_dataset([made, real], "train")
    with pytest.warns(UserWarning, match="shares no label"):
        torch_dataset([made, replace(real, labels=["1", "2", "3"])])


def test_shards_of_several_sensors_keep_their_channels(data, tmp_path):
    recipe = Recipe(subjects=1, duration_s=3, activities="walk", placements="wrist,waist", together=True)
    examples = torch_dataset(build_dataset(recipe, tmp_path / "both").path)
    assert np.array_equal(examples[0][0], recipe.windows_of(0).windows[0].T)
    assert examples.channels[6] == "waist_acc_x_mps2"


def test_the_example_prints_the_gain(data, made, tmp_path):
    imuforge.write(imuforge.formats.read_windows(made), tmp_path / "real.npz")
    words = [Path(__file__).parents[2] / "examples/train_classifier.py", made, tmp_path / "real.npz", "--steps", "4"]
    printed = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True).stdout
    assert "0 and 1: macro F1" in printed and "gain on the other 1 real people" in printed
