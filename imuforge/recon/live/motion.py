"""What the filters of the placements have in common."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from vqf import VQF

from imuforge.core.arrays import Floats
from imuforge.core.frames import rotate_one
from imuforge.core.units import GRAVITY_MPS2

GRAVITY_UP_MPS2 = np.array([0.0, 0.0, GRAVITY_MPS2])


@dataclass(frozen=True, eq=False, slots=True)
class Tick:
    """One even sample, with the gyroscope's bias and (in world axes) gravity taken away."""

    acc_mps2: Floats
    gyr_radps: Floats
    quat_wxyz: Floats
    acc_world_mps2: Floats


class LiveFilter(Protocol):
    """A filter that starts at the origin, and follows one tick at a time."""

    pos_m: Floats
    vel_mps: Floats
    quat_wxyz: Floats
    state: str

    def advance(self, tick: Tick) -> None: ...


def oriented(attitude: VQF, acc_mps2: Floats, gyr_radps: Floats) -> Tick:
    """Feed one even sample to the orientation filter."""
    attitude.update(gyr_radps, acc_mps2)
    quat = attitude.getQuat6D()
    return Tick(acc_mps2, gyr_radps - attitude.getBiasEstimate()[0], quat, rotate_one(quat, acc_mps2) - GRAVITY_UP_MPS2)
