"""A study prepared: postures kept, people kept apart, sensors kept in step."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, Recording, write
from imuforge.core.units import GRAVITY_MPS2 as G
from imuforge.formats import read_windows
from imuforge.jobs.prepare import Preparation, prepare
from imuforge.jobs.prepare.splits import split_of_each


def swaying(path, up=(0, 0, 1), start_s=0, duration_s=6, gyroscope=True):
    """The surge along x is a function of the clock alone, so sensors that are in step read alike."""
    time_s = start_s + np.arange(round(25 * duration_s)) / 25
    wave = np.sin(3 * time_s)[:, None]
    path.parent.mkdir(parents=True, exist_ok=True)
    write(Recording(time_s, G * np.array(up) + wave * [1, 0, 0], wave * [0, 0.4, 0] if gyroscope else None), path)


def warnings_of(prepared):
    return " ".join(note.text for note in prepared.notes if note.kind == "warning")


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("orient", ["bout", "subject"])
def test_lying_stays_level_however_each_person_wears_the_sensor(orient, gyroscope, tmp_path):
    for person, seat in zip(("p1", "p2"), Rotation.from_rotvec([[0, 0, 0], [2, 0, 0]]), strict=True):
        for activity, up in (("stand", (0, 0, 1)), ("lie", (0, 1, 0))):
            swaying(tmp_path / f"{person}_{activity}_1.csv", seat.apply(up), gyroscope=gyroscope)
    windows = prepare(tmp_path, Preparation(orient=orient)).windows()
    assert windows.has_gyroscope == gyroscope
    np.testing.assert_allclose(windows.windows[..., 1].mean(axis=1) / G, windows.labels == "stand", atol=0.02)
    lying = prepare(tmp_path, Preparation(orient=orient, activities="lie"))
    assert abs(lying.windows().windows[..., 1].mean()) < 0.2 and not warnings_of(lying)
    assert "comes out upright" in warnings_of(prepare(tmp_path, Preparation(orient=orient), select="activity=lie"))


def test_a_clip_of_exactly_the_least_duration_is_kept(tmp_path):
    swaying(tmp_path / "p1_walk.csv", duration_s=5)
    swaying(tmp_path / "p1_jog.csv", duration_s=4.96)
    prepared = prepare(tmp_path)
    assert [len(bout.recording) for bout in prepared.bouts] == [125]
    assert "no bout of jog is left" in warnings_of(prepared)


def test_the_command_says_what_it_found_and_splits_by_subject(cli, tmp_path):
    for person in range(1, 5):
        for trial in (1, 2):
            swaying(tmp_path / "study" / f"p{person}" / "walk" / f"trial{trial}.csv")
    (tmp_path / "study" / "p1" / "walk" / "trial3.csv").write_text("no,signal\n")
    done = cli("prepare", tmp_path / "study", "-o", tmp_path / "w.npz", "--split", "2,1,1")
    assert "4 subject(s), from the paths: p1, p2, p3, p4" in done.err and "excluded p1/walk/trial3" in done.out
    windows = read_windows(tmp_path / "w.npz")
    pairs = set(zip(windows.subjects, windows.truth["split"], strict=True))
    assert sorted(split for _, split in pairs) == ["test", "train", "train", "validation"]
    assert cli("prepare", tmp_path / "study", "-o", tmp_path / "w.npz", "--split", "1,1").code == 2


@pytest.mark.parametrize(("people", "sizes"), [(1, [1, 0, 0]), (2, [1, 0, 1]), (3, [1, 1, 1]), (20, [16, 2, 2])])
def test_every_split_gets_someone_while_there_are_people(people, sizes):
    splits = list(split_of_each([f"p{k}" for k in range(people)], (0.8, 0.1, 0.1), seed=0).values())
    assert [splits.count(name) for name in ("train", "validation", "test")] == sizes


def test_sensors_together_share_a_clock_and_survive_a_folder_of_bouts(cli, tmp_path):
    for trial, start_s in ((1, 100), (2, 200)):
        swaying(tmp_path / "study" / "wrist" / f"ann_walk_{trial}.csv", (0, 1, 0), start_s, 8)
        swaying(tmp_path / "study" / "waist" / f"ann_walk_{trial}.csv", (0, 0, 1), start_s + 1.013, 8)
    swaying(tmp_path / "study" / "wrist" / "bob_walk_1.csv")
    options = ("--placement", "wrist,waist", "--together", "--orient", "none", "--json")
    done = cli("prepare", tmp_path / "study", "-o", tmp_path / "bouts", *options)
    assert [item["name"] for item in json.loads(done.out)["excluded"]] == ["wrist/bob_walk_1 (walk)"]
    assert cli("prepare", tmp_path / "bouts", "-o", tmp_path / "w.npz", *options).code == 0
    windows = read_windows(tmp_path / "w.npz")
    assert (windows.placements, windows.windows.shape, set(windows.subjects)) == (
        ("wrist", "waist"),
        (8, 64, 12),
        {"ann"},
    )
    np.testing.assert_allclose(windows.windows[..., 0], windows.windows[..., 6], atol=0.005)
    np.testing.assert_allclose(windows.windows[..., [1, 8]], G, atol=1e-3)
    apart = prepare(tmp_path / "study").windows()
    assert apart.windows.shape[2] == 6 and set(apart.truth["placement"]) == {"wrist", "waist"}


def test_together_needs_to_know_the_sensors(tmp_path):
    swaying(tmp_path / "p1_walk.csv")
    with pytest.raises(InputError, match="nothing says which sensor"):
        prepare(tmp_path, Preparation(together=True))


def test_a_file_with_no_gyroscope_among_others_is_named(tmp_path):
    swaying(tmp_path / "p1" / "walk.csv")
    swaying(tmp_path / "p2" / "walk.csv", gyroscope=False)
    prepared = prepare(tmp_path)
    assert not prepared.windows().has_gyroscope and "p2/walk" in warnings_of(prepared)
    swaying(tmp_path / "p3" / "walk.csv")
    prepared = prepare(tmp_path)
    assert prepared.windows().has_gyroscope and [item.name for item in prepared.excluded] == ["p2/walk"]


def test_real_sensors_numbered_apart_are_paired_in_order(real_data):
    how = Preparation(placements="left_thigh,right_thigh", together=True, activities="stairs_up", min_duration_s=4)
    prepared = prepare(real_data / "everyday/dsads/thigh", replace(how, orient="none"), select="file=p1_stairs_up")
    left, right = np.moveaxis(prepared.windows(100).windows[..., [5, 11]], 2, 0)
    assert len(left) == 12 and min(abs(np.corrcoef(a, b)[0, 1]) for a, b in zip(left, right, strict=True)) > 0.5
