"""Files whose names suggest one thing, and whose values are another."""

import numpy as np
import pytest

from imuforge import InputError, read
from imuforge.core.units import GRAVITY_MPS2 as G


def xyz(pattern):
    return ",".join(pattern.replace("#", axis).replace("@", axis.upper()) for axis in "xyz")


@pytest.fixture(scope="module")
def nodding(clean):
    """Motion apart from gravity."""
    return np.column_stack([np.sin(9 * clean.time_s), 2 * np.cos(12 * clean.time_s), np.sin(7 * clean.time_s)])


@pytest.mark.parametrize(
    ("name", "standardised", "motion_scale", "gravity_scale"),
    [
        ("Headphone", "false", -1 / G, -1),
        ("Headphone", "true", 1, 1),
        ("WristMotion", "false", -1 / G, -1 / G),
        ("WristMotion", "true", 1, 1),
    ],
)
def test_sensor_loggers_earbuds_and_watch(name, standardised, motion_scale, gravity_scale, table, clean, nodding):
    header = f"time,seconds_elapsed,{xyz('acceleration@')},{xyz('gravity@')},{xyz('rotationRate@')}"
    stamps = (1_700_000_000 + clean.time_s) * 1e9, clean.time_s
    path = table(
        header, *stamps, motion_scale * nodding, gravity_scale * clean.acc_mps2, clean.gyr_radps, name=f"{name}.csv"
    )
    path.with_name("Metadata.csv").write_text(f"version,platform,standardisation\n3,ios,{standardised}")
    found = read(path.parent)
    np.testing.assert_allclose(found.acc_mps2, clean.acc_mps2 + nodding, atol=1e-9)
    np.testing.assert_allclose(found.gyr_radps, clean.gyr_radps, atol=1e-9)


def test_sensor_logger_without_gravity_asks_for_its_file(table, clean, nodding):
    for name, values in (("Accelerometer", nodding + 1.5), ("Gyroscope", clean.gyr_radps)):
        path = table("time,seconds_elapsed,x,y,z", clean.time_s * 1e9, clean.time_s, values, name=f"{name}.csv")
    with pytest.raises(InputError, match=r"Gravity\.csv or TotalAcceleration"):
        read(path.parent)


@pytest.mark.parametrize("chip", ["lsm6ds3_c", "LSM6DSO", "icm42605m", "k6ds3tr", "bmi160"])
def test_a_chips_name_is_no_unit_and_no_sensor(chip, table, clean, same):
    field = np.tile([20.0, 5, -40], (len(clean), 1))
    sensors = (f"accelerometer_{chip}", "als_B", f"{chip}_gyroscope", "geomagnetic_Rotation_Vector")
    header = "@ HyperIMU\n@ Date: Sat Nov 11, Sampling Time: 20ms\n\n" + ",".join(xyz(f"{s}.#") for s in sensors)
    columns = clean.acc_mps2, field * [1, 0, 0], clean.gyr_radps, field / 60
    found = read(table(header, *columns))
    same(found, clean)
    assert found.mag_ut is None
    np.testing.assert_allclose(
        read(table(header.replace("als_B", "akm_ak09918"), *columns[::2][:1], field, *columns[2:])).mag_ut, field
    )


MT_MANAGER = "// General information:\n//  MT Manager version: 2022.2.0\n//  Filter Profile: human(46.1)"
DOT = "DeviceTag:,A\nFilterProfile:,General"


@pytest.mark.parametrize(
    ("preamble", "scale"), [(MT_MANAGER, 1), (DOT, 180 / np.pi), (MT_MANAGER, 180 / np.pi), (DOT, 1)]
)
def test_a_devices_usual_unit_is_taken_unless_physics_says_otherwise(preamble, scale, table, clean, same):
    header = f"{preamble}\nPacketCounter,SampleTimeFine,{xyz('Acc_@')},{xyz('Gyr_@')}"
    same(read(table(header, np.arange(len(clean)), "NaN", clean.acc_mps2, scale * clean.gyr_radps), rate_hz=50), clean)


@pytest.mark.parametrize("scale", [1, 180 / np.pi])
@pytest.mark.parametrize(("axes", "order", "signs"), [("-x,y,z", [0, 1, 2], [-1, 1, 1]), ("yxz", [1, 0, 2], 1)])
def test_mirrored_axes_are_told_and_can_be_mended(axes, order, signs, scale, table, clean, same, said):
    acc, gyr = (values[:, order] * signs for values in (clean.acc_mps2, clean.gyr_radps))
    path = table(f"t,{xyz('a#')},{xyz('g#')}", clean.time_s, acc / G, gyr * scale)
    assert "mirrored" in said(read(path), "warning")
    np.testing.assert_allclose(read(path).gyr_radps, gyr, atol=1e-9)
    same(read(path, axes=axes), clean)
    assert not said(read(path, axes=axes), "warning")


@pytest.mark.parametrize("axes", ["x,y", "x,x,z", "a,b,c", "--x,y,z"])
def test_axes_must_name_each_once(axes):
    with pytest.raises(InputError, match="--axes cannot be"):
        read("any.csv", axes=axes)


@pytest.mark.parametrize("word", ["giro", "giroscópio", "Jiroskop", "żyroskop", "ジャイロ"])
def test_a_gyroscope_in_other_languages(word, table, clean, same):
    same(read(table(f"t,{xyz('acel_#')},{xyz(word + '_#')}", clean.time_s, clean.acc_mps2, clean.gyr_radps)), clean)


def test_a_gyroscope_under_an_unknown_name_is_not_dropped_in_silence(table, clean, said):
    found = read(table(f"t,{xyz('acc_#')},{xyz('spin_#')}", clean.time_s, clean.acc_mps2, clean.gyr_radps))
    assert "spin_x, spin_y, spin_z were not used" in said(found, "warning")


def test_sensorlogs_barometer_has_another_clock_and_starts_with_zeros(table, clean):
    header = f"accelerometerTimestamp_sinceReboot(s),{xyz('accelerometerAcceleration@(G)')}"
    header += ",altimeterTimestamp_sinceReboot(s),altimeterRelativeAltitude(m),altimeterPressure(kPa)"
    second = np.floor(clean.time_s)
    barometer = np.column_stack([7.2e8 + second, second, 101.3 - 0.01 * second]) * (second > 0)[:, None]
    found = read(table(header, 900 + clean.time_s, -clean.acc_mps2 / G, barometer))
    np.testing.assert_allclose(found.pressure_hpa, 1013 - 0.1 * np.maximum(second, 1))


@pytest.mark.parametrize("start_ms", [1_712_340_000_000, 1_712_344_997_000])
def test_stamps_that_a_spreadsheet_rounded_need_a_rate(start_ms, table, clean, same):
    stamps = [f"{start_ms + 1000 * time_s:.5E}" for time_s in clean.time_s]
    path = table(f"timestamp,{xyz('a#')},{xyz('g#')}", stamps, clean.acc_mps2, clean.gyr_radps)
    with pytest.raises(InputError, match=r"rounded.*--rate"):
        read(path)
    same(read(path, rate_hz=50), clean)


@pytest.mark.parametrize("start_s", [0, 1_700_000_000])
def test_nanoseconds_under_time_s(start_s, table, clean, same, said):
    header = f"time_s,{xyz('acc_#_mps2')},{xyz('gyr_#_radps')}"
    found = read(table(header, np.rint((start_s + clean.time_s) * 1e9), clean.acc_mps2, clean.gyr_radps))
    same(found, clean)
    assert "read it in ns" in said(found, "warning")


@pytest.mark.parametrize("name", ["GPST", "iTOW", "Uhr"])
def test_a_first_column_that_rises_is_the_time(name, table, clean, same):
    same(read(table(f"{name},{xyz('a#')},{xyz('g#')}", 2e5 + clean.time_s, clean.acc_mps2, clean.gyr_radps)), clean)


def test_a_count_of_rows_is_no_time(table, clean):
    with pytest.raises(InputError, match="--rate"):
        read(table(f"amostra,{xyz('a#')},{xyz('g#')}", np.arange(len(clean)), clean.acc_mps2, clean.gyr_radps))
