"""Arrow's threads get no Python object: one that frees it while the program exits aborts the process.

That happens in about one run in two hundred, so these tests look for the cause and do not wait for the crash.
"""

import io
import threading
from pathlib import Path

import numpy as np
import pyarrow.csv
import pytest

import imuforge
from imuforge.formats.window_sets.tables import read_table
from imuforge.jobs.synth_tables import read_path_m

TIME_S = np.arange(200) / 100
LINE = imuforge.Trajectory(TIME_S, np.outer(TIME_S, [1, 0, 0]))


def test_text_is_parsed_from_memory_that_arrow_owns(tmp_path, monkeypatch):
    imuforge.write(LINE, tmp_path / "line.csv")
    read_csv, sources = pyarrow.csv.read_csv, []

    def keeping(source, *options):
        sources.append(source)
        return read_csv(source, *options)

    monkeypatch.setattr(pyarrow.csv, "read_csv", keeping)
    np.testing.assert_array_equal(imuforge.read_trajectory(tmp_path / "line.csv").pos_m, LINE.pos_m)
    assert sources
    for source in sources:
        source.seek(0)
        assert source.read_buffer().parent.is_mutable  # as Arrow's own memory is, and Python's bytes are not


@pytest.mark.parametrize("read", [imuforge.read_trajectory, read_path_m, lambda path: read_table(path, None)])
def test_parquet_is_read_on_the_calling_thread(tmp_path, monkeypatch, read):
    path = tmp_path / "line.parquet"
    imuforge.write(LINE, path)
    content, threads = path.read_bytes(), set()

    class Watched(io.BytesIO):
        def read(self, size=-1):
            threads.add(threading.get_ident())
            return super().read(size)

    usual_open = Path.open
    monkeypatch.setattr(Path, "open", lambda at, *a, **k: Watched(content) if at == path else usual_open(at, *a, **k))
    read(path)
    assert threads == {threading.get_ident()}
