"""One window of a generator's file as a scene, for `view` and `stream`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.body.placements import Placement
from imuforge.body.skeleton import SIDES
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.frames import continuous, levelling
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS, Recording
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import scene_of
from imuforge.core.trajectory import Trajectory
from imuforge.formats.window_sets.files import Reading, read_generated
from imuforge.signal.averages import smoothed
from imuforge.validate import scenes
from imuforge.validate.screening import Screened, screen
from imuforge.validate.window_path import SENSOR_HEIGHT_M, window_trajectory

_GRAVITY_BLUR_S = 0.25
_APART_M = 0.3


def window_scene(path: PathLike, index: int, **reading: Any) -> Scene:
    """Refused for data that is scaled, which cannot be shown in metres. Several sensors stand side by side."""
    first = screen(read_generated(path, Reading(**reading)))
    names = first.data.placements
    if len(names) > 1:
        others = [screen(read_generated(path, Reading(**reading, placement=name))) for name in names[1:]]
        scene = _side_by_side({name: _window(one, index) for name, one in zip(names, [first, *others], strict=True)})
    elif first.form.has_gyro:
        scene = scenes.window_scene(_window(first, index))
    else:
        scene = scene_of(_tilt(recording := _window(first, index)), recording=recording, ground_m=0.6)
    label = "" if first.data.labels is None else f", labelled {first.data.labels[index]}"
    shown = "" if first.form.has_gyro else " (no gyroscope: tilt only)"
    return replace(scene, title=f"{Path(path).name}, window {index}{label}{shown}")


def _window(given: Screened, index: int) -> Recording:
    if given.form.has_gyro or not given.form.has_gravity:
        return given.recording(index)
    values = np.pad(given.data.values, ((0, 0), (0, 0), (0, 3)))
    padded = Screened(replace(given.data, values=values), replace(given.form, has_gyro=True), given.finite)
    return replace(padded.recording(index), gyr_radps=None)


def _tilt(recording: Recording) -> Trajectory:
    """All that an accelerometer shows for sure: which way is up, once the quick shaking is blurred away."""
    up = smoothed(recording.acc_mps2, _GRAVITY_BLUR_S * recording.rate_hz)
    quat_wxyz = continuous(levelling(up))
    return Trajectory(recording.time_s, np.tile((0, 0, SENSOR_HEIGHT_M), (len(up), 1)), quat_wxyz, name=recording.name)


def _side_by_side(sensors: dict[str, Recording]) -> Scene:
    """Each sensor moves by itself, at the height of its placement. Where they are to one another is not measured."""
    tracks = []
    for number, (name, recording) in enumerate(sensors.items()):
        track = _tilt(recording) if recording.gyr_radps is None else window_trajectory(recording)
        tracks.append(replace(track, pos_m=track.pos_m - (0, 0, SENSOR_HEIGHT_M) + _spot_m(name, number), name=name))
    signals = {
        f"{name} {column}": values
        for columns, field in ((ACC_COLUMNS, "acc_mps2"), (GYR_COLUMNS, "gyr_radps"))
        for name, recording in sensors.items()
        if getattr(recording, field) is not None
        for column, values in zip(columns, getattr(recording, field).T, strict=True)
    }
    return replace(scene_of(*tracks, ground_m=0.0), signals=signals)


def _spot_m(name: str, number: int) -> tuple[float, float, float]:
    try:
        place = Placement.named(name)
    except InputError:
        return _APART_M * (number + 1), 0, SENSOR_HEIGHT_M
    reach_m = _APART_M if place.spot.moves_like == "hand" else _APART_M / 2
    return 0, reach_m * SIDES.get(place.side, 0), place.spot.height_m
