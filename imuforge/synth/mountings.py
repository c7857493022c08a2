"""How loosely each placement carries a sensor, as traits that differ from person to person.

Axes are the limb's: x forward, y outward, z up.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import pi

from imuforge.body.placements import PLACEMENTS
from imuforge.sim.traits import Trait, keyed

RIPPLE_HARMONICS = 8
_SHOCKS = keyed(1, jog=1.8, stairs_up=0.3, stairs_down=1.1, jump=1.8, cycle=0.03)
COMMON_RIPPLE = {
    "forward": (0, (3, 4, 5), 0.25),
    "outward": (1, (2, 3, 4), 0.3),
    "along": (2, (3, 4, 5), 0.25),
    "roll": (3, (2, 3, 4), 0.04),
    "pitch": (4, (2, 3, 4, 5), 0.06),
    "twist": (5, (1, 2, 3, 4), 0.15),
}
"""Harmonics of the stride in which all pockets move somewhat alike: the channel, the orders and their spread."""


@dataclass(frozen=True)
class Way:
    """A way to wear a device, and the share of people who choose it.

    It is `shift` from the usual spot, in body heights; turned `around_rad` the limb; and spun flat against it.
    """

    share: float
    shift: tuple[float, float, float] = (0, 0, 0)
    around_rad: float = 0.0
    spin_rad: float = 0.0


USUAL_WAY = Way(1.0)


@dataclass(frozen=True)
class Mounting:
    """The spread of a sensor's place and tilt about the usual ones, and the traits of its motion on the limb."""

    shift_m: tuple[float, float, float]
    tilt_rad: tuple[float, float, float]
    traits: Mapping[str, Trait]
    any_way_up: bool = False
    ways: Mapping[str, Way] = field(default_factory=lambda: {"usual": USUAL_WAY})


def _scaled(size: float, walk: float, **others: float) -> dict[str, float]:
    return {activity: size * value for activity, value in keyed(walk, **others).items()}


def _traits(
    name: str,
    *,
    tissue_hz: float,
    damping: float,
    shock: float,
    far_shock: float,
    rocking: float,
    ripple: float,
    knock_s: float,
    twist: float = 1.0,
) -> dict[str, Trait]:
    table = {
        # Flesh and cloth are a damped spring along each axis, and about each.
        "across_hz": Trait(_scaled(tissue_hz, 1), 0.2, ratio=True),
        "along_hz": Trait(_scaled(tissue_hz, 1.2), 0.2, ratio=True),
        "rocking_hz": Trait(_scaled(tissue_hz, 0.8), 0.2, ratio=True),
        "damping": Trait(_scaled(damping, 1), 0.2, ratio=True),
        # Soft soles and tight clothes calm all that follows.
        "roughness": Trait(1.0, 0.33, ratio=True),
        # A heel strike is a sudden change of velocity, in m/s; the far foot's is felt less.
        "shock": Trait(_scaled(shock, **_SHOCKS), 0.35, ratio=True, jitter=0.6),
        "far_shock": Trait(_scaled(far_shock, **_SHOCKS), 0.35, ratio=True, jitter=0.6),
        "shock_forward": Trait(keyed(0.0), 0.5),
        "shock_outward": Trait(keyed(0.0), 0.3),
        "shock_pitch": Trait(keyed(0.0), 0.01 * rocking),  # rad/s for each m/s² of the pulse
        "shock_twist": Trait(keyed(0.0), 0.015 * twist * rocking),
        "shock_delay_s": Trait(keyed(0.05, stairs_down=0.07), 0.015),
        "shock_s": Trait(keyed(0.02, stairs_up=0.025, stairs_down=0.022), 0.15, ratio=True),
        # Radians of rocking for each metre that the spring gives, about the limb and across it.
        "twisting": Trait(_scaled(twist * rocking, 2), 0.35, ratio=True),
        "tipping": Trait(_scaled(rocking, 1), 0.35, ratio=True),
        # Muscles and cloth push the sensor the same way in each stride, in m/s² and rad/s.
        "ripple_forward": Trait(
            _scaled(ripple, 0.5, jog=1.0, stairs_up=0.3, stairs_down=0.4, cycle=0.12), 0.3, ratio=True
        ),
        "ripple_outward": Trait(
            _scaled(ripple, 0.7, jog=1.5, stairs_up=0.4, stairs_down=0.5, cycle=0.15), 0.3, ratio=True
        ),
        "ripple_along": Trait(
            _scaled(ripple, 0.4, jog=0.8, stairs_up=0.25, stairs_down=0.3, cycle=0.1), 0.3, ratio=True
        ),
        "ripple_twist": Trait(
            _scaled(twist * ripple, 0.4, jog=0.5, stairs_up=0.25, stairs_down=0.3, cycle=0.12), 0.4, ratio=True
        ),
        "ripple_tip": Trait(
            _scaled(ripple, 0.1, jog=0.15, stairs_up=0.07, stairs_down=0.08, cycle=0.03), 0.3, ratio=True
        ),
        "ripple_falloff": Trait(keyed(0.5, stairs_up=0.7), 0.25),
        # The harder the limb is shaken, the more the sensor rattles: as a share of the shaking, and in rad/m.
        "rattle": Trait(_scaled(ripple, 0.35), 0.3, ratio=True, jitter=0.8),
        "rattle_tip": Trait(_scaled(ripple, 4), 0.3, ratio=True),
        "rattle_twist": Trait(_scaled(twist * ripple, 8), 0.3, ratio=True),
        # How long one knock of the rattle lasts. A hand is softer than a pocket full of keys.
        "knock_s": Trait(keyed(knock_s), 0.25, ratio=True),
    }
    return {f"{name}.{trait}": value for trait, value in table.items()}


def _strapped(name: str, tissue_hz: float, shocks: tuple[float, float], rocking: float, ripple: float) -> Mounting:
    """`shocks` are the near foot's and the far one's."""
    traits = _traits(
        name,
        tissue_hz=tissue_hz,
        damping=0.4,
        shock=shocks[0],
        far_shock=shocks[1],
        rocking=rocking,
        ripple=ripple,
        knock_s=0.012,
    )
    return Mounting((0.004, 0.008, 0.012), (0.08, 0.08, 0.2), traits, ways=_WAYS.get(name, {"usual": USUAL_WAY}))


_WAYS = {
    "waist": {
        "back": Way(0.25),
        "left side": Way(0.1, (0.064, 0.095, 0), -pi / 2),
        "left side, lying": Way(0.1, (0.064, 0.095, 0), -pi / 2, pi / 2),
        "right side": Way(0.1, (0.064, -0.095, 0), pi / 2),
        "right side, lying": Way(0.1, (0.064, -0.095, 0), pi / 2, -pi / 2),
        "front, to the left": Way(0.075, (0.11, 0.062, 0), -0.75 * pi),
        "front, to the right": Way(0.075, (0.11, -0.062, 0), 0.75 * pi, pi),
        "buckle": Way(0.2, (0.128, 0, 0), pi),
    },
    "chest": {
        "breastbone": Way(0.5),
        "strap": Way(0.3, (0, 0, -0.045), 0, pi / 2),
        "shirt pocket": Way(0.2, (-0.008, 0.05, 0), 0.4),
    },
    "head": {
        "forehead": Way(0.5),
        "left ear": Way(0.25, (-0.056, 0.046, -0.025), pi / 2),
        "right ear": Way(0.25, (-0.056, -0.046, -0.025), -pi / 2),
    },
    "wrist": {
        "face out": Way(0.65),
        "face out, reversed": Way(0.15, spin_rad=pi),
        "face in": Way(0.2, (-0.042, 0, 0), pi),
    },
    "thigh": {
        "front": Way(0.45),
        "front, by the knee": Way(0.15, (0, 0, -0.065)),
        "outside": Way(0.2, (-0.042, 0.042, 0), pi / 2),
        "outside, by the knee": Way(0.2, (-0.042, 0.038, -0.065), pi / 2),
    },
    "shank": {
        "front": Way(0.4),
        "front, below the knee": Way(0.15, (0, 0, 0.085)),
        "outside": Way(0.15, (-0.03, 0.03, 0.04), pi / 2),
        "outside the ankle": Way(0.3, (-0.03, 0.028, -0.04), pi / 2),
    },
}
_POCKET = _traits("pocket", tissue_hz=10, damping=0.3, shock=0.35, far_shock=0.15, rocking=4, ripple=1, knock_s=0.003)
_POCKET |= {
    f"pocket.{axis}_{order}_{part}": Trait(keyed(0.0), spread)
    for axis, (_, orders, spread) in COMMON_RIPPLE.items()
    for order in orders
    for part in ("cos", "sin")
}
_HELD = _traits(
    "held", tissue_hz=6.5, damping=0.4, shock=0.06, far_shock=0.06, rocking=8, ripple=0.5, knock_s=0.016, twist=0.2
)
_SWUNG = _traits("hand", tissue_hz=7, damping=0.5, shock=0.04, far_shock=0.04, rocking=2, ripple=0.3, knock_s=0.016)

MOUNTINGS = {
    "pocket": Mounting((0.01, 0.015, 0.035), (0.2, 0.1, 0.5), _POCKET, any_way_up=True),
    "held": Mounting((0.01, 0.01, 0.01), (0.05, 0.05, 0.05), _HELD),
    "hand": Mounting((0.005, 0.01, 0.015), (0.25, 0.3, 0.4), _SWUNG, any_way_up=True),
    "waist": _strapped("waist", 9, (0.15, 0.15), 5, 0.6),
    "chest": _strapped("chest", 9, (0.1, 0.1), 3, 0.2),
    "head": _strapped("head", 14, (0.025, 0.025), 2, 0.08),
    "wrist": _strapped("wrist", 8, (0.08, 0.08), 3, 0.35),
    "arm": _strapped("arm", 10, (0.08, 0.08), 2, 0.25),
    "thigh": _strapped("thigh", 11, (0.25, 0.08), 2, 0.6),
    "shank": _strapped("shank", 16, (0.35, 0.04), 2, 0.6),
    "foot": _strapped("foot", 22, (0.45, 0.004), 2, 0.01),
}


def mounting_of(kind: str) -> Mounting:
    return MOUNTINGS[kind if kind in MOUNTINGS else PLACEMENTS[kind].moves_like]
