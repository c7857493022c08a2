"""The joint motion of a user's model: from its dynamics, or from recorded joint positions."""

from collections.abc import Callable, Mapping
from typing import Any

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from imuforge.core.arrays import Floats, checked_clock, checked_floats, checked_quaternions
from imuforge.core.errors import InputError, check_choice, check_range
from imuforge.core.frames import IDENTITY_WXYZ, continuous
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import clock_rate_hz
from imuforge.core.sampling import MAX_GAP_S, interpolate
from imuforge.sim.bodies.mjcf import quiet_engine
from imuforge.sim.bodies.replay import JointMotion, coordinate_names
from imuforge.sim.curves.spline import PoseSpline

Table = Mapping[str, ArrayLike]
Motion = Callable[[Floats], JointMotion]
Controller = Callable[[Any, Any], ArrayLike | None]
"""Takes the `MjModel` and `MjData` before each step. It sets `data.ctrl` or forces, or returns the controls."""

_MOST_NUMBERS = 100_000_000
_STEPS_A_REPORT = 2000
_WARNING = mujoco.mjtWarning
_UNSTABLE = [int(_WARNING.mjWARN_BADQPOS), int(_WARNING.mjWARN_BADQVEL), int(_WARNING.mjWARN_BADQACC)]
_FREE, _BALL, _HINGE = (int(getattr(mujoco.mjtJoint, f"mjJNT_{name}")) for name in ("FREE", "BALL", "HINGE"))


def clock_of(table: Table) -> Floats:
    name = next((name for name in ("time_s", "time", "t") if name in table), None)
    if name is None:
        raise InputError("the table has no column of time; add time_s, in seconds")
    return checked_clock(table[name])


def stepped(
    model: Any,
    duration_s: float,
    controls: Table | None = None,
    keyframe: str | None = None,
    progress: Progress = no_progress,
    controller: Controller | None = None,
) -> Motion:
    """The motion under the model's own dynamics, from a keyframe (by default its first), at the nearest step."""
    step_s = float(model.opt.timestep)
    check_range("the model's timestep", step_s, 1e-9, 1)
    check_range("the duration in seconds", duration_s, step_s, _MOST_NUMBERS / (model.nq + 2 * model.nv) * step_s)
    time_s, data = np.arange(int(duration_s / step_s) + 3) * step_s, mujoco.MjData(model)
    keys = [model.key(key).name for key in range(model.nkey)]
    if keys or keyframe is not None:
        mujoco.mj_resetDataKeyframe(
            model, data, 0 if keyframe is None else keys.index(check_choice(keyframe, keys, "keyframe"))
        )
    actuators, commands = _commands(model, controls, time_s)
    qpos, qvel = np.empty((len(time_s), model.nq)), np.empty((len(time_s) + 1, model.nv))
    with quiet_engine():
        if controller is not None:
            mujoco.mj_forward(model, data)  # so that its first call finds poses and sensors filled in
        for step in range(len(time_s)):
            data.ctrl[actuators] = commands[step]
            if controller is not None:
                _control(model, data, controller)
            qpos[step], qvel[step] = data.qpos, data.qvel
            mujoco.mj_step(model, data)
            if step % _STEPS_A_REPORT == 0 or step == len(time_s) - 1:
                progress(step + 1, len(time_s))
                if data.warning.number[_UNSTABLE].any():
                    raise InputError(f"the simulation blows up within {time_s[step]:.3g} s; lower the model's timestep")
    qvel[-1] = data.qvel
    # The engine's own qacc leaves out what its implicit integrators add, so take what the velocities really did.
    if model.opt.integrator == int(mujoco.mjtIntegrator.mjINT_RK4):
        qvel, qacc = qvel[:-1], np.gradient(qvel, step_s, axis=0)[:-1]
    else:  # the others' velocities lie half a step behind their positions
        qvel, qacc = (qvel[:-1] + qvel[1:]) / 2, np.diff(qvel, axis=0) / step_s

    def motion(at_s: Floats) -> JointMotion:
        rows = np.clip(np.rint(at_s / step_s).astype(np.intp), 0, len(qpos) - 1)
        return JointMotion(at_s, qpos[rows], qvel[rows], qacc[rows])

    return motion


def _control(model: Any, data: Any, controller: Controller) -> None:
    if (controls := controller(model, data)) is not None:
        if np.size(controls) != model.nu:
            raise InputError(f"the controller gave {np.size(controls)} control(s) for {model.nu} actuator(s)")
        data.ctrl[:] = np.ravel(controls)
    if not np.isfinite(data.ctrl).all():  # the engine would zero them, and go on
        raise InputError(f"the controller gave a control that is not a number, at {data.time:.3g} s")


def _commands(model: Any, controls: Table | None, time_s: Floats) -> tuple[list[int], Floats]:
    """Which actuators the table drives, and their controls at each time: interpolated, and held beyond its ends."""
    if controls is None:
        return [], np.empty((len(time_s), 0))
    clock_s, known = clock_of(controls), [model.actuator(a).name or f"actuator_{a}" for a in range(model.nu)]
    names = [name for name in controls if name not in ("time_s", "time", "t")]
    if not names or not known:
        raise InputError("controls need a model with actuators, and a column named for each one that they drive")
    actuators = [known.index(check_choice(name, known, "actuator")) for name in names]
    values = np.stack([checked_floats(controls[name], name, (len(clock_s),)) for name in names], axis=1)
    return actuators, interpolate(time_s, clock_s - clock_s[0], values)


def replayed(model: Any, table: Table, cutoff_hz: float | None = None) -> tuple[Motion, float, list[Note]]:
    """Smooth motion through recorded joint positions, from time 0; how long it lasts; and what was assumed."""
    time_s = clock_of(table)
    time_s, rate_hz = time_s - time_s[0], clock_rate_hz(time_s)
    if len(time_s) < 6 or np.diff(time_s).max() > max(MAX_GAP_S, 3 / rate_hz):
        raise InputError(
            f"joint positions need 6 rows or more, with no gap over {MAX_GAP_S:g} s; replay each stretch alone"
        )
    cutoff_hz = min(10.0, rate_hz / 4) if cutoff_hz is None else cutoff_hz
    check_range(f"the cut-off for positions at {rate_hz:.4g} Hz", cutoff_hz, 1e-3, rate_hz / 2)
    qpos, notes = _recorded_qpos(model, table, len(time_s))
    splines = [_joint_spline(model, joint, time_s, qpos, cutoff_hz) for joint in range(model.njnt)]

    def motion(at_s: Floats) -> JointMotion:
        parts: list[tuple[Floats, Floats, Floats]] = []
        for kind, spline in zip(model.jnt_type, splines, strict=True):
            now, width = spline.at(at_s), {_FREE: 3, _BALL: 0}.get(int(kind), 1)
            parts.append((now.pos_m[:, :width], now.vel_mps[:, :width], now.acc_mps2[:, :width]))
            if width != 1:
                parts.append((now.quat_wxyz, now.rate_radps, spline.spin_up_radps2(at_s)))
        return JointMotion.joined(at_s, parts)

    notes.append(
        Note("assumed", f"positions are radians and metres, with no motion above {cutoff_hz:.3g} Hz (--cutoff)")
    )
    return motion, float(time_s[-1]), notes


def _recorded_qpos(model: Any, table: Table, count: int) -> tuple[Floats, list[Note]]:
    """A column may be named `knee.qpos`, `knee` or `qpos_7`. Joints with none keep the model's own position."""
    qpos, names, absent = np.tile(model.qpos0, (count, 1)), coordinate_names(model, "qpos"), []
    for index, name in enumerate(names):
        column = next(
            (c for c in (name, name.replace(".qpos", ""), f"qpos_{index}", f"qpos{index}") if c in table), None
        )
        if column is None:
            absent.append(name)
        else:
            qpos[:, index] = checked_floats(table[column], column, (count,))
    if len(absent) == len(names):
        raise InputError(f"no column is named for a joint; name them from: {', '.join(names)}")
    notes = [Note("assumed", f"these have no column, and stay still: {', '.join(absent)}")] if absent else []
    limited = (model.jnt_type == _HINGE) & model.jnt_limited.astype(bool)
    if (
        np.abs(qpos[:, model.jnt_qposadr[limited]]).max(axis=0) > 2 * np.abs(model.jnt_range[limited]).max(axis=1)
    ).any():
        notes.append(Note("warning", "a hinge goes far beyond its range; check that angles are radians"))
    return qpos, notes


def _joint_spline(model: Any, joint: int, time_s: Floats, qpos: Floats, cutoff_hz: float) -> PoseSpline:
    """Every kind of joint fits in a pose: a hinge or a slide as its x, a ball as its attitude."""
    from imuforge.sim.curves.smoothing import fit_poses

    kind, own = int(model.jnt_type[joint]), qpos[:, model.jnt_qposadr[joint] :]
    pose = np.tile([0.0, 0.0, 0.0, *IDENTITY_WXYZ], (len(time_s), 1))
    if kind in (_FREE, _BALL):
        lead = 3 * (kind == _FREE)
        pose[:, :lead] = own[:, :lead]
        pose[:, 3:] = continuous(checked_quaternions(own[:, lead : lead + 4], model.joint(joint).name, (None,)))
    else:
        pose[:, 0] = np.unwrap(own[:, 0]) if kind == _HINGE else own[:, 0]
    return fit_poses(time_s, pose, cutoff_hz, (0.0, float(time_s[-1])))
