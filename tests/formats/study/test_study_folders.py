"""Who, what and where, as found in a study's names, folders, index or pattern."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from imuforge import InputError, write
from imuforge.formats import read_bouts
from imuforge.formats.study.facts import is_at


@pytest.fixture
def study(motion, tmp_path):
    """study("a/b c/d") writes those files; "a/b:walk" gets a label column. Gives the folder."""

    def made(files):
        for file in files.split():
            name, _, label = file.partition(":")
            path, recording = tmp_path / "trials" / f"{name}.csv", motion(1)
            path.parent.mkdir(parents=True, exist_ok=True)
            write(replace(recording, labels=np.full(len(recording), label) if label else None), path)
        return tmp_path / "trials"

    return made


def found(folder, **options):
    """Each bout as subject:activity:placement, and the warnings."""
    notes = []
    bouts = read_bouts(folder, on_note=notes.append, **options)
    facts = " ".join(f"{b.subject}:{b.activity}:{b.placement}".rstrip(":") for b in bouts)
    return facts, " ".join(note.text for note in notes if note.kind == "warning")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ("p1/walk/trial1 p1/walk/trial2 p2/row/trial1", "p1:walk p1:walk p2:row"),
        ("ann/walk/trial1 ann/row/trial1 bob/walk/trial1", "ann:row ann:walk bob:walk"),
        ("row/ann/1 walk/ann/1 walk/bob/1", "ann:row ann:walk bob:walk"),
        ("u01_stairs_up_1 u01_stairs_up_2 u02_eat_soup_1", "u01:stairs_up u01:stairs_up u02:eat_soup"),
        ("SA01_fall_back_1 SA01_walk_1 SE04_fall_back_1", "SA01:fall_back SA01:walk SE04:fall_back"),
        ("ann_row_1 ann_walk_1 bob_walk_1", "ann:row ann:walk bob:walk"),
        ("row_ann walk_ann walk_bob", "ann:row ann:walk bob:walk"),
        ("01_row 01_walk 02_walk", "01:row 01:walk 02:walk"),
        ("Subject01Walk1 Subject02Jog1", "1:Walk 2:Jog"),
        ("a01/p1/s01 a01/p1/s02 a02/p2/s01", "p1:a01 p1:a01 p2:a02"),
        ("p1_gesture_1 p1_gesture_2", "p1:gesture_1 p1:gesture_2"),
        ("p1/walk_2024-05-01_10-00-00 p2/day2/walk_imu", "p1:walk p2:walk"),
        ("ann/0:ski ann/1:row bob/2:ski", "ann:ski ann:row bob:ski"),
        ("ski/ann:ski ski/bob:ski row/ann:row", "ann:row ann:ski bob:ski"),
        ("test/ann/walk train/bob/walk", "ann:walk bob:walk"),
        ("p1/walk ann/walk", "ann:walk p1:walk"),
        ("p1/walk_L_ankle p1/walk_wrist", "p1:walk:left_shank p1:walk:wrist"),
        ("chest/p1_walk watch/p1_walk", "p1:walk:chest p1:walk:wrist"),
        ("p1_walk p1_wash_hand", "p1:walk p1:wash_hand"),
    ],
)
def test_plain_layouts_are_read_with_no_doubt(files, expected, study):
    assert found(study(files)) == (expected, "")


@pytest.mark.parametrize(
    ("files", "expected", "doubt"),
    [
        ("ann:walk bob:walk", "ann:walk bob:walk", "each file is taken for a person"),
        ("walk/1 walk/2 jog/1", "trials:jog trials:walk trials:walk", "one person's"),
        ("ann/row/1 bob/ski/1", "ann:row bob:ski", "a guess"),
        ("ann/s1:walk bob/s1:walk", "s1:walk s1:walk", "so might ann, bob be"),
        ("p1/1 p2/1", "p1:unlabelled p2:unlabelled", "nothing names the activity"),
    ],
)
def test_a_guess_comes_with_a_warning_and_the_remedy(files, expected, doubt, study):
    facts, warnings = found(study(files))
    assert facts == expected and doubt in warnings and "--pattern" in warnings


def test_the_folders_above_one_file_or_one_person_count(study):
    folder = study("p1/walk/trial1 p1/walk/trial2")
    assert found(folder / "p1" / "walk" / "trial1.csv") == ("p1:walk", "")
    assert found(folder / "p1") == found(folder / "p1" / "walk") == ("p1:walk p1:walk", "")


def test_a_pattern_settles_it_and_a_file_that_does_not_fit_is_named(study):
    folder = study("lab/s1-ann_stairs_up_left_wrist:old lab/s2-ann_row_right_wrist stray")
    facts, warnings = found(folder, pattern="*-{subject}_{activity}_{side}_{placement}.csv")
    assert facts == "ann:stairs_up:left_wrist ann:row:right_wrist"
    assert warnings.startswith("stray is left out: its path does not fit") and "to be sure" not in warnings


@pytest.mark.parametrize("pattern", ["*", "{who}", "{subject", "{subject}{activity}", "{subject}_{subject}"])
def test_bad_patterns_are_refused(pattern, study):
    with pytest.raises(InputError, match="--pattern"):
        read_bouts(study("a"), pattern=pattern)


def test_an_index_serves_its_folder_a_subfolder_and_a_zip(study, tmp_path):
    folder = study("x/a x/b y/a")
    (folder / "index.csv").write_text(
        "File,Set,Participant,Activity,Position,Side\nx/a.csv,x,ann,ski,wrist,left\nx\\b,x,bob,row,belt,\n"
        "y/a.csv,y,ann,ski,wrist,\n"
    )
    whole = ("x/ann:ski:left_wrist x/bob:row:waist y/ann:ski:wrist", "")
    assert found(folder) == found(shutil.make_archive(tmp_path / "all", "zip", tmp_path, "trials")) == whole
    assert found(folder / "x") == ("ann:ski:left_wrist bob:row:waist", "")
    assert found(folder / "x", select="subject=bob")[0] == found(folder / "x", placements=["hip"])[0] == "bob:row:waist"
    with pytest.raises(InputError, match="no file is of placement=head; choose from: left_wrist, waist"):
        read_bouts(folder / "x", placements=["head"])


@pytest.mark.parametrize(
    ("index", "warning"),
    [
        ("who,what\nann,ski\n", "no column is called file"),
        ("file,subject\np1_walk.csv,p1\n", "no row for 1 file(s): p2_walk.csv"),
        ("file,subject\np1_walk.csv,a\np1_walk.csv,b\n", "two rows disagree"),
    ],
)
def test_a_faulty_index_is_reported_and_the_names_serve(index, warning, study):
    folder = study("p1_walk p2_walk")
    (folder / "index.csv").write_text(index)
    facts, warnings = found(folder)
    assert facts == "p1:walk p2:walk" and warning in warnings and "left out" not in warnings


def test_sensors_in_one_file_side_by_side_or_in_turn(clean, tmp_path):
    table = clean.to_dataframe()
    wide = [table.time_s, *(table.iloc[:, 1:].add_prefix(f"{name}_") for name in ("left_wrist", "waist"))]
    pd.concat(wide, axis=1).to_csv(tmp_path / "p1_walk.csv", index=False)
    pd.concat(table.assign(device=name) for name in ("chest", "B7")).to_csv(tmp_path / "p2_walk.csv", index=False)
    assert found(tmp_path) == ("p1:walk:left_wrist p1:walk:waist p2:walk:chest p2:walk:B7", "")


def test_a_placement_with_no_side_is_either():
    assert is_at("left_wrist", "watch") and is_at("wrist", "left-wrist") and not is_at("left_wrist", "right_wrist")


def test_a_real_index_above_the_folder(real_data):
    bouts = read_bouts(real_data / "everyday" / "hugadb" / "foot", select="subject=s01", placements=["left_foot"])
    assert {(bout.subject, bout.placement) for bout in bouts} == {("s01", "left_foot")}
