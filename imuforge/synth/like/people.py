"""One new person's windows, from the bouts of recorded people."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.recording import Recording
from imuforge.core.seeds import generators, name_number
from imuforge.core.windows import Windows
from imuforge.signal.averages import at_rows
from imuforge.signal.windows import cut
from imuforge.synth.error_model import add_errors
from imuforge.synth.like.motion import Recovered
from imuforge.synth.like.replay import replayed
from imuforge.synth.like.signature import Contrast, Signature
from imuforge.synth.like.traits import SPREADS, Person, Spreads
from imuforge.synth.like.ways import Habits, Way
from imuforge.synth.sensor import SensorModel

_LONGEST_TAKE_S = 5.5
_ROOM_TO_HURRY = 1.2
_WANDERING_S = (2.5, 0.4)
_BATCH_SAMPLES = 3000


@dataclass(frozen=True, eq=False)
class Donor:
    """A recorded person. For each sensor: where it was, how others wear it, and its `up` on someone upright."""

    name: str
    placements: tuple[str, ...]
    habits: tuple[Habits, ...]
    up: tuple[Floats, ...]
    bouts: Mapping[str, Sequence[Sequence[Recovered]]]
    """By activity. A bout has a motion for each sensor."""

    def signatures(self, activity: str) -> list[Signature]:
        return [Signature.mean([m.signature for m in motions]) for motions in zip(*self.bouts[activity], strict=True)]


@dataclass(frozen=True, eq=False)
class _Take:
    """`count` windows in a row, from somewhere in one bout. `apart` is how each sensor differs on someone else."""

    donor: Donor
    activity: str
    bout: Sequence[Recovered]
    count: int
    apart: Sequence[Contrast]


@dataclass(frozen=True)
class Likeness:
    """`count` windows of each activity, `hop` samples apart, for each new person."""

    rate_hz: float
    window: int
    hop: int
    count: int
    sensor: SensorModel
    variety: float
    seed: int
    spreads: Spreads = SPREADS

    def windows_of(self, subject: int, donors: Sequence[Donor]) -> Windows:
        """The donors take turns. An activity that this one never did comes from another."""
        (rng,) = generators((self.seed, subject), 1, purpose=name_number("like takes"))
        takes = list(self._takes(donors[subject % len(donors)], donors, rng))
        parts: dict[_Take, Floats] = {}
        for number, batch in enumerate(self._batches(takes)):
            person = Person((self.seed, subject), [take.activity for take in batch], number, self.variety, self.spreads)
            signals = self._sensed(batch, self._rows(batch, person.paces(), rng), person, subject)
            parts |= zip(batch, signals.swapaxes(0, 1), strict=True)
        measured = self._with_errors(np.concatenate([parts[take] for take in takes]), subject)
        firsts = np.cumsum([0, *(len(parts[take]) for take in takes[:-1])])
        starts = np.concatenate([first + self.hop * np.arange(t.count) for first, t in zip(firsts, takes, strict=True)])
        known = [(take.activity, take.donor.name, " ".join(take.donor.placements)) for take in takes]
        labels, sources, places = np.repeat(known, [take.count for take in takes], axis=0).T
        together = donors[0].placements if len(donors[0].placements) > 1 else ()
        truth = {"source_subject": sources} | ({"placement": places} if all(places) and not together else {})
        subjects = np.full(len(starts), str(subject))
        return Windows(cut(measured, self.window, starts), labels, self.rate_hz, subjects, truth, together)

    def _takes(self, own: Donor, donors: Sequence[Donor], rng: np.random.Generator) -> Iterator[_Take]:
        """Short stretches from all over the bouts, until they make `count` windows. None is spliced or looped."""
        for activity in sorted({activity for donor in donors for activity in donor.bouts}):
            able = [donor for donor in donors if activity in donor.bouts]
            donor = own if own in able else able[rng.integers(len(able))]
            kin = [other for other in able if other is not donor and other.placements == donor.placements] or [donor]
            theirs = kin[rng.integers(len(kin))].signatures(activity)
            apart = [mine.contrast(other) for mine, other in zip(donor.signatures(activity), theirs, strict=True)]
            ends, left = np.cumsum([len(bout[0]) for bout in donor.bouts[activity]]), self.count
            while left:
                bout = donor.bouts[activity][np.searchsorted(ends, rng.integers(ends[-1]), "right")]
                room = min(len(bout[0]) / _ROOM_TO_HURRY, _LONGEST_TAKE_S * self.rate_hz)
                count = min(max(int(room - self.window) // self.hop + 1, 1), left)
                yield _Take(donor, activity, bout, count, apart)
                left -= count

    def _batches(self, takes: Sequence[_Take]) -> Iterator[list[_Take]]:
        """Takes of one length are made together, which is several times quicker."""
        for count in sorted({take.count for take in takes}):
            alike = [take for take in takes if take.count == count]
            size = max(_BATCH_SAMPLES // ((count - 1) * self.hop + self.window), 1)
            yield from (alike[first : first + size] for first in range(0, len(alike), size))

    def _rows(self, batch: Sequence[_Take], paces: Floats, rng: np.random.Generator) -> Floats:
        """Where each take is in its bout at each fine sample. A bout that is too short is taken more slowly."""
        fineness, room = batch[0].bout[0].fineness, np.array([len(take.bout[0]) - 1 for take in batch])
        time_s = np.arange(((batch[0].count - 1) * self.hop + self.window - 1) * fineness) / (fineness * self.rate_hz)
        wander = sum(
            at_rows(rng.standard_normal((int(time_s[-1] / span_s) + 3, len(batch))), time_s / span_s + rng.random())
            for span_s in _WANDERING_S
        )
        steps = paces / fineness * np.exp(self.variety * self.spreads.unsteadiness * wander)
        rows = np.vstack([np.zeros(len(batch)), np.cumsum(steps, axis=0)])
        rows *= np.minimum(room / rows[-1], 1)
        return np.asarray(rows + rng.random(len(batch)) * (room - rows[-1]))

    def _sensed(self, batch: Sequence[_Take], rows: Floats, person: Person, subject: int) -> Floats:
        liveliness_mps2 = np.array([max(motion.liveliness_mps2 for motion in take.bout) for take in batch])
        channels = []
        for sensor, habits in enumerate(batch[0].donor.habits):
            (rng,) = generators((self.seed, subject), 1, purpose=name_number(f"like {sensor} worn"))
            way = Way.drawn(habits if self.variety else Habits(), rng)
            by_donor = {donor: way.matrix(donor.up[sensor]) for donor in {take.donor for take in batch}}
            manners = person.manners(str(sensor), liveliness_mps2, habits.looseness, [t.apart[sensor] for t in batch])
            manners = replace(manners, seat=manners.seat @ [by_donor[take.donor] for take in batch])
            acc_mps2, gyr_radps = replayed([take.bout[sensor] for take in batch], rows, manners)
            channels += [acc_mps2, -gyr_radps if way.mirrored else gyr_radps]
        return np.concatenate(channels, axis=2)

    def _with_errors(self, signals: Floats, subject: int) -> Floats:
        """Each of the person's devices is one specimen, through all that they do."""
        time_s, measured = np.arange(len(signals)) / self.rate_hz, []
        for number, own in enumerate(np.split(signals, signals.shape[1] // 6, axis=1)):
            read = add_errors(Recording(time_s, own[:, :3], own[:, 3:]), self.sensor, (self.seed, subject, number))
            measured += [read.acc_mps2, read.require_gyr()]
        return np.hstack(measured, dtype=np.float32)


def added_errors(sensor: SensorModel) -> SensorModel:
    """Gains, offsets and noise alone. The recording has been through a filter, a range and a clock already."""
    acc, gyr = (replace(triad, bandwidth_hz=None, delay_s=0.0, full_scale=None) for triad in (sensor.acc, sensor.gyr))
    return replace(sensor, acc=acc, gyr=gyr, clock=SensorModel().clock)
