"""Files as people save them: any mix of forms gives the same numbers, and no damage gives anything but InputError."""

import bz2
import gzip
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from imuforge import InputError, Recording, Trajectory, read, read_trajectory, write
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats import kind_of
from imuforge.formats.parsing import decoding

SEEDED = settings(
    phases=[Phase.generate], derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
HEADER = "time,ax,ay,az,gx,gy,gz"


def dated(form):
    return lambda t: (pd.Timestamp("2023-12-31 23:59:58") + pd.to_timedelta(np.rint(t * 1000), "ms")).strftime(form)


CLOCKS = [
    ("time_s", lambda t: t),
    ("Time (ms)", lambda t: np.rint(1000 * t).astype(int)),
    ("t [µs]", lambda t: np.rint(1e6 * t).astype(int)),
    ("timestamp", lambda t: 1_700_000_000 + t),
    ("timestamp", lambda t: 1_700_000_000 * 10**9 + np.rint(1e9 * t).astype(int)),
    ("timestamp", lambda t: np.rint(1e6 * t).astype(int)),
    ("millis", lambda t: (64_000 + np.rint(1000 * t).astype(int)) % 2**16),
    ("time", lambda t: (2**32 - 10**6 + np.rint(1e6 * t).astype(int)) % 2**32),
    ("time_ms", lambda t: (9000 + np.rint(1000 * t).astype(int)) % 10_000),
    ("time", lambda t: np.round(58.5 + t, 2) % 60),
    ("time", lambda t: np.rint(1000 * t).astype(int) % 1000),
    ("time", lambda t: 45_000.5 + t / 86_400),
    ("datetime", dated("%Y-%m-%dT%H:%M:%S.%f+02:00")),
    ("time", dated("%Y-%m-%d %H:%M:%S.%f")),
    ("time", dated("%d.%m.%Y %H:%M:%S.%f")),
    ("time", dated("%m/%d/%Y %H:%M:%S.%f")),
    ("time", dated("%d-%b-%Y_%H:%M:%S.%f")),
    ("time", dated("%H:%M:%S.%f")),
    ("time", dated("%M:%S.%f")),
]
SENSORS = [
    ("acc_{}_mps2", 1, "gyr_{}_radps", 1),
    ("Accel {} (g)", GRAVITY_MPS2, "Gyro {} (°/s)", np.pi / 180),
    ("a{} [m/s²]", 1, "g{} [dps]", np.pi / 180),
    ("acc{}", GRAVITY_MPS2, "gyro{}", np.pi / 180),
    ("{}_acceleration", 1, "{}_angular_rate", 1),
]
FORMS = {
    "clock": st.sampled_from(CLOCKS),
    "sensors": st.sampled_from(SENSORS),
    "marks": st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", "|."]),
    "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    "case": st.sampled_from([str, str.upper, str.lower, str.title]),
    "ending": st.sampled_from(["\n", "\r\n", "\r"]),
    "order": st.permutations(range(7)),
    "extras": st.sets(st.sampled_from(["title", "comments", "blanks", "trailing", "cut", "padded", "quoted", "again"])),
    "pack": st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]),
}


def saved(recording, rows_of, clock, sensors, marks, encoding, case, ending, order, extras, pack):
    (sep, decimal), (acc, acc_scale, gyr, gyr_scale) = marks, sensors
    names = [clock[0], *map(acc.format, "xyz"), *map(gyr.format, "xyz")]
    rows = rows_of(clock[1](recording.time_s), recording.acc_mps2 / acc_scale, recording.gyr_radps / gyr_scale)
    rows = [[cell if ":" in cell else cell.replace(".", decimal) for cell in row] for row in rows]
    rows = [[case(name).replace("Μ", "µ") for name in names], *rows]
    cell = '"{}"' if "quoted" in extras else " {}" if "padded" in extras else "{}"
    lines = [sep.join(cell.format(row[i]) for i in order) + sep * ("trailing" in extras) for row in rows]
    if "again" in extras:
        lines.insert(90, lines[0])
    if "comments" in extras:
        lines = ["# phone: left pocket, 2 m", lines[0], "# started", *lines[1:50], "# a lap, then 3", *lines[50:]]
    if "blanks" in extras:
        lines = ["", lines[0], "", *lines[1:70], sep * 6, "", *lines[70:], ""]
    if "title" in extras:
        lines = ["Marche à pied 2024" + sep * 6, f"Subject{sep}7", *lines]
    cut = sep.join(rows[5][i] for i in order[:3]) if "cut" in extras else ""
    return pack((ending.join(lines) + ending + cut).encode(encoding))


@settings(SEEDED, max_examples=120)
@given(form=st.fixed_dictionaries(FORMS))
def test_any_mix_of_forms_leaves_the_numbers_unchanged(form, motion, rows_of, same, tmp_path):
    recording = motion(3)
    (tmp_path / "log.csv").write_bytes(saved(recording, rows_of, **form))
    same(read(tmp_path / "log.csv"), recording)


LABELS = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0\ufeff"), max_size=8) | st.sampled_from(
    [
        "=1+1",
        "+cmd",
        "-2+3",
        "@x",
        "'=a",
        "''",
        "007",
        "1.0",
        "-1",
        "NA",
        "nan",
        "",
        " a ",
        "a;",
        '"',
        "a\r\nb",
        "#1",
        "_x000A_",
    ]
)


@settings(SEEDED, max_examples=80)
@given(
    seed=st.integers(0, 2**32),
    count=st.integers(2, 60),
    labels=st.none() | st.lists(LABELS, min_size=1, max_size=4),
    suffix=st.sampled_from([".csv", ".csv.gz", ".tsv", ".parquet", ".xlsx"]),
)
def test_write_then_read_is_the_identity(seed, count, labels, suffix, tmp_path):
    random = np.random.default_rng(seed)
    time_s = random.choice([0, -5, 1.7e9]) + np.cumsum(random.uniform(0.7, 1.3, count)) / random.choice([5, 100, 2000])
    vectors = random.normal(size=(3, count, 3)) * 10.0 ** random.integers(-9, 4, (3, 1, 1))
    texts = None if labels is None else random.choice(labels, count)
    recording = Recording(time_s, *vectors, random.normal(1000, 1, count), texts)
    trajectory = Trajectory(time_s, vectors[0], random.normal(size=(count, 4)), vectors[1], texts, np.abs(vectors[2]))
    for written, reader in ((recording, read), (trajectory, read_trajectory)):
        write(written, tmp_path / f"é b{suffix}")
        assert kind_of(tmp_path / f"é b{suffix}") == type(written).__name__.lower()
        np.testing.assert_equal(reader(tmp_path / f"é b{suffix}").columns(), written.columns())


def damaged(data, random):
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\r",
        b"\0",
        b"\xff",
        b"nan",
        b"1e999",
        b"-",
        b"#",
        b" ",
        b"\t",
        b":",
        b"9" * 30,
    ]
    data = bytearray(data)
    for _ in range(random.choice([1, 3, 30])):
        at = random.integers(min(len(data), random.choice([150, len(data)])) + 1)
        piece = pieces[random.integers(len(pieces))] * random.choice([0, 1, 1, 5])
        data[at : at + random.choice([0, 1, 20, 2000], p=[0.4, 0.4, 0.18, 0.02])] = piece
    return bytes(data)


@settings(SEEDED, max_examples=150)
@given(form=st.fixed_dictionaries(FORMS), seed=st.integers(0, 2**32))
@pytest.mark.filterwarnings("error")
def test_damaged_text_is_read_or_refused(form, seed, motion, rows_of, tmp_path):
    text = saved(motion(2), rows_of, **form | {"pack": bytes})
    (tmp_path / "log.csv").write_bytes(damaged(text, np.random.default_rng(seed)))
    try:
        assert len(read(tmp_path / "log.csv")) >= 2
    except InputError as error:
        assert "log.csv" in str(error)


@pytest.mark.parametrize("suffix", [".csv.gz", ".parquet", ".xlsx", ".zip"])
def test_damaged_containers_are_read_or_refused(suffix, motion, tmp_path):
    path = tmp_path / f"log{suffix}"
    write(motion(1), tmp_path / "a.csv" if suffix == ".zip" else path)
    if suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(tmp_path / "a.csv", "a.csv")
    whole, random, refused = path.read_bytes(), np.random.default_rng(0), 0
    for _ in range(25):
        path.write_bytes(damaged(whole, random))
        try:
            read(path)
        except InputError:
            refused += 1
    assert refused > 12


def test_rows_and_quoted_lines_survive_the_edges_of_blocks(monkeypatch, clean, tmp_path):
    monkeypatch.setattr(decoding, "_FIRST_BLOCK_BYTES", 3000)
    monkeypatch.setattr(decoding, "_BLOCK_BYTES", 701)
    labelled = Recording(clean.time_s, clean.acc_mps2, clean.gyr_radps, labels=["é\nà\nü", "走る"] * 150)
    write(labelled, tmp_path / "a.csv")
    np.testing.assert_equal(read(tmp_path / "a.csv").columns(), labelled.columns())


@pytest.mark.parametrize(("encoding", "label"), [("cp1251", "Быстрая ходьба"), ("cp1252", "Höhe")])
def test_a_legacy_code_page_is_guessed_aloud_or_given(encoding, label, table, clean, said):
    path = table(f"{HEADER},label", clean.time_s, clean.acc_mps2, clean.gyr_radps, label, encoding=encoding)
    assert "--encoding" in said(read(path), "assumed")
    assert read(path).labels[0] == read(path, encoding=encoding).labels[0] == label


def test_a_last_line_cut_inside_its_last_number_is_dropped(table, clean, said):
    path = table(HEADER, *(np.char.mod("%.5f", values) for values in (clean.time_s, clean.acc_mps2, clean.gyr_radps)))
    path.write_bytes(path.read_bytes()[:-1])
    assert len(read(path)) == len(clean)
    path.write_bytes(path.read_bytes()[:-4])
    assert len(read(path)) == len(clean) - 1 and "cut short" in said(read(path), "repaired")


def test_thousands_marks_are_told_from_decimal_marks(table, clean, same):
    grouped = [f"{ms:,.0f}".replace(",", ".") for ms in 1000 * clean.time_s]
    signals = np.char.replace(np.hstack([clean.acc_mps2, clean.gyr_radps]).astype(str), ".", ",")
    same(read(table(HEADER.replace(",", ";").replace("time", "time_ms"), grouped, signals, sep=";")), clean)


def test_decimal_commas_in_a_file_separated_by_commas_are_refused(table, clean):
    signals = np.char.replace(np.char.mod("%.3f", np.c_[clean.time_s, clean.acc_mps2, clean.gyr_radps]), ".", ",")
    with pytest.raises(InputError, match="7 names, but the rows have 14 cells"):
        read(table(HEADER, signals))


def test_a_second_table_with_other_columns_is_refused(table, clean):
    path = table(HEADER, clean.time_s, clean.acc_mps2, clean.gyr_radps)
    path.write_text(path.read_text() + path.read_text().replace(HEADER, "time,gx,gy,gz,ax,ay,az"))
    with pytest.raises(InputError, match="line 302 starts a table"):
        read(path)


def test_rows_with_another_separator_are_not_passed_over(table, clean):
    path = table(HEADER, clean.time_s, clean.acc_mps2, clean.gyr_radps)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:220]) + "".join(lines[220:]).replace(",", "\t"))
    with pytest.raises(InputError, match="first line 221"):
        read(path)


def test_with_no_time_a_blank_row_is_no_sample_but_a_row_of_nan_is(table, clean, same):
    lines = table("ax,ay,az,gx,gy,gz", clean.acc_mps2, clean.gyr_radps).read_text().splitlines()
    lines[50:51] = [",,,,,", "nan," * 5 + "nan"]
    same(read(table("", lines), rate_hz=50), clean, atol=0.03)


def test_whole_lines_in_quotes(table, clean, same):
    lines = table(HEADER, clean.time_s, clean.acc_mps2, clean.gyr_radps).read_text().splitlines()
    same(read(table("", [f'"{line}"' for line in lines])), clean)


def test_a_name_before_every_number(table, rows_of, clean, same):
    rows = rows_of(clean.time_s, clean.acc_mps2, clean.gyr_radps)
    lines = [" ".join(f"{name}: {cell}" for name, cell in zip(HEADER.split(","), row, strict=True)) for row in rows]
    lines[100] = lines[100][30:]
    same(read(table("MPU6050 found!", lines)), clean, atol=0.03)


def test_a_stray_quote_swallows_no_rows(table, clean, same):
    labels = ['"walk' if row == 100 else "walk" for row in range(len(clean))]
    same(read(table(f"{HEADER},label", clean.time_s, clean.acc_mps2, clean.gyr_radps, labels)), clean)


def test_a_row_of_totals_is_no_sample(table, clean, same):
    path = table(HEADER.replace("time", "sample"), np.arange(len(clean)), clean.acc_mps2, clean.gyr_radps)
    path.write_text(path.read_text() + "Total,1,2,3,4,5,6\n")
    same(read(path, rate_hz=50), clean)


def test_what_pandas_and_numpy_save(clean, same, tmp_path):
    frame = clean.to_dataframe()
    frame.index = pd.Timestamp("2024-01-01", tz="UTC") + pd.to_timedelta(frame.pop("time_s").rename(None), "s")
    frame.to_parquet(tmp_path / "a.parquet")
    frame.to_csv(tmp_path / "a.csv")
    frame.tz_localize(None).to_excel(tmp_path / "a.xlsx", startrow=2, startcol=1)
    np.savetxt(tmp_path / "a.txt", clean.to_dataframe(), header=HEADER.replace(",", ", "))
    for name in ("a.parquet", "a.csv", "a.xlsx", "a.txt"):
        same(read(tmp_path / name), clean)
    np.save(tmp_path / "a.npy", clean.to_dataframe())
    pd.DataFrame(clean.to_dataframe().to_numpy()).to_csv(tmp_path / "b.csv", index=False)
    for name in ("a.npy", "b.csv"):
        same(read(tmp_path / name, columns="time,acc,gyr"), clean)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (HEADER.encode(), "no rows"),
        (HEADER.encode() + b"\n0,0,0,9.8,0,0,0\n", "only 1"),
        (bytes(range(256)) * 20, "binary"),
        (b'[{"time": 1, "x": 2}]', "no samples"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "workbook is damaged"),
        (gzip.compress(b"1,2\n" * 999)[:-20], "cut short"),
    ],
    ids=range(7),
)
def test_what_is_no_recording_is_named(content, message, tmp_path):
    (tmp_path / "log.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "log.csv")
