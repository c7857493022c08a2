import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest

import imuforge
from imuforge import InputError, Recording
from imuforge.formats import parquet


@pytest.fixture
def written(tmp_path):
    values = np.random.default_rng(0).normal(0, 0.3, (2, 300, 3))
    recording = Recording(np.arange(300) / 100, values[0] + [0, 0, 9.8], values[1])
    imuforge.write(recording, tmp_path / "a.parquet")
    return tmp_path / "a.parquet"


def columns_of(path):
    return np.array(list(imuforge.read(path).columns().values()))


@pytest.mark.parametrize("read", [columns_of, lambda path: parquet.read_frame(path).to_numpy()])
def test_damage_anywhere_is_refused_or_harmless(written, read):
    whole, right = written.read_bytes(), read(written)
    zeroed = [whole[:at] + bytes(512) + whole[at + 512 :] for at in range(0, len(whole) - 512, 256)]
    places = [*range(60), *range(len(whole) - 2500, len(whole), 7)]  # a page's header, and the footer
    flipped = [whole[:at] + bytes([whole[at] ^ 2]) + whole[at + 1 :] for at in places]
    opened = 0
    for damaged in zeroed + flipped:
        written.write_bytes(damaged)
        try:
            np.testing.assert_array_equal(read(written), right)
            opened += 1
        except InputError:
            pass
    assert opened <= 3  # those that hit the seal's mark alone


def test_other_programs_verify_the_pages(written):
    assert pyarrow.parquet.read_table(written, page_checksum_verification=True).num_rows == 300
    whole = written.read_bytes()
    written.write_bytes(whole[:500] + bytes(8) + whole[508:])
    with pytest.raises(OSError, match="CRC"):
        pyarrow.parquet.read_table(written, page_checksum_verification=True)


def test_a_file_edited_by_another_program_opens(written):
    pyarrow.parquet.write_table(pyarrow.parquet.read_table(written).slice(0, 200), written)
    assert len(imuforge.read(written)) == 200
    pd.read_parquet(written)[:150].to_parquet(written)
    assert len(imuforge.read(written)) == 150


def test_the_page_checksums_of_other_programs_are_verified(written):
    pyarrow.parquet.write_table(pyarrow.parquet.read_table(written), written, write_page_checksum=True)
    whole = written.read_bytes()
    written.write_bytes(whole[:500] + bytes(8) + whole[508:])
    with pytest.raises(InputError, match="checksum"):
        imuforge.read(written)
