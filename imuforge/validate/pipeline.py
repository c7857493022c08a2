"""The one call that judges a set of windows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from imuforge.core.errors import InputError, check_range
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.formats.window_sets.files import Reading
from imuforge.validate.baseline import Model, shipped_model
from imuforge.validate.batch_filters import resampled
from imuforge.validate.comparison import FEWEST_WINDOWS, compare
from imuforge.validate.copies import originals
from imuforge.validate.labels import LabelFindings, check_labels
from imuforge.validate.one_body import joint_findings, joint_recognition
from imuforge.validate.placement import is_pocket
from imuforge.validate.reference import Reference
from imuforge.validate.result import Validation
from imuforge.validate.score import closeness
from imuforge.validate.screening import Screened, load
from imuforge.validate.sensor import Sensor, judge_alone, judge_by_reference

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
        reference is real data from the same placement; it replaces the shipped calibration and recogniser. A
        `Reference` is prepared only once, however many calls it is given to.
    placement: where the sensor was worn. By default it is the file's own, or else it is told from the motion. Of
        several sensors in a window, it chooses one; without it, all are judged.
    labels: a value a window, one name for all, or a file of them.
    set_figures: also compare the set as a whole with the reference, which takes a few seconds.
    reading: `rate_hz`, `scaling`, `classes`, `layout`, `channels`, `acc_unit`, `gyr_unit` and `window_s`.
    """
    check_range("min_accepted (--min-accepted)", min_accepted, 0, 1)
    check_range("min_label_match (--min-label-match)", min_label_match, 0, 1)
    check_range("the seed", seed, 0, math.inf)
    if reference is not None and not isinstance(reference, Reference):
        reference = Reference(reference, reference_labels, reference_rate_hz)
    elif reference is not None and (reference_labels is not None or reference_rate_hz is not None):
        raise InputError("a Reference holds its own labels and rate; give them when you make it")

    def judged(name: str | None, reference: Reference | None) -> Sensor:
        given, real = load(data, Reading(labels, **reading, placement=name), reference, Reading())
        name = given.data.placement if name is None or given.data.placements else name
        if real is not None:
            return judge_by_reference(given, real, name, seed, progress)
        return judge_alone(given, name, model or shipped_model(), model is not None, progress)

    placement = None if placement == "auto" else placement
    first = judged(placement, reference)
    others = first.given.data.placements[1:] if placement is None else ()
    covered = () if first.real is None else first.real.data.placements
    sensors = [first, *(judged(name, reference if name in covered else None) for name in others)]
    result = _validation(sensors, model or shipped_model(), min_accepted, min_label_match)
    if first.real is None:
        return result
    both = first.given, first.real, first.form, first.profile
    result = replace(result, closeness=closeness(*both))
    if not set_figures:
        return result
    comparison = compare(*both, seed, progress)
    notes = _comparison_notes(len(comparison.figures) > 1, comparison.missing_labels)
    return replace(result, comparison=comparison, notes=(*result.notes, *notes))


def _validation(sensors: Sequence[Sensor], model: Model, min_accepted: float, min_label_match: float) -> Validation:
    first, given = sensors[0], sensors[0].given
    findings, seen = first.findings, first.seen
    notes = list(dict.fromkeys(note for sensor in sensors for note in (*sensor.given.data.notes, *sensor.notes)))
    if len(sensors) > 1:
        findings, seen, names = joint_findings(sensors), joint_recognition(sensors), given.data.placements
        notes = [note for note in notes if "of the sensors" not in note.text]
        shown = f"pictures and figures of the whole set are of the {names[0]}; --placement judges one alone"
        notes.append(Note("read", f"the sensors {', '.join(names)} are judged together; {shown}"))
    label_findings = check_labels(given, seen, first.rhythm)
    notes += [Note("assumed", text) for text in first.assumptions]
    notes += [_ROUGH_LABELS] if seen and seen.is_rough else _label_notes(given, label_findings)
    return Validation(
        given,
        first.real,
        findings,
        label_findings,
        originals(resampled(given.data.values.mT, given.data.rate_hz, 40 / given.data.duration_s)),
        None,
        is_pocket(first.place),
        "; and ".join(dict.fromkeys(sensor.calibration for sensor in sensors)),
        tuple(notes),
        min_accepted,
        min_label_match,
        model.examples() if first.real is None and is_pocket(first.place) else None,
        first.place,
        first.assumptions,
        other_sensors=tuple(sensor.given for sensor in sensors[1:]),
    )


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
