"""Reads MuJoCo's own sensors along prescribed joint motion."""

import ctypes
import functools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Floats

IMU_SENSORS = {"accelerometer": 3, "gyro": 3, "framepos": 3, "framequat": 4, "framelinvel": 3}
IMU_WIDTH = sum(IMU_SENSORS.values())

# All that the sensors need of `mj_inverse`. `mj_forward` would overwrite the prescribed accelerations.
_STAGES = ("kinematics", "comPos", "comVel", "sensorPos", "sensorVel", "rnePostConstraint", "sensorAcc")
_ROWS_WORTH_COMPILING = 100_000
_BLOCK_ROWS = 4096
_MOST_THREADS = 8
_TRIAL_MODEL = """<mujoco><worldbody><body><freejoint/><geom size="1"/>
<body pos="1 0 0"><joint/><geom size="1"/><site name="imu" pos="0 1 0"/></body></body></worldbody></mujoco>"""

_Native = tuple[Callable[..., None], Any]


@dataclass(frozen=True, eq=False)
class JointMotion:
    """A model's `qpos`, `qvel` and `qacc`, a row for each time."""

    time_s: Floats
    qpos: Floats
    qvel: Floats
    qacc: Floats

    @classmethod
    def joined(cls, time_s: Floats, parts: Sequence[tuple[Floats, Floats, Floats]]) -> "JointMotion":
        """From the position, velocity and acceleration of one joint after another."""
        return cls(time_s, *(np.ascontiguousarray(np.hstack(columns)) for columns in zip(*parts, strict=True)))

    def columns(self, model: Any) -> dict[str, NDArray[Any]]:
        """A table with a column for each coordinate, such as `knee.qpos` or `hip.qvel_rx`."""
        table = {"time_s": self.time_s}
        for quantity, values in (("qpos", self.qpos), ("qvel", self.qvel), ("qacc", self.qacc)):
            table.update(zip(coordinate_names(model, quantity), values.T, strict=True))
        return table


def coordinate_names(model: Any, quantity: str) -> list[str]:
    turn = ["_qw", "_qx", "_qy", "_qz"] if quantity == "qpos" else ["_rx", "_ry", "_rz"]
    endings = {int(mujoco.mjtJoint.mjJNT_FREE): ["_x", "_y", "_z", *turn], int(mujoco.mjtJoint.mjJNT_BALL): turn}
    return [
        f"{model.joint(joint).name or f'joint_{joint}'}.{quantity}{ending}"
        for joint in range(model.njnt)
        for ending in endings.get(int(model.jnt_type[joint]), [""])
    ]


def add_imu(spec: Any, site: str) -> None:
    """Append the sensors of `IMU_SENSORS`, in that order, to a `mujoco.MjSpec`."""
    for kind in IMU_SENSORS:
        sensor_type = getattr(mujoco.mjtSensor, f"mjSENS_{kind.upper()}")
        spec.add_sensor(type=sensor_type, objtype=mujoco.mjtObj.mjOBJ_SITE, objname=site)


def replay(model: Any, motion: Callable[[Floats], JointMotion], time_s: Floats) -> Floats:
    """The model's `sensordata` at each time. Long motions run outside the interpreter, on several cores."""
    readings = np.empty((len(time_s), model.nsensordata))
    native = _native() if len(time_s) >= _ROWS_WORTH_COMPILING else None
    threads = min(os.cpu_count() or 1, _MOST_THREADS) if native else 1

    def work(share: int) -> None:
        data = mujoco.MjData(model)
        for start in range(share * _BLOCK_ROWS, len(time_s), threads * _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            _read(native, model, data, motion(time_s[rows]), readings[rows])

    with ThreadPoolExecutor(threads) as pool:
        others = pool.map(work, range(1, threads))
        work(0)
        list(others)
    return readings


def _read(native: _Native | None, model: Any, data: Any, joints: JointMotion, readings: Floats) -> None:
    loop, stages = native or (_read_rows, [getattr(mujoco, f"mj_{stage}") for stage in _STAGES])
    handles = (model._address, data._address) if native else (model, data)
    given, state = (joints.qpos, joints.qvel, joints.qacc), (data.qpos, data.qvel, data.qacc)
    loop(stages, *handles, given, state, data.sensordata, readings)


def _read_rows(
    stages: Sequence[Callable[[Any, Any], None]],
    model: Any,
    data: Any,
    given: tuple[Floats, Floats, Floats],
    state: tuple[Floats, Floats, Floats],
    sensordata: Floats,
    readings: Floats,
) -> None:
    for row in range(len(readings)):
        state[0][:], state[1][:], state[2][:] = given[0][row], given[1][row], given[2][row]
        for stage in stages:
            stage(model, data)
        readings[row] = sensordata


@functools.cache
def _native() -> _Native | None:
    """The loop compiled, and the engine's C functions for it to call; `None` where they cannot be trusted.

    MuJoCo promises neither where its library lies nor `_address`, so both are tried before they are relied on.
    """
    from imuforge.core.compiled import compiled

    library = _loaded_library(Path(mujoco.__file__).parent)
    if library is None:
        return None
    signature = ctypes.CFUNCTYPE(None, ctypes.c_ssize_t, ctypes.c_ssize_t)
    try:
        native = compiled(_read_rows), tuple(signature((f"mj_{stage}", library)) for stage in _STAGES)
        return native if _reads_as_the_public_calls_do(native) else None
    except AttributeError:  # a C function or `_address` is gone
        return None


def _loaded_library(folder: Path) -> ctypes.CDLL | None:
    """The library that the bindings use. Another release's may lie beside it, and would misread their structs."""
    only_if_loaded = getattr(os, "RTLD_NOLOAD", 0)
    for path in sorted([*folder.glob("libmujoco.*"), *folder.glob("mujoco.dll")]):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(str(path), mode=only_if_loaded)
            if library.mj_version() == mujoco.mj_version():
                return library
    return None


def _reads_as_the_public_calls_do(native: _Native) -> bool:
    spec = mujoco.MjSpec.from_string(_TRIAL_MODEL)
    add_imu(spec, "imu")
    model, rng = spec.compile(), np.random.default_rng(0)
    joints = JointMotion(np.arange(3.0), *(rng.normal(size=(3, width)) for width in (model.nq, model.nv, model.nv)))
    ours, public = np.zeros((2, 3, model.nsensordata))
    _read(native, model, mujoco.MjData(model), joints, ours)
    _read(None, model, mujoco.MjData(model), joints, public)
    return np.array_equal(ours, public)
