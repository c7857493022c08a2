"""Synthetic people to train and test on, each with a sensor in the hand, in a pocket and at the waist."""

from collections.abc import Sequence

import numpy as np

from imuforge import sim, synth
from imuforge.body.activities import JOG, WALK
from imuforge.core.progress import Progress, no_progress
from imuforge.recon.methods import ON_THE_BODY
from imuforge.synth.result import Synthetic
from imuforge.train.speed.bouts import SpeedExample, bouts_of
from imuforge.train.step_length.people import HELD, worn_by

SHIPPED_PEOPLE = 250
TRAINING_DEVICES = ("phone", "mpu9250", "icm20948", "bmi160", "lsm6ds3")
SPEED_RANGES_MPS = {WALK: (0.35, 2.1), JOG: (1.6, 3.4), "run": (3.0, 5.5)}
_RATES_HZ = (100.0, 100.0, 100.0, 50.0, 20.0)
_HOLDS = ("flat", "upright", "swing")
TURN_POWER = 0.35
"""Real people shorten their steps in a turn far more than these do. This is the power that `steps` uses."""
_KINDS = ("hand", "pocket", "waist", "chest", "thigh", "wrist")
_HELD_COUNTS = 3
"""A phone held in front is the commonest case and the hardest, so it is drawn more."""


def leg(activity: str, duration_s: float, rng: np.random.Generator) -> sim.Bout:
    """A stretch of a route at a random speed. Stairs are taken at the person's own."""
    speeds_mps = SPEED_RANGES_MPS.get(activity)
    return sim.Bout(activity, duration_s, float(rng.uniform(*speeds_mps)) if speeds_mps else None)


def carried(
    route: Sequence[sim.Bout], person: tuple[int, int], devices: Sequence[str] = TRAINING_DEVICES
) -> tuple[dict[str, Synthetic], float]:
    """What each placement measured, and the person's height. `person` is (seed, number), and also picks the device."""
    rng = np.random.default_rng(person)
    clip = sim.gait_clip(route, hold=str(rng.choice(_HOLDS)), turns_per_minute=rng.uniform(1, 10), seed=person)
    rate_hz, device = float(rng.choice(_RATES_HZ)), str(rng.choice(devices))
    made = synth.from_clip(
        clip, ON_THE_BODY, rate_hz=rate_hz, sensor=device, realism=rng.uniform(0.6, 1.4), seed=person
    )
    return dict(zip(ON_THE_BODY, made.sensors.values(), strict=True)), clip.height_m


def synthetic_bouts(people: int, seed: int, progress: Progress = no_progress) -> list[SpeedExample]:
    """Each person walks at two speeds and runs at one. No stairs, as in the paper."""
    bouts = []
    for number in range(people):
        for placement, made in worn_by(number, seed, _KINDS, _RATES_HZ):
            copies = _HELD_COUNTS if placement == HELD else 1
            bouts += bouts_of(made.recording, made.truth, f"synthetic {number}") * copies
        progress(number + 1, people)
    return bouts
