"""Numbers that describe a window. None depends on how the sensor is mounted, and none has a fitted parameter."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.validate.batch_filters import RATE_HZ, resampled
from imuforge.validate.measures import artefacts, physics, rhythm

Measures = dict[str, Floats]


def measure(pieces: Floats, rate_hz: float, band_hz: float) -> Measures:
    """Every measure of (N, 3 or 6, T) pieces, using nothing above `band_hz` but to find artefacts."""
    pieces = np.ascontiguousarray(pieces, dtype=np.float32)
    signals = resampled(pieces, rate_hz, RATE_HZ, band_hz)
    acc, gyr = signals[:, :3], signals[:, 3:]
    found = artefacts.measure(pieces) | physics.of_acceleration(acc) | rhythm.of_sensor("acc", acc, band_hz)
    found["acc_cadence_spm"] = rhythm.cadence_spm(acc)
    found["mean_force_error"] = physics.gravity_error(found["mean_force_mps2"], found["saturation"])
    if gyr.size:
        found |= physics.of_both(acc, gyr) | rhythm.of_sensor("gyr", gyr, band_hz) | rhythm.of_both(acc, gyr, band_hz)
        found["cadence_spm"] = rhythm.cadence_spm(acc, gyr)
        found["gravity_error"] = physics.gravity_error(found["gravity_mps2"], found["saturation"])
    return found
