"""`inspect` and `convert`."""

import json
from dataclasses import replace

import numpy as np
import pytest

from imuforge import Trajectory, read, read_trajectory, write
from imuforge.core.units import GRAVITY_MPS2


@pytest.fixture
def messy(table, clean):
    rows = np.r_[:100, 99:150, 200:300]
    columns = 1000 * clean.time_s, clean.acc_mps2 / GRAVITY_MPS2, np.degrees(clean.gyr_radps)
    return table("time;ax;ay;az;gx;gy;gz", *(column[rows] for column in columns), sep=";")


def test_inspect_tells_what_was_read_assumed_and_repaired(cli, messy):
    facts = json.loads(cli("inspect", messy, "--json").out)
    assert (facts["rate_hz"], facts["jitter_ms"]) == pytest.approx((50, 0))
    assert facts["gaps"] == [pytest.approx({"at_s": 2.98, "duration_s": 1.02})]
    assert {note["kind"] for note in facts["notes"]} == {"read", "assumed", "repaired", "warning"}
    text = cli("inspect", messy).out
    assert all(word in text for word in ("deg/s", "repeated", "1.02 s at 3.0 s", facts["placement"]))


def test_inspect_plots_any_label_as_plain_text(cli, clean, tmp_path):
    write(replace(clean, labels=np.repeat([r"$\oops{$", "走る"], 150))[np.r_[:100, 140:300]], tmp_path / "a.csv")
    assert cli("inspect", tmp_path / "a.csv", "--plot", tmp_path / "a.svg").code == 0
    assert "oops" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert cli("inspect", tmp_path / "a.csv", "--plot", tmp_path / "a.csv").code == 2


def test_convert_writes_si_and_tells_its_guesses(cli, messy, clean, same, tmp_path):
    done = cli("convert", messy, "-o", tmp_path / "a.parquet")
    assert done.code == 0 and "deg/s" in done.err
    same(read(tmp_path / "a.parquet"), clean[np.r_[:150, 200:300]])
    cli("convert", messy, "-o", tmp_path / "b.csv", "--resample", 20)
    assert read(tmp_path / "b.csv").rate_hz == pytest.approx(20)


def test_convert_never_lands_on_its_input(cli, messy):
    before = messy.read_bytes()
    assert cli("convert", messy, "-o", messy).code == 2 and messy.read_bytes() == before


def test_trajectories_are_inspected_and_converted(cli, tmp_path):
    write(Trajectory([0, 1, 2], [[0, 0, 0], [3, 4, 0], [3, 4, 1]]), tmp_path / "a.csv")
    assert json.loads(cli("inspect", tmp_path / "a.csv", "--json").out)["length_m"] == 6
    assert cli("convert", tmp_path / "a.csv", "-o", tmp_path / "a.tum").code == 0
    assert read_trajectory(tmp_path / "a.tum").pos_m[-1].tolist() == [3, 4, 1]


def test_a_bare_array_of_windows_is_sent_to_validate(cli, tmp_path):
    np.save(tmp_path / "made.npy", np.zeros((4, 50, 6)))
    assert "imuforge validate" in cli("inspect", tmp_path / "made.npy").err


def test_an_accelerometer_called_xyz_does_not_pass_for_positions(cli, table, clean):
    shaken = clean.acc_mps2 + np.random.default_rng(0).normal(0, 0.1, clean.acc_mps2.shape)
    path = table("time,x,y,z", clean.time_s, shaken)
    assert "are an accelerometer's" in cli("inspect", path).out
    assert "look like" in cli("synth", "trajectory", path, "-o", path.with_name("out.csv")).err
    assert "trajectory" in cli("inspect", table("time,x,y,z", clean.time_s, clean.acc_mps2 / 9.8)).out
