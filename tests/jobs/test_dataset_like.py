"""New people from recorded ones."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, Recipe, build_dataset, synth, write
from imuforge.core.windows import Windows
from imuforge.formats import read_windows
from imuforge.jobs.prepare import Preparation, prepare


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for seed, person in enumerate(("ann", "bob")):
        (folder / person).mkdir()
        for place in ("thigh", "waist"):
            made = synth.from_gait("walk", placement=place, duration_s=10, rate_hz=25, seed=seed).recording
            write(
                replace(made, labels=np.repeat(["patrol", "carry"], [150, len(made) - 150])),
                folder / person / f"{place}.csv",
            )
    return folder


def like(folder, subjects=4, **settings):
    recipe = Recipe("like", folder=folder, subjects=subjects, **{"window": 64, "duration_s": 8} | settings)
    return Windows.joined([recipe.windows_of(subject) for subject in range(subjects)])


def gravity_error(windows):
    """With its turning undone, a window of walking averages to one g."""
    acc, gyr = windows[..., :3], windows[..., 3:6]
    carried, turn = np.empty_like(acc), np.tile(np.eye(3), (len(acc), 1, 1))

    for row in range(acc.shape[1]):
        turn = turn @ Rotation.from_rotvec((gyr[:, row] + gyr[:, max(row - 1, 0)]) / 50).as_matrix()
        carried[:, row] = np.einsum("nij,nj->ni", turn, acc[:, row])
    return np.abs(np.linalg.norm(carried.mean(axis=1), axis=1) - 9.81).mean()


def test_the_command_keeps_rate_and_labels_and_names_a_bad_file(cli, study, tmp_path):
    folder = shutil.copytree(study, tmp_path / "study")
    (folder / "bob" / "thigh_2.csv").write_text("time,temperature\n0,20\n")
    done = cli(
        "dataset", "like", folder, "--placement", "thigh", "--subjects", 3, "--window", 50, "-o", tmp_path / "w.npz"
    )
    assert done.code == 0 and "bob/thigh_2 is left out" in done.err and "2 subject(s), from the folders" in done.err
    made = read_windows(tmp_path / "w.npz")
    assert (made.rate_hz, made.windows.shape, set(made.labels)) == (25, (60, 50, 6), {"patrol", "carry"})
    assert set(zip(made.subjects, made.truth["source_subject"], strict=True)) == {
        ("0", "ann"),
        ("1", "bob"),
        ("2", "ann"),
    }


def test_windows_keep_the_axes_and_gravity_but_are_no_copies(study):
    real = prepare(study, Preparation(orient="none", placements="thigh", min_duration_s=0)).windows(64, 0.99).windows
    made = like(study, 12, placements="thigh").windows
    assert np.linalg.norm(made[..., :3].mean(axis=(0, 1)) - real[..., :3].mean(axis=(0, 1))) < 1.5
    assert gravity_error(made) < gravity_error(real) + 0.15
    nearest = [np.sqrt(((real - window) ** 2).mean(axis=(1, 2)).min()) for window in made]
    assert min(nearest) > 0.15 * real.std(axis=1).mean()


def test_sensors_together_stay_in_step(study, tmp_path):
    for place in ("thigh", "shank"):
        shutil.copy(study / "ann" / "thigh.csv", tmp_path / f"p1_{place}.csv")
    made = like(tmp_path, placements="thigh,shank", together=True)
    assert made.placements == ("thigh", "shank") and made.windows.shape[2] == 12
    turning = np.linalg.norm(made.windows.reshape(-1, 64, 4, 3)[:, :, 1::2], axis=3)
    assert np.median([np.corrcoef(window.T)[0, 1] for window in turning]) > 0.75
    assert set(like(study).truth["placement"]) == {"thigh", "waist"}


def test_an_accelerometer_alone_gives_three_channels(tmp_path):
    walk = synth.from_gait("walk", placement="waist", duration_s=8, rate_hz=25.6).recording
    write(replace(walk, gyr_radps=None), tmp_path / "p1.csv")
    made = like(tmp_path)
    assert (made.rate_hz, made.windows.shape[1:]) == (25.6, (64, 3))
    assert np.linalg.norm(made.windows.mean(axis=1), axis=1) == pytest.approx(9.81, abs=0.6)


@pytest.mark.parametrize(("label", "is_mirrored"), [("turn", True), ("turn_left", False)])
def test_a_label_with_a_side_is_never_mirrored(label, is_mirrored, tmp_path):
    still = synth.from_gait("stand", duration_s=4, rate_hz=25).recording
    write(replace(still, gyr_radps=still.acc_mps2 / 9.81, labels=None), tmp_path / f"p1_{label}.csv")
    made = like(tmp_path, 12, placements="pocket", duration_s=3).windows
    assert ((made[..., :3] * made[..., 3:]).sum(axis=(1, 2)) < 0).any() == is_mirrored


def test_with_enough_people_the_splits_share_no_recorded_one(study):
    made = like(study, placements="waist", split="1,0,1")
    assert len(set(zip(made.truth["split"], made.truth["source_subject"], strict=True))) == 2


def test_shards_resume_only_from_the_same_recordings(study, tmp_path):
    folder = shutil.copytree(study, tmp_path / "study")
    recipe = Recipe("like", 3, 6, window=64, folder=folder, placements="waist", shard_subjects=1)
    build_dataset(recipe, tmp_path / "set")
    (tmp_path / "set" / "train-00001.npz").unlink()
    assert build_dataset(replace(recipe), tmp_path / "set").kept_shards == 2
    same = like(folder, 3, placements="waist", duration_s=6)
    np.testing.assert_array_equal(read_windows(tmp_path / "set").windows, same.windows)
    shutil.rmtree(folder / "bob")
    with pytest.raises(InputError, match="another folder"):
        build_dataset(replace(recipe), tmp_path / "set")


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"window": 999}, "too few for a --window"), ({"placements": "head"}, "choose from: thigh, waist")],
)
def test_what_cannot_be_made_is_refused(settings, message, study):
    with pytest.raises(InputError, match=message):
        like(study, **settings)
