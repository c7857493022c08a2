"""Height from air pressure."""

import numpy as np

from imuforge.core.arrays import Bools, Floats
from imuforge.core.long_arrays import blocks, by_block
from imuforge.core.recording import Recording
from imuforge.signal.bridging import bridged

SCALE_HEIGHT_M = 8580.0
"""The rise over which pressure falls by a factor of e, in air at 20 °C."""
BREATHABLE_HPA = (250.0, 1150.0)


def pressure_height_m(recording: Recording) -> Floats | None:
    """Height above the first sample, noise and weather included. None where there is no barometer that works."""
    pressure_hpa = recording.pressure_hpa
    if pressure_hpa is None:
        return None
    absent = absent_rows(pressure_hpa)
    first_hpa = pressure_hpa[np.argmin(absent)]
    varies = any((pressure_hpa[rows][~absent[rows]] != first_hpa).any() for rows in blocks(len(absent)))
    if absent.mean() > 0.5 or not varies:
        return None
    if absent.any():  # loggers write zeros until the first reading
        pressure_hpa = bridged(pressure_hpa, recording.time_s, absent)
    return by_block(lambda some_hpa: SCALE_HEIGHT_M * np.log(first_hpa / some_hpa), pressure_hpa)


def absent_rows(pressure_hpa: Floats) -> Bools:
    return by_block(lambda some_hpa: (some_hpa <= BREATHABLE_HPA[0]) | (some_hpa >= BREATHABLE_HPA[1]), pressure_hpa)
