"""An IMU inside a user's own MuJoCo loop."""

from typing import Any, NamedTuple

import mujoco
import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.seeds import Seed
from imuforge.sim.bodies.places import default_place, place_of
from imuforge.sim.bodies.sensing import Probe
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.running_errors import RunningErrors


class Reading(NamedTuple):
    """Specific force and angular rate, in the sensor's axes."""

    acc_mps2: Floats
    gyr_radps: Floats


class Imu:
    """A sensor on a site or a body of a `mujoco.MjModel`, which needs no sensors of its own and is not changed.

    With no `site`, it goes where `from_mjcf` would put it. The attribute `site` says where that is.
    """

    def __init__(self, model: Any, site: str | None = None, sensor: SensorLike = "phone", seed: Seed = 0) -> None:
        if not isinstance(model, mujoco.MjModel):
            raise InputError(f"an Imu needs a mujoco.MjModel, not a {type(model).__name__}; load the model first")
        self.site = default_place(model)[0] if site is None else site
        self._model, self._place = model, place_of(model, self.site)
        self._probe: Probe | None = None
        self._step_s, self._time_s = float(model.opt.timestep), np.inf
        self._errors = RunningErrors(sensor_model(sensor), seed, self._step_s)
        self._ideal = np.zeros(6)
        self._measured: Floats = np.zeros(6)

    def read(self, data: Any) -> Reading:
        """What the sensor reports after `mj_step` or `mj_forward`. Read it at every step, or at any slower pace.

        The noise suits the time since the last read. Where `data.time` goes back, as at a reset, the filter
        starts afresh and the biases carry on.
        """
        if self._probe is None or data is not self._probe.data:
            self._probe = Probe(self._model, data, self._place)
        time_s = data.time
        step_s, self._time_s = time_s - self._time_s, time_s
        if step_s:
            self._step_s = step_s if step_s > 0 else self._step_s
            self._errors.advance(self._step_s)
            self._probe.read(self._ideal)
            self._measured = self._errors.measure(self._ideal, self._step_s, step_s < 0)
        else:  # the errors are the same as before, but the state may have been set anew
            before = self._ideal.copy()
            self._probe.read(self._ideal)
            if not np.array_equal(before, self._ideal):
                self._measured = self._errors.measure(self._ideal, self._step_s, True)
        return Reading(self._measured[:3].copy(), self._measured[3:].copy())

    def __getstate__(self) -> dict[str, Any]:
        """A copy of the probe's views would no longer follow the copied data."""
        return vars(self) | {"_probe": None}
