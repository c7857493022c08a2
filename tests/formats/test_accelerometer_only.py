import numpy as np
import pytest

import imuforge
from imuforge import InputError, Recording
from imuforge.jobs.convert import convert
from imuforge.jobs.inspect.summary import inspect_file, lines_of

TIME_S = np.arange(500) / 50
ACC_MPS2 = np.column_stack([np.sin(9 * TIME_S), 0 * TIME_S, 9.81 + 2 * np.cos(11 * TIME_S)])


@pytest.fixture
def pedometer(tmp_path):
    path = tmp_path / "pedometer.csv"
    np.savetxt(path, np.column_stack([TIME_S, ACC_MPS2 / 9.80665]), delimiter=",", header="t,ax,ay,az", comments="")
    return path


def test_it_is_read_inspected_and_plotted(pedometer, tmp_path):
    found = imuforge.read(pedometer)
    assert found.gyr_radps is None
    np.testing.assert_allclose(found.acc_mps2, ACC_MPS2, atol=1e-9)
    facts = inspect_file(pedometer, tmp_path / "plot.png")
    assert facts["sensors"] == ["accelerometer"]
    assert any("no gyroscope" in line for line in lines_of(facts))


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_it_is_resampled_and_written(suffix, pedometer, tmp_path):
    convert(pedometer, tmp_path / f"out{suffix}", resample_hz=25)
    found = imuforge.read(tmp_path / f"out{suffix}")
    assert found.gyr_radps is None
    np.testing.assert_allclose(found.acc_mps2, ACC_MPS2[::2], atol=0.05)


def test_a_step_that_needs_a_gyroscope_says_so():
    with pytest.raises(InputError, match="watch has no gyroscope"):
        Recording(TIME_S, ACC_MPS2, name="watch").require_gyr()
