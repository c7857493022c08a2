import gzip
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from imuforge import InputError, read, read_trajectory, write
from imuforge.formats import find_recordings, limits
from tests.formats import samples
from tests.formats.samples import BINARY_LOGS, LOGS, saved


@pytest.mark.parametrize("name", LOGS | BINARY_LOGS)
def test_each_kind_of_log_reads_as_what_was_logged(name, clean, same, said, tmp_path):
    found = read(saved(tmp_path / name, (LOGS | BINARY_LOGS)[name](clean)))
    same(found, clean, atol=2e-4)
    assert not said(found, "warning")


@pytest.mark.parametrize("name", LOGS)
def test_as_windows_saves_it_and_packed(name, clean, same, tmp_path):
    text = LOGS[name](clean).replace("\n", "\r\n")
    same(read(saved(tmp_path / name, text.encode("utf-16"))), clean, atol=2e-4)
    same(read(saved(tmp_path / f"{name}.gz", gzip.compress(text.encode("utf-8-sig")))), clean, atol=2e-4)


@pytest.mark.parametrize("name", ["push.jsonl", "sensorlog.json", "events.txt", "adafruit.txt", "echo.txt"])
def test_a_log_that_a_crash_cut_short_keeps_its_start(name, clean, same, tmp_path):
    text = LOGS[name](clean)
    found = read(saved(tmp_path / name, text[: len(text) * 9 // 10]))
    assert len(found) > 0.8 * len(clean)
    same(found[:-1], clean[: len(found) - 1], atol=2e-4)


def test_a_capture_that_starts_in_mid_sample_pairs_the_right_lines(clean, same, tmp_path):
    text = "".join(samples.adafruit(*row) for row in samples.rows(clean)).partition("\n")[2]
    same(read(saved(tmp_path / "a.txt", text), rate_hz=50), clean[1:], atol=2e-4)


def test_stamped_rows_with_no_header(clean, same, tmp_path):
    path = saved(tmp_path / "a.txt", samples.stamped(lambda t, a, w: samples.joined(a + w, "\t"))(clean))
    same(read(path, columns="time,acc,gyr"), clean, atol=2e-4)


def test_tagged_rows_may_still_be_named_by_hand(clean, same, tmp_path):
    text = "".join(f"{t},ACC,{samples.joined(a)}\n{t},GYR,{samples.joined(w)}\n" for t, a, w in samples.rows(clean))
    for columns in (None, "time,sensor,x,y,z"):
        same(read(saved(tmp_path / "a.csv", text), columns=columns), clean, atol=2e-4)


def test_several_devices_in_one_log_must_be_chosen(clean, same, tmp_path):
    records = [
        {"sensor": side, "t": t, "acc": np.multiply(a, sign).tolist(), "gyr": w}
        for t, a, w in samples.rows(clean)
        for side, sign in (("left foot", -1), ("right foot", 1))
    ]
    path = saved(tmp_path / "feet.jsonl", samples.lines(records))
    with pytest.raises(InputError, match=r"2 devices \(left foot, right foot\).*--select 'topic=left foot'"):
        read(path)
    same(read(path, select="topic=right"), clean)
    with pytest.raises(InputError, match="choose from: left foot, right foot"):
        read(path, select="topic=head")


def test_json_is_taken_from_a_folder_only_where_there_is_no_other_table(clean, same, tmp_path):
    log = saved(tmp_path / "walk.json", samples.movesense(clean))
    saved(tmp_path / "settings.json", '{"volume": 3}')
    assert find_recordings(tmp_path) == [log]
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.write(log, log.name)
    same(read(tmp_path / "export.zip"), clean, atol=1e-6)
    write(clean, tmp_path / "run.csv")
    assert log not in find_recordings(tmp_path)


@pytest.mark.parametrize("first_row", [1, 100])
@pytest.mark.parametrize("gap", [0, 1])
def test_a_users_own_sums_beside_the_data(first_row, gap, clean, same, tmp_path):
    write(clean, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    for row in range(first_row + 1, first_row + 30):
        book.active.cell(row, 8 + gap, "mean" if row % 7 == 0 else row)
        book.active.cell(row, 9 + gap, 0.5)
    book.save(tmp_path / "a.xlsx")
    found = read(tmp_path / "a.xlsx")
    same(found, clean)
    assert not found.notes


def test_a_flights_path_is_turned_from_north_east_down(clean, tmp_path):
    path = saved(tmp_path / "a.ulg", samples.ulog(clean, np.outer(1 + clean.time_s, [1, 2, -3])))
    np.testing.assert_allclose(read_trajectory(path).pos_m, np.outer(1 + clean.time_s, [1, -2, 3]), atol=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a":' * 5000, "nested over"),
        ('{"a":' * 50 + "1" + "}" * 50, "nested over"),
        ("".join(f'{{"sensor":"s{n}","x":1}}\n' for n in range(3000)), "2,000 topics"),
        ("".join(f'{{"k{n}":1}}\n' for n in range(3000)), "limit is 2,000"),
        ('{"t": [1, 2, oops]}', "not valid JSON"),
        ("7", "no samples"),
    ],
    ids=range(6),
)
def test_json_past_a_limit_gets_one_line(text, message, cli, tmp_path):
    done = cli("inspect", saved(tmp_path / "a.json", text))
    assert (done.code, done.err.count("\n")) == (2, 1)
    assert message in done.err


def test_what_is_parsed_in_one_piece_has_a_size_limit(clean, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WHOLE_BYTES", 1000)
    for name in ("movesense.json", "phyphox.xls"):
        with pytest.raises(limits.LimitError, match="limit for this format"):
            read(saved(tmp_path / name, (LOGS | BINARY_LOGS)[name](clean)))


def test_sensors_in_groups_of_their_own_must_be_chosen(clean, same, tmp_path):
    parts = {"Time": np.rint(1e6 * (samples.EPOCH_S + clean.time_s)), "Gyroscope": clean.gyr_radps}
    arrays = {
        f"Sensors/{n}/{k}": v
        for n in (7, 8)
        for k, v in (parts | {"Accelerometer": (2 * n - 15) * clean.acc_mps2}).items()
    }
    path = saved(tmp_path / "a.h5", samples.hdf5(arrays))
    with pytest.raises(InputError, match="--select topic=Sensors/7"):
        read(path)
    same(read(path, select="topic=8"), clean)


def test_a_bare_matrix_is_named_with_columns(clean, same, tmp_path):
    variables = {"data": np.c_[clean.time_s, clean.acc_mps2, clean.gyr_radps], "events": np.ones((9, 2))}
    path = saved(tmp_path / "a.mat", samples.matlab(variables))
    with pytest.raises(InputError, match=r"data, events.*--columns"):
        read(path)
    same(read(path, columns="time,acc,gyr"), clean)


def test_hdf5_does_not_reach_into_other_files(clean, tmp_path):
    h5py = pytest.importorskip("h5py")
    other = saved(tmp_path / "other.h5", samples.hdf5({"acc": clean.acc_mps2}))
    raw = saved(tmp_path / "raw.bin", clean.acc_mps2.tobytes())
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["acc"] = h5py.ExternalLink(str(other), "acc")
        file.create_dataset("accel", clean.acc_mps2.shape, "f8", external=[(str(raw), 0, h5py.h5f.UNLIMITED)])
    with pytest.raises(InputError, match="no samples"):
        read(tmp_path / "a.h5", rate_hz=50)


def test_hdf5_that_claims_a_vast_array_is_refused_unread(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("acc", (10**10, 3), "f8", chunks=True)
    with pytest.raises(limits.LimitError):
        read(tmp_path / "a.h5")


def test_a_missing_library_gives_the_line_that_installs_it(cli, clean, tmp_path, monkeypatch):
    path = saved(tmp_path / "a.ulg", samples.ulog(clean))
    monkeypatch.setitem(sys.modules, "pyulog", None)
    done = cli("inspect", path)
    assert done.code == 2
    assert '".[formats]"' in done.err


def test_a_ulog_cut_short_in_its_definitions_is_refused(clean, tmp_path):
    content = samples.ulog(clean)[:16] + b"\0\0\0\xff\xff\x01" + bytes(9)
    with pytest.raises(InputError, match=r"a\.ulg"):
        read(saved(tmp_path / "a.ulg", content))
