"""A user's own MuJoCo model, and a copy of its joints that carries IMUs."""

import warnings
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
from imuforge.sim.bodies.appearance import body_names
from imuforge.sim.bodies.places import Place, check_it_has_joints, default_place, place_of
from imuforge.sim.bodies.replay import add_imu


@dataclass(frozen=True, eq=False)
class Instrumented:
    """`model` has the joints of a user's model and none of its dynamics, with an IMU for each of `names`.

    `bodies` names the bodies that carry them.
    """

    model: Any
    names: tuple[str, ...]
    bodies: tuple[str, ...]
    notes: tuple[Note, ...]


def load_model(path: PathLike) -> Any:
    """The `mujoco.MjModel` of an MJCF or URDF file."""
    file = Path(path)
    if not file.is_file():
        raise InputError("no such file; check the path")
    try:
        with quiet_engine(), warnings.catch_warnings(action="ignore", category=UserWarning):  # of deprecations
            if file.suffix == ".xml":
                spec = mujoco.MjSpec.from_file(str(file))
            else:  # the engine tells formats by extension
                spec = mujoco.MjSpec.from_string(file.read_text(encoding="utf-8-sig"))
                spec.modelfiledir = str(file.parent)
            if b"<robot" in file.read_bytes():  # a URDF would lose its links on fixed joints, such as the IMU's
                spec.compiler.fusestatic = False
            model = spec.compile()
        model.names.decode()  # the engine takes any bytes for a name, and fails only when asked for it
    except InputError:
        raise
    except ValueError as error:
        raise _refusal(error) from error
    check_it_has_joints(model)
    return model


def instrumented(model: Any, names: Sequence[str] = ()) -> Instrumented:
    """IMUs on the named sites or bodies. By default: where the model has its own, or else on its main body."""
    notes = []
    if not names:
        name, why = default_place(model)
        names = [name]
        notes.append(Note("assumed", f"the IMU is on {name!r}, {why} (--placement)"))
    if len(set(names)) < len(names):
        raise InputError("give each site or body only once")
    if not np.allclose(_gravity_mps2(model), (0, 0, -GRAVITY_MPS2), atol=0.1):
        notes.append(Note("warning", "the model's gravity is not the Earth's, down z; the accelerometer follows it"))
    places = [place_of(model, name) for name in names]
    bodies = tuple(body_names(model)[place.body] for place in places)
    return Instrumented(_twin(model, places), tuple(names), bodies, tuple(notes))


@contextmanager
def quiet_engine() -> Iterator[None]:
    """Make MuJoCo's fatal errors ours, and keep it from writing its warnings to a log in the current folder."""
    earlier = mujoco.get_mju_user_warning()
    mujoco.set_mju_user_warning(lambda _: None)
    try:
        yield
    except mujoco.FatalError as error:
        raise _refusal(error) from error
    finally:
        mujoco.set_mju_user_warning(earlier)


def _refusal(error: Exception) -> InputError:
    if "simulation is unstable" in str(error):  # MuJoCo 3.3 tries a step as it compiles
        return InputError("the simulation blows up at once; lower the model's timestep")
    return InputError(f"MuJoCo refuses the model ({' '.join(str(error).split())}); mend the file")


def _gravity_mps2(model: Any) -> Any:
    return model.opt.gravity * (not model.opt.disableflags & int(mujoco.mjtDisableBit.mjDSBL_GRAVITY))


def _twin(model: Any, places: Sequence[Place]) -> Any:
    """A compiled model takes no new sensors, but its joints are all that they need of it."""
    spec = mujoco.MjSpec()
    spec.compiler.degree, spec.compiler.boundmass, spec.compiler.boundinertia = False, 1.0, 1.0
    spec.option.gravity, spec.option.timestep = _gravity_mps2(model), model.opt.timestep
    bodies = [spec.worldbody]
    for body in map(model.body, range(1, model.nbody)):
        bodies.append(bodies[body.parentid[0]].add_body(pos=body.pos, quat=body.quat))
    for joint in map(model.joint, range(model.njnt)):
        kind = mujoco.mjtJoint(int(joint.type[0]))
        ref = joint.qpos0[0] if len(joint.qpos0) == 1 else 0.0
        bodies[model.jnt_bodyid[joint.id]].add_joint(type=kind, pos=joint.pos, axis=joint.axis, ref=ref, armature=1.0)
    for index, place in enumerate(places):
        add_imu(spec, bodies[place.body].add_site(name=f"imu {index}", pos=place.pos_m, quat=place.quat_wxyz).name)
    return spec.compile()
