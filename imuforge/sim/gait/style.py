"""The traits of a gait. The four values are for walking, running, going upstairs and going down.

Angles are radians, lengths are in leg lengths (hip to ankle), and phases are in steps from a footfall.
"""

import math

from imuforge.sim.traits import Trait

PACE = {
    "speed_mps": Trait((1.3, 2.5, 0.5, 0.55), 0.11, ratio=True),
    "cadence": Trait((1.0, 1.0, 1.0, 1.0), 0.055, ratio=True),
    "unevenness": Trait((0.018, 0.016, 0.04, 0.045), 0.3, ratio=True),
    "restlessness": Trait(2.5, 0.6, ratio=True),
    "variability": Trait((1.0, 1.0, 1.4, 1.6), 0.25, ratio=True),
}

KNEE_KNOTS = 12
_KNEE_DEG = (
    (5, 15, 18, 12, 7, 6, 13, 32, 56, 61, 37, 7),
    (18, 36, 42, 29, 18, 28, 54, 77, 85, 71, 42, 17),
    (65, 58, 46, 33, 22, 15, 14, 21, 47, 80, 90, 77),
    (13, 20, 28, 29, 32, 45, 66, 86, 89, 68, 36, 15),
)
"""The knee's bend at even shares of the stride, from its own foot's landing."""

STYLE = {
    # The foot on the ground: its share of the stride, when the hip passes over it, and how it rolls.
    "duty": Trait((1.0, 1.0, 0.95, 0.94), 0.025, ratio=True),
    "passing": Trait((0.405, 0.39, 0.6, 0.2), 0.02),
    "strike": Trait((0.36, 0.17, -0.1, -0.36), 0.06),
    "flat": Trait((0.19, 0.25, 0.2, 0.25), 0.12, ratio=True),
    "heel_off": Trait((0.48, 0.42, 0.66, 0.52), 0.035),
    "push": Trait((1.1, 1.0, 0.62, 0.75), 0.08, ratio=True),
    "track": Trait((0.065, 0.04, 0.075, 0.085), 0.015, jitter=0.6),
    "toe_out": Trait(0.1, 0.07),
    # The foot in the air.
    "lift": Trait((0.015, 0.08, 0.08, 0.05), 0.2, ratio=True),
    "early_lift": Trait((0.6, 0.8, 0.0, -0.3), 0.25),
    "early_swing": Trait((0.0, 0.0, -1.0, 1.0), 0.3),
    "quick_swing": Trait((0.0, 0.0, 0.0, 0.0), 0.8),
    "early_climb": Trait((0.0, 0.0, 2.5, -2.0), 0.4),
    "circling": Trait((0.012, 0.015, 0.01, 0.01), 0.012),
    # The knee: how it would like to bend, and how it swivels.
    **{
        f"knee_{knot}": Trait((math.radians(walk), math.radians(run), math.radians(up), math.radians(down)), 0.04)
        for knot, (walk, run, up, down) in enumerate(zip(*_KNEE_DEG, strict=True))
    },
    "knee_stance": Trait((1.0, 1.0, 1.0, 1.0), 0.1, ratio=True),
    "knee_swing": Trait((1.0, 1.0, 1.0, 1.0), 0.06, ratio=True),
    "swivel": Trait((0.05, 0.06, 0.05, 0.05), 0.04),
    "swivel_phase": Trait((0.3, 0.3, 0.3, 0.3), 0.25),
    # The pelvis. Its second and third harmonics are shares of the first one's acceleration.
    "bounce": Trait((1.0, 1.0, 1.0, 1.0), 0.12, ratio=True, jitter=0.4),
    "lowest_phase": Trait((0.12, 0.0, 0.12, 0.24), 0.025),
    "second_cos": Trait((0.05, 0.0, 0.1, 0.35), 0.1),
    "second_sin": Trait((0.1, 0.0, 0.0, -0.1), 0.1),
    "third_cos": Trait((0.05, 0.0, 0.0, 0.1), 0.07),
    "third_sin": Trait((0.0, 0.0, 0.0, 0.0), 0.07),
    "surge": Trait((0.013, 0.005, 0.012, 0.008), 0.2, ratio=True),
    "surge_phase": Trait((0.1, -0.15, 0.0, 0.1), 0.05),
    "sway": Trait((0.024, 0.01, 0.032, 0.032), 0.22, ratio=True, jitter=0.6),
    "pelvis_yaw": Trait((0.08, 0.07, 0.05, 0.05), 0.3, ratio=True),
    "pelvis_roll": Trait((0.06, 0.07, 0.08, 0.05), 0.25, ratio=True),
    "pelvis_nod": Trait((0.015, 0.04, 0.02, 0.02), 0.3, ratio=True),
    # The upper body.
    "lean": Trait((0.04, 0.14, 0.2, 0.03), 0.04, jitter=0.15),
    "shoulder_yaw": Trait((0.06, 0.2, 0.05, 0.04), 0.3, ratio=True),
    "arm_swing": Trait((0.24, 0.42, 0.14, 0.1), 0.35, ratio=True),
    "arm_phase": Trait((0.0, -0.2, 0.1, 0.1), 0.06),
    "elbow": Trait((0.42, 1.6, 0.55, 0.5), 0.13, jitter=0.15),
    "elbow_swing": Trait((0.2, 0.22, 0.12, 0.1), 0.35, ratio=True),
    # A phone held in front: how much of the body's turning and bounce it is spared, and how it is tipped.
    "hand_follow": Trait(0.45, 0.35, ratio=True),
    "hand_cushion": Trait((0.46, 0.66, 0.46, 0.5), 0.17),
    "hand_nod": Trait(0.015, 0.5, ratio=True),
    "hand_pitch": Trait(0.0, 0.16, jitter=0.12),
    "hand_roll": Trait(0.0, 0.1, jitter=0.15),
    "hand_yaw": Trait(0.0, 0.14, jitter=0.15),
    # Nobody stands quite still.
    "drift_x": Trait(0.0, 0.005, jitter=0.6),
    "drift_y": Trait(0.0, 0.004, jitter=0.6),
}
