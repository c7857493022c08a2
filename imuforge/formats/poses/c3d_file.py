"""C3D: each marker as a trajectory, and analog channels that are named as an IMU's as a recording."""

import io
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.lazy import require
from imuforge.core.notes import Note
from imuforge.formats import limits
from imuforge.formats.columns.channels import channels_in, kind_named
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.damage import refusing_damaged
from imuforge.formats.parsing.table import Table
from imuforge.formats.poses.marker_rows import pose_table
from imuforge.formats.units import is_unit, scale_of

_COMPUTED = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS")
"""A model's outputs are stored as points too."""


@dataclass(frozen=True)
class Take:
    """`markers_m` are NaN where a marker was hidden. `analog` has a row for each channel in `analog_names`."""

    markers_m: dict[str, Floats]
    rate_hz: float
    start_s: float
    up: str | None
    analog_names: list[str]
    analog: Floats
    analog_rate_hz: float
    notes: tuple[Note, ...]


def load(source: ByteSource) -> Take:
    c3d = require("c3d", extra="formats", purpose="reading C3D")
    with source.open() as stream, refusing_damaged("the C3D file"):
        content = limits.read_whole(stream)
        file = c3d.Reader(io.BytesIO(content))
        rate_hz, width = float(file.point_rate), 4 * int(file.point_used) + int(file.header.analog_count)
        if not 0.01 <= rate_hz <= 1e6 or not 0 < width <= len(content):
            raise InputError("its header gives no usable rate, or no channels; export it again")
        frames = [(points, analog) for _, points, analog in file.read_frames()]
        points = np.array([points for points, _ in frames], dtype=np.float64).reshape(len(frames), -1, 5)
        unit = "".join(_texts(file, "POINT:UNITS"))
        places_m = np.where(points[..., 3:4] < 0, np.nan, points[..., :3]) * (scale_of(unit, "length") or 0.001)
        computed = {name for kind in _COMPUTED for name in _texts(file, f"POINT:{kind}")}
        labelled = zip(
            _texts(file, "POINT:LABELS") + _texts(file, "POINT:LABELS2"), places_m.swapaxes(0, 1), strict=False
        )
        analog = np.hstack([np.atleast_2d(analog) for _, analog in frames])
        notes = [] if scale_of(unit, "length") else [Note("assumed", "lengths are in mm")]
        if len(frames) < file.frame_count:
            notes.append(Note("warning", f"the header promises {file.frame_count} frames, and there are {len(frames)}"))
        up = re.fullmatch(r"\+?(-?[xyz])", "".join(_texts(file, "POINT:Y_SCREEN")).lower())
        return Take(
            {name: place_m for name, place_m in labelled if name and name not in computed},
            rate_hz,
            max(int(file.first_frame) - 1, 0) / rate_hz,
            up[1] if up else None,
            _analog_names(file)[: len(analog) * bool(analog.size)],
            analog,
            rate_hz * analog.shape[1] / len(frames),
            tuple(notes),
        )


def read(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    take = load(source)
    tables = [
        pose_table(
            source, name, take.start_s + np.arange(len(pos_m)) / take.rate_hz, pos_m, None, f"up: {take.up or 'z'}"
        )
        for name, pos_m in take.markers_m.items()
    ]
    sensors: dict[str, Floats] = {
        take.analog_names[column]: take.analog[column]
        for channel in channels_in(take.analog_names, "")
        if kind_named(channel.stem)  # a force plate's Fx and Mx are no IMU's
        for column in channel.columns
    }
    if sensors:
        time_s = take.start_s + np.arange(take.analog.shape[1]) / take.analog_rate_hz
        tables.append(Table.of(source, {"time [s]": time_s} | sensors, "analog"))
    return [replace(table, notes=take.notes) for table in tables]


def _analog_names(file: Any) -> list[str]:
    labels, units = _texts(file, "ANALOG:LABELS"), _texts(file, "ANALOG:UNITS")
    units += [""] * len(labels)
    return [f"{label} [{unit}]" if is_unit(unit) else label for label, unit in zip(labels, units, strict=False)]


def _texts(file: Any, key: str) -> list[str]:
    parameter = file.get(key)
    if parameter is None or not parameter.total_bytes:
        return []
    return [str(text).strip("\0 ") for text in np.ravel(parameter.string_array)]
