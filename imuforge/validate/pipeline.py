"""The one call that judges a set of windows."""

from typing import Any

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.formats.window_sets.files import Reading
from imuforge.validate import labels as label_checks
from imuforge.validate.baseline import Baseline, Model, baseline_of, shipped_model
from imuforge.validate.batch_filters import resampled
from imuforge.validate.comparison import FEWEST_WINDOWS, compare
from imuforge.validate.copies import originals
from imuforge.validate.cutting import PieceProfile, measure_pieces, pieces_of
from imuforge.validate.findings import examine
from imuforge.validate.form import Form
from imuforge.validate.labels import LabelFindings
from imuforge.validate.measures import Measures
from imuforge.validate.placement import POCKET, is_pocket, worn_at
from imuforge.validate.result import Validation
from imuforge.validate.screening import Screened, load

_SHORTEST_FOR_RHYTHM_S = 1.8
_ROUGH_LABELS = Note(
    "warning",
    "without units and gravity, or under 0.9 s or 8 Hz, the activity is recognised only roughly, so a label is at worst"
    " doubtful; give --reference for a full check",
)


def validate_windows(
    data: Any,
    labels: Any = None,
    *,
    reference: Any = None,
    reference_labels: Any = None,
    reference_rate_hz: float | None = None,
    placement: str | None = None,
    min_accepted: float = 0.75,
    min_label_match: float = 0.75,
    set_figures: bool = True,
    seed: int = 0,
    model: Model | None = None,
    progress: Progress = no_progress,
    **reading: Any,
) -> Validation:
    """Judge whether each window is motion that a body could make, and the activity that its label claims.

    data, reference: a path, an array or a tensor, a dict named like an `.npz`, `Windows` or a `Recording`. The
        reference is real data from the same placement; it replaces the shipped calibration and recogniser.
    labels: a value a window, one name for all, or a file of them.
    set_figures: also compare the set as a whole with the reference, which takes a few seconds.
    reading: `rate_hz`, `scaling`, `classes`, `layout`, `channels`, `acc_unit`, `gyr_unit` and `window_s`.
    """
    if not (0 <= min_accepted <= 1 and 0 <= min_label_match <= 1 and seed >= 0):
        raise InputError("the shares asked for must lie between 0 and 1, and the seed cannot be negative")
    model, placement = model or shipped_model(), None if placement == "auto" else placement
    of_data = Reading(labels, **reading, placement=placement)
    given, real = load(data, of_data, reference, Reading(reference_labels, reference_rate_hz))
    placement = given.data.placement or placement
    form = given.form if real is None else given.form.shared_with(real.form)
    profile, notes = _profile_for(given, real, placement)
    baseline = model.baseline(profile) if real is None else baseline_of(real, profile)
    place = POCKET if placement is None and real is None else worn_at(placement)
    is_shipped = placement is None or is_pocket(place)
    pieces = pieces_of(given.data.values, given.data.rate_hz, profile.duration_s)
    measures = measure_pieces(pieces, given.data.rate_hz, profile, progress)
    findings = examine(given, measures, form, profile, baseline, is_shipped or real is not None)
    seen = None
    if real is not None and real.data.labels is not None:
        seen = label_checks.recognise_by_reference(given, real, form, profile, seed)
    elif is_shipped:
        seen = label_checks.recognise_shipped(given, profile, model)
    label_findings = label_checks.check_labels(given, seen, _rhythm(measures, given, form, profile), baseline)
    notes += [_ROUGH_LABELS] if seen and seen.is_rough else _label_notes(given, label_findings)
    comparison = None
    if real is not None and set_figures:
        comparison = compare(given, real, form, profile, seed, progress)
        notes += _comparison_notes(len(comparison.figures) > 1, comparison.missing_labels)
    return Validation(
        given,
        real,
        findings,
        label_findings,
        originals(resampled(given.data.values.mT, given.data.rate_hz, 40 / given.data.duration_s)),
        comparison,
        is_pocket(place),
        _calibration_text(real, baseline, profile),
        tuple(notes),
        min_accepted,
        min_label_match,
        model.examples() if real is None and is_shipped else None,
        place,
    )


def _profile_for(given: Screened, real: Screened | None, placement: str | None) -> tuple[PieceProfile, list[Note]]:
    data, notes = given.data, list(given.data.notes)
    if real is not None:
        notes += [Note(note.kind, f"the reference: {note.text}") for note in real.data.notes]
        if len(real.data) < 200:
            notes.append(Note("warning", f"the reference has only {len(real.data)} windows, so its limits are rough"))
        duration_s = min(data.duration_s, real.data.duration_s)
        rate_hz = min(data.rate_hz, real.data.rate_hz, 50.0)
        return PieceProfile(rate_hz, duration_s if duration_s < 3.2 else 2.5), notes
    if placement is None:
        notes.append(Note("assumed", "the sensor is in a trouser pocket; for elsewhere give --placement, --reference"))
    rate_hz = given.filled_rate_hz()
    if rate_hz < data.rate_hz:
        notes.append(Note("warning", "the windows hold almost nothing above 12 Hz, so they are judged as 20 Hz data"))
    return PieceProfile.within(rate_hz, data.duration_s), notes


def _rhythm(measures: Measures, given: Screened, form: Form, profile: PieceProfile) -> Measures | None:
    if profile.duration_s < _SHORTEST_FOR_RHYTHM_S:
        return None
    names = ("cadence_spm" if form.has_gyro else "acc_cadence_spm", "acc_irregularity")
    return {name: np.median(measures[name].reshape(len(given.data), -1), axis=1) for name in names}


def _label_notes(given: Screened, found: LabelFindings) -> list[Note]:
    if given.data.labels is None:
        return [Note("warning", "there are no labels to check; give them with --labels")]
    left = sorted({str(label) for label in given.data.labels[(found.verdicts == "") & given.finite]})
    if not left:
        return []
    names = ", ".join(map(repr, left[:8])) + (", …" if len(left) > 8 else "")
    remedy = "name them with --classes" if all(map(str.isdecimal, left)) else "give a --reference that has them"
    return [
        Note("warning", f"these labels are not checked, as no recogniser for this data knows them: {names}; {remedy}")
    ]


def _comparison_notes(complete: bool, missing_labels: tuple[str, ...]) -> list[Note]:
    notes = [Note("warning", f"the reference has labels that the data lacks: {', '.join(missing_labels)}")]
    few = Note("warning", f"too few windows to compare the sets; about {2 * FEWEST_WINDOWS} a label are needed")
    return notes * bool(missing_labels) + [few] * (not complete)


def _calibration_text(real: Screened | None, baseline: Baseline, profile: PieceProfile) -> str:
    source = "MotionSense, in a trouser pocket" if real is None else real.data.name or "the reference"
    return f"{len(baseline.labels):,} real windows from {source} ({profile})"
