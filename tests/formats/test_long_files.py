"""A long file goes through many blocks and temporary files, and must come out as a short one does."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

import imuforge
from imuforge import Recording, Trajectory, Windows, synth
from imuforge.core.files import load_npz
from imuforge.core.scene_assembly import scene_of
from imuforge.formats import read_windows
from imuforge.formats.scene_file import read_scene
from imuforge.formats.tables import write_table
from imuforge.jobs.prepare import Preparation, prepare
from imuforge.signal.resampling import resample
from tests.core.test_long_arrays import is_in_file
from tests.formats.faulty import FAULTS

LONG_LABEL = "x" * 2000


@pytest.fixture(scope="module")
def walk():
    made = synth.from_gait("walk", placement="pocket", duration_s=30, seed=1).recording
    return replace(made, labels=np.where(made.time_s < 17, "walk", "stroll, slowly"), notes=())


def assert_same(made, expected, tolerance=0):
    assert list(made.columns()) == list(expected.columns())
    for values, wanted in zip(made.columns().values(), expected.columns().values(), strict=True):
        assert values.dtype == wanted.dtype
        if values.dtype.kind == "f":
            np.testing.assert_allclose(values, wanted, rtol=0, atol=tolerance)
        else:
            np.testing.assert_array_equal(values, wanted)


@pytest.fixture
def both_ways(request, monkeypatch):
    """What a job gives in one block, and in many."""

    def run(job):
        whole = job()
        request.getfixturevalue("small_blocks")
        monkeypatch.setattr("imuforge.formats.parsing.decoding._FIRST_BLOCK_BYTES", 2**15)
        monkeypatch.setattr("imuforge.formats.parsing.decoding._BLOCK_BYTES", 2**14)
        return whole, job()

    return run


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@pytest.mark.parametrize("fault", FAULTS)
def test_every_repair_is_the_same_in_blocks(walk, fault, suffix, tmp_path, both_ways):
    write_table(fault(walk.columns()), path := tmp_path / f"walk{suffix}")
    whole, blockwise = both_ways(lambda: imuforge.read(path))
    assert is_in_file(blockwise.acc_mps2)
    assert is_in_file(blockwise.labels)
    assert blockwise.notes == whole.notes
    assert_same(blockwise, whole)


def test_selecting_rows_and_turning_axes(walk, tmp_path, both_ways):
    write_table(walk.columns(), path := tmp_path / "walk.csv")
    whole, blockwise = both_ways(lambda: imuforge.read(path, select="label=walk", axes="y,z,x"))
    assert_same(blockwise, whole)
    assert np.array_equal(blockwise.acc_mps2, walk.acc_mps2[walk.labels == "walk"][:, [1, 2, 0]])


@pytest.mark.parametrize("suffix", [".csv", ".csv.gz", ".parquet"])
def test_what_is_written_in_blocks_reads_back(walk, suffix, tmp_path, small_blocks):
    imuforge.write(walk, path := tmp_path / f"walk{suffix}")
    assert_same(imuforge.read(path), walk)
    quat_wxyz = np.column_stack([np.ones(len(walk)), walk.gyr_radps])
    track = Trajectory(walk.time_s, walk.acc_mps2, quat_wxyz, walk.gyr_radps, walk.labels, activity=walk.labels[::-1])
    imuforge.write(track, path)
    assert_same(imuforge.read_trajectory(path), track)


@pytest.mark.parametrize("rate_hz", [20, 51.2, 97, 250])
def test_resampling_leaves_no_seam(walk, rate_hz, both_ways):
    whole, blockwise = both_ways(lambda: resample(walk[np.abs(walk.time_s - 25) > 0.5], rate_hz))
    assert_same(blockwise, whole, 1e-11)  # pressure is near 1,000, so its last bit is 1e-13


@pytest.mark.parametrize("orient", ["bout", "subject", "none"])
def test_prepared_windows_are_the_same(walk, orient, tmp_path, both_ways):
    imuforge.write(walk, path := tmp_path / "walk.csv")

    def stored():
        prepared = prepare(path, Preparation(rate_hz=50, orient=orient))
        imuforge.write(prepared.windows(16), tmp_path / "windows.npz")
        return prepared, read_windows(tmp_path / "windows.npz")

    (_, whole), (prepared, blockwise) = both_ways(stored)
    assert all(is_in_file(bout.recording.acc_mps2) for bout in prepared.bouts)
    assert is_in_file(blockwise.windows)
    assert_same(blockwise, whole, 1e-5)


def test_an_archive_written_in_blocks_has_the_same_bytes(walk, tmp_path, both_ways):
    windows = Windows(walk.acc_mps2[:2000].reshape(500, 4, 3), walk.labels[:2000:4], 100)
    whole, blockwise = both_ways(
        lambda: imuforge.write(windows, tmp_path / "w.npz") or (tmp_path / "w.npz").read_bytes()
    )
    assert blockwise == whole


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_one_long_label_does_not_widen_every_row(walk, suffix, tmp_path, monkeypatch):
    monkeypatch.setattr("imuforge.core.long_arrays.IN_MEMORY_BYTES", 2**40)  # so that tracemalloc sees it all
    labels = [LONG_LABEL if 1000 <= row < 1600 else "walk" for row in range(len(walk))]

    def job():
        imuforge.write(replace(walk, labels=labels), path := tmp_path / f"walk{suffix}")
        prepare(path).windows(4).columns()
        return resample(imuforge.read(path), walk.rate_hz)

    job()
    tracemalloc.start()
    read = job()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 4 * len(LONG_LABEL) * len(walk) / 3
    assert read.labels.tolist() == labels
    assert np.count_nonzero(read.labels == LONG_LABEL) == 600
    assert np.unique(read.labels).tolist() == ["walk", LONG_LABEL]
    assert read[:1000].labels.dtype == "<U4"
    assert read.to_dataframe()["label"].tolist() == labels


def test_long_texts_of_a_trajectory_and_of_windows_are_shared_but_stored_as_ever(tmp_path):
    texts, zeros = [LONG_LABEL] + ["walk"] * 999, np.zeros((1000, 3))
    imuforge.write(Trajectory(np.arange(1000) / 50, zeros, state=texts, activity=texts), tmp_path / "track.csv")
    imuforge.write(Windows(zeros[:, None], texts, 50, texts), tmp_path / "windows.npz")
    track, windows = imuforge.read_trajectory(tmp_path / "track.csv"), read_windows(tmp_path / "windows.npz")
    imuforge.write(scene_of(track), tmp_path / "scene.npz")
    (states,) = read_scene(tmp_path / "scene.npz").states.values()
    for values in (track.state, track.activity, windows.labels, windows.subjects, states):
        assert values.tolist() == texts
        assert values.nbytes <= 8000
    assert (
        np.load(tmp_path / "windows.npz")["labels"].dtype
        == load_npz(tmp_path / "windows.npz")["subjects"].dtype
        == "<U2000"
    )


@pytest.mark.parametrize(
    "labels",
    [
        ["a", "bb"],
        np.array(["a", "bb"], object),
        [b"a", b"bb"],
        np.array([b"a", "bb"], object),
        np.array(["a", "bb"], "T"),
    ],
)
def test_short_labels_have_a_fixed_width_however_they_come(labels):
    made = Recording([0, 1], np.zeros((2, 3)), labels=labels).labels
    assert (made.dtype, made.tolist()) == ("<U2", ["a", "bb"])


@pytest.mark.parametrize("twin", ["acc_x_mps2", "notes"])
def test_parquet_columns_keep_their_places_beside_twins_and_nested_ones(walk, twin, tmp_path):
    table = pa.table(walk.columns()).add_column(0, "lists", [[[1]] * len(walk)])
    pyarrow.parquet.write_table(table.append_column(twin, [["text"] * len(walk)]), tmp_path / "walk.parquet")
    assert_same(imuforge.read(tmp_path / "walk.parquet"), walk)
