"""Choosing and shuffling a survey's windows."""

import hashlib
import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from imuforge.body.placements import Placement
from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.validate.baseline import shipped_model
from imuforge.validate.batch_filters import resampled
from imuforge.validate.pages.exhibits import real_rows
from imuforge.validate.pages.survey import survey_page
from imuforge.validate.placement import POCKET, is_pocket
from imuforge.validate.scenes import legend, style_at, window_scene
from imuforge.validate.screening import Screened
from imuforge.validate.survey import KEY_KIND, SURVEY_VERSION
from imuforge.viewer import embed

_SHOWN_HZ = 50.0
_LONGEST_SHOWN_S = 10.0
_MOST_QUESTIONS = 500


@dataclass(frozen=True)
class Survey:
    """The page goes to the raters. The key stays with whoever made it."""

    page: str
    key: dict[str, Any]
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class _Clip:
    label: str
    source: str
    windows: Screened
    row: int


def make_survey(
    given: Screened,
    real: Screened | None = None,
    *,
    per_label: int = 5,
    place: Placement | None = POCKET,
    seed: int = 0,
) -> Survey:
    """`per_label` windows of each label, and as many from `real`, as a baseline that raters cannot single out."""
    if per_label < 1 or seed < 0:
        raise InputError("a survey needs at least 1 window a label, and a seed that is not negative")
    sides = [given] if real is None else [given, real]
    for side in sides:
        side.recording(int(side.finite.argmax()))  # refuses what cannot be animated
    choices = _choices(given, per_label * len(sides))
    # With the data in the seed, the same options do not put the labels in the same order in every survey.
    rng = np.random.default_rng([seed, *hashlib.sha256(given.data.values.tobytes()).digest()])
    shipped = shipped_model().examples() if is_pocket(place) else None
    questions, examples = [], []
    for label in choices:
        own = [_Clip(label, "data", given, row) for row in rng.permutation(_rows_of(given, label))]
        known = (
            [_Clip(label, "reference", real, row) for row in rng.permutation(real_rows(real, label))] if real else []
        )
        stock = [_Clip(label, "shipped", shipped, row) for row in real_rows(shipped, label)] if shipped else []
        shown = _one_of_each_kind(known if len(known) > 1 else stock or own[1:])
        examples += shown
        questions += [clip for clips in (own, known) for clip in [c for c in clips if c not in shown][:per_label]]
    questions = [questions[index] for index in rng.permutation(len(questions))]

    duration_s = min(_LONGEST_SHOWN_S, *(side.data.duration_s for side in sides))
    band_hz = min(side.data.rate_hz for side in sides) / 2
    style = style_at(place)
    payloads = [embed.payload(_scene(c, duration_s, band_hz, place), style, anonymous=True) for c in questions]
    # Made from the page's own content: a digest of the key could be matched by trying every order.
    name = hashlib.sha256(json.dumps([payloads, choices]).encode()).hexdigest()[:12]
    content = {"id": name, "version": SURVEY_VERSION, "choices": choices, "questions": payloads}
    credit = legend(place) + " The examples include simulated people." * any(c.source == "shipped" for c in examples)
    captioned = [(_caption(c, examples), _scene(c, duration_s, band_hz, place)) for c in examples]
    page = survey_page(content, captioned, credit, style)
    truth = {str(n): {"label": c.label, "source": c.source, "window": int(c.row)} for n, c in enumerate(questions, 1)}
    key = {"kind": KEY_KIND, "version": SURVEY_VERSION, "survey": name, "data": given.data.name, "choices": choices}
    notes = _shortfalls(choices, questions, examples, per_label, real is not None)
    return Survey(page, key | {"questions": truth}, notes)


def _shortfalls(
    choices: list[str], questions: list[_Clip], examples: list[_Clip], per_label: int, has_reference: bool
) -> tuple[Note, ...]:
    counts, texts = Counter((clip.source, clip.label) for clip in questions), []
    for source in ("data", "reference")[: 1 + has_reference]:
        if short := [
            f"{label!r} has {counts[source, label]}" for label in choices if counts[source, label] < per_label
        ]:
            few = f"the {source} has too few windows for {per_label} questions a label, as no example is asked about"
            texts.append(f"{few}: {', '.join(short)}")
    if bare := [repr(label) for label in choices if all(clip.label != label for clip in examples)]:
        texts.append(f"no window is left to show as an example of {', '.join(bare)}; give a --reference")
    return tuple(Note("warning", text) for text in texts)


def _caption(clip: _Clip, examples: list[_Clip]) -> str:
    """Where one label has several examples, each says which kind it is."""
    labels = clip.windows.data.labels
    is_alone = sum(other.label == clip.label for other in examples) == 1
    return clip.label if is_alone or labels is None else f"{clip.label} ({labels[clip.row]})"


def _choices(given: Screened, questions_a_label: int) -> list[str]:
    labels = () if given.data.labels is None else np.unique(given.data.labels[given.finite])
    choices = [str(label) for label in labels if label]
    with about(given.data.name):
        if len(choices) < 2:
            raise InputError(
                f"a survey needs two labels or more, and there are {len(choices)}; give them with --labels"
            )
        if len(choices) * questions_a_label > _MOST_QUESTIONS:
            raise InputError(f"that makes over {_MOST_QUESTIONS} questions; lower --per-label")
    return choices


def _rows_of(given: Screened, label: str) -> list[int]:
    return np.flatnonzero((given.data.labels == label) & given.finite).tolist()


def _one_of_each_kind(clips: list[_Clip]) -> list[_Clip]:
    """One example; or one each way, where the label is `stairs` and the real windows tell up from down."""
    kinds = {None if c.windows.data.labels is None else c.windows.data.labels[c.row]: c for c in reversed(clips)}
    return list(kinds.values())


def _scene(clip: _Clip, duration_s: float, band_hz: float, place: Placement | None) -> Scene:
    """Every clip gets one length, one rate and one bandwidth, so that none of these tells where it came from."""
    data = clip.windows.data
    values = resampled(data.values[clip.row].T, data.rate_hz, _SHOWN_HZ, band_hz).T
    values = values[: max(int(duration_s * _SHOWN_HZ), 2)]
    scene = window_scene(
        Recording(np.arange(len(values)) / _SHOWN_HZ, values[:, :3], values[:, 3:]), place, steady=True
    )
    return Scene(scene.time_s, scene.bodies, scene.pos_m, scene.quat_wxyz, ground_m=scene.ground_m)
