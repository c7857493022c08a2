"""Putting the validator's model together."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from imuforge import formats, sim, synth
from imuforge.body.activities import JOG, STILL, WALK
from imuforge.core.arrays import Floats, Ints
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.progress import Progress, no_progress
from imuforge.formats.window_sets.bouts import even_parts, signals_of
from imuforge.nets.files import Arrays
from imuforge.train.validate.variety import other_people, other_phones
from imuforge.validate.baseline import Model
from imuforge.validate.batch_filters import RATE_HZ
from imuforge.validate.calibration import calibrated_measures
from imuforge.validate.cutting import DURATIONS_S, RATES_HZ, PieceProfile, measure_pieces
from imuforge.validate.labels import meaning
from imuforge.validate.network import ACTIVITIES, VIEWS, view_of

_CALIBRATION_PIECES = 2400
_TRAINING_PIECES = {"motion": 60_000, "force": 30_000, "shape": 30_000}
_PASSES = 4
_SIMULATED_PEOPLE, _SIMULATED_A_BATCH, _BATCH = 120, 125, 500
_SPEEDS_MPS = {WALK: (0.55, 1.7), JOG: (1.7, 3.4)}
_CALIBRATION_SHARES = (0.28, 0.23, 0.23, 0.23, 0.03)
_TRAINING_SHARES = (0.38, 0.24, 0.17, 0.17, 0.04)
"""By `ACTIVITIES`. Walking gets the most, because bouts on stairs hold level landings under the wrong name."""
_TRAINING_RATES_HZ = (50, 20, 25, 20, 50, 10)
_HANDLING = round(2 * RATE_HZ)
"""At either end of a bout the phone is in the hand."""
_CROP, _PIECE, _EXAMPLE = 160, 125, 200
_FOLDS = 4


@dataclass(frozen=True, eq=False)
class PocketBout:
    """One bout as (6, T) at 50 Hz, with its index into `ACTIVITIES`."""

    subject: str
    activity: int
    signals: Floats


def load_walkers(folder: PathLike) -> list[PocketBout]:
    walkers = []
    for bout in formats.read_bouts(folder):
        activities = meaning(bout.activity, ACTIVITIES)
        for part in even_parts(bout.recording, RATE_HZ) if len(activities) == 1 else ():
            signals = signals_of(part)[_HANDLING:-_HANDLING].T.astype(np.float32)
            if signals.shape[1] > _EXAMPLE:
                walkers.append(PocketBout(bout.subject, ACTIVITIES.index(activities[0]), signals))
    missing = [name for index, name in enumerate(ACTIVITIES) if index not in {w.activity for w in walkers}]
    if missing:
        raise InputError(f"{folder}: there are no bouts of {', '.join(missing)}; give the MotionSense folder")
    return walkers


def simulated_walkers(people: int, seed: int) -> list[PocketBout]:
    """They walk slower, faster and round more corners than the recorded people, and some carry the phone higher."""
    rng = np.random.default_rng(seed)
    walkers = []
    for person, activity in product(range(people), range(len(ACTIVITIES))):
        name = ACTIVITIES[activity].replace(STILL, "stand")
        made = synth.from_gait(
            name,
            placement="waist" if person % 3 == 2 else "pocket",
            duration_s=8,
            rate_hz=RATE_HZ,
            speed_mps=rng.uniform(*_SPEEDS_MPS[name]) if name in _SPEEDS_MPS else None,
            turns_per_minute=20 if name == WALK and person % 2 else 2,
            sensor="ideal",
            seed=(seed, person),
            stairs=sim.Stairs(rng.uniform(0.15, 0.19), rng.uniform(0.26, 0.32), flight=None),
        )
        walkers.append(PocketBout(f"simulated {person}", activity, signals_of(made.recording).T.astype(np.float32)))
    return walkers


def build_model(
    walkers: Sequence[PocketBout],
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress = no_progress,
    checkpoints: Path | None = None,
) -> Model:
    """`effort` scales the number of pieces that are used."""
    if not 0 < effort <= 100 or seed < 0:
        raise InputError("the effort must lie above 0 and at most 100, and the seed cannot be negative")
    rng = np.random.default_rng(seed)
    # The examples are simulated, so that a model holds none of the recordings that it was trained on.
    arrays = example_arrays(simulated_walkers(2, seed), rng)
    for done, view in enumerate(VIEWS):
        progress(done, len(VIEWS) + 1)
        weights = train_recogniser(walkers, view, effort, seed, checkpoints)
        arrays |= {f"{view}/{name}": values for name, values in weights.items()}
    profiles = [PieceProfile(rate_hz, duration_s) for rate_hz in RATES_HZ for duration_s in DURATIONS_S]
    count = round(_CALIBRATION_PIECES * min(max(effort, 0.05), 1))
    return Model(arrays | calibration_tables(walkers, rng, count, profiles))


def calibration_tables(
    walkers: Sequence[PocketBout], rng: np.random.Generator, count: int, profiles: Sequence[PieceProfile]
) -> Arrays:
    """The same real pieces, measured at each rate and length."""
    pieces, chosen = _drawn(walkers, count, _PIECE, _CALIBRATION_SHARES, rng)
    people = np.unique([walkers[index].subject for index in chosen], return_inverse=True)[1]
    tables = {"labels": np.array(ACTIVITIES)[[walkers[index].activity for index in chosen]], "folds": people % _FOLDS}
    for profile in profiles:
        seen = other_phones(pieces, profile.rate_hz, rng)[:, None, :, : round(profile.duration_s * profile.rate_hz)]
        measures = measure_pieces(seen, profile.rate_hz, profile)
        tables |= {f"{profile}/{name}": measures[name].astype(np.float16) for name in calibrated_measures()}
    return tables


def train_recogniser(
    walkers: Sequence[PocketBout], view: str, effort: float, seed: int, checkpoints: Path | None = None
) -> Arrays:
    from imuforge.train.validate.recogniser import fit_network

    rng = np.random.default_rng(seed)
    simulated = simulated_walkers(max(round(_SIMULATED_PEOPLE * min(effort, 1)), 2), seed)
    inputs, classes = [], []
    for batch in range(round(_TRAINING_PIECES[view] * effort) // _BATCH + 1):
        parts = []
        for pool, count in ((walkers, _BATCH - _SIMULATED_A_BATCH), (simulated, _SIMULATED_A_BATCH)):
            drawn, chosen = _drawn(pool, count, _CROP, _TRAINING_SHARES, rng)
            parts.append(drawn)
            classes += [pool[index].activity for index in chosen]
        pieces = np.concatenate(parts)
        rate_hz = _TRAINING_RATES_HZ[batch % len(_TRAINING_RATES_HZ)]
        seen = other_phones(other_people(pieces, _PIECE, rng), rate_hz, rng)
        if view == "shape":  # scaling each channel by itself distorts the geometry
            seen *= np.exp(rng.normal(0, 0.25, (len(seen), 6, 1)))
        inputs.append(view_of(seen, rate_hz, view))
    return fit_network(np.concatenate(inputs), np.array(classes), _PASSES, seed, checkpoints)


def _drawn(
    walkers: Sequence[PocketBout], count: int, length: int, shares: Sequence[float], rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """Random pieces, and the walker that each is from."""
    activities = np.array([walker.activity for walker in walkers])
    weights = np.sqrt([walker.signals.shape[1] for walker in walkers])
    weights *= np.array(shares)[activities] / np.bincount(activities, weights)[activities]
    chosen = rng.choice(len(walkers), count, p=weights / weights.sum())
    starts = [rng.integers(walkers[index].signals.shape[1] - length) for index in chosen]
    return np.array([walkers[i].signals[:, at : at + length] for i, at in zip(chosen, starts, strict=True)]), chosen


def example_arrays(walkers: Sequence[PocketBout], rng: np.random.Generator) -> Arrays:
    """Three windows an activity, of those that go straightest and steadiest."""
    pieces, chosen = _drawn(walkers, 200, _EXAMPLE, [1] * len(ACTIVITIES), rng)
    activities = np.array([walkers[index].activity for index in chosen])
    measures = measure_pieces(pieces[:, None], RATE_HZ, PieceProfile(RATE_HZ, _EXAMPLE / RATE_HZ))
    order = np.argsort(measures["turning"] + measures["gyr_irregularity"])
    rows = np.concatenate([order[activities[order] == activity][:3] for activity in range(len(ACTIVITIES))])
    examples = {"windows": pieces[rows].mT.astype(np.float16), "labels": np.array(ACTIVITIES)[activities[rows]]}
    return {f"examples/{name}": values for name, values in (examples | {"rate_hz": np.array(RATE_HZ)}).items()}
