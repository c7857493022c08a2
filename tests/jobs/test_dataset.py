import json
import os
import pickle
import socket
import subprocess
import sys
import time

import numpy as np
import pytest

import imuforge
from imuforge import InputError, Recipe, build_dataset, formats

SMALL = {"subjects": 6, "duration_s": 3, "activities": "walk,jog", "shard_subjects": 2, "split": (4, 1, 1)}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def shards(tmp_path_factory):
    return build_dataset(Recipe(**SMALL), tmp_path_factory.mktemp("sets") / "shards").path


def test_one_file_holds_the_same_windows_as_the_shards_split_by_subject(shards, tmp_path):
    whole = formats.read_windows(build_dataset(Recipe(**SMALL), tmp_path / "one.npz").path)
    parts = [formats.read_windows(shards / name) for name in Recipe(**SMALL).shards()]
    assert whole.windows.shape == (12, 128, 6) and whole.labels.tolist() == ["walk", "jog"] * 6
    assert np.array_equal(whole.windows, np.concatenate([part.windows for part in parts]))
    by_split = {split: set(whole.subjects[whole.truth["split"] == split]) for split in ("train", "validation", "test")}
    assert by_split == {"train": set("0123"), "validation": {"4"}, "test": {"5"}}


def test_local_workers_give_the_same_bytes(shards, tmp_path):
    assert contents(build_dataset(Recipe(**SMALL), tmp_path / "two", workers=2).path) == contents(shards)


def test_a_killed_run_resumes_with_nothing_lost_or_repeated(tmp_path, cli):
    words = ["dataset", "har", "--subjects", "24", "--duration", "3", "--activities", "walk", "--shard-subjects", "1"]
    killed = tmp_path / "killed"
    with subprocess.Popen([sys.executable, "-m", "imuforge", *words, "--workers", "1", "-o", killed]) as process:
        while not (killed / "train-00002.npz").exists() and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    (killed / "train-00000.npz").write_bytes(b"damaged")
    (killed / ".0123456789ab.part.npz").write_bytes(b"half written")
    assert 0 < json.loads(cli(*words, "-o", killed, "--json").out)["kept_shards"] < 24
    assert cli(*words, "-o", tmp_path / "straight").code == 0
    assert contents(killed) == contents(tmp_path / "straight")


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(need, tmp_path):
    distributed = need.module("distributed", "dask[distributed]")
    recipe = Recipe(**SMALL | {"subjects": 12})
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **loopback
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))

        def kill_midway(done, total):
            if done == 2:
                os.kill(victim, 9)

        build_dataset(recipe, tmp_path / "cluster", scheduler=cluster.scheduler_address, progress=kill_midway)
        assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert contents(tmp_path / "cluster") == contents(build_dataset(recipe, tmp_path / "here").path)


def test_a_wrong_scheduler_is_refused_at_once(need, tmp_path):
    need.module("distributed", "dask[distributed]")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"127.0.0.1:{deaf.getsockname()[1]}", "bad://", "tcp://127.0.0.1:port"):
            with pytest.raises(InputError, match="no Dask scheduler"):
                build_dataset(Recipe(**SMALL), tmp_path / "set.npz", scheduler=address)


def test_a_folder_is_never_mixed_or_overwritten(shards, tmp_path):
    with pytest.raises(InputError, match="another seed"):
        build_dataset(Recipe(**SMALL, seed=1), shards)
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match="other files"):
        build_dataset(Recipe(**SMALL), tmp_path)
    (tmp_path / "manifest.json").write_text('{"version": 2}')
    with pytest.raises(InputError, match="newer"):
        build_dataset(Recipe(**SMALL), tmp_path)


def test_a_speed_set_spans_its_range_at_each_placement():
    recipe = Recipe(
        "speed", activities="walk,jog", placements="pocket,hand", speeds_mps=(0.6, 3), duration_s=90, hop=64
    )
    made = recipe.windows_of(1)
    speed_mps = made.truth["speed_mps"]
    assert 0.5 < speed_mps.min() < speed_mps.max() - 0.8 < 2.5
    assert set(made.truth["placement"]) == {"pocket", "hand"} and made.truth["contacts"].shape == (len(made), 128, 2)
    pocket = made[made.truth["placement"] == "pocket"]
    assert np.array_equal(pocket.windows[0, 64:], pocket.windows[1, :64])
    assert np.corrcoef(pocket.truth["speed_mps"], pocket.windows[..., :3].std(axis=1).sum(axis=1))[0, 1] > 0.8


def test_options_override_a_toml_recipe(cli, tmp_path):
    (tmp_path / "set.toml").write_text('subjects = 50\ncurves = ["arc", "cubic"]\nduration_s = 6\n')
    assert (
        cli("dataset", "curves", "--config", tmp_path / "set.toml", "--subjects", 2, "-o", tmp_path / "c.npz").code == 0
    )
    made = formats.read_windows(tmp_path / "c.npz")
    assert len(made) == 8 and set(made.labels) == {"arc", "cubic"} and "parameters" in made.truth


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("subjects = 0", "between"),
        ("subjects = 2.5", "whole number"),
        ("rate_hz = nan", "between"),
        ("duration_s = 1", "no window"),
        ("activities = 3", "list"),
        ('activities = "swim"', "unknown activity"),
        ("speeds_mps = [1, 2]", "leave it out"),
        ("split = [1]", "three shares"),
        ("subject = 2", "unknown setting"),
        ('kind = "speed"', "dataset speed"),
        ("version = 2", "upgrade"),
        ("subjects =", "not TOML"),
        ("subjects = 100000", "give a folder"),
    ],
)
def test_bad_recipes_are_refused(cli, tmp_path, text, complaint):
    (tmp_path / "set.toml").write_text(text)
    outcome = cli("dataset", "har", "--config", tmp_path / "set.toml", "-o", tmp_path / "out.npz")
    assert outcome.code == 2 and complaint in outcome.err
    assert not (tmp_path / "out.npz").exists()


def test_torch_reads_shards_and_single_files_alike(need, shards, tmp_path):
    torch = need.module("torch", "torch")
    one = build_dataset(Recipe(**SMALL), tmp_path / "one.npz").path
    whole = formats.read_windows(one)
    for path in (shards, one):
        train = pickle.loads(pickle.dumps(imuforge.torch_dataset(path, "train")))
        windows, labels = next(iter(torch.utils.data.DataLoader(train, batch_size=100)))
        assert np.array_equal(windows.numpy(), whole.windows[:8].swapaxes(1, 2))
        assert [train.classes[label] for label in labels] == whole.labels[:8].tolist()
        assert imuforge.torch_dataset(path, target="speed_mps")[-1][1] == whole.truth["speed_mps"][-1]
    damaged = build_dataset(Recipe(**SMALL), tmp_path / "damaged").path
    (damaged / "test-00000.npz").unlink()
    with pytest.raises(InputError, match="damaged; run the command"):
        imuforge.torch_dataset(damaged)


def test_every_command_reads_a_folder_of_shards(shards, cli, tmp_path):
    assert json.loads(cli("inspect", shards, "--json").out)["windows"] == 12
    assert json.loads(cli("validate", shards, "--json").out)["windows"] == 12
    assert cli("view", shards, "--window", 11, "-o", tmp_path / "last.html").code == 0
    assert cli("convert", shards, "-o", tmp_path / "one.npz").code == 0
    assert (tmp_path / "one.npz").read_bytes() == build_dataset(Recipe(**SMALL), tmp_path / "b.npz").path.read_bytes()
    assert "also an input" in cli("convert", shards, "-o", shards / "test-00000.npz").err


def test_sensors_together_are_those_of_one_body_on_one_clock(cli, tmp_path):
    apart = Recipe(**SMALL, placements="wrist,waist").windows_of(0)
    words = ["--activities", "walk,jog", "--duration", 3, "--subjects", 1, "--placement", "wrist,waist", "--together"]
    assert cli("dataset", "har", *words, "--no-gyroscope", "-o", tmp_path / "both.npz").code == 0
    both = formats.read_windows(tmp_path / "both.npz")
    assert (both.placements, both.windows.shape, both.has_gyroscope) == (("wrist", "waist"), (2, 128, 6), False)
    for name in both.placements:
        assert np.array_equal(both.sensor(name).windows, apart[apart.truth["placement"] == name].windows[..., :3])


def test_a_speed_model_is_trained_from_shards(cli, tmp_path):
    shards = build_dataset(Recipe("speed", 3, 12, placements="hand"), tmp_path / "speeds").path
    assert cli("train", "speed", shards, "--architecture", "classic", "-o", tmp_path / "own.safetensors").code == 0


def test_a_set_says_what_was_never_checked_against_real_people(cli, tmp_path):
    words = ["--activities", "cycle", "--placement", "head", "--subjects", 1, "--duration", 3, "-o", tmp_path / "set"]
    warning = "never checked against real people: cycle at the head"
    assert warning in cli("dataset", "har", *words).err
    assert warning in cli("inspect", tmp_path / "set").out
