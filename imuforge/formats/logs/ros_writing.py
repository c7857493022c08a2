"""A recording as `sensor_msgs/Imu`, or a trajectory as `geometry_msgs/PoseStamped`, in a bag of ROS 1 or 2."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import scratch_folder
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.core.lazy import require
from imuforge.core.recording import Recording
from imuforge.core.trajectory import Trajectory
from imuforge.formats.logs.ros_bags import FIELD, IMU, LABEL_TOPIC, OWN_FRAME, POSE, PRESSURE, TEXT, typestore

_UNKNOWN, _ABSENT = np.zeros(9), np.array([-1.0, *[0] * 8])
"""Covariances, as the standard marks them."""
_LATEST_S = 2**31 - 1
_BAG_VERSION = 8


def write(data: Recording | Trajectory, path: Path) -> None:
    """The extension picks the storage. A ROS 2 bag is written as its one file, which `ros2 bag play` takes."""
    if data.time_s[0] < 0 or data.time_s[-1] > _LATEST_S:
        raise InputError(f"ROS has no stamp for a time of {data.time_s[0]:g} s; shift the clock to start at 0 or later")
    suffix = path.suffix.lower()
    if suffix == ".bag":
        with require("rosbags.rosbag1", extra="formats", purpose="a ROS bag").Writer(path) as bag:
            _fill(bag, data, is_ros1=True)
        return
    rosbag2 = require("rosbags.rosbag2", extra="formats", purpose="a ROS bag")
    storage = rosbag2.StoragePlugin.MCAP if suffix == ".mcap" else rosbag2.StoragePlugin.SQLITE3
    with scratch_folder(path.parent) as scratch:
        with rosbag2.Writer(Path(scratch, "bag"), version=_BAG_VERSION, storage_plugin=storage) as bag:
            _fill(bag, data, is_ros1=False)
        next(Path(scratch, "bag").glob(f"*{suffix}")).replace(path)


def _fill(bag: Any, data: Recording | Trajectory, *, is_ros1: bool) -> None:
    store, connections = typestore(is_ros1=is_ros1), {}
    encode = store.serialize_ros1 if is_ros1 else store.serialize_cdr
    labels = data.labels if isinstance(data, Recording) else data.state
    for row, time_s in enumerate(data.time_s.tolist()):
        stamp_ns = int(time_s) * 10**9 + round(time_s % 1 * 1e9)
        stamp = store.types["builtin_interfaces/msg/Time"](*divmod(stamp_ns, 10**9))
        frame = OWN_FRAME if isinstance(data, Recording) else "map"
        header = store.types["std_msgs/msg/Header"](*[row] * is_ros1, stamp, frame)
        messages = list(_messages(store.types, header, data, row))
        if labels is not None and (not row or labels[row] != labels[row - 1]):
            messages.append((LABEL_TOPIC, TEXT, (str(labels[row]),)))
        for topic, kind, fields in messages:
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, kind, typestore=store)
            bag.write(connections[topic], max(stamp_ns, 1), encode(store.types[kind](*fields), kind))  # 0 is "no time"


def _messages(types: Any, header: Any, data: Recording | Trajectory, row: int) -> Iterator[tuple[str, str, Any]]:
    """Each one's topic, type and fields."""
    vector, point, turn, pose = (types[f"geometry_msgs/msg/{n}"] for n in ("Vector3", "Point", "Quaternion", "Pose"))
    if isinstance(data, Trajectory):
        w, x, y, z = IDENTITY_WXYZ if data.quat_wxyz is None else data.quat_wxyz[row]
        yield "/pose", POSE, (header, pose(point(*data.pos_m[row]), turn(x, y, z, w)))
        return
    gyr = (vector(0, 0, 0), _ABSENT) if data.gyr_radps is None else (vector(*data.gyr_radps[row]), _UNKNOWN)
    yield "/imu/data_raw", IMU, (header, turn(0, 0, 0, 1), _ABSENT, *gyr, vector(*data.acc_mps2[row]), _UNKNOWN)
    if data.mag_ut is not None:
        yield "/imu/mag", FIELD, (header, vector(*data.mag_ut[row] / 1e6), _UNKNOWN)
    if data.pressure_hpa is not None:
        yield "/imu/pressure", PRESSURE, (header, 100 * data.pressure_hpa[row], 0.0)
