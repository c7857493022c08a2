"""Motion that bodies made: the public sets that may be trained on, motion capture, and simulated people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.fft import dct, idct

from imuforge import formats, sim, synth
from imuforge.body.clip import Clip
from imuforge.body.placements import Placement
from imuforge.core.arrays import Floats, Ints
from imuforge.core.sampling import evenly_sampled
from imuforge.formats.window_sets.bouts import signals_of
from imuforge.validate.batch_filters import RATE_HZ

REAL_SETS = ("everyday/dsads", "everyday/wisdm2019", "everyday/hapt", "everyday/umafall", "motionsense")
CROP = 150
"""Samples that are drawn at a time: a piece of 2.5 s, with room to speed it up."""
_WORN = ("hand", "left_wrist", "pocket", "left_thigh", "shank", "left_foot", "waist", "chest", "head")
_STEADY = ("walk", "jog", "run", "stairs_up", "stairs_down", "cycle", "jump")
_CHANGES = (
    "stand:2,fall,lie:1",
    "walk:2,fall,lie:1",
    "stand:1,sit_down,sit:1,stand_up,stand:1",
    "lie_down,lie:1,get_up",
)
_TAKE_S, _MOCAP_STEP = 7, 3


@dataclass(frozen=True, eq=False)
class Take:
    """One sensor's (6, T) signals at 50 Hz. Those of one source with the same `together` were recorded in step."""

    signals: Floats
    placement: str
    activity: str
    source: str
    person: str
    together: str = ""


def real_takes(folder: Path) -> Iterator[Take]:
    for bout in formats.read_bouts(folder):
        even = evenly_sampled(bout.recording)
        kind, signals = Placement.named(bout.placement or "pocket").kind, at_50_hz(signals_of(even).T, even.rate_hz)
        if signals.shape[1] >= CROP:
            yield Take(signals, kind, bout.activity, folder.name, bout.subject, bout.take)


def simulated_takes(person: int, seed: int) -> Iterator[Take]:
    """One person doing each thing, with a sensor at every placement."""
    rng = np.random.default_rng([seed, person])
    for number, activity in enumerate((*_STEADY, *rng.choice(_CHANGES, 2, replace=False))):
        route = f"{activity}:{_TAKE_S}" if activity in _STEADY else activity
        hold = str(rng.choice(["swing", "flat", "upright"], p=[0.6, 0.2, 0.2]))
        clip = sim.gait_clip(route, hold=hold, turns_per_minute=rng.uniform(0, 10), seed=[seed, person])
        yield from _worn(clip, activity if activity in _STEADY else "other", "people", str(person), number, rng)


def mocap_takes(folder: Path, seed: int) -> Iterator[Take]:
    """Chores, sport and dance, with sensors hung on the actors."""
    for number, path in enumerate(sorted(folder.glob("*.bvh*"))[::_MOCAP_STEP]):
        yield from _worn(sim.mocap_clip(path), "", "mocap", path.name, 0, np.random.default_rng([seed, number]))


def _worn(clip: Clip, activity: str, source: str, person: str, take: int, rng: np.random.Generator) -> Iterator[Take]:
    made = synth.from_clip(clip, _WORN, rate_hz=RATE_HZ, realism=rng.uniform(0, 1.4), seed=int(rng.integers(2**31)))
    for name, sensor in made.sensors.items():
        signals = signals_of(sensor.recording).T.astype(np.float32)
        if signals.shape[1] >= CROP:
            yield Take(signals, Placement.named(name).kind, activity, source, person, f"{person} {take}")


def at_50_hz(signals: Floats, rate_hz: float) -> Floats:
    """By the cosine transform, which keeps all that a slower logger held, right up to half its rate."""
    count = round(signals.shape[1] * RATE_HZ / rate_hz)
    return np.asarray(idct(dct(signals), n=count) * count / signals.shape[1], np.float32)


def crops(takes: Sequence[Take], chosen: Ints, shares: Floats) -> Floats:
    """(N, 6, `CROP`), each starting at its share of the way through its take."""
    spans = [
        (takes[row].signals, int(at * (takes[row].signals.shape[1] - CROP)))
        for row, at in zip(chosen, shares, strict=True)
    ]
    return np.array([signals[:, start : start + CROP] for signals, start in spans])
