"""How a recorded person does an activity, in a few numbers, and how another differs from them in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from imuforge.core.arrays import Floats, norms

KNOTS_HZ = np.array([0.5, 1.0, 2.0, 4.0, 8.0, 16.0])
"""Where spectra are measured, and a person's gains drawn."""
_MOST_LEVEL = 1.0
_MOST_TURN_RAD = 1.2
"""Beyond this the device was worn another way, and nobody wears it half way between."""


@dataclass(frozen=True, eq=False)
class Contrast:
    """The logarithm of the ratio of amplitudes (knots, 2, 3), and the turn of the device, from one to the other."""

    level: Floats
    turn_rad: Floats


@dataclass(frozen=True, eq=False)
class Signature:
    """The mean specific force, and the power (knots, 2, 3) of the angular rate and of the force on each axis."""

    mean_mps2: Floats
    power: Floats

    @classmethod
    def of(cls, acc_mps2: Floats, gyr_radps: Floats, rate_hz: float) -> "Signature":
        signals = np.stack([gyr_radps, acc_mps2], axis=1)
        power = np.abs(fft.rfft(signals - signals.mean(axis=0), axis=0) / len(signals)) ** 2
        return cls(acc_mps2.mean(axis=0), np.tensordot(knot_weights(len(signals), rate_hz), power, (0, 0)))

    @classmethod
    def mean(cls, some: Sequence["Signature"]) -> "Signature":
        return cls(np.mean([each.mean_mps2 for each in some], axis=0), np.mean([each.power for each in some], axis=0))

    def contrast(self, other: "Signature") -> Contrast:
        level = np.log((other.power + 1e-9) / (self.power + 1e-9)) / 2
        across = np.cross(other.mean_mps2, self.mean_mps2)
        angle_rad = np.arctan2(norms(across), other.mean_mps2 @ self.mean_mps2)
        turn_rad = across / max(float(norms(across)), 1e-9) * angle_rad * (angle_rad < _MOST_TURN_RAD)
        return Contrast(np.clip(level, -_MOST_LEVEL, _MOST_LEVEL), turn_rad)


def knot_weights(count: int, rate_hz: float) -> Floats:
    """How much each frequency of a real transform of `count` samples belongs to each knot."""
    log_hz = np.log(np.maximum(fft.rfftfreq(count, 1 / rate_hz), KNOTS_HZ[0]))
    return np.array([np.interp(log_hz, np.log(KNOTS_HZ), own) for own in np.eye(len(KNOTS_HZ))]).T
