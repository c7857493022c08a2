"""What several IMUs on one body measured together."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, set_fields
from imuforge.core.errors import InputError, choose
from imuforge.core.recording import Recording
from imuforge.core.showing import shown


@shown("sensors", "time_s")
@dataclass(frozen=True, eq=False)
class Recordings:
    """Recordings by the name of their placement, all on one clock. `signal.resampling.on_one_clock` puts them there."""

    sensors: Mapping[str, Recording]

    def __post_init__(self) -> None:
        set_fields(self, sensors=dict(self.sensors))
        if not self.sensors:
            raise InputError("give at least one recording")
        for name, recording in self.sensors.items():
            if not np.array_equal(recording.time_s, self.time_s):
                raise InputError(f"{name} has a clock of its own; bring the recordings together with on_one_clock")

    def __getitem__(self, placement: str) -> Recording:
        return choose(placement, self.sensors, "placement")

    @property
    def time_s(self) -> Floats:
        return next(iter(self.sensors.values())).time_s
