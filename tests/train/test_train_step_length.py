import json

import pytest

import imuforge
from imuforge import synth
from imuforge.core.errors import InputError
from imuforge.nets.files import load_model
from imuforge.train.step_length.known import known_walks

HEADER = "file,subject,placement,activity,distance_m,marks_s\n"


def test_the_command_trains_and_scores_whoever_is_held_out(need, cli, tmp_path):
    need.module("torch", "torch")
    (tmp_path / "data").mkdir()
    for person in (1, 2):
        made = synth.from_gait("walk:12@1.2", placement="waist", rate_hz=50, seed=person)
        imuforge.write(made.recording, tmp_path / "data" / f"{person}.csv")
    (tmp_path / "index.csv").write_text(HEADER + "".join(f"data/{n}.csv,p{n},waist,walk,12,1 11\n" for n in (1, 2)))
    words = ("--people", 2, "--steps", 150, "--hold-out", "p2", "--json")
    outcome = cli("train", "step-length", tmp_path / "data", "-o", tmp_path / "own.safetensors", *words)
    assert outcome.code == 0, outcome.err
    assert json.loads(outcome.out)["waist_error_pct"] < 25
    assert load_model(tmp_path / "own.safetensors", "step-length")[1]["real_people"] == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "no index.csv"),
        (HEADER, "lists no file"),
        ("file\na.csv\n", "takes the columns"),
        (HEADER + "a.csv,p,waist,walk,-3,1 2\n", "positive distance"),
        (HEADER + "a.csv,p,waist,walk,3,2 1\n", "times that rise"),
    ],
)
def test_a_bad_index_is_refused(tmp_path, text, cause):
    (tmp_path / "data").mkdir()
    if text is not None:
        (tmp_path / "data" / "index.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        known_walks(tmp_path / "data")
