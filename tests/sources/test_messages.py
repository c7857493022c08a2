import json
import os
import random
import struct

import numpy as np
import pytest
from pythonosc.osc_message_builder import build_msg

import imuforge
from benchmarks.phones import EPOCH_S, datagrams, play, pushes
from imuforge.core.units import GRAVITY_MPS2 as G
from imuforge.formats.options import Options

UP = np.array([0, 0, G])


def each_second(messages):
    return [(number + 1.05, data, 1) for number, data in enumerate(messages)]


def xyz(values, prefix=""):
    return dict(zip([prefix + axis for axis in ("XYZ" if prefix else "xyz")], values.tolist(), strict=True))


def osc(address, *values):
    return build_msg(address, np.concatenate(values).tolist()).dgram


def bundle(time_s, *messages):
    tag = struct.pack(">Q", round((3.9e9 + time_s) * 2**32))
    return b"#bundle\0" + tag + b"".join(struct.pack(">i", len(message)) + message for message in messages)


def as_json(document):
    return json.dumps(document).encode()


def android(name, time_s, values):
    return as_json({"type": f"android.sensor.{name}", "timestamp": round(1e9 * (900 + time_s)), "values": [*values]})


DIALECTS = {
    "text": lambda t, a, w: [f"{1000 * t:.0f},{','.join(map(str, [*a / G, *np.degrees(w)]))}".encode()],
    "flat json": lambda t, a, w: [as_json({"id": "esp", "t": t} | xyz(a, "acc") | xyz(w, "gyro"))],
    "nested json": lambda t, a, w: [as_json({"t": t, "imu": {"accel": [*a], "gyro": [*w]}})],
    "json of core motion": lambda t, a, w: [
        as_json({"sensordata": {"accel": xyz((UP - a) / G), "gravity": xyz(-UP / G), "gyro": xyz(w)}})
    ],
    "android's events": lambda t, a, w: [android("accelerometer", t, a), android("gyroscope", t, w)],
    "json for each sensor": lambda t, a, w: [as_json([{"sensor": "accel", **xyz(a)}, {"sensor": "gyro", **xyz(w)}])],
    "osc for each sensor": lambda t, a, w: [osc("/phone/accelerometer", a), osc("/phone/gyroscope", w)],
    "osc bundle": lambda t, a, w: [bundle(t, osc("/acc", a / G), osc("/gyro", np.degrees(w)), osc("/battery", [1.0]))],
    "osc sample": lambda t, a, w: [osc("/imu", a, w)],
    "gyrosc": lambda t, a, w: [
        osc(f"/gyrosc/{name}", values)
        for name, values in {"accel": (UP - a) / G, "grav": -UP / G, "gyro": w + 1, "rrate": w}.items()
    ],
    "ngimu": lambda t, a, w: [bundle(t, osc("/sensors", np.degrees(w), a / G, [20.0, 0, -40, 1013]))],
}


def sent_as(dialect, recording):
    rows = zip(recording.time_s.tolist(), recording.acc_mps2, recording.gyr_radps, strict=True)
    return [(t + 0.01, data, 1) for t, a, w in rows for data in DIALECTS[dialect](t, a, w)]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_datagrams_become_si(moved, dialect):
    played = play(sent_as(dialect, moved[:600]))
    np.testing.assert_allclose(np.diff(played.column(0)), 0.01, atol=1e-5)
    np.testing.assert_allclose(played.column(1), moved.acc_mps2[:600], atol=1e-4)
    np.testing.assert_allclose(played.column(2)[300:], moved.gyr_radps[300:600], atol=1e-4)


def test_sensors_with_their_own_rates_are_interpolated(moved):
    sent = [(t, android("accelerometer", t, a), 1) for t, a in zip(moved.time_s, moved.acc_mps2, strict=True)][::2]
    sent += [(t, android("gyroscope", t, w), 1) for t, w in zip(moved.time_s, moved.gyr_radps, strict=True)][1::2]
    between = (moved.gyr_radps[1:-2:2] + moved.gyr_radps[3::2]) / 2
    np.testing.assert_allclose(play(sent).column(2), between, atol=1e-5)


def test_a_sensor_that_is_off_is_named(moved):
    assert "nothing comes from the gyroscope" in play(sent_as("osc for each sensor", moved)[::2]).notes
    pushed = [data.replace(b'"gyroscope"', b'"orientation"') for data in pushes(moved[:200])]
    assert "switch them on" in play(each_second(pushed)).notes


@pytest.mark.parametrize("platform", ["android", "ios", "standardised"])
def test_sensor_logger_is_read_with_the_right_sign(moved, platform):
    played = play(each_second(pushes(moved[:300], platform)))
    np.testing.assert_allclose(played.column(0) - EPOCH_S, moved.time_s[:300], atol=1e-5)
    np.testing.assert_allclose(played.column(1), moved.acc_mps2[:300], atol=1e-4)
    np.testing.assert_allclose(played.column(2), moved.gyr_radps[:300], atol=1e-5)
    assert ("--acc-unit" in played.notes) == (platform != "android")


def test_an_iphone_that_joins_late_has_apples_sign_unless_told(moved):
    late = {platform: each_second(pushes(moved[100:200], platform)) for platform in ("ios", "standardised")}
    for played in play(late["ios"]), play(late["standardised"], options=Options(acc_unit="+m/s2")):
        np.testing.assert_allclose(played.column(1), moved.acc_mps2[100:200], atol=1e-4)


def message(recording, values_by_name):
    rows = zip(recording.time_s, recording.acc_mps2, recording.gyr_radps, strict=True)
    payload = [
        {"name": name, "time": round(1e9 * (EPOCH_S + t)), "values": values}
        for t, a, w in rows
        for name, values in values_by_name(a, w).items()
    ]
    return as_json({"messageId": 0, "sessionId": "s", "deviceId": "d", "payload": payload})


@pytest.mark.parametrize("scale", [1, -1 / G])
def test_the_uncalibrated_accelerometer_shows_its_unit_and_sign(moved, scale):
    data = message(moved[:100], lambda a, w: {"accelerometeruncalibrated": xyz(a * scale), "gyroscope": xyz(w)})
    np.testing.assert_allclose(play([(1, data, 1)]).column(1), moved.acc_mps2[:100], atol=1e-4)


def test_a_phone_its_watch_and_its_headphones_find_their_places_on_one_clock(moved):
    def sensors(a, w):
        worn = xyz((UP - a) / G, "acceleration") | xyz(w, "rotationRate")
        watch, headphones = worn | xyz(-UP / G, "gravity"), worn | xyz(-UP, "gravity")
        return {"totalacceleration": xyz(a), "gyroscope": xyz(w), "wrist motion": watch, "headphone": headphones}

    places = ["head", "left_wrist", "pocket"]
    played = play([(1, message(moved[:100], sensors), 1)], *(f"{place}=udp://:0" for place in places))
    for place in places:
        np.testing.assert_allclose(played.column(1, place), moved.acc_mps2[:100], atol=1e-4)
        np.testing.assert_allclose(played.column(0, place), played.column(0, "pocket"), atol=1e-6)


def test_a_real_export_pushed_in_batches_reads_as_from_its_files(real_data):
    folder, payload = real_data / "exports" / "sensor_logger", []
    for name in ("Accelerometer", "Gyroscope", "TotalAcceleration", "AccelerometerUncalibrated"):
        for line in (folder / f"{name}.csv").read_text().splitlines()[1:]:
            time_ns, _, *zyx = line.split(",")
            payload.append({"name": name.lower(), "time": int(time_ns), "values": xyz(np.array(zyx[::-1], float))})
    seconds = sorted({entry["time"] // 10**9 for entry in payload})
    batches = [as_json({"payload": [each for each in payload if each["time"] // 10**9 == at]}) for at in seconds]
    batches[3:5] = batches[4], batches[3]
    played, whole = play(each_second(batches)), imuforge.read(folder)
    assert np.ptp(played.column(0)) == pytest.approx(whole.duration_s, abs=0.05)
    np.testing.assert_allclose(played.column(1).mean(axis=0), whole.acc_mps2.mean(axis=0), atol=0.03)
    assert played.column(2).std() == pytest.approx(whole.gyr_radps.std(), rel=0.02)


JUNK = [b"\xff\xfe\x00\x01", b'{"payload": [3]}', b'{"a":' * 5000, bundle(0) + struct.pack(">i", -4), b"/x\0\0,?\0\0"]


def test_junk_is_counted_and_takes_no_place(moved):
    sent = [(t + 0.5, data, 1) for t, data in zip(moved.time_s, datagrams(moved[:300]), strict=False)]
    junk = [(at_s, data, 2) for at_s in (0.1, 2.0) for data in (*JUNK, b"hello")]
    played = play(sent + junk + [(2.5, b"1,2,oops", 1)])
    assert len(played.column(0)) == 300
    assert sorted(played.skipped.values()) == [1, 2, 2 * len(JUNK)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dialect", [*DIALECTS, "sensor logger"])
def test_mutated_messages_give_finite_samples_in_order(moved, dialect):
    rng = random.Random(dialect)
    odd = [b",", b'"', b"\0", b"-", b"e17", b"e999", b"null", b"[", b"}", b"\xff", b"\x7f\xff", b"9", b""]
    whole = (
        each_second(pushes(moved[:300], batch_s=0.2)) if dialect == "sensor logger" else sent_as(dialect, moved[:250])
    )
    for _ in range(3 * int(os.environ.get("IMUFORGE_FUZZ", 1))):
        sent = list(whole)
        for index in rng.sample(range(len(sent)), len(sent) // rng.choice([2, 10])):
            arrived_s, data, port = sent[index]
            at, piece = rng.randrange(len(data)), rng.choice(odd)
            sent[index] = arrived_s, data[:at] + piece + data[at + rng.choice([0, len(piece)]) :], port
        played = play(sent)
        assert np.isfinite(np.column_stack([played.column(index) for index in range(3)])).all()
        assert (np.diff(played.column(0)) >= 0).all()
