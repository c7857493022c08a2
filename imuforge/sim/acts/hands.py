"""Nobody is a statue: gestures of people who stay where they are, and the unsteadiness of any move."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.body.skeleton import ARM, SIDES, Poses, sided
from imuforge.core.arrays import Floats
from imuforge.sim.acts.act import Cue, Person
from imuforge.sim.acts.figure import blended, figure, nudged
from imuforge.sim.curves.knots import Wander, eased
from imuforge.sim.gait.posture import HOLDS
from imuforge.sim.traits import Draw, Trait

TRAITS = {
    "pause_s": Trait(7.0, 0.9, ratio=True),  # between gestures
    "tremor": Trait(0.0012, 0.6, ratio=True),
    "glances": Trait(0.12, 0.5, ratio=True),
}


@dataclass(frozen=True)
class _Gesture:
    """Where the hand goes, as `_POSED`; how far it works to and fro there, and how often; whether both hands do."""

    angles: tuple[float, float, float, float, float]
    stroke_rad: float = 0.0
    hz: tuple[float, float] = (0.5, 1.0)
    both: bool = False


_POSED = ("shoulder", "lift", "inward", "elbow", "prone")
_GESTURES = (
    _Gesture((0.6, 0.25, 0.6, 2.25, 0.0), 0.04),  # to the face, or a cup to the lips
    _Gesture((0.5, 0.45, 0.7, 2.2, 0.6), 0.07, (2.5, 4.5)),  # brushing or scratching
    _Gesture((0.3, 0.3, 1.1, 1.6, 1.4), 0.02),  # a look at the watch
    _Gesture((0.2, 0.1, 0.55, 1.5, -0.3), 0.015, (1.0, 3.0), both=True),  # a phone in both hands
    _Gesture((0.35, 0.15, 0.45, 1.3, 1.3), 0.025, (2.0, 5.0), both=True),  # typing or writing
    _Gesture((0.25, 0.2, 0.1, 1.3, -0.4), 0.2, (0.6, 1.6), both=True),  # talking
    _Gesture((0.3, 0.15, 1.25, 1.75, 0.6), both=True),  # folded arms
    _Gesture((0.35, 0.15, 0.5, 1.4, 0.0), 0.22, (1.5, 3.2), both=True),  # clapping
    _Gesture((1.1, 0.15, 0.15, 0.45, 0.8), 0.12, (0.3, 0.8)),  # reaching for something
    _Gesture((0.7, 0.6, 0.0, 1.7, 1.3), 0.25, (1.5, 2.5)),  # waving
    _Gesture((0.75, 0.3, 0.5, 2.4, 0.3), 0.01),  # a phone at the ear
)
_FADE_S = 0.8
_STROKE = {"arm": np.array([[0.3], [0.4], [0.5]]), "forearm": np.array([[0.8], [0.3], [0.7]]), "hand": np.eye(3)[:, :1]}


def holding(person: Person, arms: Mapping[str, float], bow_rad: float) -> dict[str, float]:
    """These arms, but for one that holds a phone in front of a trunk which is bowed so far."""
    angles = dict(arms)
    for side, hold in person.holds.items():
        if held := HOLDS[hold]:
            own = {"shoulder": held[0] + 0.7 * bow_rad, "elbow": held[1], "wrist": held[2] - held[0] - held[1]}
            own |= {"prone": 1.5, "palm": 0.0, "inward": 0.1}
            angles |= {f"{side}_{name}": value for name, value in own.items()}
    return angles


def unsteady(cue: Cue, poses: dict[str, Floats], time_s: Floats, size: float) -> dict[str, Floats]:
    """A move between two rests, with the small corrections that real ones are full of."""
    size *= np.exp(0.3 * cue.rng.standard_normal()) * np.sin(np.pi * time_s / time_s[-1]) ** 2
    for name, usual_rad in (("pelvis", 0.035), ("torso", 0.04), ("left_arm", 0.16), ("right_arm", 0.16)):
        slow, quick = (Wander(cue.rng, time_s[-1], step_s, 3)(time_s) for step_s in (0.4, 0.11))
        poses = poses | {name: nudged(poses[name], usual_rad * size * (slow + 0.1 * quick))}
    return poses


class Fidgets:
    """What the hands, the head and the torso do through one stretch of standing, sitting or lying."""

    def __init__(self, person: Person, span_s: tuple[float, float], gestures: bool, rng: np.random.Generator) -> None:
        own = Draw(TRAITS, person.population, person.seed, "fidgets").of("stand")
        self.span_s, self._own, length_s = span_s, own, span_s[1] - span_s[0]
        self._busy = [side for side in SIDES if gestures and not HOLDS[person.holds.get(side, "swing")]]
        self._looks, self._sways = Wander(rng, length_s, 1.3, 3, 0.7), Wander(rng, length_s, 1.6, 3, 0.8)
        self._tremors = {side: Wander(rng, length_s, 0.15, 3, 0.5) for side in SIDES}
        self._strokes = Wander(rng, length_s, 0.7, 2)
        self._plan(person, length_s, rng)

    def _plan(self, person: Person, length_s: float, rng: np.random.Generator) -> None:
        """A row for each gesture. Some people do the same thing again and again, as when they eat."""
        count = int(length_s / 1.5) + 2
        self._lasts_s = 1.6 + rng.exponential(3.0, count)
        pauses_s = 0.1 + rng.exponential(self._own["pause_s"] * np.exp(0.5 * rng.standard_normal()), count)
        self._starts_s = np.cumsum(self._lasts_s + pauses_s) - self._lasts_s - rng.uniform(0, 8)
        habit, any_ = rng.integers(len(_GESTURES)), rng.integers(len(_GESTURES), size=count)
        chosen = [_GESTURES[number] for number in np.where(rng.random(count) < 0.5, habit, any_)]
        angles = np.array([gesture.angles for gesture in chosen]) + 0.12 * rng.standard_normal((count, len(_POSED)))
        self._targets = figure(person.body, dict(zip(_POSED, angles.T, strict=True)))
        self._stroke_rad = np.array([gesture.stroke_rad for gesture in chosen]) * rng.uniform(0.5, 1.3, count)
        self._hz = rng.uniform(*np.array([gesture.hz for gesture in chosen]).T)
        self._reach_s = rng.uniform(0.6, 0.8, count) + 0.08 * np.minimum(self._lasts_s - 1.6, 6)
        right, both = rng.random(count) < 0.7, np.array([gesture.both for gesture in chosen])
        self._used = {"right": right | both, "left": ~right | both}

    def added_to(self, poses: Poses, time_s: Floats) -> Poses:
        own_s, poses = time_s - self.span_s[0], dict(poses)
        share = eased(own_s / _FADE_S) * eased((self.span_s[1] - time_s) / _FADE_S)
        if "head" in poses:
            glance = self._own["glances"] * np.array([[0.15], [0.4], [1]]) * self._looks(own_s)
            poses["head"] = nudged(poses["head"], share * 0.9 * np.tanh(glance / 0.9))
        if "torso" in poses and self._busy:
            poses["torso"] = nudged(poses["torso"], share * 0.1 * self._own["glances"] * self._sways(own_s))
        for side in SIDES:
            if names := [name for name in sided(side, ARM) if name in poses]:
                if side in self._busy:
                    poses |= self._gesturing(poses, side, names, own_s, share)
                poses[names[0]] = nudged(poses[names[0]], share * self._own["tremor"] * self._tremors[side](own_s))
        return poses

    def _gesturing(self, poses: Poses, side: str, names: Sequence[str], own_s: Floats, share: Floats) -> Poses:
        now = np.maximum(np.searchsorted(self._starts_s, own_s) - 1, 0)
        since_s, reach_s = own_s - self._starts_s[now], self._reach_s[now]
        share = (
            share * self._used[side][now] * eased(since_s / reach_s) * eased((self._lasts_s[now] - since_s) / reach_s)
        )
        late, strength = self._strokes(own_s)
        stroke_rad = (
            share * self._stroke_rad[now] * (1 + 0.3 * strength) * np.sin(2 * np.pi * self._hz[now] * since_s + late)
        )
        mirror = np.array([[SIDES[side]], [1], [SIDES[side]]])
        return {
            name: nudged(
                blended(poses[name], self._targets[name][now], share),
                _STROKE[name.partition("_")[2]] * mirror * stroke_rad,
            )
            for name in names
        }
