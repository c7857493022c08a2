import gzip
import random

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import InputError, sim, synth
from imuforge.formats import kind_of
from imuforge.formats.registry import read_as
from tests.scenes import person, spiral


def exported(cli, track, folder):
    imuforge.write(track, folder / "track.csv")
    assert cli("unity", "export", folder / "track.csv", "-o", folder / "out.csv").code == 0
    return folder / "out.csv"


@pytest.mark.parametrize(("start_s", "step_s"), [(0, 0.02), (1.7e9, 0.05), (3, 1)])
def test_the_export_reads_back_on_random_rotations(cli, tmp_path, start_s, step_s):
    locked = Rotation.from_euler("yxz", [[30, 90, 50], [-70, -90, 10]], degrees=True)
    turns, pos_m = (
        Rotation.concatenate([locked, Rotation.random(198, rng=0)]),
        np.random.default_rng(1).normal(size=(200, 3)),
    )
    time_s, states = start_s + step_s * np.arange(200), ["walk"] * 100 + ["=sit"] * 100
    path = exported(cli, imuforge.Trajectory(time_s, pos_m, turns.as_quat(scalar_first=True), state=states), tmp_path)
    track = imuforge.read_trajectory(path)
    np.testing.assert_allclose(track.time_s, time_s, rtol=0, atol=1e-5)
    np.testing.assert_allclose(track.pos_m, pos_m - pos_m[0], atol=1e-5)
    np.testing.assert_allclose(track.vel_mps, np.gradient(pos_m, step_s, axis=0), atol=0.01)
    assert (Rotation.from_quat(track.quat_wxyz, scalar_first=True) * turns.inv()).magnitude().max() < 1e-6
    assert track.state.tolist() == states


def test_the_export_gives_the_tracks_signals_and_is_still_a_recording(cli, tmp_path):
    path, ideal = exported(cli, spiral(), tmp_path), synth.from_trajectory(spiral(), sensor="ideal").recording
    assert cli("synth", "trajectory", path, "-o", tmp_path / "imu.csv", "--sensor", "ideal").code == 0
    assert kind_of(path) == "recording"
    for recording in map(imuforge.read, (tmp_path / "imu.csv", path)):
        np.testing.assert_allclose(recording.acc_mps2, ideal.acc_mps2, atol=0.02)
        np.testing.assert_allclose(recording.gyr_radps, ideal.gyr_radps, atol=1e-3)
        assert recording.labels.tolist() == spiral().state.tolist()


@pytest.fixture(scope="module")
def log():
    scene = person(rows=30)
    table = scene.to_dataframe()
    table.insert(2, "parent", table.body.map({body.name: body.parent for body in scene.bodies}))
    return table[~table.body.isin(["world", "pocket sensor"])].round(6)


def test_a_skeleton_reads_the_same_packed_from_a_spreadsheet_or_cut_off(log, tmp_path):
    plain = log.to_csv(index=False).encode()
    variants = {"a.csv": plain, "b.csv.gz": gzip.compress(plain), "c.csv": plain[:-200]}
    variants["d.csv"] = log.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n").encode("utf-8-sig")
    variants["e.csv"] = log.sample(frac=1, random_state=0).to_csv(index=False).encode()
    for name, data in variants.items():
        (tmp_path / name).write_bytes(data)
        capture = read_as("mocap", tmp_path / name)
        assert (kind_of(tmp_path / name), len(capture), capture.notes and name) in [
            ("mocap", 30, ()),
            ("mocap", 29, "c.csv"),
        ]
        assert capture.frame_s == pytest.approx(1 / 30, rel=1e-4)
        np.testing.assert_allclose(capture.poses["left_shank"][:, :3] - (0, 0, -0.245 * 1.72), 0, atol=1e-4)


def test_a_log_that_stutters_is_warned_of(log, tmp_path):
    held = log.copy()
    for step in range(5, 30, 5):
        held.iloc[17 * step : 17 * (step + 1), 3:] = log.iloc[17 * (step - 1) : 17 * step, 3:].to_numpy()
    held.to_csv(tmp_path / "a.csv", index=False)
    assert "Lock Frames" in read_as("mocap", tmp_path / "a.csv").notes[0].text


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda log: log.drop(columns="quat_w"), "needs the columns quat_w"),
        (lambda log: log[log.body != "torso"], "does not hang from"),
        (lambda log: log.assign(time_s=log.time_s + 9 * (log.time_s > 0.5)), "a gap of 9"),
        (lambda log: log.head(17), "0 bones"),
    ],
)
def test_a_broken_log_gets_one_line(cli, log, tmp_path, spoil, cause):
    spoil(log).to_csv(tmp_path / "a.csv", index=False)
    done = cli("synth", "mocap", tmp_path / "a.csv", "-o", tmp_path / "imu.csv")
    assert (done.code, done.err.count("\n"), cause in done.err) == (2, 1, True), done.err


@pytest.mark.filterwarnings("error")
def test_mutated_files_are_read_or_refused(cli, log, tmp_path):
    seeds = [(log.head(17 * 8).to_csv(index=False).encode(), sim.mocap_clip)]
    seeds.append((exported(cli, spiral(duration_s=0.4), tmp_path).read_bytes(), imuforge.read_trajectory))
    rng, refused = random.Random(2), 0
    for _ in range(300):
        seed, read = rng.choice(seeds)
        data = bytearray(seed)
        for _ in range(rng.choice([1, 3, 30])):
            at = rng.randrange(len(data))
            data[at : at + rng.choice([0, 1, 4, 200])] = rng.choice(
                [b",", b'"', b"\n", b"e17", b"e999", b"-", b"x", b""]
            )
        (tmp_path / "a.csv").write_bytes(data)
        try:
            read(tmp_path / "a.csv")
        except InputError:
            refused += 1
    assert 0 < refused < 200
