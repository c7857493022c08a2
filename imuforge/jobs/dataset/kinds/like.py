"""`dataset like`: many new people from a few recorded ones."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge.body.placements import Placement
from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.progress import no_progress
from imuforge.core.recording import Recording
from imuforge.core.windows import Windows
from imuforge.formats.column_names import listed
from imuforge.formats.datasets import Bout, StudyReader, bout_options, natural_order
from imuforge.formats.study.facts import placement_in, words_of
from imuforge.jobs.dataset.kinds import BYTES_A_SAMPLE, Maker, windows_in
from imuforge.jobs.dataset.recipe import SPLITS, Recipe
from imuforge.jobs.prepare.bouts import Preparation, PreparedBouts, channels_of, prepared_from
from imuforge.jobs.prepare.orientation import uprightness
from imuforge.recon.orientation import estimate_attitude
from imuforge.synth.like.motion import Recovered, recovered
from imuforge.synth.like.people import Donor, Likeness, added_errors
from imuforge.synth.like.ways import HABITS, Habits
from imuforge.synth.presets import sensor_model

_SIDED_WORDS = {"left", "right", "l", "r", "cw", "ccw", "clockwise", "anticlockwise", "counterclockwise"}
_SLOWEST_PACE = 0.8
"""A bout a little shorter than a window is done more slowly, to fill one."""
_MOST_NAMED = 20


class Like(Maker):
    def __init__(self, recipe: Recipe) -> None:
        assert recipe.duration_s and recipe.variety is not None
        study = _read(recipe)
        size, rate_hz = len(study.together) or 1, study.rate_hz
        runs = [study.bouts[first : first + size] for first in range(0, len(study.bouts), size)]
        usable = [run for run in runs if len(run[0].recording) >= _SLOWEST_PACE * recipe.window]
        if not usable:
            longest = max(len(run[0].recording) for run in runs)
            raise InputError(f"the longest bout has {longest} samples, too few for a --window of {recipe.window}")
        count = windows_in(recipe.duration_s, rate_hz, recipe.window, recipe.hop)
        cutting = (rate_hz, recipe.window, recipe.hop or recipe.window, count)
        self._likeness = Likeness(*cutting, added_errors(sensor_model(recipe.sensor)), recipe.variety, recipe.seed)
        self._has_gyroscope = study.bouts[0].recording.gyr_radps is not None
        donors = _donors(usable, recipe.placements or ())
        self._groups = _by_placement(donors)
        people = {donor.name for donor in donors}
        is_split = all(len(people) * share >= sum(recipe.split) for share in recipe.split if share)
        is_split &= all(_splits_of(group, study) >= _wanted(recipe) for group in self._groups)
        self._splits = study.splits if is_split else {}
        labels = {run[0].activity for run in usable}
        self.subject_bytes = count * recipe.window * len(labels) * size * len(self._groups) * BYTES_A_SAMPLE
        self.notes = [*_reading_notes(study, runs, usable), *_assumptions(donors, is_split=is_split)]
        self.digest = _digest(usable, rate_hz)

    def windows_of(self, subject: int, split: str) -> Windows:
        groups = ([d for d in group if self._splits.get(d.name, split) == split] for group in self._groups)
        made = Windows.joined([self._likeness.windows_of(subject, donors) for donors in groups])
        return made if self._has_gyroscope else made.without_gyroscope()


def _read(recipe: Recipe) -> PreparedBouts:
    assert recipe.folder is not None
    options, places = bout_options({"rate_hz": recipe.rate_hz, **(recipe.read_options or {})}), recipe.placements or ()
    reader = StudyReader(recipe.folder, options, recipe.pattern, places, people_in_folders=True)
    how = Preparation(recipe.rate_hz or options.rate_hz, None, 0, "none", (), places, bool(recipe.together))
    study = prepared_from(
        reader, recipe.folder, replace(how, split=recipe.split, seed=recipe.seed), no_progress, keeps_tenths=True
    )
    unplaced = not all(bout.placement for bout in study.bouts)
    if unplaced and len(places) > 1:
        raise InputError("nothing says which sensor each file holds; name them in the paths, or give one --placement")
    if unplaced and places:
        Placement.named(places[0])
        bouts = [replace(bout, placement=bout.placement or placement_in(places[0])) for bout in study.bouts]
        return replace(study, bouts=bouts)
    return study


def _donors(runs: Sequence[Sequence[Bout]], asked: Sequence[str]) -> list[Donor]:
    by_person: dict[tuple[str, tuple[str, ...]], list[Sequence[Bout]]] = {}
    for run in sorted(runs, key=lambda run: natural_order(run[0].subject)):
        by_person.setdefault((run[0].subject, tuple(bout.placement for bout in run)), []).append(run)
    texts = {*asked, *(text for run in runs for text in (run[0].activity, run[0].placement))}
    words = {word.lower() for text in texts for word in words_of(text)}
    # A mirror would turn "turn_left" into its opposite, and move only one of several sensors to the other side.
    may_mirror = words.isdisjoint(_SIDED_WORDS) and len(runs[0]) == 1
    donors = []
    for (name, places), own in by_person.items():
        bouts: dict[str, list[list[Recovered]]] = {}
        for run in own:
            bouts.setdefault(run[0].activity, []).append([recovered(bout.recording, _attitude_wxyz) for bout in run])
        upright = max(own, key=lambda run: (uprightness(run[0]), len(run[0].recording)))
        habits = [HABITS.get(_kind(place), Habits()) for place in places]
        habits = [each if may_mirror else replace(each, mirrored=0.0) for each in habits]
        donors.append(
            Donor(name, places, tuple(habits), tuple(b.recording.acc_mps2.mean(axis=0) for b in upright), bouts)
        )
    return donors


def _attitude_wxyz(recording: Recording) -> Floats:
    return estimate_attitude(recording).quat_wxyz


def _kind(placement: str) -> str:
    return Placement.named(placement).kind if placement_in(placement) else placement


def _by_placement(donors: Sequence[Donor]) -> list[list[Donor]]:
    """Each new person gets windows from each kind of place, on one side or the other."""
    groups: dict[tuple[str, ...], list[Donor]] = {}
    for donor in donors:
        groups.setdefault(tuple(map(_kind, donor.placements)), []).append(donor)
    return list(groups.values())


def _splits_of(donors: Sequence[Donor], study: PreparedBouts) -> set[str]:
    return {study.splits[donor.name] for donor in donors}


def _wanted(recipe: Recipe) -> set[str]:
    return {split for split, share in zip(SPLITS, recipe.split, strict=True) if share}


def _reading_notes(
    study: PreparedBouts, runs: Sequence[Sequence[Bout]], usable: Sequence[Sequence[Bout]]
) -> list[Note]:
    notes = [*study.notes, *(item.note for item in study.excluded[:_MOST_NAMED])]
    if len(study.excluded) > _MOST_NAMED:
        notes.append(Note("warning", f"{len(study.excluded) - _MOST_NAMED} more are left out; prepare lists them all"))
    if len(usable) < len(runs):
        lost = sorted({run[0].activity for run in runs} - {run[0].activity for run in usable})
        short = f"{len(runs) - len(usable)} bout(s) are too short for a window, and are left out"
        notes.append(Note("warning", f"{short}; so there is no {listed(lost)}") if lost else Note("read", short))
    return notes


def _assumptions(donors: Sequence[Donor], *, is_split: bool) -> list[Note]:
    texts = []
    if not all(place for donor in donors for place in donor.placements):
        texts.append("the sensor is strapped on one way; give --placement if it is in a pocket or on a wrist")
    for kind in sorted({_kind(place) for donor in donors for place in donor.placements} & set(HABITS)):
        texts.append(f"people wear a device at the {kind} in several ways round, and its z is across its flat face")
    if not is_split:
        texts.append("every split is made from the same few recorded people, so score on other real people")
    return [Note("assumed", text) for text in texts]


def _digest(runs: Sequence[Sequence[Bout]], rate_hz: float) -> str:
    digest = hashlib.sha256(repr(rate_hz).encode())
    for run in runs:
        digest.update(repr([(bout.subject, bout.activity, bout.placement) for bout in run]).encode())
        digest.update(np.ascontiguousarray(channels_of([bout.recording for bout in run])).data)
    return digest.hexdigest()
