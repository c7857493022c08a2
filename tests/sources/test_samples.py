import json
import os
import random

import numpy as np
import pytest

import imuforge
from imuforge import InputError, sim, synth
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.options import Options
from imuforge.sources.lines import LineSplitter
from imuforge.sources.packets import Packet
from imuforge.sources.samples import Device

NAMES = ["millis", "ax", "ay", "az", "gx", "gy", "gz"]


@pytest.fixture(scope="module")
def recording():
    """At rest for longer than the first lines that settle the columns, then moved by hand."""
    return synth.from_curves(sim.random_chain(duration_s=16, rest_s=5, seed=3), rate_hz=100).recording


@pytest.fixture(scope="module")
def rows(recording):
    """As a hobby board prints them: milliseconds, g and deg/s."""
    columns = [5000 + 1000 * recording.time_s, recording.acc_mps2 / GRAVITY_MPS2, np.degrees(recording.gyr_radps)]
    return [[f"{row[0]:.0f}", *(f"{value:.4f}" for value in row[1:])] for row in np.column_stack(columns)]


def read(lines, **options):
    """Time, acceleration, angular rate and the notes, from bytes that come in pieces with no regard for lines."""
    data, notes = "\r\n".join(lines).encode(errors="surrogateescape"), []
    device, splitter = Device(Options(**options), notes.append, is_replay=True), LineSplitter(None)
    pieces = [splitter.split(data[at : at + 37], is_last=at + 37 >= len(data)) for at in range(0, len(data), 37)]
    batches = [batch for piece in pieces for batch in device.take(Packet(0.0, piece))] + device.finish()
    samples = [sample for batch in batches for sample in batch.samples]
    notes += [f"skipped {what}" for what in device.skipped]
    return *(np.array([sample[index] for sample in samples]) for index in range(3)), "\n".join(map(str, notes))


DIALECTS = {
    "header after a banner": lambda rows: ["\udcff\udcfeboot", "MPU ready", ",".join(NAMES), *map(",".join, rows)],
    "no header": lambda rows: map("\t".join, rows),
    "spaces": lambda rows: map("  ".join, [NAMES, *rows]),
    "decimal commas": lambda rows: (";".join(row).replace(".", ",") for row in [NAMES, *rows]),
    "serial plotter": lambda rows: (" ".join(map(":".join, zip(NAMES, row, strict=True))) for row in rows),
    "json": lambda rows: (json.dumps(dict(zip(NAMES, map(float, row), strict=True))) for row in rows),
    "nested json": lambda rows: (
        json.dumps(
            {"millis": int(t), "acc": [*map(float, v[:3])], "gyro": dict(zip("xyz", map(float, v[3:]), strict=True))}
        )
        for t, *v in rows
    ),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_loggers_lines_become_si(recording, rows, dialect):
    time_s, acc_mps2, gyr_radps, notes = read(DIALECTS[dialect](rows))
    np.testing.assert_allclose(time_s, 5 + recording.time_s, atol=1e-6)
    np.testing.assert_allclose(acc_mps2, recording.acc_mps2, atol=1e-3)
    np.testing.assert_allclose(gyr_radps, recording.gyr_radps, atol=1e-5)
    assert "acceleration is in g" in notes
    assert "skipped" not in notes


def test_rad_per_second_is_found_once_the_sensor_moves(recording):
    lines = [",".join(map(str, row)) for row in np.hstack([recording.acc_mps2, recording.gyr_radps])]
    time_s, _, gyr_radps, notes = read(lines, rate_hz=100)
    np.testing.assert_allclose(time_s, recording.time_s)
    np.testing.assert_allclose(gyr_radps[time_s > 7], recording.gyr_radps[time_s > 7])
    assert "angular rate is in rad/s" in notes


def test_options_name_columns_scale_counts_and_select_a_device(recording, rows):
    counts = np.hstack([recording.gyr_radps * 180 / np.pi * 16.4, recording.acc_mps2 / GRAVITY_MPS2 * 2048]).round()
    lines = [f"{device},{','.join(map(str, row * device))}" for row in counts.astype(int) for device in (1, 2)]
    options = {"columns": "device,gyr,acc", "acc_unit": "2048/g", "gyr_unit": "16.4/dps", "rate_hz": 100}
    with pytest.raises(InputError, match="--select device="):
        read(lines, **options)
    time_s, acc_mps2, gyr_radps, notes = read(lines, select="device=1", **options)
    np.testing.assert_allclose(time_s, recording.time_s)
    np.testing.assert_allclose(
        np.hstack([acc_mps2, gyr_radps]), np.hstack([recording.acc_mps2, recording.gyr_radps]), atol=0.003
    )
    assert not notes


def test_glitches_are_skipped_and_a_reset_does_not_turn_the_clock_back(rows):
    lines = list(map(",".join, rows[:600]))
    junk = ["6,0.1", "1,nan,0,0,0,0,0", "1,ovf,0,0,0,0,0", lines[0] + lines[1], "x" * 100_000, "rebooting"]
    time_s, _, _, notes = read([lines[0][9:], *lines[:50], *junk, *lines[50:], *junk, *lines])
    np.testing.assert_allclose(np.diff(time_s), np.full(1199, 0.01), atol=1e-6)
    assert "skipped" in notes


def test_with_no_time_samples_are_timed_as_they_arrive_unless_replayed(rows):
    lines = [",".join(row[1:]) for row in rows]
    packets, notes = [Packet(index / 50, [line]) for index, line in enumerate(lines)], []
    device = Device(Options(), notes.append)
    times_s = [sample.time_s for each in packets for batch in device.take(each) for sample in batch.samples]
    assert times_s == [each.arrived_s for each in packets]
    assert any("timed as they arrive" in note.text for note in notes)
    with pytest.raises(InputError, match="--rate"):
        read(lines)


def test_after_the_first_lines_each_sample_comes_before_the_next_line_is_read(rows):
    device = Device(Options(), lambda _: None)
    counts = [sum(len(batch.samples) for batch in device.take(Packet(0.0, [",".join(row)]))) for row in rows]
    assert (sum(counts), set(counts[500:])) == (len(rows), {1})


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        ([], "pipe a logger in"),
        (["\udc80\udc9f?"] * 2000, "baud rate"),
        ([f"{t},1,2,3,4,5,6,7" for t in range(50)], "--columns"),
        ([f"{10 * t},0,0,16384,1,2,3" for t in range(50)], "--acc-unit"),
    ],
)
def test_what_cannot_be_understood_is_explained(lines, complaint):
    with pytest.raises(InputError, match=complaint):
        read(lines)


@pytest.mark.filterwarnings("error")
def test_mutated_lines_give_finite_samples_or_a_refusal(rows):
    rng, refused = random.Random(8), 0
    odd = [",", ";", '"', "\n", "\0", "-", "e17", "e999", "nan", ":", "\udcff", " ", "", "12:00:01"]
    for _ in range(rounds := 100 * int(os.environ.get("IMUFORGE_FUZZ", 1))):
        text = "\n".join(rng.choice(list(DIALECTS.values()))(rows[700 : 700 + rng.choice([1, 2, 3, 12, 30])]))
        for _ in range(rng.choice([1, 1, 5, 40])):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(odd) + text[at + rng.choice([0, 1, 9]) :]
        try:
            time_s, acc_mps2, gyr_radps, _ = read([text], **rng.choice([{}, *[{"rate_hz": 100, "acc_unit": "g"}] * 3]))
        except InputError:
            refused += 1
        else:
            assert np.isfinite(np.column_stack([time_s, acc_mps2, gyr_radps])).all()
            assert (np.diff(time_s) >= 0).all()
    assert 0 < refused < 0.8 * rounds


@pytest.mark.parametrize("name", ["euroc.csv", "ngimu.csv", "android_phone.csv", "xsens_mt.txt", "yei.txt"])
def test_real_exports_read_live_as_they_do_from_a_file(real_data, name):
    path = real_data / "exports" / name
    whole, (time_s, acc_mps2, gyr_radps, _) = imuforge.read(path), read(path.read_text(encoding="utf-8").splitlines())
    assert np.ptp(time_s) == pytest.approx(whole.duration_s, rel=0.01)
    np.testing.assert_allclose(acc_mps2.mean(axis=0), whole.acc_mps2.mean(axis=0), atol=0.1)
    assert gyr_radps.std() == pytest.approx(whole.gyr_radps.std(), rel=0.1)


def test_axes_are_renamed_as_for_a_file(rows):
    lines = [",".join(NAMES), *map(",".join, rows)]
    plain, turned = read(lines), read(lines, axes="y,-x,z")
    for sensor in (1, 2):
        np.testing.assert_allclose(turned[sensor], plain[sensor][:, [1, 0, 2]] * [1, -1, 1])
