"""Synthetic walkers and runners whose speed is known, at every placement, and more varied than the usual crowd."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from imuforge.body.activities import JOG, WALK
from imuforge.body.placements import PLACEMENTS
from imuforge.core.frames import inverse, rotate
from imuforge.sim.people import gait_clip
from imuforge.sim.route import Bout
from imuforge.sim.traits import Population, shipped_population
from imuforge.synth import Synthetic, from_clip

HELD = "held"
"""A phone in front, in place of "hand", which swings."""
_RATES_HZ = (20.0, 25.0, 50.0, 50.0)
_TRAITS = {
    WALK: {"cadence": (0, 0.8), "bounce": (0, 1.2), "hand_cushion": (-2, 1)},
    JOG: {"cadence": (0, 1.2), "duty": (-3, 3), "surge": (0, 2), "hand_cushion": (-2, 1)},
}
"""A shift in spreads, and a factor on the spread. The shipped crowd was fitted to signals whose speed is unknown, so
the traits that tie a signal to its speed are set here. `_on_a_springy_arm` does the cushioning."""
_STROLLING_CADENCE = (-1, 1.9)
"""Slow walkers differ most: the frail shuffle, and the unhurried keep their step and take their time over it."""
_ARM_HZ = np.array([[0.6, 0.6, 0.8], [2.0, 2.0, 3.0]])
"""The range of an arm's natural frequency along x, y and z, when it holds a phone in front."""


def worn_by(
    person: int, seed: int, kinds: Iterable[str] = PLACEMENTS, rates_hz: Sequence[float] = _RATES_HZ
) -> Iterator[tuple[str, Synthetic]]:
    """Each placement, with what its sensor measured on one person's route."""
    rng = np.random.default_rng([seed, person])
    strolls = person % 5 == 0
    population = _varied(strolls)
    hold = str(rng.choice(["swing", "flat", "upright"], p=[0.2, 0.4, 0.4]))
    turns = float(rng.choice([0, 4, 12, 30]))
    clip = gait_clip(
        _route(rng, strolls), hold=hold, turns_per_minute=turns, seed=[seed, person], population=population
    )
    places = [f"left_{kind}" if kind in ("wrist", "thigh", "arm") else kind for kind in kinds]
    rate_hz, realism = float(rng.choice(rates_hz)), rng.uniform(0.4, 1.3)
    made = from_clip(clip, places, rate_hz=rate_hz, realism=realism, seed=[seed, person], population=population)
    for name, sensor in made.sensors.items():
        held = name == "hand" and hold != "swing"
        yield (HELD, _on_a_springy_arm(sensor, rng)) if held else (name, sensor)


def _route(rng: np.random.Generator, strolls: bool) -> list[Bout]:
    walks_mps = rng.uniform(0.3, 1.0, 2) if strolls else np.clip(rng.normal(1.3, 0.25, 2), 0.6, 2.0)
    first, second = (Bout(WALK, rng.uniform(7, 11), float(speed_mps)) for speed_mps in walks_mps)
    run_mps = rng.uniform(1.6, 2.2) if strolls else np.clip(2.6 * np.exp(0.22 * rng.normal()), 1.8, 5.5)
    pause = [Bout("stand", 2.5)] * int(rng.random() < 0.6)
    return [first, *pause, second, Bout(JOG if run_mps < 3.3 else "run", 9, float(run_mps))]


def _varied(strolls: bool) -> Population:
    corrections = {activity: dict(traits) for activity, traits in shipped_population().corrections.items()}
    for gait, traits in _TRAITS.items():
        own = {**traits, "cadence": _STROLLING_CADENCE} if strolls and gait == WALK else traits
        corrections.setdefault(gait, {}).update({name: (shift, math.log(by)) for name, (shift, by) in own.items()})
    return Population(corrections)


def _on_a_springy_arm(made: Synthetic, rng: np.random.Generator) -> Synthetic:
    """A slack arm spares a phone most of the bounce and surge. A stiff one rings with the step, and adds to them."""
    recording, quat = made.recording, made.truth.quat_wxyz
    assert quat is not None
    felt = rotate(quat, recording.acc_mps2)
    natural_hz = _ARM_HZ[0] * (_ARM_HZ[1] / _ARM_HZ[0]) ** rng.random(2)[[0, 0, 1]]
    ratio = np.fft.rfftfreq(len(felt), 1 / recording.rate_hz)[:, None] / natural_hz
    damped = 1 + 2j * rng.uniform(0.3, 0.6) * ratio
    passed = np.fft.irfft(np.fft.rfft(felt, axis=0) * damped / (damped - ratio**2), len(felt), axis=0)
    return replace(made, recording=replace(recording, acc_mps2=rotate(inverse(quat), passed)))
