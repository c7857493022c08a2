"""Judging the windows of one sensor: against a reference, or by what is shipped for its placement."""

from dataclasses import dataclass, replace

import numpy as np

from imuforge.body.placements import Placement
from imuforge.core.arrays import Bools
from imuforge.core.notes import Note
from imuforge.core.progress import Progress
from imuforge.validate.baseline import TABLE_HZ, Baseline, Model, baseline_at, baseline_of
from imuforge.validate.critic.model import Opinion, opinion_of, place_known_as
from imuforge.validate.cutting import PieceProfile, measure_pieces, pieces_of
from imuforge.validate.findings import Findings, examine
from imuforge.validate.form import Form
from imuforge.validate.labels import Recognition, Rhythm, recognise_by_reference, recognise_in_pocket
from imuforge.validate.placement import POCKET, is_pocket, worn_at
from imuforge.validate.recognition import Looks, looks_of, on_foot, recognition_of
from imuforge.validate.screening import Screened

_SHORTEST_FOR_RHYTHM_S = 1.8
_NO_CRITIC = "the model is of version 1, so the learned checks did not run; train it again as .safetensors for them"
_SURE, _FAR_LIKELIER = 0.5, 10


@dataclass(frozen=True, eq=False)
class Sensor:
    """What was found of one sensor. `calibration` says in words what it was held to."""

    given: Screened
    real: Screened | None
    form: Form
    profile: PieceProfile
    place: Placement | None
    findings: Findings
    seen: Recognition | None
    rhythm: Rhythm | None
    calibration: str
    notes: tuple[Note, ...] = ()
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Group:
    """Windows that are held to one baseline. It is `calibrated_here` if that comes from their own placement."""

    rows: Bools
    profile: PieceProfile
    baseline: Baseline
    calibrated_here: bool = True


def judge_by_reference(given: Screened, real: Screened, placement: str | None, seed: int, progress: Progress) -> Sensor:
    form, place = given.form.shared_with(real.form), worn_at(placement or real.data.placement)
    duration_s = min(given.data.duration_s, real.data.duration_s)
    rate_hz = min(given.data.rate_hz, real.unfiltered_rate_hz(), 50.0)
    profile, kind = PieceProfile(rate_hz, duration_s if duration_s < 3.2 else 2.5), place_known_as(place)
    baseline = real.once(("baseline", profile, form, kind), lambda: baseline_of(real, profile, form, kind))
    group = _Group(np.ones(len(given.data), bool), profile, baseline)
    findings, rhythm = _examined(given, form, [group], opinion_of(given.data, form, profile, kind), progress)
    notes = [Note(note.kind, f"the reference: {note.text}") for note in real.data.notes]
    if len(real.data) < 200:
        notes.append(Note("warning", f"the reference has only {len(real.data)} windows, so its limits are rough"))
    if place and (theirs := worn_at(real.data.placement)) and theirs.kind != place.kind:
        notes.append(Note("warning", f"the data is from the {place.kind}, but the reference from the {theirs.kind}"))
    seen = None
    if real.data.labels is not None:
        seen = recognise_by_reference(given, real, form, profile, seed)
    elif (place or placement is None) and (looks := looks_of(given)):
        seen = recognition_of(given, looks, None, profile, None)
    calibration = f"{len(baseline.labels):,} real windows from {real.data.name or 'the reference'} ({profile})"
    return Sensor(given, real, form, profile, place, findings, seen, rhythm, calibration, tuple(notes))


def judge_alone(given: Screened, placement: str | None, model: Model, is_own: bool, progress: Progress) -> Sensor:
    """A model that `is_own` was trained by the user, so it is taken to fit their data where no place is named."""
    place = worn_at(placement)
    looks = looks_of(given) if place or placement is None else None
    assumptions: tuple[str, ...] = ()
    if placement is None:
        place, assumption = _guessed(None if is_own else looks)
        assumptions = (assumption,)
    kind, rate_hz = place_known_as(place), given.filled_rate_hz()
    profile, notes = PieceProfile.within(rate_hz, given.data.duration_s), _doubts(looks, None if assumptions else place)
    if rate_hz < given.data.rate_hz and is_pocket(place):
        notes.append(Note("warning", "the windows hold almost nothing above 12 Hz, so they are judged as 20 Hz data"))
    # The critic is told only a placement that is known, since it would take a wrong guess for a flaw.
    opinion = opinion_of(given.data, given.form, profile, "" if assumptions else kind) if kind else None
    if opinion is not None and model.is_version_1:
        opinion, assumptions = opinion.withheld(), (*assumptions, _NO_CRITIC)
    seen, pocket = None, model if is_pocket(place) else None
    if looks is not None:
        seen = recognition_of(given, looks, opinion, profile, pocket)
    elif pocket is not None:
        seen = recognise_in_pocket(given, profile, pocket)
    groups = _groups(given, profile, kind, model, on_foot(seen) if seen and looks else None)
    findings, rhythm = _examined(given, given.form, groups, opinion, progress)
    calibration = "; and ".join(f"{group.baseline.source} ({group.profile})" for group in groups)
    found = (findings, seen, rhythm, calibration, tuple(notes), assumptions)
    return Sensor(given, None, given.form, profile, place, *found)


def _guessed(looks: Looks | None) -> tuple[Placement, str]:
    if looks is None:
        return POCKET, "the sensor is taken to be in a trouser pocket; --placement overrides this"
    place, chance = looks.likeliest_place()
    words = f"the placement is taken to be the {place.kind}, from the motion itself ({chance:.0%} sure)"
    return place, f"{words}; --placement overrides this"


def _doubts(looks: Looks | None, place: Placement | None) -> list[Note]:
    if looks is None or place is None:
        return []
    seen, chance = looks.likeliest_place()
    if chance < _SURE or chance < _FAR_LIKELIER * looks.placement.get(place.kind, 1):
        return []
    return [Note("warning", f"the motion looks more like the {seen.kind} than the {place.kind}; check --placement")]


def _groups(given: Screened, profile: PieceProfile, kind: str, model: Model, walks: Bools | None) -> list[_Group]:
    """Gait is held to narrower limits than falls, sport and chores, where `walks` tells them apart."""
    every, general = np.ones(len(given.data), bool), replace(profile, rate_hz=TABLE_HZ)
    is_tabled = bool(kind) and profile.rate_hz >= TABLE_HZ
    if not is_tabled or (kind == POCKET.kind and walks is None):
        return [_Group(every, profile, model.baseline(profile), kind == POCKET.kind)]
    if walks is None:
        return [_Group(every, general, baseline_at(kind, general, None))]
    gait = _Group(walks, general, baseline_at(kind, general, True))
    if kind == POCKET.kind:
        gait = _Group(walks, profile, model.baseline(profile))
    return [group for group in (gait, _Group(~walks, general, baseline_at(kind, general, False))) if group.rows.any()]


def _examined(
    given: Screened, form: Form, groups: list[_Group], opinion: Opinion | None, progress: Progress
) -> tuple[Findings, Rhythm | None]:
    """The rhythm is that of the first group, which holds the gaits."""
    parts, rhythm = [], None
    for group in groups:
        own, profile = given.only(group.rows), group.profile
        pieces = pieces_of(own.data.values, own.data.rate_hz, profile.duration_s)
        measures = measure_pieces(pieces, own.data.rate_hz, profile, progress)
        measures |= {} if opinion is None else opinion.measures(group.rows)
        parts.append((group.rows, examine(own, measures, form, profile, group.baseline, group.calibrated_here)))
        if group is groups[0] and group.calibrated_here and profile.duration_s >= _SHORTEST_FOR_RHYTHM_S:
            rhythm = Rhythm.of(measures, group.rows, form, group.baseline)
    return Findings.joined(parts), rhythm
