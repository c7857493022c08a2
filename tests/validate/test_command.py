import json

import numpy as np
import pandas as pd
import pytest

from imuforge.formats import read_windows


@pytest.fixture
def mixed(simulated_examples, saved):
    """Window 2 is out of scale, and window 4 has the wrong label."""
    windows, labels = simulated_examples.windows.copy(), simulated_examples.labels.copy()
    windows[2, :, :3] *= 1.6
    labels[4] = "walk"
    return saved(simulated_examples, "mixed é.npz", windows=windows, labels=labels)


def test_scores_keep_and_json(cli, mixed, tmp_path):
    run = cli("validate", mixed, "--scores", tmp_path / "s.csv", "--keep", tmp_path / "k.npz", "--json", "--strict")
    scores, kept = pd.read_csv(tmp_path / "s.csv"), read_windows(tmp_path / "k.npz")
    assert (run.code, json.loads(run.out)["verdict"]) == (0, "pass")
    assert scores["window"].tolist() == list(range(12))
    assert scores["plausibility"].between(0, 1).all()
    assert "gravity" in scores["reasons"][2]
    assert scores["predicted_label"][4] == "jog"
    assert kept.truth["index"].tolist() == scores.index[scores["plausibility"] >= 0.5].tolist()
    assert np.array_equal(kept.windows, np.load(mixed)["windows"][kept.truth["index"]])
    cli("validate", mixed, "--keep", tmp_path / "k.npz", "--drop-mislabelled")
    matching = scores.index[scores["accepted"] & (scores["label_check"] != "mismatch")].tolist()
    assert read_windows(tmp_path / "k.npz").truth["index"].tolist() == matching
    assert 4 in set(kept.truth["index"]) - set(matching)


def test_strict(cli, mixed, simulated_examples, saved):
    assert cli("validate", mixed, "--min-accepted", 1).code == 0
    assert cli("validate", mixed, "--min-accepted", 1, "--strict").code == 1
    no_gyro = saved(simulated_examples, windows=simulated_examples.windows[..., :3])
    run = cli("validate", no_gyro, "--strict")
    assert run.code == 1
    assert run.out.startswith("partial")
    assert "there is no gyroscope" in run.out
    assert cli("validate", no_gyro, "--strict", "--allow-partial").code == 0


def test_a_label_is_no_formula_in_the_scores(cli, simulated_examples, saved, tmp_path):
    cli("validate", saved(simulated_examples, labels=["=1+1"] * 12), "--scores", tmp_path / "s.csv")
    assert pd.read_csv(tmp_path / "s.csv")["label"][0] == "'=1+1"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--rate", -5], "--rate must be"),
        (["--channels", "a,b"], "--channels"),
        (["--min-accepted", 7], "between 0 and 1"),
        (["--scaling", "reference"], "give one"),
        (["--reference", "absent.npz"], "no such file"),
        (["--keep", "mixed é.npz"], "also an input"),
        (["--model", "mixed é.npz"], "not a model"),
        (["-o", "report.pdf"], ".html"),
        (["-o", "nowhere/report.html"], "does not exist"),
    ],
)
def test_bad_options_get_one_line_and_write_nothing(cli, mixed, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    run = cli("validate", mixed, "--scores", "s.csv", *options)
    assert (run.code, run.err.count("\n")) == (2, 1)
    assert words in run.err
    assert list(tmp_path.iterdir()) == [mixed]


def test_scores_never_land_on_a_file_of_the_folder_that_is_read(cli, simulated_examples, tmp_path):
    simulated_examples.recording(0).to_dataframe().to_csv(tmp_path / "walk.csv", index=False)
    before = (tmp_path / "walk.csv").read_bytes()
    assert cli("validate", tmp_path, "--scores", tmp_path / "walk.csv").code == 2
    assert (tmp_path / "walk.csv").read_bytes() == before
