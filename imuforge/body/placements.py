"""The one table of the places where a sensor is worn."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.body.skeleton import SIDES, TRUNK, Limb, Skeleton
from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.frames import compose, rotate

# A phone's axes: x to the right of the screen, y to its top, z out of it.
_TOP_UP_FACING_FORWARD = (0.5, 0.5, 0.5, 0.5)
_TOP_UP_FACING_BACK = (0.5, 0.5, -0.5, -0.5)
_TOP_DOWN_FACING_FORWARD = (0.5, -0.5, 0.5, -0.5)
_TOP_FORWARD_FACING_UP = (0.5**0.5, 0.0, 0.0, -(0.5**0.5))


FREE = "free"
"""A sensor that is not on a body."""


@dataclass(frozen=True)
class Spot:
    """A row of the table. `along` is the share of the limb's length; `beside` is forward, outward and up, in body
    heights. `quat_wxyz` is how the device usually lies there.

    `moves_like` names the spot whose models serve this one where it has none of its own. `spellings` is a pattern for
    its other names, in lower-case letters alone. `height_m` is about where it is on someone who stands.
    """

    limb: str
    along: float
    beside: tuple[float, float, float]
    moves_like: str
    height_m: float
    spellings: str = ""
    quat_wxyz: tuple[float, float, float, float] = _TOP_UP_FACING_FORWARD

    @property
    def is_paired(self) -> bool:
        return self.limb not in TRUNK


PLACEMENTS = {
    "pocket": Spot("thigh", 0.3, (0.04, 0.02, 0), "pocket", 0.8, "(trousers?|pants?|front)pocket"),
    "hand": Spot("hand", 0.55, (0.016, 0, 0), "hand", 1.1, "handheld|palm", _TOP_DOWN_FACING_FORWARD),
    "waist": Spot(
        "pelvis", 0, (-0.064, 0, 0.045), "waist", 1.0, "belt|hips?|pelvis|lowerback|lumbar|sacrum", _TOP_UP_FACING_BACK
    ),
    "chest": Spot("torso", 0.6, (0.064, 0, 0), "waist", 1.3, "torso|trunk|sternum"),
    "head": Spot("head", 0.7, (0.056, 0, 0), "waist", 1.65, "forehead|ears?|earbuds?|headset|glasses"),
    "wrist": Spot(
        "forearm", 0.92, (0.021, 0, 0), "hand", 0.9, "(smart)?watch|forearm|lowerarm", _TOP_DOWN_FACING_FORWARD
    ),
    "arm": Spot("arm", 0.55, (0.026, 0, 0), "waist", 1.2, "upperarm|biceps|armband"),
    "thigh": Spot("thigh", 0.55, (0.042, 0, 0), "pocket", 0.65, "upperleg"),
    "shank": Spot("shank", 0.7, (0.03, 0, 0), "pocket", 0.2, "shin|calf|ankle|lowerleg|tibia"),
    "foot": Spot("foot", 0.5, (0, 0, 0.016), "foot", 0.06, "shoe|instep", _TOP_FORWARD_FACING_UP),
}


@dataclass(frozen=True)
class Placement:
    """`name` is as the user gave it, and `kind` its row of `PLACEMENTS`. On the midline `side` is ""."""

    name: str
    kind: str
    side: str

    @classmethod
    def named(cls, name: str) -> "Placement":
        """From "pocket", which is the right one, "left_pocket", "pocket-left" or "Left Ankle"."""
        words = re.split("[-_ ]+", name.strip().lower())
        sides, rest = [word for word in words if word in SIDES], "".join(word for word in words if word not in SIDES)
        kinds = [kind for kind in PLACEMENTS if kind.replace("_", "") == rest]
        kinds += [kind for kind, spot in PLACEMENTS.items() if rest and re.fullmatch(spot.spellings, rest)]
        if not kinds or len(sides) > PLACEMENTS[kinds[0]].is_paired:
            paired = "those on a limb also take a side, as in left_foot"
            raise InputError(f"unknown placement {name!r}; choose from: {', '.join(PLACEMENTS)}; {paired}")
        return cls(name.strip(), kinds[0], [*sides, "right"][0] if PLACEMENTS[kinds[0]].is_paired else "")

    @property
    def spot(self) -> Spot:
        return PLACEMENTS[self.kind]

    @property
    def limb(self) -> str:
        return f"{self.side}_{self.spot.limb}".lstrip("_")

    def limb_in(self, skeleton: Skeleton) -> Limb:
        if self.limb not in skeleton.limbs:
            joints = ", ".join(bone.name for bone in skeleton.bones)
            remedy = f"name it with --joint {self.limb}=NAME, from: {joints}"
            raise InputError(
                f"{skeleton.name}: no joint is known as the {self.limb}, which {self.name} needs; {remedy}"
            )
        return skeleton.limbs[self.limb]

    def offset_m(self, skeleton: Skeleton, shift_m: Floats) -> Floats:
        """Where the sensor is on its bone, once moved by `shift_m` (forward, outward, up) from its usual spot."""
        spot, limb = self.spot, self.limb_in(skeleton)
        beside_m = (skeleton.height_m * np.array(spot.beside) + shift_m) * (1, SIDES.get(self.side, 1), 1)
        return np.asarray(spot.along * np.array(limb.end_m) + rotate(np.array(limb.quat_wxyz), beside_m))

    def attitude_wxyz(self, skeleton: Skeleton, turn_wxyz: Floats) -> Floats:
        """How the sensor lies on its bone, once turned by `turn_wxyz` in the limb's axes."""
        on_limb = compose(turn_wxyz, np.array(self.spot.quat_wxyz))
        return compose(np.array(self.limb_in(skeleton).quat_wxyz), on_limb)


def placements_of(names: str | Sequence[str]) -> list[Placement]:
    """From a list, or from text with commas."""
    places = [Placement.named(name) for name in (names.split(",") if isinstance(names, str) else names)]
    if not places or len({(place.kind, place.side) for place in places}) < len(places):
        raise InputError("give at least one placement, and each only once")
    return places
