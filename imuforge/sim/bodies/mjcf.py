"""A user's own MuJoCo model, with IMUs added to it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sim.bodies.replay import add_imu

_SENSOR = mujoco.mjtSensor


@dataclass(frozen=True, eq=False)
class Instrumented:
    """A `mujoco.MjModel` whose only sensors are one IMU for each of `names`."""

    model: Any
    names: tuple[str, ...]
    notes: tuple[Note, ...]


def load_model(path: PathLike) -> tuple[Any, Any]:
    """The file's `mujoco.MjSpec` and its compiled model."""
    file = Path(path)
    if not file.is_file():
        raise InputError("no such file; check the path")
    with engine_errors():
        if file.suffix == ".xml":
            spec = mujoco.MjSpec.from_file(str(file))
        else:  # the engine tells formats by extension
            spec = mujoco.MjSpec.from_string(file.read_text(encoding="utf-8-sig"))
            spec.modelfiledir = str(file.parent)
        model = spec.compile()
    if not model.nv:
        mocap = " Mocap bodies have no velocity, so a sensor on one feels nothing; use synth trajectory."
        raise InputError(f"the model has no joints, so nothing moves; add one.{mocap * bool(model.nmocap)}")
    return spec, model


def instrumented(path: PathLike, names: Sequence[str] = ()) -> Instrumented:
    """IMUs on the named sites or bodies. By default: where the model has its own, or else on its main body."""
    spec, model = load_model(path)
    notes = []
    if not names:
        names, why = _default_names(model)
        notes.append(Note("assumed", f"the IMU is on {names[0]!r}, {why} (--placement)"))
    if len(set(names)) < len(names):
        raise InputError("give each site or body only once")
    if not np.allclose(model.opt.gravity, (0, 0, -GRAVITY_MPS2), atol=0.1) or _gravity_is_off(model):
        notes.append(Note("warning", "the model's gravity is not the Earth's, down z; the accelerometer follows it"))
    with engine_errors():
        _delete_sensors(spec)
        for name in names:
            add_imu(spec, _site_for(spec, model, name))
        spec.option.disableflags &= ~int(mujoco.mjtDisableBit.mjDSBL_SENSOR)
        return Instrumented(spec.compile(), tuple(names), tuple(notes))


@contextmanager
def engine_errors() -> Iterator[None]:
    """Make MuJoCo's errors ours, and keep it from writing its warnings to a log in the current folder."""
    earlier = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(lambda _: None)
    try:
        yield
    except InputError:
        raise
    except (ValueError, mujoco.FatalError) as error:
        if "simulation is unstable" in str(error):  # MuJoCo 3.3 tries a step as it compiles
            raise InputError("the simulation blows up at once; lower the model's timestep") from error
        raise InputError(f"MuJoCo refuses the model ({' '.join(str(error).split())}); mend the file") from error
    finally:
        mujoco.set_mju_user_warning(earlier)


def _delete_sensors(spec: Any) -> None:
    for sensor in list(spec.sensors):
        if hasattr(spec, "delete"):
            spec.delete(sensor)
        else:  # early releases of MuJoCo 3.3
            sensor.delete()


def _gravity_is_off(model: Any) -> bool:
    return bool(model.opt.disableflags & int(mujoco.mjtDisableBit.mjDSBL_GRAVITY))


def _body_name(model: Any, body: int) -> str:
    return str(model.body(body).name or f"body_{body}")


def _default_names(model: Any) -> tuple[list[str], str]:
    inertial = np.isin(model.sensor_type, [int(_SENSOR.mjSENS_ACCELEROMETER), int(_SENSOR.mjSENS_GYRO)])
    if inertial.any():
        return [model.site(model.sensor_objid[inertial][0]).name], "as the model's own is"
    if named := [name for site in range(model.nsite) if "imu" in (name := model.site(site).name).lower()]:
        return named[:1], "by its name"
    free = model.jnt_bodyid[model.jnt_type == int(mujoco.mjtJoint.mjJNT_FREE)]
    if len(free):
        return [_body_name(model, free[0])], "the first free body"
    return [_body_name(model, model.jnt_bodyid[-1])], "the last body with a joint"


def _site_for(spec: Any, model: Any, name: str) -> str:
    sites = [model.site(site).name for site in range(model.nsite)]
    bodies = [_body_name(model, body) for body in range(model.nbody)]
    if name and name in sites:
        _check_it_moves(model, model.site_bodyid[sites.index(name)], name)
        return name
    if name not in bodies:
        raise InputError(
            f"no site or body is named {name!r}; choose from: {', '.join(filter(None, sites + bodies[1:]))}"
        )
    _check_it_moves(model, bodies.index(name), name)
    return str(_spec_body(spec, model, bodies.index(name)).add_site(name=f"imuforge {name}").name)


def _spec_body(spec: Any, model: Any, body: int) -> Any:
    """Found by name, since a spec's bodies have no `id` in MuJoCo 3.3.0. Those with no name borrow one."""
    if name := model.body(body).name:
        return next(each for each in spec.bodies if each.name == name)
    nameless = {f"imuforge body {index}": each for index, each in enumerate(spec.bodies) if not each.name}
    for name, each in nameless.items():
        each.name = name
    found = nameless[spec.compile().body(body).name]
    for each in spec.bodies:
        if each.name in nameless:
            each.name = ""
    return found


def _check_it_moves(model: Any, body: int, name: str) -> None:
    while body and not model.body_jntnum[body]:
        if model.body_mocapid[body] >= 0:
            why = "which MuJoCo gives no velocity or acceleration, so the sensor would feel no motion"
            remedy = "weld a free body to it and put the IMU there, or give its poses to synth trajectory"
            raise InputError(f"{name!r} is on a mocap body, {why}; {remedy}")
        body = model.body_parentid[body]
    if not body:
        raise InputError(f"{name!r} is fixed to the world, and never moves; choose a site or a body below a joint")
