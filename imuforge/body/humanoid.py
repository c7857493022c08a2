"""Our humanoid. Standing, every bone's axes point forward (x), left (y) and up (z)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from imuforge.body.skeleton import NEXT, PARENTS, SIDES, Bone, Limb, Skeleton
from imuforge.core.errors import check_range

SKIN_RGBA, SHIRT_RGBA, TROUSERS_RGBA = (0.85, 0.72, 0.62, 1), (0.55, 0.66, 0.78, 1), (0.42, 0.46, 0.55, 1)
_SHOE_RGBA = (0.3, 0.3, 0.33, 1)


@dataclass(frozen=True)
class Humanoid:
    """A body's height, and its proportions as multiples of the usual ones. Longer legs leave a shorter trunk."""

    height_m: float = 1.72
    legs: float = 1.0
    arms: float = 1.0
    width: float = 1.0

    def __post_init__(self) -> None:
        check_range("the height in metres", self.height_m, 1.0, 2.3)
        for name in ("legs", "arms", "width"):
            check_range(f"the proportion of the {name}", getattr(self, name), 0.8, 1.2)

    @classmethod
    def random(cls, rng: np.random.Generator, height_m: float | None = None) -> "Humanoid":
        drawn_m, *proportions = (1.72, 1, 1, 1) + (0.09, 0.025, 0.025, 0.06) * rng.standard_normal(4).clip(-2.5, 2.5)
        return cls(float(drawn_m) if height_m is None else height_m, *map(float, proportions))

    @property
    def thigh_m(self) -> float:
        """The length of the thigh, and of the shank."""
        return 0.245 * self.legs * self.height_m

    @property
    def ankle_m(self) -> float:
        return 0.04 * self.height_m

    @property
    def heel_m(self) -> float:
        """How far the heel lies behind the ankle."""
        return 0.03 * self.height_m

    @property
    def ball_m(self) -> float:
        """How far the ball of the foot lies ahead of the ankle."""
        return 0.093 * self.height_m

    @property
    def half_hips_m(self) -> float:
        return 0.051 * self.width * self.height_m

    def bones(self) -> tuple[Bone, ...]:
        unit_m, hips_m = self.height_m, 2 * self.thigh_m + self.ankle_m
        trunk_m, wide_m = 0.82 * unit_m - hips_m, self.width * unit_m
        pelvis = _ellipsoid((0.062 * wide_m, 0.095 * wide_m, 0.065 * unit_m), 0.02 * unit_m, TROUSERS_RGBA)
        torso = _ellipsoid((0.063 * wide_m, 0.1 * wide_m, 0.52 * trunk_m), 0.4 * trunk_m, SHIRT_RGBA)
        head = _ellipsoid((0.056 * unit_m, 0.046 * unit_m, 0.068 * unit_m), 0.082 * unit_m, SKIN_RGBA)
        neck = capsule((0, 0, 0.8 * trunk_m + 0.04 * unit_m), 0.025 * unit_m, SKIN_RGBA)
        shoulders = _ellipsoid((0.048 * wide_m, 0.125 * wide_m, 0.04 * unit_m), 0.75 * trunk_m, SHIRT_RGBA)
        middle = (
            _bone("pelvis", (0, 0, hips_m), (pelvis,)),
            _bone("torso", (0, 0, 0.2 * trunk_m), (torso, shoulders, neck)),
            _bone("head", (0, 0, 0.8 * trunk_m + 0.03 * unit_m), (head,)),
        )
        return (*middle, *(bone for side in SIDES for bone in (*self._leg(side), *self._arm(side, trunk_m))))

    def limbs(self) -> dict[str, Limb]:
        at_m = {bone.name: bone.offset_m for bone in self.bones()}
        ends_m = {part: at_m[following] for part, following in NEXT.items()} | {"head": (0, 0, 0.15 * self.height_m)}
        ends_m |= {f"{side}_hand": (0, 0, -0.1 * self.height_m) for side in SIDES}
        return {name: Limb(name, end_m) for name, end_m in ends_m.items()}

    def skeleton(self) -> Skeleton:
        return Skeleton("humanoid", self.bones(), self.limbs(), self.height_m)

    def _leg(self, side: str) -> tuple[Bone, ...]:
        unit_m, down_m = self.height_m, (0, 0, -self.thigh_m)
        sole_m = ((self.ball_m + self.heel_m) / 2, 0.025 * unit_m, 0.4 * self.ankle_m)
        shoe = _box(sole_m, ((self.ball_m - self.heel_m) / 2, 0, -0.6 * self.ankle_m))
        toes = _box((0.014 * unit_m, 0.025 * unit_m, 0.009 * unit_m), (0.014 * unit_m, 0, 0.009 * unit_m))
        thigh, shank = (capsule(down_m, share * self.width * unit_m, TROUSERS_RGBA) for share in (0.038, 0.027))
        return (
            _bone(f"{side}_thigh", (0, SIDES[side] * self.half_hips_m, 0), (thigh,)),
            _bone(f"{side}_shank", down_m, (shank,)),
            _bone(f"{side}_foot", down_m, (shoe,), slides=True),
            _bone(f"{side}_toes", (self.ball_m, 0, -self.ankle_m), (toes,)),
        )

    def _arm(self, side: str, trunk_m: float) -> tuple[Bone, ...]:
        unit_m = self.height_m
        elbow_m, wrist_m = ((0, 0, -share * self.arms * unit_m) for share in (0.175, 0.148))
        shoulder_m = (0, SIDES[side] * 0.112 * self.width * unit_m, 0.78 * trunk_m)
        hand = _ellipsoid((0.012 * unit_m, 0.024 * unit_m, 0.048 * unit_m), -0.048 * unit_m, SKIN_RGBA)
        return (
            _bone(f"{side}_arm", shoulder_m, (capsule(elbow_m, 0.024 * unit_m, SHIRT_RGBA),)),
            _bone(f"{side}_forearm", elbow_m, (capsule(wrist_m, 0.019 * unit_m, SKIN_RGBA),)),
            _bone(f"{side}_hand", wrist_m, (hand,)),
        )


def _bone(name: str, offset_m: Sequence[float], geoms: tuple[dict[str, Any], ...], slides: bool = False) -> Bone:
    return Bone(name, PARENTS[name], offset_m, geoms, slides)


def capsule(end_m: Any, radius_m: float, rgba: tuple[float, ...]) -> dict[str, Any]:
    return {"type": "capsule", "fromto": (0, 0, 0, *end_m), "size": (radius_m, 0, 0), "rgba": rgba}


def _ellipsoid(radii_m: tuple[float, ...], up_m: float, rgba: tuple[float, ...]) -> dict[str, Any]:
    return {"type": "ellipsoid", "size": radii_m, "pos": (0, 0, up_m), "rgba": rgba}


def _box(half_m: tuple[float, ...], pos_m: tuple[float, ...]) -> dict[str, Any]:
    return {"type": "box", "size": half_m, "pos": pos_m, "rgba": _SHOE_RGBA}
