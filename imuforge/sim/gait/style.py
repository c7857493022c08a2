"""The traits of a gait.

Angles are radians, lengths are in leg lengths (hip to ankle), and phases are in steps from a footfall.
"""

import math

from imuforge.sim.traits import Trait, keyed

PACE = {
    "speed_mps": Trait(keyed(1.3, jog=2.5, stairs_up=0.5, stairs_down=0.55), 0.11, ratio=True),
    "cadence": Trait(keyed(1.0), 0.055, ratio=True),
    "unevenness": Trait(keyed(0.018, jog=0.016, stairs_up=0.04, stairs_down=0.045), 0.3, ratio=True),
    "landing": Trait(keyed(0.7), 0.2),  # the share of a turn between flights that is on the level
    "restlessness": Trait(2.5, 0.6, ratio=True),
    "variability": Trait(keyed(1.0, stairs_up=1.4, stairs_down=1.6), 0.25, ratio=True),
}

KNEE_KNOTS = 12
_KNEE_DEG = {
    "walk": (5, 15, 18, 12, 7, 6, 13, 32, 56, 61, 37, 7),
    "jog": (18, 36, 42, 29, 18, 28, 54, 77, 85, 71, 42, 17),
    "stairs_up": (65, 58, 46, 33, 22, 15, 14, 21, 47, 80, 90, 77),
    "stairs_down": (13, 20, 28, 29, 32, 45, 66, 86, 89, 68, 36, 15),
}
"""The knee's bend at even shares of the stride, from its own foot's landing."""


def _wave(name: str, size: dict[str, float], phase: dict[str, float], phase_spread: float) -> dict[str, Trait]:
    """A swing to and fro: how far, and when it peaks."""
    return {name: Trait(size, 0.35, ratio=True), f"{name}_phase": Trait(phase, phase_spread)}


LEGS = {
    # The foot on the ground: its share of the stride, when the hip passes over it, and how it rolls.
    "duty": Trait(keyed(1.0, stairs_up=0.95, stairs_down=0.94), 0.025, ratio=True),
    "passing": Trait(keyed(0.405, jog=0.39, stairs_up=0.6, stairs_down=0.2), 0.02),
    "strike": Trait(keyed(0.36, jog=0.17, stairs_up=-0.1, stairs_down=-0.36), 0.06),
    "flat": Trait(keyed(0.19, jog=0.25, stairs_up=0.2, stairs_down=0.25), 0.12, ratio=True),
    "heel_off": Trait(keyed(0.48, jog=0.42, stairs_up=0.66, stairs_down=0.52), 0.035),
    "push": Trait(keyed(1.1, jog=1.0, stairs_up=0.62, stairs_down=0.75), 0.08, ratio=True),
    "track": Trait(keyed(0.065, jog=0.04, stairs_up=0.075, stairs_down=0.085), 0.015, jitter=0.6),
    "toe_out": Trait(0.1, 0.07),
    # The foot in the air.
    "lift": Trait(keyed(0.015, jog=0.08, stairs_up=0.08, stairs_down=0.05), 0.2, ratio=True),
    "early_lift": Trait(keyed(0.6, jog=0.8, stairs_up=0.0, stairs_down=-0.3), 0.25),
    "early_swing": Trait(keyed(0.0, stairs_up=-1.0, stairs_down=1.0), 0.3),
    "quick_swing": Trait(keyed(0.0), 0.8),
    "early_climb": Trait(keyed(0.0, stairs_up=2.5, stairs_down=-2.0), 0.4),
    "circling": Trait(keyed(0.012, jog=0.015, stairs_up=0.01, stairs_down=0.01), 0.012),
    "foot_twist": Trait(keyed(0.08, jog=0.12), 0.05),
    "foot_roll": Trait(keyed(0.08, jog=0.12), 0.04),
    # The knee: how it would like to bend, and how it swivels.
    **{
        f"knee_{knot}": Trait({gait: math.radians(bend[knot]) for gait, bend in _KNEE_DEG.items()}, 0.04)
        for knot in range(KNEE_KNOTS)
    },
    "knee_stance": Trait(keyed(1.0), 0.1, ratio=True),
    "knee_swing": Trait(keyed(1.0), 0.06, ratio=True),
    "swivel": Trait(keyed(0.05, jog=0.06), 0.04),
    "swivel_phase": Trait(keyed(0.3), 0.25),
}
PELVIS = {
    # The higher harmonics of its rise and fall are shares of the first one's acceleration.
    "bounce": Trait(keyed(1.0), 0.12, ratio=True, jitter=0.4),
    "stair_bounce": Trait(keyed(1.0), 0.12, ratio=True),
    "lowest_phase": Trait(keyed(0.12, jog=0.0, stairs_down=0.24), 0.025),
    "second_cos": Trait(keyed(0.05, jog=0.0, stairs_up=0.1, stairs_down=0.35), 0.1),
    "second_sin": Trait(keyed(0.1, jog=0.0, stairs_up=0.0, stairs_down=-0.1), 0.1),
    "third_cos": Trait(keyed(0.05, jog=0.0, stairs_up=0.0, stairs_down=0.1), 0.07),
    "third_sin": Trait(keyed(0.0), 0.07),
    "fourth_cos": Trait(keyed(0.0), 0.05),
    "fourth_sin": Trait(keyed(0.0), 0.05),
    "surge": Trait(keyed(0.013, jog=0.005, stairs_up=0.012, stairs_down=0.008), 0.2, ratio=True),
    "surge_phase": Trait(keyed(0.1, jog=-0.15, stairs_up=0.0), 0.05),
    "sway": Trait(keyed(0.024, jog=0.01, stairs_up=0.032, stairs_down=0.032), 0.22, ratio=True, jitter=0.6),
    "pelvis_yaw": Trait(keyed(0.08, jog=0.07, stairs_up=0.05, stairs_down=0.05), 0.3, ratio=True),
    "pelvis_roll": Trait(keyed(0.06, jog=0.07, stairs_up=0.08, stairs_down=0.05), 0.25, ratio=True),
    "pelvis_nod": Trait(keyed(0.015, jog=0.04, stairs_up=0.02, stairs_down=0.02), 0.3, ratio=True),
    # A push and a check in each step make the sideways force a square wave, and the forward one a sawtooth.
    **_wave("sway_3", keyed(0.0008, jog=0.0005), keyed(0.95), 0.08),
    **_wave("surge_2", keyed(0.0009, jog=0.0005), keyed(0.18), 0.04),
    "pelvis_wander": Trait(keyed(0.015, stairs_up=0.025, stairs_down=0.025), 0.35, ratio=True),
}
TRUNK = {
    "lean": Trait(keyed(0.04, jog=0.14, stairs_up=0.2, stairs_down=0.03), 0.04, jitter=0.15),
    **_wave("shoulder_yaw", keyed(0.07, jog=0.18, stairs_up=0.07, stairs_down=0.05), keyed(0.0, jog=-0.2), 0.1),
    **_wave("trunk_roll", keyed(0.022, jog=0.025, stairs_up=0.04, stairs_down=0.025), keyed(1.4), 0.12),
    **_wave("trunk_nod", keyed(0.014, jog=0.028, stairs_up=0.018), keyed(0.0, jog=0.2), 0.06),
    "trunk_wander": Trait(keyed(0.02, stairs_up=0.03, stairs_down=0.03), 0.35, ratio=True),
}
HEAD = {
    # Its shares of the trunk's turning.
    "head_yaw": Trait(keyed(0.2), 0.12),
    "head_roll": Trait(keyed(0.4), 0.25),
    **_wave("head_nod", keyed(0.012, jog=0.02), keyed(0.65), 0.08),
    "head_wander": Trait(keyed(0.03), 0.45, ratio=True),
}
ARMS = {
    # Once a stride: the shoulder, the elbow, out to the side, across the body, and the forearm's twist.
    "arm_swing": Trait(keyed(0.19, jog=0.28, stairs_up=0.14, stairs_down=0.09), 0.35, ratio=True),
    "arm_phase": Trait(keyed(0.0, jog=-0.2, stairs_up=0.1, stairs_down=0.1), 0.06),
    "elbow": Trait(keyed(0.42, jog=1.6, stairs_up=0.55, stairs_down=0.5), 0.13, jitter=0.15),
    **_wave("elbow_swing", keyed(0.16, jog=0.1, stairs_up=0.12, stairs_down=0.08), keyed(0.08, jog=-0.1), 0.1),
    **_wave("arm_lift", keyed(0.03, jog=0.07), keyed(1.0), 0.25),
    **_wave("arm_cross", keyed(0.08, jog=0.15), keyed(0.0, jog=-0.2), 0.2),
    **_wave("arm_twist", keyed(0.12, jog=0.12), keyed(0.2), 0.3),
    # Once a step, as the body bounces. At a slow pace this is most of what an arm does.
    **_wave("arm_bob", keyed(0.015, jog=0.03), keyed(0.3), 0.15),
    **_wave("elbow_bob", keyed(0.025, jog=0.09, stairs_down=0.035), keyed(0.7, jog=0.85), 0.1),
    **_wave("twist_bob", keyed(0.04, jog=0.06), keyed(0.3), 0.2),
    "arm_wander": Trait(keyed(0.035, stairs_up=0.06, stairs_down=0.06), 0.4, ratio=True),
    "twist_wander": Trait(keyed(0.12, stairs_up=0.18, stairs_down=0.18), 0.4, ratio=True),
    # Above 0, a hand is in a pocket or, on stairs, on the rail. The arms differ in that and in their swing.
    "hand_busy": Trait(keyed(-1.4, jog=-3.5, stairs_up=-1.0, stairs_down=-1.0), 0.7, jitter=0.02),
    "lopsided": Trait(0.0, 0.15, jitter=0.05),
}
STYLE = {
    **LEGS,
    **PELVIS,
    **TRUNK,
    **HEAD,
    **ARMS,
    # A phone held in front: how much of the body's turning and bounce it is spared, and how it is tipped.
    "hand_follow": Trait(0.45, 0.35, ratio=True),
    "hand_cushion": Trait(keyed(0.46, jog=0.66, stairs_down=0.5), 0.17),
    "hand_nod": Trait(0.015, 0.5, ratio=True),
    "hand_pitch": Trait(0.0, 0.16, jitter=0.12),
    "hand_roll": Trait(0.0, 0.1, jitter=0.15),
    "hand_yaw": Trait(0.0, 0.14, jitter=0.15),
    # Nobody stands quite still.
    "drift_x": Trait(0.0, 0.005, jitter=0.6),
    "drift_y": Trait(0.0, 0.004, jitter=0.6),
}
