"""A new format is a function and a row, after which every command takes it."""

import json
import zipfile

import numpy as np
import pytest

from imuforge import InputError, Trajectory, formats, read, read_trajectory, sim, synth, write
from imuforge.formats import registry
from imuforge.formats.mocap.capture import Capture, Joint
from imuforge.formats.parsing.table import Table
from imuforge.formats.registry import Format
from imuforge.formats.window_sets.files import Reading, read_generated
from imuforge.jobs.convert import convert
from imuforge.jobs.prepare import prepare
from imuforge.jobs.scenes import load_scene
from imuforge.jobs.synth_tables import read_path_m

LINE = Trajectory(np.arange(50) / 10, np.outer(np.arange(50), [0.1, 0, 0]))


def read_toy(source, options, head_only):
    with source.open() as stream:
        return [Table.of(source, columns) for columns in json.load(stream)]


def write_toy(columns, path):
    path.write_text(json.dumps([{name: values.tolist() for name, values in columns.items()}]))


def read_stick(path):
    root = np.tile([0, 0, 1.0, 1, 0, 0, 0], (60, 1))
    root[:, 0] = np.arange(60) / 60
    joints = [Joint("root", None), Joint("top", 0, np.array([0, 0, 1.0]), np.array([0, 0, 0.2]))]
    return Capture(joints, {"root": root, "top": np.tile([0, 0, 1.0, 1, 0, 0, 0], (60, 1))}, 1 / 60, unit="m", up="z")


@pytest.fixture(autouse=True)
def toys(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    rows = [
        Format("table", ".toy", read_toy, write_toy),
        Format("windows", ".wins", lambda path: json.loads(path.read_text())),
        Format("mocap", ".npz", read_stick, claims=lambda path: "stick" in np.load(path)),
        Format("scene", ".names", writer=lambda scene, path: path.write_text(scene.bodies[-1].parent)),
    ]
    registry.FORMATS.extend(rows)
    yield
    del registry.FORMATS[-len(rows) :]


@pytest.fixture(scope="module")
def walk():
    return synth.from_gait("walk", duration_s=8).recording


def test_a_recording_is_taken_alone_and_from_folders_and_zips(walk, tmp_path):
    (tmp_path / "set").mkdir()
    write(walk, "set/walk.toy")
    with zipfile.ZipFile("set.zip", "w") as archive:
        archive.write("set/walk.toy")
    convert("set/walk.toy", "walk.csv")
    for path in ("set/walk.toy", "set", "set.zip", "walk.csv"):
        np.testing.assert_allclose(read(path).acc_mps2, walk.acc_mps2)
    assert [path.name for path in formats.find_recordings("set")] == ["walk.toy"]
    assert [bout.activity for bout in prepare("set").bouts] == ["walk"]
    assert len(read_generated("set/walk.toy", Reading()).values) == 3


def test_a_trajectory_is_told_by_its_columns():
    write(LINE, "line.toy")
    assert formats.kind_of("line.toy") == "trajectory"
    np.testing.assert_allclose(load_scene("line.toy").pos_m[:, 0], LINE.pos_m)
    np.testing.assert_allclose(read_path_m("line.toy"), LINE.pos_m[:, :2])


def test_a_log_of_several_topics_gives_both_its_recording_and_its_poses(walk, tmp_path):
    topics = [{name: values.tolist() for name, values in data.columns().items()} for data in (LINE, walk)]
    (tmp_path / "log.toy").write_text(json.dumps(topics))
    np.testing.assert_allclose(read("log.toy").gyr_radps, walk.gyr_radps)
    np.testing.assert_allclose(read_trajectory("log.toy").pos_m, LINE.pos_m)


def test_windows(tmp_path):
    arrays = {"windows": np.ones((2, 20, 6)).tolist(), "labels": ["a", "b"], "rate_hz": 50}
    (tmp_path / "a.wins").write_text(json.dumps(arrays))
    assert formats.kind_of("a.wins") == "windows"
    assert formats.read_windows("a.wins").windows.shape == read_generated("a.wins", Reading()).values.shape


def test_mocap_may_share_an_extension_and_state_its_unit_and_axes(tmp_path):
    np.savez("a.npz", stick=1)
    np.savez("b.npz", windows=1)
    assert [formats.kind_of(name) for name in ("a.npz", "b.npz")] == ["mocap", "windows"]
    assert not any("--unit" in note.text or "--up" in note.text for note in sim.mocap_clip("a.npz").notes)
    scene = load_scene("a.npz")
    np.testing.assert_allclose(scene.pos_m[-1, -1], [59 / 60, 0, 2], atol=1e-3)
    write(scene, "a.names")
    assert (tmp_path / "a.names").read_text() == "root"


def test_a_refusal_lists_the_new_extension(walk):
    with pytest.raises(InputError, match=r"\.xlsx, .*\.toy"):
        write(walk, "a.names")


def test_every_row_names_functions_that_exist():
    functions = [each for row in registry.FORMATS for each in (row.reader, row.writer, row.claims) if each]
    assert all(callable(registry._loaded(function)) for function in functions)
