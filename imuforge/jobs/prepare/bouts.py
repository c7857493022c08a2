"""From a labelled data set to clean bouts, or to training windows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from imuforge.body.activities import WALK
from imuforge.core.errors import InputError, check_choice
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.sampling import gap_free_spans
from imuforge.core.windows import Windows
from imuforge.formats.datasets import Bout, Excluded, bout_options, each_bout, nothing_usable
from imuforge.jobs.prepare.orientation import turned, upright_axes
from imuforge.signal.resampling import resample
from imuforge.signal.windows import cut

ORIENTATIONS = ("bout", "subject", "none")
_WINDOW_S = 2.56
_MAX_WINDOW_VALUES = 10**9


@dataclass(frozen=True)
class Preparation:
    """How bouts are cleaned.

    `rate_hz` defaults to the data set's own, or the first file's. `skip_s` is dropped from the start of each bout:
    by default 15 s for WISDM and nothing for others. `orient` stands each "bout" upright, or each "subject" by
    their walking (which keeps sitting apart from standing), or "none". `activities` keeps only those named.
    """

    rate_hz: float | None = None
    skip_s: float | None = None
    min_duration_s: float = 5.0
    orient: str = "bout"
    activities: Sequence[str] = ()

    def __post_init__(self) -> None:
        check_choice(self.orient, ORIENTATIONS, "--orient")
        if self.rate_hz is not None and not 1 <= self.rate_hz <= 10_000:
            raise InputError(f"the rate cannot be {self.rate_hz:g}; give 1 to 10,000 Hz")
        for flag, seconds in (("--skip", self.skip_s or 0), ("--min-duration", self.min_duration_s)):
            if not 0 <= seconds < np.inf:
                raise InputError(f"{flag} cannot be {seconds:g}; give 0 s or more")


@dataclass(frozen=True)
class PreparedBouts:
    """Bouts with no gaps, at `rate_hz`, each on a clock that starts at 0."""

    bouts: list[Bout]
    excluded: list[Excluded]
    rate_hz: float
    notes: tuple[Note, ...]

    def windows(self, length: int | None = None, overlap: float = 0.5) -> Windows:
        """`length` is in samples, 2.56 s by default. `truth["bout"]` is each window's place in `bouts`."""
        check_windows(length, overlap)
        length = length or round(_WINDOW_S * self.rate_hz)
        step = max(round(length * (1 - overlap)), 1)
        counts = [max((len(bout.recording) - length) // step + 1, 0) for bout in self.bouts]
        if not sum(counts):
            longest = max(len(bout.recording) for bout in self.bouts)
            raise InputError(f"the longest bout has {longest} samples, too few for a --window of {length}")
        if 6 * length * sum(counts) > _MAX_WINDOW_VALUES:
            raise InputError(f"{sum(counts):,} windows would take over 4 GB; lower --overlap or the rate")
        recordings = [bout.recording for bout, count in zip(self.bouts, counts, strict=True) if count]
        signals = (np.hstack([r.acc_mps2, r.require_gyr()], dtype=np.float32) for r in recordings)
        windows = np.concatenate([cut(values, length, step) for values in signals])
        labels, subjects = np.repeat([(b.activity, b.subject) for b in self.bouts], counts, axis=0).T
        return Windows(windows, labels, self.rate_hz, subjects, {"bout": np.repeat(np.arange(len(counts)), counts)})

    def to_dict(self) -> dict[str, Any]:
        return {
            "data_set": self.bouts[0].data_set.name,
            "rate_hz": self.rate_hz,
            "subjects": len({bout.subject for bout in self.bouts}),
            "bouts": len(self.bouts),
            "duration_s": sum(bout.recording.duration_s for bout in self.bouts),
            "activities": dict(sorted(Counter(bout.activity for bout in self.bouts).items())),
            "excluded": [asdict(item) for item in self.excluded],
            "notes": [asdict(note) for note in self.notes],
        }


def check_windows(length: int | None, overlap: float) -> None:
    if length is not None and length < 2:
        raise InputError(f"--window cannot be {length}; give 2 samples or more")
    if not 0 <= overlap < 1:
        raise InputError(f"--overlap cannot be {overlap:g}; give a share from 0 up to, but not including, 1")


def prepare(
    source: PathLike, how: Preparation | None = None, *, progress: Progress = no_progress, **read_options: Any
) -> PreparedBouts:
    """Align, trim, split at gaps, resample and orient every bout at `source`. Options are those of `imuforge.read`."""
    how = how or Preparation()
    bouts: list[Bout] = []
    excluded: list[Excluded] = []
    seen: dict[str, None] = {}
    for bout in each_bout(source, bout_options(read_options), progress):
        if isinstance(bout, Excluded):
            excluded.append(bout)
            continue
        seen[bout.activity] = None
        if _is_wanted(bout, how.activities):
            rate_hz = how.rate_hz or bout.data_set.rate_hz or float(max(round(bout.recording.rate_hz), 1))
            how = replace(how, rate_hz=rate_hz)
            pieces = list(_cleaned(bout, how, rate_hz))
            bouts += [piece for piece in pieces if isinstance(piece, Bout)]
            excluded += [piece for piece in pieces if isinstance(piece, Excluded)]
    if seen and how.activities and not (bouts or excluded):
        check_choice(how.activities[0], seen, "activity")
    if not bouts or how.rate_hz is None:
        raise nothing_usable(source, excluded)
    return PreparedBouts(_oriented(bouts, how.orient), excluded, how.rate_hz, _notes(bouts, how))


def _is_wanted(bout: Bout, activities: Sequence[str]) -> bool:
    """By our name for the activity, or by the data set's own."""
    names = {bout.data_set.activities.get(name, name).lower() for name in activities}
    return not names or bout.activity.lower() in names


def _skip_s(bout: Bout, how: Preparation) -> float:
    return bout.data_set.settling_s if how.skip_s is None else how.skip_s


def _cleaned(bout: Bout, how: Preparation, rate_hz: float) -> Iterator[Bout | Excluded]:
    recording, skip_s = bout.recording, _skip_s(bout, how)
    first = int(np.searchsorted(recording.time_s, recording.time_s[0] + skip_s - 1e-6))
    spans = [
        slice(first + s.start, first + s.stop) for s in gap_free_spans(recording.time_s[first:]) if s.stop > s.start
    ]
    lengths_s = [float(np.ptp(recording.time_s[span])) for span in spans]
    least_s = max(how.min_duration_s, 2 / rate_hz)
    short_s = [length_s for length_s in lengths_s if length_s < least_s]
    name = f"{bout.name} ({bout.activity})"
    if len(short_s) == len(spans):
        between = f" between its {len(spans) - 1} gaps" if len(spans) > 1 else ""
        after = f" after the first {skip_s:g} s" if skip_s else ""
        yield Excluded(name, f"too short: at most {max(short_s, default=0):.1f} s{between}{after}, under {least_s:g} s")
    elif short_s:
        yield Excluded(name, f"{len(short_s)} part(s) between gaps, {sum(short_s):.1f} s in all; the rest is kept")
    for span, length_s in zip(spans, lengths_s, strict=True):
        if length_s >= least_s:
            piece = recording[span]
            yield replace(bout, recording=resample(replace(piece, time_s=piece.time_s - piece.time_s[0]), rate_hz))


def _oriented(bouts: list[Bout], orient: str) -> list[Bout]:
    if orient == "none":
        return bouts
    guides = bouts
    if orient == "subject":
        ranked = sorted(bouts, key=lambda bout: (WALK in bout.activity.lower(), len(bout.recording)))
        best = {bout.subject: bout for bout in ranked}
        guides = [best[bout.subject] for bout in bouts]
    axes = {guide: upright_axes(guide.recording) for guide in set(guides)}
    return [replace(b, recording=turned(b.recording, axes[guide])) for b, guide in zip(bouts, guides, strict=True)]


def _notes(bouts: list[Bout], how: Preparation) -> tuple[Note, ...]:
    """What was done, and how many bouts came with each sort of assumption or warning."""
    notes = [Note("repaired", f"resampled every bout to {how.rate_hz:g} Hz")]
    if skip_s := _skip_s(bouts[0], how):
        notes.append(Note("assumed", f"the first {skip_s:g} s of each bout are not yet the activity (--skip)"))
    if how.orient != "none":
        notes.append(
            Note("repaired", f"turned each {how.orient} so that y is up and x is the axis of swing (--orient)")
        )
    alike: dict[tuple[str, ...], list[Note]] = {}
    for bout in bouts:
        for note in bout.recording.notes:
            if note.kind in ("assumed", "warning"):
                words = [word for word in note.text.split() if not any(map(str.isdigit, word))]
                alike.setdefault(tuple(words[:5]), []).append(note)
    return (
        *notes,
        *(Note(first.kind, f"in {len(rest) + 1} bout(s), such as: {first.text}") for first, *rest in alike.values()),
    )
