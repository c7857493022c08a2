"""Steps whose gait is known, and of some the length: synthetic ones at every placement, and real ones."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from imuforge import formats, sim
from imuforge.body.activities import ACTIVITIES, GAITS, JOG, STAIRS_DOWN, STAIRS_UP, WALK, climb_of, coarse_name
from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.frames import from_heading, heading_between, rotate
from imuforge.core.recording import Recording
from imuforge.core.sampling import latest_rows
from imuforge.recon.methods import ON_THE_BODY
from imuforge.recon.pdr3d.batch import blocks_of
from imuforge.recon.pdr3d.direction import forward_cues
from imuforge.recon.pdr3d.footfalls import QUAT, Footfall, FootfallFinder
from imuforge.recon.pdr3d.length import Habit
from imuforge.recon.pdr3d.model import THIGH, carry_of
from imuforge.recon.pdr3d.rhythm import rhythm_figures
from imuforge.recon.piece import split_into_pieces
from imuforge.recon.placement import modelled_as
from imuforge.synth.result import Synthetic
from imuforge.train.activity.real import EVERYDAY_SETS, held_out
from imuforge.train.speed.synthetic import carried, leg
from imuforge.train.step_length.known import known_walks
from imuforge.train.step_length.people import HELD, worn_by

_ROUTE = (WALK, STAIRS_UP, WALK, STAIRS_DOWN, WALK, JOG)
_KINDS = ("hand", "wrist", "pocket", "thigh", "waist", "chest")
_RATES_HZ = (100.0, 50.0, 50.0, 25.0)
_GAIT_OF = {name: GAITS.index(coarse_name(name)) for name in ACTIVITIES if coarse_name(name) in GAITS}
_COLUMNS = ("file", "set", "subject", "placement", "activity")
_LEAST_RISE_M = 0.08
_HANDLING_S = 2.0
_LANDING_RADPS = 0.6


@dataclass(frozen=True)
class Source:
    """Whose steps they are. `placement` is one that has models."""

    person: str
    placement: str
    real: bool
    held_out: bool


@dataclass(frozen=True, eq=False)
class Example:
    """One step. `move_m` is its true displacement in the axes of its `cues`, and is known only if it is synthetic."""

    source: Source
    carry: str
    gait: int
    figures: Floats
    terms: Floats
    turn_radps: float
    length_m: float | None = None
    move_m: Floats | None = None
    cues: Floats | None = None


def synthetic_examples(number: int, seed: int) -> Iterator[Example]:
    """One person who also takes stairs, and one of a more varied crowd on the level, with sensors in more places.

    Only the second gives the length of level steps: that crowd's traits are set to tie a signal to its speed.
    """
    rng = np.random.default_rng([seed, number, 1])
    sensors, _ = carried([sim.Bout("stand", 1.0), *(leg(name, 8.0, rng) for name in _ROUTE)], (seed, number))
    for placement, made in sensors.items():
        for example in _true_steps(made, Source(f"climber {number}", placement, False, number % 5 == 4)):
            yield example if climb_of(GAITS[example.gait]) else replace(example, length_m=None)
    for place, made in worn_by(number, seed, _KINDS, _RATES_HZ):
        placement = "hand" if place == HELD else modelled_as(place)[0]
        yield from _true_steps(made, Source(f"walker {number}", placement, False, number % 5 == 4))


def pocket_examples(path: PathLike) -> Iterator[Example]:
    """From a data set of labelled bouts, less the moments in which the phone is put away and taken out."""
    bouts = [bout for bout in formats.read_bouts(path) if bout.activity in _GAIT_OF]
    if not bouts:
        raise InputError(f"{path}: no bout is labelled {', '.join(GAITS)}; give a data set such as MotionSense")
    held = sorted({bout.subject for bout in bouts})[3::4]
    for bout in bouts:
        source = Source(bout.subject, "pocket", True, bout.subject in held)
        within_s = bout.recording.time_s[[0, -1]] + [_HANDLING_S, -_HANDLING_S]
        steps = _labelled_steps(bout.recording, source, bout.activity, within_s)
        yield from (example for _, example in steps if example.carry == THIGH)


def everyday_examples(folder: PathLike) -> Iterator[Example]:
    """From the sets in the folder's index that may be trained on."""
    index = Path(folder) / "index.csv"
    try:
        with index.open(encoding="utf-8-sig", newline="") as stream:
            rows = [[row[name] for name in _COLUMNS] for row in csv.DictReader(stream, restval="")]
    except (OSError, KeyError, ValueError, csv.Error) as error:
        raise InputError(f"{index}: cannot use it ({error}); it takes the columns {', '.join(_COLUMNS)}") from error
    rows = [row for row in rows if row[1] in EVERYDAY_SETS and row[3] in _KINDS and row[4] in _GAIT_OF]
    if not rows:
        raise InputError(f"{index}: it lists no gait from {', '.join(EVERYDAY_SETS)}; check the folder")
    for file, name, person, place, activity in rows:
        recording = formats.read(index.parent / file)
        source = Source(f"{name} {person}", modelled_as(place)[0], True, held_out(name, person))
        yield from (example for _, example in _labelled_steps(recording, source, activity, recording.time_s[[0, -1]]))


def known_examples(folder: PathLike) -> Iterator[Example]:
    """The pace must be even, as on a treadmill."""
    for walk in known_walks(folder):
        if walk.activity not in (WALK, JOG, "run"):
            raise InputError(f"{walk.path}: its activity is {walk.activity!r}; give walk, jog or run")
        placement = modelled_as(walk.placement, ON_THE_BODY)[0]
        source = Source(walk.subject, placement, True, held_out("known", walk.subject))
        for footfall, example in _labelled_steps(formats.read(walk.path), source, walk.activity, walk.marks_s[[0, -1]]):
            yield replace(example, length_m=walk.speed_mps / footfall.cadence_hz)


def _footfalls(recording: Recording) -> Iterator[tuple[Footfall, Floats]]:
    """Each footfall, with the times at which its stride begins and ends."""
    for piece in split_into_pieces(recording):
        finder = FootfallFinder()
        for footfall in (footfall for block in blocks_of(piece) for footfall in finder.push(block)):
            yield footfall, piece.recording.time_s[0] + footfall.stride_s


def _example(footfall: Footfall, source: Source, gait: int, habit: Habit) -> Example:
    carry = carry_of(source.placement, footfall.swinging)
    return Example(source, carry, gait, rhythm_figures(footfall), habit.terms(footfall), footfall.turn_radps)


def _labelled_steps(
    recording: Recording, source: Source, activity: str, within_s: Floats
) -> Iterator[tuple[Footfall, Example]]:
    """A trial on stairs carries one label throughout, but where it turns it is on a landing."""
    habit = Habit()
    for footfall, (start_s, end_s) in _footfalls(recording):
        on_landing = climb_of(activity) and abs(footfall.turn_radps) > _LANDING_RADPS
        if within_s[0] <= start_s and end_s <= within_s[1] and not on_landing:
            yield footfall, _example(footfall, source, _GAIT_OF[activity], habit)


def _true_steps(made: Synthetic, source: Source) -> Iterator[Example]:
    truth, habits = made.truth, defaultdict[int, Habit](Habit)
    assert truth.state is not None and truth.quat_wxyz is not None
    for footfall, stride_s in _footfalls(made.recording):
        rows = latest_rows(stride_s, truth.time_s)
        first, last = truth.state[rows]
        turn = from_heading(np.array(heading_between(footfall.samples[0, QUAT], truth.quat_wxyz[rows[0]])))
        move_m = rotate(turn, np.diff(truth.pos_m[rows], axis=0)[0] / 2)
        gait = _GAIT_OF.get(last)
        on_landing = climb_of(last) and abs(move_m[2]) < _LEAST_RISE_M
        if gait is not None and first == last and not on_landing:
            example = _example(footfall, source, gait, habits[gait])
            yield replace(example, length_m=float(norms(move_m)), move_m=move_m, cues=forward_cues(footfall))
