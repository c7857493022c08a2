"""ROS 1 bags, and ROS 2 bags in SQLite or MCAP: a table for each topic of IMU readings or of poses."""

import io
import os
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, texts_at
from imuforge.core.errors import InputError
from imuforge.core.lazy import require
from imuforge.core.notes import Note
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS
from imuforge.core.sampling import latest_rows
from imuforge.core.trajectory import POS_COLUMNS, QUAT_COLUMNS
from imuforge.formats import limits
from imuforge.formats.column_names import listed
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.damage import refusing_damaged
from imuforge.formats.parsing.table import Table

IMU, FIELD, PRESSURE = (f"sensor_msgs/msg/{name}" for name in ("Imu", "MagneticField", "FluidPressure"))
POSE, TEXT = "geometry_msgs/msg/PoseStamped", "std_msgs/msg/String"
OWN_FRAME = "imuforge"
LABEL_TOPIC = "/imuforge/label"
_HEAD_MESSAGES = 50
_SMALL_BYTES = 2**20
_UNITS = "usual gyroscope unit: rad/s\nusual acceleration unit: m/s2"


def _xyz(vector: Any) -> tuple[float, ...]:
    return vector.x, vector.y, vector.z


def _pose(position: Any, turn: Any) -> tuple[float, ...]:
    return *_xyz(position), turn.w, *_xyz(turn)


def _imu(message: Any) -> tuple[float, ...]:
    """A first covariance of -1 marks a sensor that is not there."""
    acc = _xyz(message.linear_acceleration) if message.linear_acceleration_covariance[0] != -1 else (np.nan,) * 3
    gyr = _xyz(message.angular_velocity) if message.angular_velocity_covariance[0] != -1 else (np.nan,) * 3
    return acc + gyr


_POSE_NAMES = POS_COLUMNS + QUAT_COLUMNS
_TYPES: dict[str, tuple[Sequence[str], Callable[[Any], tuple[float, ...]]]] = {
    IMU: ([f"{sensor} {axis}" for sensor in ("acc", "gyr") for axis in "xyz"], _imu),
    FIELD: ([f"mag {axis}" for axis in "xyz"], lambda m: _xyz(m.magnetic_field)),
    PRESSURE: (["pressure"], lambda m: (m.fluid_pressure,)),
    POSE: (_POSE_NAMES, lambda m: _pose(m.pose.position, m.pose.orientation)),
    "geometry_msgs/msg/PointStamped": (POS_COLUMNS, lambda m: _xyz(m.point)),
    "geometry_msgs/msg/TransformStamped": (_POSE_NAMES, lambda m: _pose(m.transform.translation, m.transform.rotation)),
} | dict.fromkeys(
    ("nav_msgs/msg/Odometry", "geometry_msgs/msg/PoseWithCovarianceStamped"),
    (_POSE_NAMES, lambda m: _pose(m.pose.pose.position, m.pose.pose.orientation)),
)


class _WithinFile(io.BufferedReader):
    """Python sets aside all that a read asks for, and a damaged length may ask for gigabytes."""

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size if size is None or size < _SMALL_BYTES else min(size, os.fstat(self.fileno()).st_size))


class _BagPath(type(Path())):  # type: ignore[misc]  # before Python 3.12, Path itself cannot be a base
    def open(self, mode: str = "r", *rest: Any, **named: Any) -> Any:
        return _WithinFile(io.FileIO(self)) if mode == "rb" else super().open(mode, *rest, **named)


def typestore(*, is_ros1: bool) -> Any:
    """The standard messages. Using these, and not a bag's own definitions, keeps its other topics from mattering."""
    typesys = require("rosbags.typesys", extra="formats", purpose="a ROS bag")
    return typesys.get_typestore(typesys.Stores.ROS1_NOETIC if is_ros1 else typesys.Stores.ROS2_HUMBLE)


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    rows: dict[tuple[str, str], array[float]] = defaultdict(lambda: array("d"))
    labels: dict[float, str] = {}
    is_own = False
    with refusing_damaged("the bag", "mend it with rosbag reindex, ros2 bag reindex or mcap recover"):
        for topic, kind, logged_s, message in _messages(source, head_only):
            if kind == TEXT:
                labels[logged_s] = message.data[:200]
                continue
            stamp, is_own = message.header.stamp, message.header.frame_id == OWN_FRAME
            rows[topic, kind].extend((stamp.sec + stamp.nanosec / 1e9, logged_s, *_TYPES[kind][1](message)))
            limits.check_shape(len(rows[topic, kind]), 1)
    return [
        _table(source, topic, kind, np.array(values).reshape(-1, 2 + len(_TYPES[kind][0])), labels, is_own=is_own)
        for (topic, kind), values in rows.items()
    ]


def _messages(source: ByteSource, head_only: bool) -> Iterator[tuple[str, str, float, Any]]:
    """Each one's topic, type and time of arrival, and itself."""
    path = Path(source.path)
    with source.open_stored() as stream:
        start = stream.read(8)
    is_ros1 = start.startswith(b"#ROSBAG")
    if not path.is_file() or not start.startswith((b"#ROSBAG", b"\x89MCAP", b"SQLite")):
        raise InputError("a ROS bag is read in place; unpack it first")
    if not is_ros1 and path.suffix != (".db3" if start.startswith(b"SQLite") else ".mcap"):
        raise InputError("this is an SQLite or MCAP file; name it .db3 or .mcap if it is a ROS 2 bag, or export CSV")
    store = typestore(is_ros1=is_ros1)
    decode = store.deserialize_ros1 if is_ros1 else store.deserialize_cdr
    module = require("rosbags.rosbag1" if is_ros1 else "rosbags.rosbag2", extra="formats", purpose="a ROS bag")
    with module.Reader(_BagPath(path if is_ros1 else _whole_bag(path))) as bag:
        limits.check_topics(len(bag.connections))
        usable = [c for c in bag.connections if c.msgtype in _TYPES or (c.topic, c.msgtype) == (LABEL_TOPIC, TEXT)]
        if not usable:
            topics = listed(dict.fromkeys(connection.topic for connection in bag.connections))
            raise InputError(f"no topic holds sensor_msgs/Imu, poses or odometry; there are {topics or 'none'}")
        for connections in ([each] for each in usable) if head_only else [usable]:
            for connection, logged_ns, raw in islice(bag.messages(connections), _HEAD_MESSAGES if head_only else None):
                yield connection.topic, connection.msgtype, logged_ns / 1e9, decode(raw, connection.msgtype)


def _whole_bag(part: Path) -> Path:
    """The folder, where its metadata lists this file and others; a part alone can be read without it."""
    metadata = part.with_name("metadata.yaml")
    return part.parent if metadata.is_file() and part.name.encode() in metadata.read_bytes() else part


def _table(source: ByteSource, topic: str, kind: str, rows: Floats, labels: dict[float, str], *, is_own: bool) -> Table:
    """Drivers often ignore the standard's units, so physics has its say, except on imuforge's own bags."""
    names, values, notes = list(_TYPES[kind][0]), rows[:, 2:], []
    time_s = rows[:, 0]
    if len(rows) > 1 and np.mean(np.diff(time_s) == 0) > 0.9:
        time_s = rows[:, 1]
        notes.append(Note("assumed", "the headers have no stamps, so the times of arrival were used"))
    if kind == IMU and is_own:
        names = [*ACC_COLUMNS, *GYR_COLUMNS]
    elif kind == FIELD and (is_own or np.abs(values).max() < 0.01):
        names = [f"{name} [T]" for name in names]
    elif kind == PRESSURE and is_own:
        names = ["pressure [Pa]"]
    columns: dict[str, Any] = {"time [s]": time_s} | dict(zip(names, values.T, strict=True))
    if kind == IMU:
        for triad in (slice(0, 3), slice(3, 6)):  # a camera sends each sensor on a topic of its own, the other at zero
            if np.isnan(values[:, triad]).all() or not (is_own or values[:, triad].any()):
                columns = {name: column for name, column in columns.items() if name not in names[triad]}
    if labels and kind in (IMU, POSE):
        texts = texts_at(list(labels.values()), latest_rows(rows[:, 1], np.array(list(labels))))
        columns["label" if kind == IMU else "state"] = texts
    return replace(Table.of(source, columns, topic, _UNITS), notes=tuple(notes))
