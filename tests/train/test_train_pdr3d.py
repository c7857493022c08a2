import json

import pytest

import imuforge
from imuforge import synth
from imuforge.train.pdr3d.examples import known_examples


def test_the_fitted_coefficients_serve_an_unseen_person(cli, tmp_path):
    model = tmp_path / "pdr3d.safetensors"
    done = cli("train", "pdr3d", "--people", 15, "-o", model, "--json")
    assert json.loads(done.out)["thigh"]["walk_length_mae_m"] < 0.15
    walk = synth.from_gait("walk:20@1.2", placement="waist", height_m=1.72, seed=4)
    track = imuforge.reconstruct(walk.recording, placement="waist", method="pdr3d", model=model).trajectory
    assert imuforge.evaluate(track, walk.truth).distance_error_pct < 20


def test_too_few_people_are_refused(cli, tmp_path):
    done = cli("train", "pdr3d", "--people", 2, "-o", tmp_path / "pdr3d.safetensors")
    assert done.code == 2
    assert "at least" in done.err


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        (None, "cannot use it"),
        ("file,subject\na.csv,1\n", "takes the columns"),
        ("file,set,subject,placement,activity\na.csv,sisfall,1,waist,walk\n", "lists no gait"),
    ],
)
def test_a_folder_with_nothing_to_train_on_is_refused(cli, tmp_path, index, cause):
    (tmp_path / "data").mkdir()
    if index:
        (tmp_path / "data" / "index.csv").write_text(index)
    done = cli("train", "pdr3d", "--everyday", tmp_path / "data", "-o", tmp_path / "pdr3d.safetensors")
    assert done.code == 2
    assert cause in done.err


def test_a_walk_of_known_length_gives_the_length_of_its_steps(tmp_path):
    imuforge.write(synth.from_gait("walk:12@1.2", placement="chest", seed=4).recording, tmp_path / "a.csv")
    (tmp_path / "index.csv").write_text(
        "file,subject,placement,activity,distance_m,marks_s\na.csv,2,chest,walk,9.6,2 10\n"
    )
    steps = list(known_examples(tmp_path))
    assert {step.carry for step in steps} == {"trunk"}
    assert 7.5 < sum(step.length_m for step in steps) < 9.6  # the strides across the two marks are left out
