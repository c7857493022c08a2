"""PX4's ULog. The body's axes are forward, right and down, and its world is north, east and down."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.lazy import require
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate_quaternions
from imuforge.formats import limits
from imuforge.formats.columns.topics import asked_topics
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.damage import refusing_damaged
from imuforge.formats.parsing.table import Table
from imuforge.formats.poses.marker_rows import pose_table

_COMBINED, _POSITION, _ATTITUDE = "sensor_combined", "vehicle_local_position", "vehicle_attitude"
_SINGLE = {"sensor_accel": "acc {} [m/s2]", "sensor_gyro": "gyr {} [rad/s]"}
"""Each chip's own topics, which are used where they are asked for, or there is no other."""
_FIELDS = {
    r"gyro_rad(?:_s)?\[(\d)\]": "gyr {} [rad/s]",
    r"accelerometer_m_s2\[(\d)\]": "acc {} [m/s2]",
    r"magnetometer_ga\[(\d)\]": "mag {} [gauss]",
    r"baro_pressure_pa()": "pressure [Pa]",
}
_TOPICS = [_COMBINED, *_SINGLE, "vehicle_magnetometer", "vehicle_air_data", _POSITION, _ATTITUDE]
_MOST_CORRUPT_BYTES = 2**20

Fields = Mapping[str, Floats]


class _Bounded(io.BytesIO):
    """pyulog steps back to search a corrupt log byte by byte, and near the end of one it may never stop."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._seeks_left = min(len(content), _MOST_CORRUPT_BYTES) + 100

    def seek(self, offset: int, whence: int = 0, /) -> int:
        self._seeks_left -= 1
        if self._seeks_left < 0:
            raise ValueError("too much of it is corrupt")
        return super().seek(offset, whence)


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    pyulog = require("pyulog", extra="formats", purpose="reading a ULog")
    with source.open() as stream, refusing_damaged("the ULog"):
        log = pyulog.ULog(_Bounded(limits.read_whole(stream)), _TOPICS)
        topics = {(each.name, each.multi_id): _floats(each.data) for each in log.data_list}
        has_choice = (_COMBINED, 0) in topics and not any(re.search("acc|gyr", name) for name in asked_topics(options))
        tables = [
            _table(source, name, instance, fields)
            for (name, instance), fields in topics.items()
            if (not has_choice if name in _SINGLE else instance == 0)
        ]
        if (_POSITION, 0) in topics:
            tables.append(_poses(source, topics[_POSITION, 0], topics.get((_ATTITUDE, 0))))
    notes = (Note("warning", "parts of the log are corrupt, and were passed over"),) * bool(log.file_corruption)
    return [replace(table, notes=notes) for table in tables if len(table.names) > 1]


def _floats(data: Mapping[str, Any]) -> Fields:
    return {name: values.astype(np.float64) for name, values in data.items()}


def _table(source: ByteSource, topic: str, instance: int, fields: Fields) -> Table:
    columns = {"time [us]": fields.get("timestamp_sample", fields["timestamp"])}
    if topic in _SINGLE:
        columns |= {_SINGLE[topic].format(axis): fields[axis] for axis in "xyz"}
    for field, values in fields.items():
        for pattern, name in _FIELDS.items():
            if found := re.fullmatch(pattern, field):
                columns[name.format("xyz"[int(found[1] or 0)])] = values
    return Table.of(source, columns, f"{topic} {instance}" if topic in _SINGLE else topic)


def _poses(source: ByteSource, position: Fields, attitude: Fields | None) -> Table:
    time_s, quat_wxyz = position["timestamp"] / 1e6, None
    if attitude is not None and "q[0]" in attitude:
        quats = np.column_stack([attitude[f"q[{part}]"] for part in range(4)])
        quat_wxyz = interpolate_quaternions(time_s, attitude["timestamp"] / 1e6, quats)
    pos_m = np.column_stack([position[axis] for axis in "xyz"])
    return pose_table(source, _POSITION, time_s, pos_m, quat_wxyz, "up: -z")
