import errno
from contextlib import suppress

import numpy as np
import pytest

from imuforge import InputError
from imuforge.core.files import atomic_path, check_output, load_npz, save_npz


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_write_that_breaks_off_leaves_the_old_file_and_nothing_else(tmp_path, fault, raised):
    target = tmp_path / "track.csv"
    target.write_text("old")
    with pytest.raises(raised), atomic_path(target) as scratch:
        scratch.write_text("half")
        raise fault
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("track.csv", "old")]


def test_outputs_are_refused_before_any_work(tmp_path):
    source = tmp_path / "in.csv"
    source.touch()
    (tmp_path / "sub").mkdir()
    with pytest.raises(InputError, match="also an input"):
        check_output(tmp_path / "sub" / ".." / "in.csv", [source])
    with pytest.raises(InputError, match="does not exist"):
        check_output(tmp_path / "missing" / "out.csv")
    with pytest.raises(InputError, match="is a folder"):
        check_output(tmp_path / "sub")


def test_archives_are_plain_numpy_and_never_unpickled(tmp_path):
    save_npz(tmp_path / "a.npz", {"x": np.arange(3), "names": np.array(["é"])})
    with np.load(tmp_path / "a.npz") as plain:
        assert plain["names"].tolist() == ["é"]
    assert load_npz(tmp_path / "a.npz")["x"].tolist() == [0, 1, 2]
    np.savez(tmp_path / "pickled.npz", x=np.array([{}], dtype=object))
    with pytest.raises(InputError, match=r"not a usable \.npz"):
        load_npz(tmp_path / "pickled.npz")


def test_damage_to_an_archive_never_changes_or_drops_an_array(tmp_path):
    arrays = {"data": np.arange(9000.0), "labels": np.array(["walk"])}
    save_npz(tmp_path / "a.npz", arrays)
    whole = (tmp_path / "a.npz").read_bytes()
    for at in [*range(200), 30_000, *range(len(whole) - 350, len(whole))]:
        for bit in (1, 64):
            (tmp_path / "b.npz").write_bytes(whole[:at] + bytes([whole[at] ^ bit]) + whole[at + 1 :])
            with suppress(InputError):
                np.testing.assert_equal(load_npz(tmp_path / "b.npz"), arrays)
