import json

import pytest

import imuforge
from imuforge import sim, synth


@pytest.fixture
def gesture(tmp_path):
    made = synth.from_curves(sim.random_chain(6, seed=1), seed=1)
    imuforge.write(made.recording, tmp_path / "imu.csv")
    imuforge.write(made.truth, tmp_path / "truth.csv")
    return tmp_path / "imu.csv"


def test_the_demo_writes_files_that_score_as_it_says(cli, tmp_path):
    said = json.loads(cli("demo", "-o", tmp_path / "démo 1", "--json").out)
    scored = json.loads(cli("evaluate", tmp_path / "démo 1/track.csv", tmp_path / "démo 1/truth.csv", "--json").out)
    assert said["placement"] == "free"
    assert said["errors"]["position_rmse_m"] == pytest.approx(scored["position_rmse_m"], abs=1e-4)
    assert scored["position_rmse_m"] < 0.1
    assert "imuforge demo" in (tmp_path / "démo 1/demo.html").read_text(encoding="utf-8")


def test_reconstruct_says_what_it_chose(cli, gesture, tmp_path):
    outcome = cli("reconstruct", gesture, "-o", tmp_path / "track.parquet")
    assert outcome.code == 0
    assert "assumed: placement free" in outcome.err
    assert "smoother" in outcome.out
    assert imuforge.read_trajectory(tmp_path / "track.parquet").pos_std_m is not None


def test_one_bad_file_does_not_stop_a_batch(cli, gesture, tmp_path):
    folder = tmp_path / "walks"
    (folder / "day 2").mkdir(parents=True)
    for name in ("a.csv", "day 2/a.csv"):
        (folder / name).write_bytes(gesture.read_bytes())
    (folder / "b.csv").write_text("\n".join(gesture.read_text().splitlines()[:3]) + "\n")
    outcome = cli("reconstruct", folder, "-o", tmp_path / "tracks")
    assert outcome.code == 2
    assert "b.csv" in outcome.err
    assert "1 of 3 recordings failed" in outcome.err
    written = sorted(path.relative_to(tmp_path / "tracks").as_posix() for path in (tmp_path / "tracks").rglob("*.csv"))
    assert written == ["a.track.csv", "day 2/a.track.csv"]


@pytest.mark.parametrize(
    ("output", "cause"), [("imu.csv", "also an input"), ("x/t.csv", "not exist"), ("t.doc", ".doc")]
)
def test_a_bad_output_is_one_line_and_touches_nothing(cli, gesture, tmp_path, output, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = cli("reconstruct", gesture, "-o", tmp_path / output)
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_reconstruct_lists_what_the_person_did(cli, tmp_path):
    imuforge.write(synth.from_gait("walk:8,sit:8", placement="pocket", rate_hz=50).recording, tmp_path / "imu.csv")
    lines = cli("reconstruct", tmp_path / "imu.csv", "-o", tmp_path / "track.csv").out.splitlines()
    said = json.loads(cli("reconstruct", tmp_path / "imu.csv", "-o", tmp_path / "track.csv", "--json").out)
    names = [bout["activity"] for bout in said["bouts"]]
    assert [line.split()[2] for line in lines[-len(names) :]] == names
    assert (names[0], names[-1]) == ("walk", "sit")
    assert imuforge.read_trajectory(tmp_path / "track.csv").activity[-1] == "sit"
