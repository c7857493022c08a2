"""How the subjects of a data set wear their sensors, and how their motion becomes windows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.body.clip import Clip
from imuforge.body.placements import Placement
from imuforge.body.skeleton import SIDES
from imuforge.core.arrays import Ints
from imuforge.core.seeds import generators
from imuforge.core.windows import Windows
from imuforge.sim.traits import Population
from imuforge.synth.anti_alias import AntiAlias
from imuforge.synth.bodies import from_clip
from imuforge.synth.sensor import Clock, SensorModel


@dataclass(frozen=True)
class Study:
    """`window` and `hop` are samples. A window holds all the sensors `together`, or else each has its own."""

    placements: Sequence[str]
    together: bool
    rate_hz: float
    window: int
    hop: int
    sensor: SensorModel
    realism: float
    population: Population | None
    seed: int
    anti_alias: str

    @property
    def names_a_side(self) -> bool:
        return any(side in name.lower() for name in self.placements for side in SIDES)

    def who(self, subject: int, take: int) -> dict[str, Any]:
        """The keywords that pick one person on one occasion."""
        return {"seed": (self.seed, subject), "take": take, "population": self.population}

    def worn(self, subject: int) -> list[str]:
        """Where no placement names a side, some subjects favour their left."""
        (rng,) = generators((self.seed, subject), 1, purpose=12)
        if rng.random() > 0.35 or self.names_a_side:
            return list(self.placements)
        return [f"left_{name}" if Placement.named(name).side else name for name in self.placements]

    def length_s(self, count: int) -> float:
        """The time that holds so many windows."""
        return max(((count - 1) * self.hop + self.window) / self.rate_hz, 0.1)

    def windows(self, clip: Clip, subject: int, take: int, starts: Ints, label: str | None = None) -> Windows:
        """The windows that start at these samples. Without a `label`, each has the activity at its middle."""
        # Windows have no time column, so a lost sample would only shift the later ones off their labels.
        sensor, count = replace(self.sensor, clock=Clock()), len(starts)
        device = AntiAlias.of_person(self.anti_alias, self.rate_hz, (self.seed, subject))
        how: dict[str, Any] = {
            **self.who(subject, take),
            "rate_hz": self.rate_hz * device.factor,
            "realism": self.realism,
        }
        made, rows = from_clip(clip, self.worn(subject), sensor=sensor, **how), starts[:, None] + np.arange(self.window)
        known = {name: values[:: device.factor] for name, values in made.labels.items()}
        fast = [np.hstack([one.recording.acc_mps2, one.recording.require_gyr()]) for one in made.sensors.values()]
        signals = [device.delivered(own).astype(np.float32)[rows] for own in fast]
        truth: dict[str, NDArray[Any]] = {
            "speed_mps": known["speed_mps"][rows].mean(axis=1).astype(np.float32),
            "height_m": np.full(count, clip.height_m, np.float32),
            "contacts": np.stack([known[f"contact_{side}"][rows] for side in SIDES], axis=2),
        }
        labels = known["activity"][rows[:, self.window // 2]] if label is None else np.full(count, label)
        shared = (labels, self.rate_hz, np.full(count, str(subject)))
        if self.together and len(signals) > 1:
            return Windows(np.dstack(signals), *shared, truth, self.placements)
        named = zip(self.placements, signals, strict=True)
        return Windows.joined(
            [Windows(own, *shared, truth | {"placement": np.full(count, n)}, [n]) for n, own in named]
        )
