"""A small file of each kind of log, written from a recording as its maker describes the format."""

import io
import json
import struct
import warnings

import numpy as np
import pytest
from scipy.io import savemat

from imuforge.core.units import GRAVITY_MPS2 as G

EPOCH_S = 1_700_000_000


def rows(recording):
    return list(zip(recording.time_s.tolist(), recording.acc_mps2.tolist(), recording.gyr_radps.tolist(), strict=True))


def xyz(vector, scale=1.0, name="{}", kind=float):
    return {name.format(axis): kind(scale * value) for axis, value in zip("xyz", vector, strict=True)}


def joined(vector, mark=",", scale=1.0):
    return mark.join(f"{scale * value:.5f}" for value in vector)


def nanoseconds(time_s):
    return EPOCH_S * 10**9 + round(time_s * 1e9)


def lines(records):
    return "".join(f"{json.dumps(record)}\n" for record in records)


def movesense(r):
    packets = [rows(r[start : start + 4]) for start in range(0, len(r), 4)]
    imu = [
        {
            "Timestamp": round(1000 * packet[0][0]) + 5000,
            "ArrayAcc": [xyz(a) for _, a, _ in packet],
            "ArrayGyro": [xyz(w, 180 / np.pi) for _, _, w in packet],
        }
        for packet in packets
    ]
    return json.dumps({"Meas": {"IMU6": imu}})


def sensor_logger(r):
    def records(sensor, vectors):
        stamps = ({"time": str(nanoseconds(t)), "seconds_elapsed": str(t)} for t in r.time_s.tolist())
        return [
            {"sensor": sensor} | stamp | xyz(v, kind=str) for stamp, v in zip(stamps, vectors.tolist(), strict=True)
        ]

    parts = {"Accelerometer": 0.05 * r.acc_mps2, "Gravity": -1.05 * r.acc_mps2, "Gyroscope": r.gyr_radps}
    metadata = {"sensor": "Metadata", "platform": "ios", "standardisation": "false"}
    return json.dumps([*(record for name, v in parts.items() for record in records(name, v)), metadata])


def sensor_logger_push(r):
    def readings(t, a, w):
        named = {"totalacceleration": xyz(a), "gyroscope": xyz(w), "battery": {"batteryLevel": 0.5}}
        return [{"name": name, "time": nanoseconds(t), "values": values} for name, values in named.items()]

    payloads = [
        [each for row in rows(r[start : start + 25]) for each in readings(*row)] for start in range(0, len(r), 25)
    ]
    payloads[1], payloads[2] = payloads[2], payloads[1]
    return lines({"messageId": n, "sessionId": "s", "deviceId": "d", "payload": p} for n, p in enumerate(payloads))


def sensorlog(r):
    def record(t, a, w):
        values = xyz(a, -1 / G, "accelerometerAcceleration{}", str) | xyz(w, 1, "gyroRotation{}", str)
        return {"accelerometerTimestamp_sinceReboot": str(900 + t)} | values

    return json.dumps([record(*row) for row in rows(r)], indent=1)


def edge_impulse(r):
    sensors = [{"name": f"{s}{axis}", "units": u} for s, u in (("acc", "m/s2"), ("gyr", "rad/s")) for axis in "XYZ"]
    return json.dumps({"payload": {"interval_ms": 20, "sensors": sensors, "values": [a + w for _, a, w in rows(r)]}})


def gnss_logger(r):
    head = "# Raw,utcTimeMillis,TimeNanos,Svid\n#\n"
    for tag, unit in (("UncalAccel", "Mps2"), ("UncalGyro", "RadPerSec")):
        names = ",".join(f"{name}{axis}{unit}" for name in (tag, "Bias") for axis in "XYZ")
        head += f"# {tag},utcTimeMillis,elapsedRealtimeNanos,{names}\n"
    head += "Raw,1,2,3\n" * 400
    return head + "".join(
        f"{tag},{nanoseconds(t) // 10**6},{round(t * 1e9) + 10**12},{joined(v)},0,0,0\n"
        for t, a, w in rows(r)
        for tag, v in (("UncalAccel", a), ("UncalGyro", w))
    )


def get_sensor_data(r):
    head = "% Accelerometer data: \t'ACCE;AppTimestamp(s);Acc_X(m/s^2);Acc_Y(m/s^2);Acc_Z(m/s^2);Accuracy(integer)'\n"
    head += "% Gyroscope data: \t'GYRO;AppTimestamp(s);Gyr_X(rad/s);Gyr_Y(rad/s);Gyr_Z(rad/s);Accuracy(integer)'\n\n"
    return head + "".join(
        f"ACCE;{t};{joined(a, ';')};3\nLIGH;{t};80\nGYRO;{t};{joined(w, ';')};3\n" for t, a, w in rows(r)
    )


def android_events(r):
    def events(t, a, w):
        tab = "\t"
        yield f"TYPE_GYROSCOPE_UNCALIBRATED\t{joined(np.add(w, 0.1), tab)}\t0.1\t0.1\t0.1\t3"
        yield from (f"TYPE_ACCELEROMETER\t{joined(a, tab)}\t2", f"TYPE_GYROSCOPE\t{joined(w, tab)}\t3")
        yield "TYPE_WIFI\tcafe\t0a:1b\t-60"

    return "#\tstartTime:1\n" + "".join(
        f"{nanoseconds(row[0]) // 10**6}\t{e}\n" for row in rows(r) for e in events(*row)
    )


def ardupilot(r):
    head = "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n"
    head += "FMT, 130, 35, IMU, Qffffff, TimeUS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ\n"
    return head + "".join(f"IMU, {round(t * 1e6)}, {joined(w + a, ', ')}\nMODE, 1, 2\n" for t, a, w in rows(r))


def printed(form):
    """What a sketch prints, with a greeting."""
    return lambda r: "MPU6050 found at 0x68\nSample rate: 50 Hz\n\n" + "".join(form(*row) for row in rows(r))


def named(vector, form, mark, scale=1.0):
    return mark.join(form.format(axis, scale * value) for axis, value in zip("XYZ", vector, strict=True))


def adafruit(t, a, w):
    acc, gyr = (named(v, "{}: {:.5f}", ", ") for v in (a, w))
    return f"Acceleration {acc} m/s^2\nRotation {gyr} rad/s\nTemperature: 24.10 degC\n\n"


def sparkfun(t, a, w):
    acc, gyr = (named(v, " {} = {:.5f}\n", "", scale) for v, scale in ((a, 1 / G), (w, 180 / np.pi)))
    return f"\nAccelerometer:\n{acc}\nGyroscope:\n{gyr}"


def bracketed(t, a, w):
    acc, gyr = joined(a, ", ", 1000 / G), joined(w, ", ", 180 / np.pi)
    return f"Scaled. Acc (mg) [ {acc} ], Gyr (DPS) [ {gyr} ], Tmp (C) [ 25 ]\n"


def barred(t, a, w):
    return f"{named(a, 'Ac{} = {:.5f}', ' | ')} | Tmp = 21.89 | {named(w, 'Gy{} = {:.5f}', ' | ')}\n"


def stamped(form):
    """With the time that Arduino's serial monitor puts before each line."""
    return lambda r: "".join(
        f"10:15:{2 + row[0]:06.3f} -> {line}\n" for row in rows(r) for line in form(*row).splitlines()
    )


def rostopic_echo(r, sec="secs", nanosec="nsecs"):
    def message(t, a, w):
        whole, part = divmod(nanoseconds(t), 10**9)
        acc, gyr = (named(v, "  {}: {:.5e}\n", "").lower() for v in (a, w))
        head = f'header: \n  stamp: \n    {sec}: {whole}\n    {nanosec}: {part:9d}\n  frame_id: "imu"\n'
        covariance = "angular_velocity_covariance:\n- 0.0\n- 0.0\n"
        return f"{head}angular_velocity: \n{gyr}{covariance}linear_acceleration: \n{acc}---\n"

    return "".join(message(*row) for row in rows(r))


def gyroflow(r):
    head = "GYROFLOW IMU LOG\nversion,1.3\ntimestamp,1644159993\ntscale,0.0001\ngscale,0.0001\nascale,0.00001\n"
    counts = np.rint(np.column_stack([r.time_s / 1e-4, r.gyr_radps / 1e-4, r.acc_mps2 / G / 1e-5])).astype(int)
    return head + "t,gx,gy,gz,ax,ay,az\n" + "".join(",".join(map(str, row)) + "\n" for row in counts)


def vicon_devices(r):
    head = "Devices\n50\n,,Plate - Force,,,Left - accel,,,Left - gyro,,\nFrame,Sub Frame,Fx,Fy,Fz,x,y,z,x,y,z\n"
    head += ",,N,N,N,mm/s²,mm/s²,mm/s²,deg/s,deg/s,deg/s\n"
    return head + "".join(
        f"{n // 2 + 1},{n % 2},0,0,700,{joined(a, scale=1000)},{joined(w, scale=180 / np.pi)}\n"
        for n, (_, a, w) in enumerate(rows(r))
    )


def ulog(r, positions_m=None):
    pytest.importorskip("pyulog")

    def message(kind, payload):
        return struct.pack("<HB", len(payload), ord(kind)) + payload

    formats = [b"sensor_combined:uint64_t timestamp;float[3] gyro_rad;float[3] accelerometer_m_s2;"]
    formats += [b"vehicle_local_position:uint64_t timestamp;float x;float y;float z;"] * (positions_m is not None)
    parts = [b"ULog\x01\x12\x35\x01" + bytes(8), *(message("F", text) for text in formats)]
    parts += [message("A", struct.pack("<BH", 0, n) + text.partition(b":")[0]) for n, text in enumerate(formats)]
    for n, (t, a, w) in enumerate(rows(r)):
        parts.append(message("D", struct.pack("<HQ6f", 0, round(1e6 * (t + 1)), *w, *a)))
        if positions_m is not None:
            parts.append(message("D", struct.pack("<HQ3f", 1, round(1e6 * (t + 1)), *positions_m[n])))
    return b"".join(parts)


def xls(r):
    """BIFF8 records with a sheet for each sensor, as phyphox saves them."""

    def record(kind, payload=b""):
        return struct.pack("<HH", kind, len(payload)) + payload

    def start(kind):
        return record(0x809, struct.pack("<4H2I", 0x600, kind, 0, 1997, 0, 6))

    def sheet(names, values):
        cells = [record(0x204, struct.pack("<4HB", 0, c, 0, len(n), 0) + n.encode()) for c, n in enumerate(names)]
        cells += [record(0x203, struct.pack("<3Hd", n + 1, c, 0, v)) for (n, c), v in np.ndenumerate(values)]
        return start(0x10) + b"".join(cells) + record(0xA)

    parts = {"Accelerometer": ("m/s^2", r.acc_mps2), "Gyroscope": ("rad/s", r.gyr_radps)}
    sheets = {t: sheet(["Time (s)", *(f"{a} ({u})" for a in "XYZ")], np.c_[r.time_s, v]) for t, (u, v) in parts.items()}
    head = start(5) + record(0xE0, bytes(20))
    at = len(head) + sum(12 + len(title) for title in sheets) + 4
    for title, content in sheets.items():
        head += record(0x85, struct.pack("<IHBB", at, 0, len(title), 0) + title.encode())
        at += len(content)
    return head + record(0xA) + b"".join(sheets.values())


def hdf5(arrays, attributes=(), **options):
    stream = io.BytesIO()
    with pytest.importorskip("h5py").File(stream, "w", **options) as file:
        for name, values in arrays.items():
            file[name] = values
        for name, key, value in attributes:
            file[name].attrs[key] = value
    return stream.getvalue()


def matlab(variables, **options):
    stream = io.BytesIO()
    savemat(stream, variables, **options)
    return stream.getvalue()


def matlab_73(r):
    content = hdf5({"imu/t": r.time_s[None], "imu/acc": r.acc_mps2.T, "imu/gyr": r.gyr_radps.T}, userblock_size=512)
    return b"MATLAB 7.3 MAT-file".ljust(512) + content[512:]


def c3d(markers_m, rate_hz, analog=None):
    """`analog` has a column for each name, at twice the rate."""
    writer = pytest.importorskip("c3d").Writer(point_rate=rate_hz, analog_rate=2 * rate_hz * bool(analog))
    places_mm = 1000 * np.stack(list(markers_m.values()), axis=1)
    signals = np.array(list(analog.values())) if analog else np.zeros((0, 0))
    frames = np.empty((len(places_mm), 2), dtype=object)
    for n, places in enumerate(places_mm):
        hidden = np.where(np.isnan(places[:, :1]), -1.0, 0.0)
        frames[n] = np.hstack([np.nan_to_num(places), hidden, hidden]), signals[:, 2 * n : 2 * n + 2]
    writer.add_frames(frames)
    writer.set_point_labels(list(markers_m))
    writer.set_screen_axis("+X", "+Z")
    if analog:
        writer.set_analog_labels(list(analog))
    stream = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        writer.write(stream)
    return stream.getvalue()


def c3d_with_imu(r):
    analog = {"Force.Fx1": r.time_s, "Force.Fy1": r.time_s, "Force.Fz1": r.time_s}
    for name, values in (("Sensor 1.ACC", r.acc_mps2), ("Sensor 1.GYRO", r.gyr_radps)):
        analog |= {name + axis: column for axis, column in zip("XYZ", values.T, strict=True)}
    return c3d({"HEEL": np.ones((len(r) // 2, 3))}, 25, analog)


LOGS = {
    "movesense.json": movesense,
    "sensor_logger.json": sensor_logger,
    "push.jsonl": sensor_logger_push,
    "sensorlog.json": sensorlog,
    "edge_impulse.json": edge_impulse,
    "vectors.ndjson": lambda r: lines({"t": t, "accel": a, "gyro": w, "ok": True} for t, a, w in rows(r)),
    "nested.txt": lambda r: lines({"ts": t, "imu": {"acc": xyz(a), "gyro": xyz(w)}} for t, a, w in rows(r)),
    "typed.jsonl": lambda r: lines(
        {"sensor": {"type": name, "values": v}, "time": t}
        for t, a, w in rows(r)
        for name, v in (("gyroscope", w), ("accelerometer", a))
    ),
    "lists.json": lambda r: json.dumps(
        {
            "accelerometer": [{"t": t} | xyz(a) for t, a, _ in rows(r)],
            "gyroscope": [{"t": t} | xyz(w) for t, _, w in rows(r)],
        }
    ),
    "columns.json": lambda r: json.dumps({"fs": 50, "acc": r.acc_mps2.tolist(), "gyr": r.gyr_radps.T.tolist()}),
    "pandas.json": lambda r: r.to_dataframe().to_json(),
    "pandas_split.json": lambda r: r.to_dataframe().to_json(orient="split"),
    "keyed.json": lambda r: json.dumps(
        {str(nanoseconds(t) // 10**6): xyz(a, 1, "a{}") | xyz(w, 1, "g{}") for t, a, w in rows(r)}
    ),
    "gnss_log.txt": gnss_logger,
    "logfile.txt": get_sensor_data,
    "events.txt": android_events,
    "flight.log": ardupilot,
    "adafruit.txt": printed(adafruit),
    "sparkfun.txt": printed(sparkfun),
    "bracketed.txt": printed(bracketed),
    "esp.txt": printed(
        lambda t, a, w: "".join(
            f"I ({1000 * t:.0f}) mpu6050: {named(v, n + '_{}:{:.5f}', ', ')}\n" for n, v in (("acce", a), ("gyro", w))
        )
    ),
    "barred.txt": printed(barred),
    "stamped_blocks.txt": stamped(adafruit),
    "stamped_rows.txt": lambda r: (
        "10:15:01.000 -> Ready\n10:15:01.900 -> ax,ay,az,gx,gy,gz\n" + stamped(lambda t, a, w: joined(a + w))(r)
    ),
    "echo.txt": rostopic_echo,
    "echo2.yaml": lambda r: rostopic_echo(r, "sec", "nanosec"),
    "camera.gcsv": gyroflow,
    "vicon.csv": vicon_devices,
}
BINARY_LOGS = {
    "flight.ulg": ulog,
    "phyphox.xls": xls,
    "flat.h5": lambda r: hdf5({"imu_acc": r.acc_mps2, "imu_gyr": r.gyr_radps}, [("/", "sampling_rate", 50.0)]),
    "groups.hdf5": lambda r: hdf5(
        {
            "s/time": r.time_s,
            "s/acc/data": r.acc_mps2 / G,
            "s/gyro": np.degrees(r.gyr_radps),
            "video": np.ones((4, 4, 4)),
        },
        [("s/acc", "units", "g"), ("s/gyro", "units", "deg/s")],
    ),
    "own_clocks.h5": lambda r: hdf5({"acce": np.c_[r.time_s, r.acc_mps2], "gyro": np.c_[r.time_s, r.gyr_radps]}),
    "compound.h5": lambda r: hdf5({"imu": r.to_dataframe().to_records(index=False)}),
    "variables.mat": lambda r: matlab({"Fs": 50, "acc": r.acc_mps2, "gyro": r.gyr_radps.T, "who": "me"}),
    "struct.mat": lambda r: matlab(
        {"imu": {"t": r.time_s, "acc": dict(zip("xyz", r.acc_mps2.T, strict=True)), "gyr": r.gyr_radps}},
        do_compression=True,
    ),
    "v73.mat": matlab_73,
    "trial.c3d": c3d_with_imu,
}


def saved(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
