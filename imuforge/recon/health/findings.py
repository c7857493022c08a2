"""What the checks share: the motion channels by name, and notes that name their rows."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, true_runs
from imuforge.core.long_arrays import taken
from imuforge.core.recording import Recording
from imuforge.recon.naming import stretches_named


@dataclass(frozen=True)
class Sensor:
    """`stirred` is the spread of readings that shows motion; no part that people wear reads beyond `most`."""

    name: str
    field: str
    stirred: float
    least_range: float
    most: float

    def of(self, recording: Recording) -> Floats:
        values: Floats = getattr(recording, self.field)
        return values

    def replaced(self, recording: Recording, values: Floats | None) -> Recording:
        return replace(recording, **{self.field: values})  # type: ignore[arg-type]


ACCELEROMETER = Sensor("accelerometer", "acc_mps2", 0.5, 18.0, 4000.0)
GYROSCOPE = Sensor("gyroscope", "gyr_radps", 0.15, 2.0, 350.0)


def sensors_of(recording: Recording) -> tuple[Sensor, ...]:
    return (ACCELEROMETER,) if recording.gyr_radps is None else (ACCELEROMETER, GYROSCOPE)


def where(recording: Recording, rows: Bools, start_s: float) -> str:
    return stretches_named(taken(recording.time_s, (true_runs(rows) - np.arange(2)).ravel()).reshape(-1, 2) - start_s)
