"""Every command on the worst that users bring: a right result or one clear line, and nothing lost or left behind."""

import errno
import json
from pathlib import Path

import numpy as np
import pytest

import imuforge
from imuforge import synth
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS
from imuforge.signal.resampling import resample

READERS = {
    "inspect": "inspect IN",
    "convert": "convert IN -o OUT.parquet",
    "reconstruct": "reconstruct IN -o OUT.csv",
    "calibrate": "calibrate IN --distance 15 -o OUT.json",
    "prepare": "prepare IN --min-duration 1 -o OUT.npz",
    "validate": "validate IN --placement pocket --scores OUT.csv",
    "survey": "survey make IN --per-label 1 -o OUT.html",
    "view": "view IN -o OUT.html",
    "stream": "stream IN --bind tcp://127.0.0.1:* --speed 1000",
    "export": "unity export IN -o OUT.csv",
}
OTHERS = {
    "evaluate": "evaluate IN IN",
    "poses": "synth trajectory IN -o OUT.csv",
    "mocap": "synth mocap IN -o OUT.csv",
    "mjcf": "synth mjcf IN -o OUT.csv",
    "score": "survey score IN",
    "train": "train speed IN -o OUT.safetensors",
}
MAKERS = {
    "curve": "synth curve arc -o OUT.csv",
    "gait": "synth gait walk --duration 3 -o OUT.csv",
    "dataset": "dataset har --subjects 1 --duration 4 --workers 1 -o OUT.npz",
}
WRITERS = {name: line for name, line in (READERS | MAKERS).items() if "OUT" in line}
UNUSABLE = ["missing", "empty", "header only", "one row", "binary", "all nan"]
AWKWARD = ["all zeros", "at rest", "nan and infinity", "huge", "5 Hz", "2 kHz"]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("données d'été 1")
    walk = synth.from_gait("walk", placement="pocket", duration_s=12, rate_hz=50, seed=1).recording
    table = walk.to_dataframe()[["time_s", *ACC_COLUMNS, *GYR_COLUMNS, "label"]]
    sensors, spoilt = [*ACC_COLUMNS, *GYR_COLUMNS], table.copy()
    spoilt.iloc[100, 1], spoilt.iloc[200, 5], spoilt.iloc[300, 0] = np.nan, np.inf, np.nan
    tables = {
        "good": table.assign(label=np.where(table["time_s"] < 6, "walk", "jog")),
        "header only": table[:0],
        "one row": table[:1],
        "all nan": table.assign(**dict.fromkeys(sensors, np.nan)),
        "all zeros": table.assign(**dict.fromkeys(sensors, 0.0)),
        "at rest": table.assign(**dict.fromkeys(sensors, 0.0) | {"acc_y_mps2": 9.81}),
        "nan and infinity": spoilt,
        "huge": table.assign(**{name: table[name] * 1e200 for name in sensors}),
        "5 Hz": resample(walk, 5).to_dataframe(),
        "2 kHz": resample(walk, 2000).to_dataframe(),
    }
    for name, rows in tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    (folder / "empty.csv").touch()
    (folder / "binary.csv").write_bytes(np.random.default_rng(0).bytes(3000))
    return folder


def run(cli, line, source, folder):
    words = [source if word == "IN" else word.replace("OUT", str(folder / "résultat 1")) for word in line.split()]
    return cli(*words, "--json")


def assert_refused(outcome, folder, named):
    assert outcome.code == 2, outcome.out
    last = outcome.err.splitlines()[-1]
    assert last.startswith("error: ")
    assert named in last
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("command", READERS | MAKERS)
def test_spaces_and_accents_in_paths(cli, inputs, tmp_path, command):
    outcome = run(cli, (READERS | MAKERS)[command], inputs / "good.csv", tmp_path)
    assert outcome.code == 0, outcome.err
    assert json.loads(outcome.out)
    assert bool(list(tmp_path.glob("résultat 1*"))) == (command in WRITERS)


@pytest.mark.parametrize("case", UNUSABLE)
@pytest.mark.parametrize("command", READERS | OTHERS)
def test_an_unusable_file_is_refused_by_name(cli, inputs, tmp_path, command, case):
    assert_refused(run(cli, (READERS | OTHERS)[command], inputs / f"{case}.csv", tmp_path), tmp_path, f"{case}.csv")


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize("command", READERS)
def test_an_awkward_file_gets_a_result_or_a_reason(cli, inputs, tmp_path, command, case):
    outcome = run(cli, READERS[command], inputs / f"{case}.csv", tmp_path)
    if outcome.code:
        assert_refused(outcome, tmp_path, f"{case}.csv")
    else:
        assert json.loads(outcome.out)


@pytest.mark.parametrize("case", ["nan and infinity", "2 kHz"])
def test_repair_and_rate_leave_the_distance_walked(inputs, case):
    clean, awkward = (imuforge.reconstruct(imuforge.read(inputs / f"{name}.csv")) for name in ("good", case))
    assert awkward.summary["distance_m"] == pytest.approx(clean.summary["distance_m"], rel=0.03)


@pytest.mark.parametrize("command", WRITERS)
def test_a_missing_output_folder(cli, inputs, tmp_path, command):
    assert_refused(run(cli, WRITERS[command], inputs / "good.csv", tmp_path / "nowhere"), tmp_path, "nowhere")


@pytest.mark.parametrize(("fault", "code"), [(OSError(errno.ENOSPC, "No space left"), 2), (KeyboardInterrupt(), 130)])
@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_or_ctrl_c_keeps_the_last_result(cli, inputs, tmp_path, monkeypatch, command, fault, code):
    assert run(cli, WRITERS[command], inputs / "good.csv", tmp_path).code == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def break_off(scratch, target):
        raise fault

    monkeypatch.setattr(Path, "replace", break_off)
    assert run(cli, WRITERS[command], inputs / "good.csv", tmp_path).code == code
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
