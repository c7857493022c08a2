import gc
import io
import mmap
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest

from imuforge import InputError, Recording, Trajectory
from imuforge.core import long_arrays, sampling
from imuforge.core.frames import continuous
from imuforge.core.long_arrays import Collector, blocks_of, by_block, empty, joined, rows_where, steps_of, taken
from imuforge.core.recording import clock_rate_hz

pytestmark = pytest.mark.usefixtures("small_blocks")
VALUES = np.random.default_rng(0).normal(size=(1000, 4))


def is_in_file(values):
    while isinstance(values, np.ndarray):
        values = values.base
    return isinstance(values, mmap.mmap)


def test_a_long_array_is_a_plain_array_that_keeps_its_values_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    gc.collect()
    before = len(long_arrays._mappings)
    values = by_block(np.copy, VALUES)
    long_arrays.release()
    assert type(values) is np.ndarray
    assert is_in_file(values)
    assert np.array_equal(pickle.loads(pickle.dumps(values)), VALUES)
    assert not is_in_file(empty(3))
    assert not list(tmp_path.iterdir())
    del values
    assert len(long_arrays._mappings) == before


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads Linux's count of pages")
def test_going_by_blocks_leaves_no_pages_resident():
    def resident_bytes():
        return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE

    before, values = resident_bytes(), empty((512, 2**14))
    for block in blocks_of(values):
        block[:] = 1
    assert resident_bytes() - before < values.nbytes / 4
    assert values.sum() == values.size


def test_the_helpers_give_what_numpy_gives():
    mask, order = VALUES[:, 0] > 0, np.argsort(VALUES[:, 1])
    for rows in (mask, order, order[:150], slice(5, 700), order[:0], mask & False, [1, 5]):
        assert np.array_equal(taken(VALUES, rows), VALUES[rows])
    assert np.array_equal(joined(steps_of(VALUES)), np.diff(VALUES, axis=0))
    assert np.array_equal(rows_where(lambda part: part[:, 0] > 0, blocks_of(VALUES)), np.flatnonzero(mask))


@pytest.mark.parametrize("last", [np.array(["a longer text"]), np.array(["x"], dtype=object), np.array(["b"])])
def test_joined_texts_are_never_cut(last):
    parts = [np.full(500, "walk"), np.full(300, "run"), last, np.full(300, "sit")]
    assert joined(parts).tolist() == np.concatenate(parts).tolist()
    assert is_in_file(joined(parts)) == (last.dtype != object)


@pytest.mark.parametrize("room", [0, 2000, 20_000])
def test_a_disk_that_fills_up_loses_nothing(room, tmp_path, monkeypatch):
    class Small(io.FileIO):
        def write(self, data):
            if self.tell() >= room:
                raise OSError("No space left on device")
            return super().write(data[: room - self.tell()])

    monkeypatch.setattr(long_arrays, "_scratch_file", lambda size: Small(tmp_path / "small", "w+"))
    collector = Collector()
    for part in np.split(VALUES, 20):
        collector.add(part)
    assert np.array_equal(collector.whole(), VALUES)


@pytest.mark.parametrize(("name", "value"), [("_SPARE_DISK_BYTES", 2**80), ("_is_memory", bool), ("_MAX_FILES", 0)])
def test_with_nowhere_to_go_an_array_is_in_memory(name, value, monkeypatch):
    monkeypatch.setattr(long_arrays, name, value)
    assert not is_in_file(empty(10_000))
    assert np.array_equal(joined(np.split(VALUES, 20)), VALUES)


def test_systems_without_fallocate_or_madvise(monkeypatch):
    monkeypatch.delattr("os.posix_fallocate", raising=False)
    monkeypatch.delattr("mmap.MADV_DONTNEED", raising=False)
    values = by_block(np.copy, VALUES)
    assert is_in_file(values)
    assert np.array_equal(values, VALUES)


def test_checks_name_the_row_in_any_block():
    time_s, acc = np.arange(1000.0), VALUES[:, :3].copy()
    time_s[long_arrays.BLOCK_ROWS] -= 1
    with pytest.raises(InputError, match=f"at row {long_arrays.BLOCK_ROWS};"):
        Recording(time_s, acc)
    acc[777, 1] = np.nan
    with pytest.raises(InputError, match="row 777;"):
        Recording(np.arange(1000.0), acc)
    quat = Trajectory(np.arange(1000.0), VALUES[:, :3], VALUES).quat_wxyz
    assert np.allclose(np.linalg.norm(quat, axis=1), 1)


@pytest.mark.parametrize("step_s", [0.01, 0.02, 0.3])
def test_clocks_change_as_they_would_in_one_piece(step_s):
    source_s = np.cumsum(step_s * (1 + 0.1 * VALUES[:, 0]) + 2 * (np.arange(1000) == 600))
    time_s = sampling.even_clock(-1.0, source_s[-1] + 1, 1700)
    assert np.array_equal(time_s, np.linspace(-1.0, source_s[-1] + 1, 1700))
    expected = np.column_stack([np.interp(time_s, source_s, column) for column in continuous(VALUES).T])
    expected /= np.linalg.norm(expected, axis=1, keepdims=True)
    assert np.allclose(sampling.interpolate_quaternions(time_s, source_s, VALUES), expected, rtol=0, atol=1e-14)
    assert sampling.gap_free_spans(source_s) == [slice(0, 600), slice(600, 1000)]
    assert clock_rate_hz(source_s) == pytest.approx(1 / np.delete(np.diff(source_s), 599).mean(), rel=1e-12)


def test_a_growing_file_leaves_room_on_the_disk(monkeypatch):
    collector = Collector()
    collector.add(VALUES[:500])
    monkeypatch.setattr(long_arrays, "_SPARE_DISK_BYTES", 2**80)
    collector.add(VALUES[500:])
    whole = collector.whole()
    assert not is_in_file(whole)
    assert np.array_equal(whole, VALUES)
