"""The distinct ways in which people wear one device: on the other side, upside down, face in.

The device's z is taken to be across its flat face, as on phones, watches and nearly every pod.
"""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import from_heading, to_matrices

_MOST_SIDEWAYS_RAD = 1.9


@dataclass(frozen=True)
class Habits:
    """The share of people who differ in each way from the recorded person, and how loose the device is."""

    mirrored: float = 0.0
    upside_down: float = 0.0
    face_in: float = 0.0
    sideways: float = 0.0
    looseness: float = 1.0
    reads_the_same_way: bool = False
    """A watch on the other arm is turned round, so that its face can still be read."""


HABITS = {
    "pocket": Habits(mirrored=0.5, upside_down=0.5, face_in=0.5, sideways=0.3, looseness=1.5),
    "wrist": Habits(mirrored=0.2, upside_down=0.15, reads_the_same_way=True),
    "hand": Habits(mirrored=0.2),
}


@dataclass(frozen=True)
class Way:
    """How one person wears it. A mirror image is also a motion that a body can make; its angular rate changes sign."""

    mirrored: bool
    face_in: bool
    turn_rad: float
    reads_the_same_way: bool

    @classmethod
    def drawn(cls, habits: Habits, rng: np.random.Generator) -> "Way":
        chances = [habits.mirrored, habits.upside_down, habits.face_in, habits.sideways]
        mirrored, upside_down, face_in, sideways = (rng.random(4) < chances).tolist()
        turn_rad = np.pi * upside_down + _MOST_SIDEWAYS_RAD * sideways * rng.uniform(-1, 1)
        return cls(mirrored, face_in, turn_rad, habits.reads_the_same_way)

    def matrix(self, up: Floats) -> Floats:
        """For row vectors. `up` is where gravity points in the recorded device on someone upright."""
        lengthwise, signs = int(abs(up[1]) > abs(up[0])), np.ones(3)
        signs[lengthwise if self.reads_the_same_way else 1 - lengthwise] = -1 if self.mirrored else 1
        signs[[1 - lengthwise, 2]] *= -1 if self.face_in else 1
        return np.asarray(signs[:, None] * to_matrices(from_heading(np.array(self.turn_rad))))
