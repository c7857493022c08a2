import json
import shutil

import pandas as pd
import pytest

import imuforge
from imuforge import sim, synth
from imuforge.jobs.scenes import load_scene

WORN = ["waist", "left_shank"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worn")
    for name, sensed in synth.from_clip(sim.gait_clip("walk:10", seed=5), WORN, rate_hz=50, seed=5).sensors.items():
        imuforge.write(sensed.recording, folder / f"trip.{name}.csv")
    return folder


def test_named_files_a_folder_and_one_file_give_the_same_body(cli, folder, tmp_path):
    tables = {name: pd.read_csv(folder / f"trip.{name}.csv").filter(regex="time|acc|gyr|mag") for name in WORN}
    long = pd.concat([table.assign(device=name) for name, table in tables.items()])
    long.sort_values("time_s", kind="stable").to_csv(tmp_path / "long.csv", index=False)
    wide = pd.concat([table.set_index("time_s").add_prefix(f"{name}_") for name, table in tables.items()], axis=1)
    wide.to_csv(tmp_path / "wide.csv")
    named, knees = [f"{name}={folder / f'trip.{name}.csv'}" for name in WORN], []
    for sources in (named, [folder], [tmp_path / "long.csv"], [tmp_path / "wide.csv"]):
        done = cli("pose", *sources, "--angles", tmp_path / "angles.csv", "--json")
        assert json.loads(done.out)["measured"] == {"pelvis": "waist", "left_shank": "left_shank"}, done.err
        knees.append(pd.read_csv(tmp_path / "angles.csv").left_knee_deg.to_numpy())
    assert all(knee == pytest.approx(knees[0], abs=0.5) for knee in knees) and knees[0].max() > 40


def test_a_folder_s_other_files_are_named_and_left_out(cli, folder, tmp_path):
    study = shutil.copytree(folder, tmp_path / "study")
    (study / "angles.csv").write_text("time_s,knee\n0,1\n1,2\n")
    done = cli("pose", study, "--angles", tmp_path / "out.csv")
    assert done.code == 0 and done.err.count("no placement: angles.csv") == 1


@pytest.mark.parametrize("name", ["body.glb", "body.bvh", "body.html", "body.npz"])
def test_the_body_is_written_by_its_extension(cli, folder, tmp_path, name):
    assert cli("pose", folder, "-o", tmp_path / name).code == 0
    assert (tmp_path / name).stat().st_size > 10_000


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("knee={waist} -o {out}.glb", "unknown placement 'knee'"),
        ("waist={waist} belt={waist} -o {out}.glb", "only once"),
        ("waist={waist}", "give -o"),
        ("waist={waist} --angles {waist}", "input"),
        ("waist={waist} -o {out}.doc", "end the name in"),
        ("{nameless} -o {out}.glb", "names no placement"),
    ],
)
def test_bad_requests_get_one_line(cli, folder, tmp_path, words, complaint):
    waist, nameless = folder / "trip.waist.csv", tmp_path / "a.csv"
    nameless.write_bytes(waist.read_bytes())
    done = cli("pose", *words.format(waist=waist, out=tmp_path / "out", nameless=nameless).split())
    assert done.code == 2 and complaint in done.err and len(done.err.splitlines()) == 1


def test_pictures_show_a_person_by_default_and_data_files_only_when_asked(cli, folder, tmp_path):
    waist = folder / "trip.waist.csv"
    assert "limbs are inferred" in cli("view", waist, "-o", tmp_path / "a.html").err
    assert "limbs are inferred" not in cli("view", waist, "--no-person", "-o", tmp_path / "a.html").err
    for flags, bodies in (([], 1), (["--person"], 17)):
        assert cli("view", waist, *flags, "-o", tmp_path / "a.npz").code == 0
        assert len(load_scene(tmp_path / "a.npz").bodies) == bodies
    assert cli("unity", "export", waist, "--person", "-o", tmp_path / "a.bvh").code == 0
    assert "LeftUpperLeg" in (tmp_path / "a.bvh").read_text()
    assert cli("view", waist, "--person", "--placement", "free", "-o", tmp_path / "a.html").code == 2


def test_a_live_person_is_streamed(cli, folder, monkeypatch):
    with (folder / "trip.waist.csv").open() as log:
        monkeypatch.setattr("sys.stdin", log)
        done = cli("stream", "waist=-", "--person", "--speed", 100, "--bind", "tcp://127.0.0.1:*")
    assert "sent 501 frames" in done.out and "now follows this sensor" in done.err
    assert "where the device is worn" in cli("stream", "udp://127.0.0.1:0", "--person").err
