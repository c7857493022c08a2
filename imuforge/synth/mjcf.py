"""IMU signals from a user's own MuJoCo model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError, about, check_range
from imuforge.core.files import PathLike
from imuforge.core.progress import Progress, no_progress
from imuforge.core.sampling import interpolate, interpolate_quaternions
from imuforge.core.scene import Scene
from imuforge.core.seeds import Seed
from imuforge.sim.bodies.driving import Controller, Motion, Table, clock_of, replayed, stepped
from imuforge.sim.bodies.mjcf import instrumented, load_model
from imuforge.sim.bodies.replay import IMU_WIDTH, replay
from imuforge.sim.bodies.scenes import USUAL_RUN_S
from imuforge.synth.bodies import BodySynthetic, ideal_sensors, with_errors
from imuforge.synth.ideal import sample_times_s
from imuforge.synth.presets import SensorLike, sensor_model


@dataclass(frozen=True, eq=False)
class _ModelSynthetic(BodySynthetic):
    """The model itself does not know of our IMUs, so its scene is told which bodies carry them."""

    carriers: tuple[str, ...] = ()

    def scene(self) -> Scene:
        scene = super().scene()
        bodies = (replace(b, trail=b.name in self.carriers) if b.role == "body" else b for b in scene.bodies)
        return replace(scene, bodies=tuple(bodies))


def from_mjcf(
    path: "PathLike | mujoco.MjModel",
    placements: str | Sequence[str] = (),
    *,
    duration_s: float | None = None,
    rate_hz: float = 100.0,
    controls: Table | None = None,
    controller: Controller | None = None,
    keyframe: str | None = None,
    positions: Table | None = None,
    cutoff_hz: float | None = None,
    sensor: SensorLike = "phone",
    seed: Seed = 0,
    progress: Progress = no_progress,
) -> BodySynthetic:
    """IMUs on the sites or bodies named in `placements`, while the model is stepped or replayed.

    path: an MJCF or URDF file, or a `mujoco.MjModel`.
    controls: columns by name (a dict or a data frame): `time_s`, and one for each actuator to drive.
    controller: `controller(model, data)` runs before each step, and sets `data.ctrl` or returns the controls.
    keyframe: where stepping starts; by default the model's first keyframe, if it has one.
    positions: `time_s`, and a column for each joint coordinate. They are smoothed at `cutoff_hz` and replayed.
    duration_s: by default that of the table, or 10 s.
    """
    errors = sensor_model(sensor)
    names = [name.strip() for name in placements.split(",")] if isinstance(placements, str) else list(placements)
    is_file = isinstance(path, str | os.PathLike)
    if not is_file and not isinstance(path, mujoco.MjModel):
        raise InputError(f"the model must be a file or a mujoco.MjModel, not a {type(path).__name__}")
    if controller is not None and not callable(controller):
        raise InputError("the controller must be a function of (model, data); a table goes in controls")
    with about(path if is_file else ""):
        model = load_model(path) if is_file else path
        loaded = instrumented(model, names)
        notes = list(loaded.notes)
        if positions is None:
            if duration_s is None:
                duration_s = USUAL_RUN_S if controls is None else float(np.ptp(clock_of(controls)))
            motion = stepped(model, duration_s, controls, keyframe, progress, controller)
            time_s = sample_times_s(0.0, duration_s, rate_hz)
            readings = _averaged(loaded.model, motion, time_s, 1 / rate_hz)
        elif controls is not None or keyframe is not None or controller is not None:
            raise InputError("joint positions are replayed as they are; leave out any controls and the keyframe")
        else:
            motion, recorded_s, assumed = replayed(model, positions, cutoff_hz)
            duration_s = recorded_s if duration_s is None else duration_s
            check_range("the duration in seconds", duration_s, 0, np.inf)
            time_s = sample_times_s(0.0, min(duration_s, recorded_s), rate_hz)
            readings, notes = replay(loaded.model, motion, time_s), notes + assumed
    ideals = dict(zip(loaded.names, ideal_sensors(time_s, readings, notes=notes), strict=True))
    sensors, name = with_errors(ideals, errors, seed), Path(path).name if is_file else "model"
    return _ModelSynthetic(sensors, {"time_s": time_s}, lambda: (model, motion), name, carriers=loaded.bodies)


def _averaged(model: Any, motion: Motion, time_s: Floats, period_s: float) -> Floats:
    """Each sample of a signal is the mean over its period, so that an impact between two samples is not lost."""
    step_s = model.opt.timestep
    steps_s = np.arange(int(time_s[-1] / step_s) + 2) * step_s
    fine = replay(model, motion, steps_s).reshape(len(steps_s), -1, IMU_WIDTH)
    readings = interpolate(time_s, steps_s, fine)
    readings[..., 9:13] = interpolate_quaternions(time_s, steps_s, fine[..., 9:13])
    if period_s > step_s:
        edges_s = np.append(steps_s, steps_s[-1] + step_s) - step_s / 2
        summed = np.cumsum(np.concatenate([0 * fine[:1, :, :6], fine[..., :6]]), axis=0) * step_s
        start_s, end_s = (np.clip(time_s + half_s, edges_s[0], edges_s[-1]) for half_s in (-period_s / 2, period_s / 2))
        change = interpolate(end_s, edges_s, summed) - interpolate(start_s, edges_s, summed)
        readings[..., :6] = change / (end_s - start_s)[:, None, None]
    return readings.reshape(len(time_s), -1)
