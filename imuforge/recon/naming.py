"""Saying where in a recording something happened, in seconds from its start."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.notes import Note
from imuforge.recon.result import Estimate

_MOST_NAMED = 3
_SAME_STRETCH_S = 2.0
_WHOLE_SHARE = 0.9
_FIGURE = re.compile(r"\d+(?:\.\d+)?")


@dataclass(frozen=True)
class _Placed(Note):
    span_s: tuple[float, float]


def placed(estimate: Estimate, time_s: Floats) -> Estimate:
    """Its warnings remember that they are about these times only, until `with_places_named` says so."""
    span_s = float(time_s[0]), float(time_s[-1])
    notes = (
        _Placed(note.kind, note.text, span_s) if note.kind == "warning" and not isinstance(note, _Placed) else note
        for note in estimate.notes
    )
    return replace(estimate, notes=tuple(notes))


def one_of_each_kind(notes: Sequence[Note]) -> tuple[Note, ...]:
    """Notes that differ only in their figures all take one wording: the worst of warnings, the middle one of others."""
    kinds = dict[str, list[str]]()
    for note in sorted(notes, key=lambda note: [*map(float, _FIGURE.findall(note.text))]):
        kinds.setdefault(_FIGURE.sub("", note.text), []).append(note.text)
    alike = ((note, kinds[_FIGURE.sub("", note.text)]) for note in notes)
    return tuple(replace(note, text=texts[-1 if note.kind == "warning" else len(texts) // 2]) for note, texts in alike)


def with_places_named(notes: Iterable[Note], spans_s: Floats) -> Iterator[Note]:
    """Each note once. A warning that is not about nearly all of `spans_s` opens with the stretches that it is about."""
    places = dict[Note, list[tuple[float, float]]]()
    for note in notes:
        places.setdefault(Note(note.kind, note.text), []).extend([note.span_s] if isinstance(note, _Placed) else [])
    for note, own_s in places.items():
        if own_s and np.diff(own_s).sum() < _WHOLE_SHARE * np.diff(spans_s).sum():
            yield Note(note.kind, f"{stretches_named(np.array(own_s) - spans_s[0, 0])}: {note.text}")
        else:
            yield note


def stretches_named(spans_s: Floats) -> str:
    """For rising (start, end) rows: "from 3.0 to 6.5 s and at 20.1 s". Neighbours merge; of many, the longest show."""
    apart = spans_s[1:, 0] - np.maximum.accumulate(spans_s[:-1, 1]) > _SAME_STRETCH_S
    firsts = np.flatnonzero(np.r_[True, apart])
    starts_s, ends_s = spans_s[firsts, 0], np.maximum.reduceat(spans_s[:, 1], firsts)
    shown = np.sort(np.argsort(starts_s - ends_s, kind="stable")[:_MOST_NAMED])
    words = [_named(starts_s[index], ends_s[index]) for index in shown]
    if more := len(firsts) - len(shown):
        words.append(f"in {more} more place{'s' * (more > 1)}")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _named(start_s: float, end_s: float) -> str:
    return f"at {start_s:.1f} s" if end_s - start_s < 0.15 else f"from {start_s:.1f} to {end_s:.1f} s"
