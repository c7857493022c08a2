"""Is it the activity that its label claims? By what is recognised, by cadence and by regularity."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from imuforge.body.activities import ACTIVITIES, GAITS, STAIRS, climb_of, coarse_name, usual_name
from imuforge.core.arrays import Bools, Floats, Strings, set_fields
from imuforge.recon.activity.network import OTHER
from imuforge.validate import network
from imuforge.validate.baseline import Baseline, Model
from imuforge.validate.cutting import PieceProfile, batches, pieces_of
from imuforge.validate.features import features_of, fitted_forest
from imuforge.validate.form import Form
from imuforge.validate.measures import Measures
from imuforge.validate.screening import Screened

MATCH, DOUBTFUL, MISMATCH = "match", "doubtful", "mismatch"
_MOST_TRAINING_PIECES = 6000
_SHORTEST_S, _SLOWEST_HZ = 0.9, 8.0
_FAIR_CHANCE = 0.15
"""A label that is not the likeliest, but has this chance, is only doubted."""


@dataclass(frozen=True, eq=False)
class Recognition:
    """The chance of each class for each window, (N, classes). One that `is_rough` can only cast doubt on a label."""

    classes: Sequence[str]
    chances: Floats
    is_rough: bool = False


@dataclass(frozen=True, eq=False)
class LabelFindings:
    """For each window: what it looks like, in the user's own words where they have one; `MATCH`, `DOUBTFUL` (it may
    be what it claims, but is more like something else, or its rhythm is unusual), `MISMATCH` or "" (unchecked); why;
    and the chance that its label is right, which is NaN where no recogniser knows the label."""

    predicted: Strings
    verdicts: Strings
    reasons: tuple[tuple[str, ...], ...]
    chances: Floats = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        if not len(self.chances):
            set_fields(self, chances=np.where(self.verdicts == "", np.nan, self.verdicts != MISMATCH))


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Each window's cadence and irregularity, or NaN, under the names that the real `baseline` has them by."""

    measures: Measures
    baseline: Baseline

    @classmethod
    def of(cls, by_piece: Measures, rows: Bools, form: Form, baseline: Baseline) -> "Rhythm":
        names = ("cadence_spm" if form.has_gyro else "acc_cadence_spm", "acc_irregularity")
        measures = {name: np.full(len(rows), np.nan) for name in names}
        for name in names:
            measures[name][rows] = np.median(by_piece[name].reshape(rows.sum(), -1), axis=1)
        return cls(measures, baseline)


def meaning(label: str, classes: Sequence[str]) -> tuple[str, ...]:
    """The classes that a label stands for: itself, or those that mean the same, such as `walk` for "Walking"."""
    if label in classes:
        return (label,)
    activity = _activity(label)
    return tuple(n for n in classes if activity == _activity(n) or (activity == STAIRS and climb_of(_activity(n))))


def recognise_in_pocket(given: Screened, profile: PieceProfile, model: Model) -> Recognition:
    view = "motion" if given.form.can_animate else "force" if given.form.has_gravity else "shape"
    rate_hz, weights = given.data.rate_hz, model.part(view)
    pieces = pieces_of(given.data.values, rate_hz, max(profile.duration_s, min(given.data.duration_s, 2.5)))
    logs = np.concatenate([network.log_chances(network.view_of(b, rate_hz, view), weights) for b in batches(pieces)])
    is_rough = view == "shape" or given.data.duration_s < _SHORTEST_S or rate_hz < _SLOWEST_HZ
    return Recognition(network.ACTIVITIES, np.exp(logs).reshape(*pieces.shape[:2], -1).mean(axis=1), is_rough)


def recognise_by_reference(
    given: Screened, real: Screened, form: Form, profile: PieceProfile, seed: int
) -> Recognition:
    forest = real.once(("forest", form, profile, seed), lambda: _forest_of(real, form, profile, seed))
    asked = features_of(given, form, profile)
    chances = forest.predict_proba(asked.reshape(-1, asked.shape[2])).reshape(*asked.shape[:2], -1)
    return Recognition([str(name) for name in forest.classes_], chances.mean(axis=1))


def _forest_of(real: Screened, form: Form, profile: PieceProfile, seed: int) -> Any:
    assert real.data.labels is not None
    known = features_of(real, form, profile)[real.finite]
    labels, known = real.data.labels[real.finite].repeat(known.shape[1]), known.reshape(-1, known.shape[2])
    rows = np.random.default_rng(seed).permutation(len(known))[:_MOST_TRAINING_PIECES]
    return fitted_forest(known[rows], labels[rows], seed, trees=100)


def check_labels(given: Screened, seen: Recognition | None, rhythm: Rhythm | None) -> LabelFindings:
    blank = np.full(len(given.data), "")
    if seen is None:
        return LabelFindings(blank, blank, ((),) * len(blank))
    claimed = blank if given.data.labels is None else given.data.labels
    meanings = {str(label): meaning(str(label), seen.classes) for label in np.unique(claimed)}
    groups = _groups(seen.classes, meanings)
    chances = seen.chances @ np.array([[name in group for group in groups] for name in seen.classes])
    winners = chances.argmax(axis=1)
    predicted = np.array(list(groups.values()), dtype=object)[winners]
    verdicts, own = blank.astype(object), np.full(len(blank), np.nan)
    reasons: list[list[str]] = [[] for _ in claimed]
    for label, members in meanings.items():
        rows = (claimed == label) & given.finite & bool(members)
        agrees = np.array([bool(set(group) & set(members)) for group in groups])[winners]
        own[rows] = seen.chances[rows][:, np.isin(seen.classes, members)].sum(axis=1)
        # A window of a fall or a change of posture may hold mostly what comes before or after.
        excused = (own >= _FAIR_CHANCE) | (_is_change(label) & ~np.isin(list(map(_activity, groups.values())), GAITS))[
            winners
        ]
        verdicts[rows] = np.where(agrees, MATCH, np.where(excused, DOUBTFUL, MISMATCH))[rows]
        predicted[rows & agrees] = label
        for row in np.flatnonzero(rows & ~agrees).tolist():
            like = "no known activity" if predicted[row] == OTHER else predicted[row]
            reasons[row].append(f"it looks like {like} ({chances[row].max():.0%}), not {label}")
        for row, objection in (_rhythm_objections(label, rows, rhythm, members) if rhythm else {}).items():
            reasons[row].append(objection)
            verdicts[row] = DOUBTFUL if verdicts[row] == MATCH else verdicts[row]
    if seen.is_rough:
        verdicts = np.where(np.isin(verdicts, (DOUBTFUL, MISMATCH)), DOUBTFUL, "")
    predicted[~given.finite] = ""
    return LabelFindings(predicted.astype(np.str_), verdicts.astype(np.str_), tuple(map(tuple, reasons)), own)


def _activity(label: str) -> str:
    bare = re.sub(r"[\W_]", "", label.casefold())
    # "walk2" may be a class of the user's own, so only a label of plain letters is looked up.
    known = usual_name(bare) if bare.isascii() and bare.isalpha() else None
    return coarse_name(known) if known else bare or label


def _is_change(label: str) -> bool:
    return _activity(label) in ACTIVITIES and ACTIVITIES[_activity(label)].is_change


def _groups(classes: Sequence[str], meanings: Mapping[str, tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """The classes, joined where the labels do not tell them apart, each with the user's name for it."""
    groups: dict[tuple[str, ...], str] = {}
    candidates = [*sorted(meanings.items(), key=lambda item: len(item[1])), *((name, (name,)) for name in classes)]
    for name, members in candidates:
        if members and not any(set(members) & set(group) for group in groups):
            groups[members] = name
    return groups


def _rhythm_objections(label: str, rows: Bools, rhythm: Rhythm, members: tuple[str, ...]) -> dict[int, str]:
    ((cadence_name, cadence), (irregularity_name, irregularity)), baseline = rhythm.measures.items(), rhythm.baseline
    real = np.isin(baseline.labels, members) & baseline.moving
    real_irregularity = baseline.measures[irregularity_name][real]
    if real.sum() < 20 or np.median(real_irregularity) > np.log(0.5):
        return {}  # too little is known of this activity, or it has no rhythm
    steady = np.log(0.4)
    cadences = baseline.measures[cadence_name][real][real_irregularity <= max(steady, np.median(real_irregularity))]
    low, high = (np.quantile(cadences, [0.03, 0.97]) * (0.8, 1.2)).round()
    found = {}
    for row in np.flatnonzero(rows & (irregularity < steady) & ((cadence < low - 1) | (cadence > high + 1))):
        found[int(row)] = f"its cadence is {cadence[row]:.0f} steps a minute, and {label} has {low:.0f} to {high:.0f}"
    for row in np.flatnonzero(rows & (irregularity > max(np.quantile(real_irregularity, 0.99), np.log(0.6)))):
        found[int(row)] = f"its strides are less regular than those of {label}"
    return found
