"""Small copies of the public data sets' layouts, read as bouts and prepared."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, read, write
from imuforge.core.units import GRAVITY_MPS2 as G
from imuforge.formats import read_bouts, read_windows
from imuforge.formats.datasets import Excluded, each_bout
from imuforge.formats.options import Options
from imuforge.jobs.prepare.bouts import Preparation, prepare
from imuforge.jobs.prepare.orientation import turned, upright_axes


@pytest.fixture
def wisdm(table, motion, tmp_path):
    """As in the original: the sensors differ in rate and in stamps, and the activities are out of order in time."""
    for device, subject, rates_hz in [("phone", 1600, (20, 20)), ("phone", 1641, (50, 25)), ("watch", 1600, (20, 20))]:
        for sensor, rate_hz, lag_s in zip(("accel", "gyro"), rates_hz, (0, 0.013), strict=True):
            parts = []
            for activity, start_s, duration_s in [("A", 9000, 25), ("B", 5000, 17), ("D", 7000, 25)]:
                bout = motion(duration_s, rate_hz, lag_s)
                values = bout.acc_mps2 if sensor == "accel" else bout.gyr_radps
                parts.append(([activity] * len(bout), np.rint((start_s + bout.time_s) * 1e9).astype(int), values))
            name = f"raw/{device}/{sensor}/data_{subject}_{sensor}_{device}.txt"
            table("", subject, *map(np.concatenate, zip(*parts, strict=True)), name=name, end=";\n")
    return tmp_path / "raw"


def test_a_wisdm_file_finds_its_gyroscope_in_the_sibling_folder(wisdm, motion, same):
    path = wisdm / "phone" / "accel" / "data_1600_accel_phone.txt"
    with pytest.raises(InputError, match="--select activity=A"):
        read(path)
    same(read(path, select="activity=A"), motion(25, 20)[1:], atol=0.02)


def test_wisdm_is_aligned_trimmed_and_resampled(wisdm, motion):
    prepared = prepare(wisdm, Preparation(orient="none"))
    assert [(b.subject, b.activity) for b in prepared.bouts] == [
        (s, a) for s in ("1600", "1641") for a in ("walk", "sit")
    ]
    assert ["watch" in item.name or "too short" in item.reason for item in prepared.excluded] == [True] * 3
    for bout, start_s in zip(prepared.bouts[::2], (15.05, 15.02), strict=True):
        assert bout.recording.rate_hz == pytest.approx(20)
        np.testing.assert_allclose(bout.recording.gyr_radps[:190], motion(9.5, 20, start_s).gyr_radps, atol=0.03)
    assert len(prepare(wisdm, Preparation(skip_s=0, activities=["B"]), select="file=watch").bouts) == 1


def test_orientation_is_one_proper_rotation_whatever_the_mount(motion):
    phone = motion(20)
    phone = replace(phone, gyr_radps=phone.gyr_radps + 0.3 * phone.gyr_radps**2)
    upright = turned(phone, upright_axes(phone))
    np.testing.assert_allclose(upright.acc_mps2.mean(axis=0)[[0, 2]], 0, atol=1e-9)
    for mount in Rotation.random(5, rng=0).as_matrix():
        axes = upright_axes(held := turned(phone, mount))
        assert np.linalg.det(axes) == pytest.approx(1)
        np.testing.assert_allclose(turned(held, axes).gyr_radps, upright.gyr_radps, atol=1e-9)


@pytest.mark.parametrize("up", [(0, 1, 0), (0, -1, 0), (1, 0, 0), (0.6, 0, -0.8)])
def test_a_sensor_at_rest_is_stood_upright(up, clean):
    still = replace(clean, acc_mps2=0 * clean.acc_mps2 + up, gyr_radps=0 * clean.gyr_radps)
    axes = upright_axes(still)
    np.testing.assert_allclose(axes @ axes.T, np.eye(3), atol=1e-12)
    np.testing.assert_allclose(axes @ up, [0, np.linalg.det(axes), 0], atol=1e-12)


def test_motionsense_has_its_rate_and_activities_in_no_file(table, clean, same, tmp_path):
    header = "," + ",".join(
        f"{name}.{axis}" for name in ("gravity", "rotationRate", "userAcceleration") for axis in "xyz"
    )
    for name in ("ups_3/sub_2.csv", "wlk_7/sub_10.csv"):
        table(header, np.arange(len(clean)), -clean.acc_mps2 / G, clean.gyr_radps, 0, 0, 0, name=name)
    bouts = read_bouts(tmp_path, rate_hz=20)
    assert [(bout.subject, bout.activity) for bout in bouts] == [("2", "stairs_up"), ("10", "walk")]
    same(bouts[0].recording, clean)


def test_hapt_is_pairs_of_headerless_files_and_a_list_of_spans(table, clean, same, tmp_path):
    table("", clean.gyr_radps, name="hapt/RawData/gyro_exp03_user02.txt", sep=" ")
    acc = table("", clean.acc_mps2 / G, name="hapt/RawData/acc_exp03_user02.txt", sep=" ")
    (acc.parent / "labels.txt").write_text("1 1 5 1 99\n3 2 1 11 110\n3 2 7 151 300\n")
    (tmp_path / "hapt" / "activity_labels.txt").write_text("1 WALKING   \n7 STAND_TO_SIT\n")
    same(read(acc), clean)
    for path in (tmp_path / "hapt", shutil.make_archive(tmp_path / "all", "zip", tmp_path, "hapt")):
        bouts = read_bouts(path)
        assert [(bout.subject, bout.activity) for bout in bouts] == [("2", "walk"), ("2", "STAND_TO_SIT")]
        same(bouts[0].recording, clean[10:110])
    (tmp_path / "hapt" / "features.txt").write_text("tBodyAcc-Mean-1\n")
    assert not any(isinstance(found, Excluded) for found in each_bout(tmp_path / "hapt", Options()))


def test_uci_hars_windows_are_joined_up_again(table, motion, same, tmp_path):
    walk = motion(6.4)
    rows = 64 * np.arange(4)[:, None] + np.arange(128)
    for split, subject in (("train", 1), ("test", 2)):
        for name, values in (
            ("total_acc", walk.acc_mps2 / G),
            ("body_acc", walk.acc_mps2),
            ("body_gyro", walk.gyr_radps),
        ):
            for axis, signal in zip("xyz", values.T, strict=True):
                table("", "", signal[rows], name=f"{split}/Inertial Signals/{name}_{axis}_{split}.txt", sep="  ")
        (tmp_path / split / f"y_{split}.txt").write_text("2\n" * 4)
        (tmp_path / split / f"subject_{split}.txt").write_text(f"{subject}\n" * 4)
    assert read_windows(tmp_path).windows.shape == (8, 128, 6)
    same(read(tmp_path, select="subject=2"), walk)
    assert [(bout.subject, bout.activity) for bout in read_bouts(tmp_path)] == [("2", "stairs_up"), ("1", "stairs_up")]


def test_any_labelled_recording_becomes_windows_or_bouts(cli, motion, tmp_path):
    source = tmp_path / "sub_4.csv"
    write(replace(motion(20), labels=np.repeat(["../walk", "=hop", "sit"], [500, 400, 100])), source)
    done = cli("prepare", source, "-o", tmp_path / "w.npz", "--rate", 25, "--window", 50, "--overlap", 0, "--json")
    assert "sit" in json.loads(done.out)["excluded"][0]["name"]
    windows = read_windows(tmp_path / "w.npz")
    assert (windows.rate_hz, set(windows.subjects), list(windows.labels)) == (25, {"4"}, ["../walk"] * 5 + ["=hop"] * 4)
    assert cli("prepare", source, "-o", tmp_path / "bouts", "--orient", "subject").code == 0
    assert pd.read_csv(tmp_path / "bouts" / "bouts.csv").excluded.notna().tolist() == [False, False, True]
    assert {(bout.subject, bout.activity) for bout in read_bouts(tmp_path / "bouts")} == {
        ("4", "../walk"),
        ("4", "=hop"),
    }
    assert "not an empty folder" in cli("prepare", source, "-o", tmp_path / "bouts").err


def test_one_bad_file_is_listed_and_a_folder_names_its_activity(clean, tmp_path):
    (tmp_path / "walk").mkdir()
    write(clean, tmp_path / "walk" / "ann.csv")
    (tmp_path / "walk" / "bad.csv").touch()
    prepared = prepare(tmp_path)
    assert [(bout.subject, bout.activity) for bout in prepared.bouts] == [("ann", "walk")]
    assert [item.name for item in prepared.excluded] == ["walk/bad"]


@pytest.mark.parametrize(
    ("option", "message"),
    [("--skip=-1", "--skip"), ("--skip=99", "too short"), ("--window=999", "too few"), ("--overlap=1", "--overlap"),
     ("--orient=up", "choose from"), ("--activities=swim", "choose from: a"), ("--resample=0", "--resample")],
)  # fmt: skip
def test_bad_options_write_nothing(option, message, cli, clean, tmp_path):
    write(clean, tmp_path / "a.csv")
    done = cli("prepare", tmp_path / "a.csv", "-o", tmp_path / "w.npz", option)
    assert done.code == 2 and message in done.err and not (tmp_path / "w.npz").exists()


def test_real_wisdm_with_repeated_stamps_and_with_gaps(real_data):
    prepared = prepare(real_data / "wisdm", select=["subject=1629", "subject=1641"])
    assert [(bout.subject, round(bout.recording.duration_s)) for bout in prepared.bouts] == [("1629", 150)]
    assert len(prepared.excluded) == 3


def test_activities_are_selected_by_their_common_names_or_their_folders(wisdm, clean, tmp_path):
    assert [bout.activity for bout in read_bouts(wisdm, select="activity=walk")] == ["walk"] * 2
    with pytest.raises(InputError, match="no row has activity=swim"):
        read_bouts(wisdm, select="activity=swim")
    for activity in ("row", "ski"):
        (tmp_path / "own" / activity).mkdir(parents=True)
        write(clean, tmp_path / "own" / activity / "ann.csv")
    assert [bout.activity for bout in read_bouts(tmp_path / "own", select="activity=ski")] == ["ski"]
    with pytest.raises(InputError, match="no file is of activity=swim"):
        read_bouts(tmp_path / "own", select="activity=swim")
