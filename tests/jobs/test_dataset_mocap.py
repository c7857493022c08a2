import json
import shutil

import numpy as np
import pytest

from imuforge import InputError, Recipe, build_dataset, formats
from tests.sim.mocap.test_bvh import bvh_text

SMALL = {"subjects": 4, "window": 64, "split": (2, 1, 1)}


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mocap") / "clips"
    for label, naming in (("march", "mixamo"), ("parade", "xsens")):
        (folder / label).mkdir(parents=True)
        for number in range(4):
            (folder / label / f"take{number}.bvh").write_text(bvh_text(naming, rate_hz=40 + number + len(label) * 4))
    (folder / "march" / "broken.bvh").write_text("HIERARCHY\nROOT")
    (folder / "march" / "notes.txt").write_text("not a clip")
    return folder


def test_a_bad_file_is_named_and_a_clip_s_copies_share_a_split(clips, cli, tmp_path):
    words = ["--subjects", 4, "--window", 64, "--split", "2,1,1", "--placement", "wrist,pocket", "--together"]
    run = cli("dataset", "mocap", clips, *words, "-o", tmp_path / "set.npz")
    assert run.code == 0 and "march/broken.bvh is left out" in run.err
    made = formats.read_windows(tmp_path / "set.npz")
    assert made.windows.shape[1:] == (64, 12) and any("broken.bvh" in note.text for note in made.notes)
    assert all(clip.startswith(label) for clip, label in zip(made.truth["clip"], made.labels, strict=True))
    assert len(set(zip(made.truth["clip"], made.truth["split"], strict=True))) == len(set(made.truth["clip"])) == 8
    assert len(set(zip(made.labels, made.truth["split"], strict=True))) == 6
    assert len(set(made.truth["height_m"])) == 4


def test_workers_and_a_resumed_run_give_the_same_bytes_until_a_clip_changes(clips, tmp_path):
    own = shutil.copytree(clips, tmp_path / "moved")
    first = build_dataset(Recipe("mocap", folder=clips, **SMALL), tmp_path / "one").path
    second = build_dataset(Recipe("mocap", folder=clips, **SMALL), tmp_path / "two", workers=2).path
    (second / "test-00000.npz").unlink()
    assert build_dataset(Recipe("mocap", folder=own, **SMALL), second).kept_shards == 2
    assert all(path.read_bytes() == (second / path.name).read_bytes() for path in first.iterdir())
    (own / "march" / "take0.bvh").write_text(bvh_text(rate_hz=30))
    with pytest.raises(InputError, match="another folder"):
        build_dataset(Recipe("mocap", folder=own, **SMALL), second)


def test_an_index_gives_labels_and_keeps_a_performer_in_one_split(clips, tmp_path):
    names = [f"{label}/take{number}.bvh" for label in ("march", "parade") for number in range(4)]
    rows = [f"{name},{'ab'[k % 2]},p{k % 6}" for k, name in enumerate(names)]
    (tmp_path / "my.csv").write_text("\n".join(["file,label,subject", *rows]))
    recipe = Recipe("mocap", folder=clips, labels=tmp_path / "my.csv", **SMALL)
    made = formats.read_windows(build_dataset(recipe, tmp_path / "set.npz").path)
    splits = dict(zip(made.truth["clip"], made.truth["split"], strict=True))
    assert set(made.labels) == {"a", "b"} and [splits[n] for n in names[:2]] == [splits[n] for n in names[6:]]
    assert any("no label" in note.text and "broken.bvh" in note.text for note in made.notes)


def test_names_give_labels_and_a_duration_balances_them(clips, cli, tmp_path):
    (flat := tmp_path / "flat").mkdir()
    for number, name in enumerate(("tango_01", "tango_02", "wave_01")):
        shutil.copy(clips / "march" / f"take{number}.bvh", flat / f"{name}.bvh")
    run = cli("dataset", "mocap", flat, "--subjects", 10, "--duration", 8, "-o", tmp_path / "set", "--json")
    assert json.loads(run.out)["labels"] == {"tango": 30, "wave": 30} and "repeating a stride" in run.err
    assert json.loads(run.out)["subjects"] == {"train": 10, "validation": 0, "test": 0}
    assert np.isfinite(formats.read_windows(tmp_path / "set").windows).all()


def test_what_cannot_be_made_gets_one_line(clips, cli, tmp_path):
    (bare := tmp_path / "bare").mkdir()
    assert "holds no motion capture" in cli("dataset", "mocap", bare, "-o", tmp_path / "a.npz").err
    for name in ("01_01", "02_01"):
        (bare / f"{name}.bvh").write_text("HIERARCHY")
    for words, complaint in (
        ([bare], "nothing says what is done"),
        ([], "made from a folder"),
        ([tmp_path / "nowhere"], "no such folder"),
        ([clips, "--labels", clips / "march" / "notes.txt"], "no column is called file"),
        ([clips, "--up", "w"], "no clip can be used"),
    ):
        run = cli("dataset", "mocap", *words, "-o", tmp_path / "a.npz")
        assert run.code == 2 and complaint in run.err
    assert "folder that is read" in cli("dataset", "mocap", clips, "-o", clips / "a.npz").err
