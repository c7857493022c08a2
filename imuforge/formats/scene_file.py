"""A whole scene in one `.npz`: a JSON description of the stage, and the arrays."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import checked_floats, narrowed, of_fixed_width
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike, load_npz, npz_names, save_npz
from imuforge.core.long_arrays import joined
from imuforge.core.scene import Body, Scene, Shape

FORMAT_VERSION = 1
STAGE_ARRAY = "stage"


def holds_scene(path: PathLike) -> bool:
    return STAGE_ARRAY in npz_names(path)


def write_scene(scene: Scene, path: PathLike) -> None:
    stage = asdict(scene.stage) | {"bodies_with_states": list(scene.states)}
    stage |= {"bodies_with_activities": list(scene.activities)} if scene.activities else {}
    arrays: dict[str, NDArray[Any]] = {
        "version": np.array(FORMAT_VERSION),
        STAGE_ARRAY: np.array(json.dumps(stage, default=lambda values: values.tolist())),
        "time_s": scene.time_s,
        "pos_m": scene.pos_m,
        "quat_wxyz": scene.quat_wxyz,
        "signals": np.array(list(scene.signals.values())).reshape(-1, len(scene)),
        "states": of_fixed_width(joined([np.empty(0, np.str_), *scene.states.values()])).reshape(-1, len(scene)),
    }
    if scene.activities:
        arrays["activities"] = np.array(list(scene.activities.values()), dtype=np.str_)
    save_npz(path, arrays, compress=True)


def read_scene(path: PathLike) -> Scene:
    arrays = load_npz(path)
    with about(path):
        try:
            return _scene_from(arrays)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
            raise InputError(f"not a scene file ({type(error).__name__}: {error}); write it again") from error


def _scene_from(arrays: Mapping[str, NDArray[Any]]) -> Scene:
    if int(arrays["version"]) > FORMAT_VERSION:
        raise InputError(f"format version {arrays['version']} is newer than this imuforge reads; upgrade imuforge")
    stage = json.loads(str(arrays[STAGE_ARRAY]))
    return Scene(
        arrays["time_s"],
        tuple(_body_from(body) for body in stage["bodies"]),
        arrays["pos_m"],
        arrays["quat_wxyz"],
        dict(zip(stage["bodies_with_states"], map(narrowed, arrays["states"]), strict=True)),
        dict(zip(map(str, stage["signal_names"]), arrays["signals"], strict=True)),
        str(stage["title"]),
        float(checked_floats([stage["ground_m"]], "ground_m", (1,))[0]),
        dict(zip(stage.get("bodies_with_activities", ()), arrays.get("activities", ()), strict=True)),
    )


def _body_from(body: Mapping[str, Any]) -> Body:
    shapes = tuple(Shape(**shape) for shape in body["shapes"])
    bone = None if body.get("bone") is None else str(body["bone"])
    linked = body.get("parent"), body.get("rest_pose"), bone, bool(body.get("inferred"))
    return Body(str(body["name"]), shapes, body["color_rgb"], body["role"], bool(body["trail"]), *linked)
