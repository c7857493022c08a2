import gzip
import os
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import imuforge
from imuforge.core.scene import Body
from imuforge.unity_bridge.displacement_csv import displacement_columns


@pytest.fixture
def track():
    generator = np.random.default_rng(2)
    pos_m, quat = generator.normal(size=(12, 3)), generator.normal(size=(12, 4))
    return imuforge.Trajectory(1.7e9 + np.arange(12) / 8, pos_m - pos_m[0], quat, state=['a "b", c', "é"] * 6)


def poses_of(result, body=0):
    return [np.array([frame["Poses"][body][part] for frame in result["Frames"]]) for part in (0, 1)]


def assert_plays(result, track, body=0):
    pos_m, quat = poses_of(result, body)
    np.testing.assert_allclose(pos_m, track.pos_m, atol=1e-5)
    np.testing.assert_allclose(np.abs((quat * track.quat_wxyz).sum(axis=1)), 1, atol=1e-9)


def test_a_trajectory_reads_the_same_in_every_dialect(mono, track, tmp_path):
    imuforge.write(track, tmp_path / "track.csv")
    own, table = (tmp_path / "track.csv").read_bytes(), track.to_dataframe()
    spreadsheet = table.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
    dialects = [own, gzip.compress(own), spreadsheet.encode("utf-8-sig"), spreadsheet.encode("utf-16")]
    dialects.append(table[table.columns[::-1]].to_csv(index=False, sep="\t").encode() + b"\n\n")
    for result in mono.each("csv", dialects):
        assert_plays(result, track)
        assert [frame["TimeS"] for frame in result["Frames"]] == track.time_s.tolist()
        assert [frame["States"][0] for frame in result["Frames"]] == track.state.tolist()


def test_labels_come_back_as_they_were_written(mono, track, tmp_path):
    labels = [
        "=1+1",
        "'=x",
        "'plain",
        "-5",
        "-5 m",
        " @a",
        "＝b",
        'up\n"stairs"\n\nfast',
        "a\r\nb",
        "\tc",
        "\n",
        "+1.5",
    ]
    imuforge.write(replace(track, state=labels), tmp_path / "track.csv")
    (result,) = mono.each("csv", [(tmp_path / "track.csv").read_bytes()])
    assert ([frame["States"][0] for frame in result["Frames"]], result["SkippedRows"]) == (labels, 0)


def test_a_scene_and_the_displacement_export_read_back(mono, track):
    backward = imuforge.Trajectory(track.time_s, track.pos_m[::-1], track.quat_wxyz[::-1])
    poses = (np.stack([getattr(track, name), getattr(backward, name)], axis=1) for name in ("pos_m", "quat_wxyz"))
    scene = imuforge.Scene(track.time_s, (Body("a"), Body("b")), *poses)
    tables = scene.to_dataframe(), pd.DataFrame(displacement_columns(scene, 0))
    both, exported = mono.each("csv", [table.to_csv(index=False).encode() for table in tables])
    assert both["Names"] == ["a", "b"]
    assert_plays(both, backward, body=1)
    assert_plays(exported, track)


def test_bad_rows_are_skipped_and_bad_files_explained(mono):
    header = b"time_s,pos_x_m,pos_y_m,pos_z_m\n"
    rows = b'0,1,2,3\n1,NaN,0,0\n2,1e999,0,0\n3,1\n"4,0,0,0\n5,4,5,6\n4.5,0,0,0\n'
    files = [header + rows, b"", header, b"time_s,acc_x_mps2\n0,1\n"]
    mended, *refused = mono.each("csv", [*files, b"x" * 100_000])
    assert (poses_of(mended)[0].tolist(), mended["SkippedRows"]) == ([[1, 2, 3], [4, 5, 6]], 5)
    causes = ["needs the columns", "no row", "imuforge unity export", "too long"]
    assert [cause in result["Error"] for cause, result in zip(causes, refused, strict=True)] == [True] * 4


def test_mutated_files_play_or_are_refused(mono, track):
    scene = imuforge.Scene(track.time_s, (Body("a"),), track.pos_m[:, None], track.quat_wxyz[:, None])
    tables = track.to_dataframe(), scene.to_dataframe(), pd.DataFrame(displacement_columns(scene, 0))
    seeds = [table.round(2).to_csv(index=False).encode() for table in tables]
    odd = [
        b",",
        b";",
        b'"',
        b"\n",
        b"\r",
        b"\0",
        b"-",
        b"e17",
        b"e-320",
        b"e999",
        b"NaN",
        b"Infinity",
        b"\xff\xfe",
        b"",
    ]
    rng, files = random.Random(6), []
    for _ in range(1500 * int(os.environ.get("IMUFORGE_FUZZ", 1))):
        data = bytearray(rng.choice([*seeds, gzip.compress(seeds[0], mtime=0)]))
        for _ in range(rng.choice([1, 3, 20])):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 0, 1, 1, 4, 50])] = rng.choice([*odd, rng.randbytes(2)])
        files.append(bytes(data))
    results = mono.each("csv", files, "brief")  # any other exception ends the probe, and fails here
    assert 0.1 < np.mean(["Error" in result for result in results]) < 0.9
