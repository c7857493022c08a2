"""How one new person differs from the recorded person whose motion they take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Floats
from imuforge.core.frames import from_rotvec, to_matrices
from imuforge.core.seeds import NamedStreams, Seed
from imuforge.synth.like.signature import KNOTS_HZ, Contrast

_SHAKING = np.array([0, 0, 0.1, 0.5, 1, 1])
"""How much of the motion at each knot is that of flesh, cloth and strap."""
_SHARES = (0.25, 0.35, 0.4)
"""Of a trait's variance: the person's whatever they do, theirs in one activity, and that of one occasion."""
_MOST_DEVIATIONS = 2.2
_LIVELY_MPS2 = 1.5
_LEANING = 0.6
"""More people lie between two recorded ones than beyond either."""


@dataclass(frozen=True)
class Spreads:
    """Standard deviations between people. Those without a unit are of a natural logarithm."""

    size: float = 0.06
    pace: float = 0.06
    unsteadiness: float = 0.025
    """Of the pace, from stride to stride and within one."""
    vigour: float = 0.15
    fidgeting: float = 0.55
    """Added to `vigour` for quiet activities: people differ far more in how still they sit than in how they walk."""
    swing: float = 0.2
    """Of rotation against translation."""
    harmonics: float = 0.15
    timing_rad: float = 0.2
    """Of the phase of each harmonic."""
    axes: float = 0.15
    style: float = 0.1
    """The share of the motion along or about one axis that moves to another."""
    tissue: float = 0.35
    posture_rad: float = 0.18
    seat_rad: float = 0.18
    shift_m: float = 0.02
    kinship: float = 0.5
    """How far someone lies along the line from their recorded person to another, where 1 is all the way."""


SPREADS = Spreads()


@dataclass(frozen=True, eq=False)
class Manners:
    """How each take is done, as one sensor shows it. Vectors are in the recorded device's axes.

    `gains` (takes, knots, 2, 3, 3) act on the spectra of rotation and of translation. `posture_rad` leans the limb
    against gravity, `shift_m` moves the device on the limb, and `seat` turns it there.
    """

    gains: NDArray[np.complex128]
    posture_rad: Floats
    shift_m: Floats
    seat: Floats


class Person:
    """One person, on a take of each of `activities`. At a `variety` of 0 this is the recorded person again."""

    def __init__(self, seed: Seed, activities: Sequence[str], batch: int, variety: float, spreads: Spreads) -> None:
        self._streams, self._spreads, self._variety, self._batch = NamedStreams(seed, "like"), spreads, variety, batch
        self._activities, self._which = np.unique(activities, return_inverse=True)
        self._size = math.exp(spreads.size * self._lasting("size", 1)[0])

    def paces(self) -> Floats:
        """Limbs swing as pendulums, so a taller person is slower."""
        return np.asarray(np.exp(self._spreads.pace * self._varying("pace", 1)[:, 0]) / math.sqrt(self._size))

    def manners(self, sensor: str, liveliness_mps2: Floats, looseness: float, apart: Sequence[Contrast]) -> Manners:
        """All of a person's sensors share their size and vigour. The rest is each limb's and device's own."""
        spreads, knots = self._spreads, len(KNOTS_HZ)

        def own(name: str, *shape: int) -> Floats:
            return self._varying(f"{sensor} {name}", *shape)

        quiet = 1 / (1 + (liveliness_mps2[:, None] / _LIVELY_MPS2) ** 2)
        vigour = (spreads.vigour + quiet * spreads.fidgeting) * self._varying("vigour", 1)
        level = vigour + spreads.harmonics * own("harmonics", knots) + spreads.tissue * _SHAKING * own("tissue", 1)
        level = level[..., None] + spreads.swing * own("swing", 1, 2) + [0, math.log(self._size)]
        level = level + 1j * spreads.timing_rad * own("timing", knots, 2)
        by_axis = spreads.axes * (0.7 * own("axes", 1, 2, 3) + 0.7 * own("fine axes", knots, 2, 3))
        by_axis += spreads.kinship * (_LEANING * self._variety + own("kin", 1, 2, 1)) * [each.level for each in apart]
        coupling = spreads.style * own("style", 1, 2, 3, 3, 2) @ [1, 0.5j] * (1 - np.eye(3))
        gains = np.exp(level[..., None] + by_axis)[..., None] * (np.eye(3) + coupling)
        posture_rad = spreads.posture_rad * own("posture", 3)
        seat_rad = looseness * spreads.seat_rad * (0.8 * self._lasting(f"{sensor} seat", 3) + 0.6 * own("slip", 3))
        seat_rad += (
            spreads.kinship * (_LEANING * self._variety + own("kin seat", 1)) * [each.turn_rad for each in apart]
        )
        shift_m = spreads.shift_m * self._lasting(f"{sensor} shift", 3)
        return Manners(gains, posture_rad, shift_m, to_matrices(from_rotvec(seat_rad)))

    def _normal(self, name: str, *shape: int) -> Floats:
        return np.clip(self._streams.normal(name, shape), -_MOST_DEVIATIONS, _MOST_DEVIATIONS)

    def _lasting(self, name: str, count: int) -> Floats:
        return self._variety * self._normal(name, count)

    def _varying(self, name: str, *shape: int) -> Floats:
        """A row for each take."""
        count, takes = math.prod(shape), len(self._which)
        usual = np.array([self._streams.normal(f"{name} in {activity}", count) for activity in self._activities])
        parts = (self._normal(name, count), usual[self._which], self._normal(f"{name} {self._batch}", takes, count))
        mixed = sum(math.sqrt(share) * part for share, part in zip(_SHARES, parts, strict=True))
        return np.reshape(self._variety * np.clip(mixed, -_MOST_DEVIATIONS, _MOST_DEVIATIONS), (takes, *shape))
