import json

import numpy as np
import pytest

import imuforge
from imuforge import synth
from imuforge.core.errors import InputError
from imuforge.nets.files import save_model
from imuforge.recon.walking.terrain import CHANNELS, LAYERS, MARGIN_ROWS, compressed, load_weights, stair_log_odds


@pytest.fixture(autouse=True)
def torch(need):
    return need.module("torch", "torch")


def test_numpy_gives_what_torch_gives(torch):
    from imuforge.nets.twin import Twin

    torch.manual_seed(0)
    waves = np.random.default_rng(0).normal(size=(4511, 6)).astype(np.float32)
    padded = torch.from_numpy(compressed(np.pad(waves, [(MARGIN_ROWS, MARGIN_ROWS), (0, 0)], "edge"))[None])
    network = Twin(LAYERS, CHANNELS)
    network(padded)
    logits = network.eval()(padded)[0].detach().numpy()
    assert stair_log_odds(waves, network.weights()) == pytest.approx(logits[:, 1:] - logits[:, :1], abs=1e-4)


def test_the_command_trains_on_labelled_files_and_scores_whoever_is_held_out(cli, tmp_path):
    (tmp_path / "data").mkdir()
    for person in (1, 2):
        made = synth.from_gait("walk:12,stairs_up:12,stairs_down:12", rate_hz=50, seed=person)
        imuforge.write(made.recording, tmp_path / "data" / f"subject_{person}.csv")
    model = tmp_path / "own.safetensors"
    words = ("--people", 1, "--steps", 40, "--hold-out", 2, "--json")
    outcome = cli("train", "walking", tmp_path / "data", "-o", model, *words)
    assert outcome.code == 0, outcome.err
    assert {"recall_level", "recall_stairs_up", "recall_stairs_down"} <= set(json.loads(outcome.out))
    assert imuforge.reconstruct(made.recording, placement="pocket", model=model).summary["steps"] > 40


@pytest.mark.parametrize("words", [("--people", 0), ("--steps", 0), ("--seed", -1), ("--hold-out", "nobody")])
def test_senseless_options_are_refused(cli, tmp_path, words):
    assert cli("train", "walking", "-o", tmp_path / "m.safetensors", *words).code == 2
    assert not list(tmp_path.iterdir())


def test_weights_of_another_shape_are_refused(tmp_path):
    save_model(tmp_path / "m.safetensors", "walking", {"kernel0": np.zeros((3, 3))}, {})
    with pytest.raises(InputError, match="do not fit"):
        load_weights(tmp_path / "m.safetensors")
