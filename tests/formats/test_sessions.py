"""Folders, archives and files that hold more than one thing, the options that settle them, and the limits."""

import gzip
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

from imuforge import InputError, Trajectory, read, write
from imuforge.formats import check_not_input, find_recordings, limits
from imuforge.formats.parsing import workbooks

XYZ = "time,x,y,z"
BOTH = "time,ax,ay,az,gx,gy,gz"


@pytest.fixture
def pair(table, clean):
    def save(acc_name, gyr_name):
        table(XYZ, clean.time_s, clean.gyr_radps, name=gyr_name)
        return table(XYZ, clean.time_s, clean.acc_mps2, name=acc_name)

    return save


def test_a_batch_is_told_from_a_session(pair, clean, same, tmp_path):
    session = pair("phone/Accelerometer.csv", "phone/Gyroscope.csv").parent
    (session / "Light.csv").write_text("time,lux\n1,2\n2,3\n")
    pairs = [pair("berlin_acc.csv", "berlin_gyro.csv"), pair("acc_left.csv", "gyro_left.csv")]
    write(clean, tmp_path / "own.csv")
    write(clean, tmp_path / "own.xlsx")
    write(Trajectory(clean.time_s, clean.acc_mps2), tmp_path / "own.truth.csv")
    (tmp_path / "README.txt").write_text("words")
    (tmp_path / "broken.csv").write_text("words")
    assert find_recordings(session) == [session]
    expected = [session, *pairs, *(tmp_path / name for name in ("own.csv", "own.xlsx", "broken.csv"))]
    assert find_recordings(tmp_path) == sorted(expected)
    for path in expected[:-1]:
        same(read(path), clean)
    with pytest.raises(InputError, match=r"5 recordings.*--select file="):
        read(tmp_path)
    same(read(tmp_path, select="file=left"), clean)


@pytest.mark.parametrize(
    "names", [("accel/s1.csv", "gyro/s1.csv"), ("acc_120001.txt", "gyro_120002.txt"), ("acce.txt", "gyro.txt")]
)
def test_a_session_however_its_files_are_named(names, pair, clean, same, tmp_path):
    pair(*names)
    same(read(tmp_path), clean)
    assert find_recordings(tmp_path) == [tmp_path]


def test_no_file_of_a_session_can_be_the_output(pair, tmp_path):
    source = pair("Accelerometer.csv", "Gyroscope.csv")
    for path in (source, tmp_path):
        with pytest.raises(InputError, match="also an input"):
            check_not_input(tmp_path / "Gyroscope.csv", path)


def test_sensors_on_different_clocks_are_refused(table, clean, tmp_path):
    table(XYZ, clean.time_s, clean.acc_mps2, name="acc.csv")
    table(XYZ, clean.time_s + 100, clean.gyr_radps, name="gyro.csv")
    with pytest.raises(InputError, match="do not overlap"):
        read(tmp_path)


def test_a_workbook_with_a_sheet_for_each_sensor(clean, same, tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"property": ["version"], "value": ["1.1"]}).to_excel(book, sheet_name="Metadata Device")
        for name, values in (("Accelerometer", clean.acc_mps2), ("Gyroscope", clean.gyr_radps)):
            pd.DataFrame(np.c_[clean.time_s, values], columns=XYZ.split(",")).to_excel(book, sheet_name=name)
    same(read(tmp_path / "a.xlsx"), clean)


def test_pressure_from_a_file_of_its_own(table, clean, tmp_path):
    write(clean, source := tmp_path / "walk.imu.csv")
    slow_s = np.arange(0.2, 7)
    barometer = table("time_s,pressure (kPa)", slow_s, 99 + slow_s / 100, name="walk.pressure.csv")
    assert read(source).pressure_hpa is None
    for found in (read(source, pressure=barometer), read(source, pressure=tmp_path), read(tmp_path)):
        np.testing.assert_allclose(found.pressure_hpa[10:], 990 + clean.time_s[10:] / 10)
    with pytest.raises(InputError, match="do not cover"):
        read(source, pressure=table("time_s,pressure_hpa", slow_s + 60, 990, name="late.csv"))


@pytest.mark.parametrize("tags", [("left_", "right_"), ("imu1.", "imu2."), ("", "")])
def test_sensors_side_by_side_must_be_chosen(tags, table, clean, same):
    header = ",".join(["time", *(f"{tag}{kind}_{a}" for tag in tags for kind in ("acc", "gyr") for a in "xyz")])
    path = table(header, clean.time_s, -clean.acc_mps2, clean.gyr_radps, clean.acc_mps2, clean.gyr_radps)
    with pytest.raises(InputError, match="--select sensor=") as refusal:
        read(path)
    same(read(path, select={"sensor": str(refusal.value).rpartition("|")[2]}), clean)


def test_activities_recorded_apart_must_be_chosen(table, clean, same):
    twice = [np.concatenate([values] * 2) for values in (clean.time_s, clean.acc_mps2, clean.gyr_radps)]
    twice[1][:300] *= -1
    path = table(f"{BOTH},activity", *twice, np.repeat(["sit", "walk"], 300))
    with pytest.raises(InputError, match="--select activity=sit"):
        read(path)
    same(read(path, select="activity=walk"), clean)
    assert list(read(path, select="activity=all").labels[[0, -1]]) == ["sit", "walk"]


@pytest.mark.parametrize(
    "columns",
    [
        "_,t_ms,gyr,acc",
        ["", "time [ms]", "wx", "wy", "wz", "ax", "ay", "az"],
        "time=when,gyr_x=roll,gyr_y=pitch,gyr_z=5,acc_x=V,acc_y=ML,acc_z=AP",
        {"when": "time", "roll": "gyr_x", "pitch": "gyr_y", "yaw": "gyr_z", "V": "ax", "ML": "ay", "AP": "az"},
    ],
)
def test_columns_by_place_or_by_name(columns, table, clean, same):
    path = table("time,when,roll,pitch,yaw,V,ML,AP", 7, 1000 * clean.time_s, clean.gyr_radps, clean.acc_mps2)
    same(read(path, columns=columns), clean)


@pytest.mark.parametrize(
    "options",
    [
        {"rate_hz": 0},
        {"rate_hz": np.nan},
        {"acc_unit": "dps"},
        {"acc_unit": "0/g"},
        {"gyr_unit": "g"},
        {"time_unit": "m"},
        {"select": "walk"},
        {"select": "colour=red"},
        {"columns": "acc,acc,acc"},
        {"columns": "time=nope"},
        {"columns": "time,ax=1"},
        {"encoding": "rot13"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(options, table, clean):
    with pytest.raises(InputError, match="--" + next(iter(options)).removesuffix("_hz").replace("_", "-")):
        read(table(BOTH, clean.time_s, clean.acc_mps2, clean.gyr_radps), **options)


def test_an_archive_writes_nothing_wherever_its_names_point(table, clean, same, tmp_path, monkeypatch):
    text = table(BOTH, clean.time_s, clean.acc_mps2, clean.gyr_radps).read_text()
    (tmp_path / "in").mkdir()
    monkeypatch.chdir(tmp_path / "in")
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("../escaped.csv", text)
    same(read("a.zip"), clean)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.zip", "in", "log.csv"]


def test_a_pickled_array_is_not_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.full((3, 7), {}, dtype=object))
    with pytest.raises(InputError, match="plain numbers"):
        read(tmp_path / "a.npy", columns="time,acc,gyr")


@pytest.mark.parametrize(
    ("content", "limit", "message"),
    [
        (b"1" * 2**20, {}, "line is longer"),
        (b"1,2\n" * 2**17 + b"1" * 2**19 + b"\n1,2\n", {}, "line is longer"),
        (b"1," * 3000 + b"\n", {}, "3,000 columns"),
        (b"1,2\n" * 999, {"MAX_CELLS": 200}, "cells"),
        (b"1,2\n" * 999, {"MAX_BYTES": 200}, "GiB"),
        (gzip.compress(b"1,2\n" * 2**18), {"PACKING_RATIO_FROM_BYTES": 2**16}, "times its size"),
    ],
    ids=range(6),
)
def test_limits(content, limit, message, tmp_path, monkeypatch):
    for name, value in limit.items():
        monkeypatch.setattr(limits, name, value)
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.csv")


def test_headerless_files_may_have_their_time_last(table, clean, same, tmp_path):
    table("", clean.acc_mps2, clean.time_s, name="accel.csv")
    table("", clean.gyr_radps, clean.time_s, name="gyro.csv")
    same(read(tmp_path), clean)


def test_headerless_files_with_more_columns_ask_for_them(table, clean, same, tmp_path):
    table("", clean.time_s, 7, clean.acc_mps2, name="Accelerometer.csv")
    table("", clean.time_s, 7, clean.gyr_radps, name="Gyroscope.csv")
    with pytest.raises(InputError, match="--columns time,_,x,y,z"):
        read(tmp_path)
    same(read(tmp_path, columns="time,_,x,y,z"), clean)


def test_two_sensors_called_xyz_are_no_trajectory(table, clean):
    with pytest.raises(InputError, match="--columns"):
        read(table("t,x,y,z,x,y,z", clean.time_s, clean.acc_mps2, clean.gyr_radps))


def test_a_tar_archive_is_not_read_as_one_table(table, clean, tmp_path):
    table("t,ax,ay,az,gx,gy,gz", clean.time_s, clean.acc_mps2, clean.gyr_radps, name="in/log.csv")
    with pytest.raises(InputError, match="unpack it"):
        read(shutil.make_archive(str(tmp_path / "packed"), "gztar", tmp_path / "in"))


def test_reading_tells_its_progress(table, clean):
    path, told = table("t,ax,ay,az,gx,gy,gz", clean.time_s, clean.acc_mps2, clean.gyr_radps), []
    read(path, progress=lambda *both: told.append(both))
    assert told[-1] == (path.stat().st_size,) * 2


def test_a_workbook_is_parsed_once_until_it_changes(cli, motion, tmp_path, monkeypatch):
    parsed, parse = [], workbooks.sheets_of
    monkeypatch.setattr(workbooks, "sheets_of", lambda opener: parsed.append(1) or parse(opener))
    for count, duration_s in enumerate((2, 3), 1):
        write(motion(duration_s), tmp_path / "log.xlsx")
        assert f" {50 * duration_s}\n" in cli("inspect", tmp_path / "log.xlsx").out
        assert len(parsed) == count
