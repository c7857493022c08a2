import json
from dataclasses import replace
from pathlib import Path

import pytest
import typer

from imuforge import InputError
from imuforge.cli.app import build_app
from imuforge.core.files import MODELS_DIR
from imuforge.train.rebuild import Shelf, Shipped, run_training
from imuforge.train.shipped import MODELS

TABLE = (
    Shipped("base", ("half {data}/walks -o {work}/half", "base --seed 4 -o {out}"), data=("walks",)),
    Shipped("child", ("child -o {out}",), ("base",)),
    Shipped("grandchild", ("grandchild -o {out}",), ("child",)),
    Shipped("apart", ("apart -o {out}",)),
)


@pytest.fixture
def shelf(tmp_path):
    (tmp_path / "my data" / "walks").mkdir(parents=True)
    return Shelf(TABLE, tmp_path)


def build(shelf, *names, failing="", text=""):
    """The commands that were run."""
    ran = []

    def run(words):
        ran.append(words[0])
        Path(words[-1]).write_text(words[0] + text)
        return int(words[0] == failing)

    list(shelf.rebuild(names, shelf.folder / "my data", shelf.folder / "my work", run))
    return ran


def test_models_are_built_in_order_recorded_and_then_left_alone(shelf):
    assert build(shelf) == ["half", "base", "child", "grandchild", "apart"]
    records = json.loads((shelf.folder / "made.json").read_text())
    assert records["child"]["models"] == {"base": records["base"]["sha256"]}
    assert (records["base"]["data"], records["base"]["seeds"]) == (["walks"], [4])
    assert (shelf.stale(), build(shelf)) == ({}, [])


def test_a_stopped_run_keeps_the_old_file_and_carries_on(shelf):
    shelf.file("base").write_text("old")
    with pytest.raises(InputError, match="base was not built"):
        build(shelf, failing="base")
    assert shelf.file("base").read_text() == "old"
    assert build(shelf) == ["base", "child", "grandchild", "apart"]


def test_what_is_made_from_a_changed_model_is_stale(shelf):
    build(shelf)
    assert build(shelf, "base", text="new") == ["half", "base"]
    assert shelf.stale() == {
        "child": "it was made from an earlier base",
        "grandchild": "it was made from an earlier child",
    }
    assert build(shelf) == ["child", "grandchild"]


def test_a_changed_command_or_file_is_stale(shelf):
    build(shelf)
    shelf.file("grandchild").write_text("swapped")
    changed = replace(shelf, table=(*TABLE[:3], Shipped("apart", ("apart --seed 1 -o {out}",))))
    assert list(changed.stale()) == ["grandchild", "apart"]


def test_missing_data_and_unknown_names_are_refused_before_any_work(shelf):
    (shelf.folder / "my data" / "walks").rmdir()
    for names, cause in ((("apart", "base"), "made from walks"), (("bass",), "choose from: base")):
        with pytest.raises(InputError, match=cause):
            build(shelf, *names)
    assert not shelf.file("apart").exists()


def test_the_table_holds_every_shipped_file_in_order_with_commands_that_parse():
    train, names = typer.main.get_command(build_app()).commands["train"], [model.name for model in MODELS]
    assert set(names) == {file.stem for file in MODELS_DIR.iterdir() if file.suffix in (".safetensors", ".npz")}
    for place, model in enumerate(MODELS):
        assert set(model.models) <= set(names[:place])
        for name, *words in map(str.split, model.commands):
            train.commands[name].make_context(name, words)


def test_a_training_command_runs_in_a_process_of_its_own(tmp_path, capfd):
    assert run_training(["pdr3d", "--people", "1", "-o", str(tmp_path / "m")]) == 2
    assert "at least 15 people" in capfd.readouterr().err


def test_listing_the_stale_models_is_no_failure(cli):
    outcome = cli("train", "models", "--stale", "--json")
    assert (outcome.code, json.loads(outcome.out)) == (0, {"stale": Shelf(MODELS).stale()})
