"""One subject's labelled windows, for training a classifier of activities or a regressor of speed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.body.activities import ACTIVITIES
from imuforge.body.placements import Placement, placements_of
from imuforge.body.skeleton import SIDES
from imuforge.core.errors import InputError
from imuforge.core.seeds import generators, name_number
from imuforge.core.windows import Windows
from imuforge.signal.windows import cut
from imuforge.sim.people import gait_clip
from imuforge.sim.route import Bout
from imuforge.sim.traits import Population
from imuforge.synth.bodies import from_clip, grip
from imuforge.synth.sensor import Clock, SensorModel

_LONGEST_TAKE_S = 300.0
_SHARE_OF_TIME, _OTHER_SHARE = {"sit": 0.02, "walk": 0.6, "jog": 0.2, "run": 0.12}, 0.06


@dataclass(frozen=True)
class Study:
    """What each subject wears, and how their signals are cut into `count` windows that start `hop` samples apart."""

    placements: Sequence[str]
    count: int
    rate_hz: float
    window: int
    hop: int
    sensor: SensorModel
    realism: float
    population: Population | None
    seed: int

    def har_windows(self, subject: int, activities: Sequence[str]) -> Windows:
        """`count` windows of each activity, at the subject's own pace."""
        parts = [
            self._cut(subject, [Bout(activity, duration_s)], count, name_number(f"{activity} {take}") % 10**9)
            for activity in activities
            for take, count, duration_s in self._takes()
        ]
        return joined(parts)

    def speed_windows(self, subject: int, activities: Sequence[str], speeds_mps: Sequence[float]) -> Windows:
        """`count` windows of a route whose activity and speed change every few seconds."""
        (rng,) = generators((self.seed, subject), 1, purpose=13)
        ranges_mps = speed_ranges_mps(activities, speeds_mps)
        shares = np.array([_SHARE_OF_TIME.get(activity, _OTHER_SHARE) for activity in ranges_mps])
        parts = []
        for take, count, duration_s in self._takes():
            route: list[Bout] = []
            while sum(bout.duration_s for bout in route) < duration_s:
                activity = str(rng.choice(list(ranges_mps), p=shares / shares.sum()))
                route.append(Bout(activity, rng.uniform(4, 12), rng.uniform(*ranges_mps[activity])))
            parts.append(self._cut(subject, route, count, take))
        return joined(parts)

    def _takes(self) -> Iterator[tuple[int, int, float]]:
        """The number, window count and length of each take. Short takes bound the memory, and reseat the sensors."""
        most = max(int(_LONGEST_TAKE_S * self.rate_hz / self.hop), 1)
        for take, first in enumerate(range(0, self.count, most)):
            count = min(most, self.count - first)
            yield take, count, self._length_s(count)

    def _length_s(self, count: int) -> float:
        return max(((count - 1) * self.hop + self.window) / self.rate_hz, 0.1)

    def _cut(self, subject: int, route: Sequence[Bout], count: int, take: int) -> Windows:
        person, worn = (self.seed, subject), self._worn(subject)
        who: dict[str, Any] = {"seed": person, "take": take, "population": self.population}
        held = grip(placements_of(worn), None, person)
        clip = gait_clip(route, duration_s=self._length_s(count), **who, **held)
        # Windows have no time column, so a lost sample would only shift the later ones off their labels.
        sensor = replace(self.sensor, clock=Clock())
        made = from_clip(clip, worn, rate_hz=self.rate_hz, sensor=sensor, realism=self.realism, **who)
        rows = cut(np.arange(len(made.labels["time_s"])), self.window, self.hop)[:count]
        truth: dict[str, NDArray[Any]] = {
            "speed_mps": made.labels["speed_mps"][rows].mean(axis=1).astype(np.float32),
            "height_m": np.full(count, clip.height_m, np.float32),
            "contacts": np.stack([made.labels[f"contact_{side}"][rows] for side in SIDES], axis=2),
        }
        labels, subjects = made.labels["activity"][rows[:, self.window // 2]], np.full(count, str(subject))
        parts = []
        for name, sensed in zip(self.placements, made.sensors.values(), strict=True):
            signals = np.hstack([sensed.recording.acc_mps2, sensed.recording.require_gyr()]).astype(np.float32)
            parts.append(
                Windows(signals[rows], labels, self.rate_hz, subjects, truth | {"placement": np.full(count, name)})
            )
        return joined(parts)

    def _worn(self, subject: int) -> list[str]:
        """Where no placement names a side, some subjects favour their left."""
        (rng,) = generators((self.seed, subject), 1, purpose=12)
        if rng.random() > 0.35 or any(side in name.lower() for name in self.placements for side in SIDES):
            return list(self.placements)
        return [f"left_{name}" if Placement.named(name).side else name for name in self.placements]


def speed_ranges_mps(activities: Sequence[str], speeds_mps: Sequence[float]) -> dict[str, tuple[float, float]]:
    """Each activity's speeds within the range asked for. Standing and sitting are kept, at 0."""
    ranges_mps = {}
    for activity in activities:
        low, high = ACTIVITIES[activity].speeds_mps
        ranges_mps[activity] = (max(low, speeds_mps[0]), min(high, speeds_mps[1])) if high else (0.0, 0.0)
    ranges_mps = {activity: (low, high) for activity, (low, high) in ranges_mps.items() if low <= high}
    if not any(high for _, high in ranges_mps.values()):
        raise InputError(f"none of {', '.join(activities)} moves at {speeds_mps[0]:g} to {speeds_mps[1]:g} m/s")
    return ranges_mps


def joined(parts: Sequence[Windows]) -> Windows:
    arrays = [part.to_arrays() for part in parts]
    first = arrays[0]
    return Windows.from_arrays({k: np.concatenate([a[k] for a in arrays]) if v.ndim else v for k, v in first.items()})
