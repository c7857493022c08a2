"""From a labelled data set to clean bouts, or to training windows."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, repeated, set_fields
from imuforge.core.errors import InputError, check_choice
from imuforge.core.files import PathLike
from imuforge.core.long_arrays import blocks, by_block, empty
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.sampling import gap_free_spans
from imuforge.core.showing import shown
from imuforge.core.windows import Windows
from imuforge.formats.column_names import listed
from imuforge.formats.datasets import Bout, Excluded, StudyReader, bout_options, nothing_usable
from imuforge.formats.study.together import sensors_among, together
from imuforge.jobs.prepare.orientation import Guides
from imuforge.jobs.prepare.shelf import Shelf
from imuforge.jobs.prepare.splits import checked_shares, split_of_each
from imuforge.signal.resampling import resample
from imuforge.signal.windows import cut

ORIENTATIONS = ("bout", "subject", "none")
_WINDOW_S = 2.56
_ROUNDING_S = 1e-3
_MAX_WINDOW_VALUES = 10**9


@dataclass(frozen=True)
class Preparation:
    """How bouts are cleaned.

    `rate_hz` defaults to the data set's own, or the first file's. `skip_s` is dropped from the start of each bout:
    by default 15 s for WISDM and nothing for others. `orient` stands each "bout" upright but for sitting and lying,
    or each "subject" by their walking, or "none". `activities` and `placements` keep only those named; `together`
    puts the sensors on one clock and in one window. `pattern` is as for `read_bouts`. `split` gives the shares of the
    subjects for training, validation and testing, and `seed` says who goes where.
    """

    rate_hz: float | None = None
    skip_s: float | None = None
    min_duration_s: float = 5.0
    orient: str = "bout"
    activities: Sequence[str] = ()
    placements: Sequence[str] = ()
    together: bool = False
    pattern: str | None = None
    split: Sequence[float] | str = (0.8, 0.1, 0.1)
    seed: int = 0

    def __post_init__(self) -> None:
        set_fields(self, activities=_names(self.activities), placements=_names(self.placements))
        checked_shares(self.split)
        check_choice(self.orient, ORIENTATIONS, "--orient")
        if self.rate_hz is not None and not 1 <= self.rate_hz <= 10_000:
            raise InputError(f"the rate cannot be {self.rate_hz:g}; give 1 to 10,000 Hz")
        for flag, seconds in (("--skip", self.skip_s or 0), ("--min-duration", self.min_duration_s)):
            if not 0 <= seconds < np.inf:
                raise InputError(f"{flag} cannot be {seconds:g}; give 0 s or more")


@shown()
@dataclass(frozen=True)
class PreparedBouts:
    """Bouts with no gaps, at `rate_hz`, each on a clock that starts at 0. `splits` names each subject's split.

    Where sensors are `together`, the bouts come in runs: one for each of those placements, in their order.
    """

    bouts: list[Bout]
    excluded: list[Excluded]
    rate_hz: float
    notes: tuple[Note, ...]
    splits: Mapping[str, str] = field(default_factory=dict)
    together: tuple[str, ...] = ()

    def windows(self, length: int | None = None, overlap: float = 0.5) -> Windows:
        """`length` is in samples, 2.56 s by default. `truth["bout"]` is each window's place in `bouts`."""
        check_windows(length, overlap)
        length = length or round(_WINDOW_S * self.rate_hz)
        step = max(round(length * (1 - overlap)), 1)
        size = len(self.together) or 1
        firsts = self.bouts[::size]
        counts = [max((len(bout.recording) - length) // step + 1, 0) for bout in firsts]
        if not sum(counts):
            longest = max(len(bout.recording) for bout in firsts)
            raise InputError(f"the longest bout has {longest} samples, too few for a --window of {length}")
        if 6 * size * length * sum(counts) > _MAX_WINDOW_VALUES:
            raise InputError(f"{sum(counts):,} windows would take over 4 GB; lower --overlap or the rate")
        runs = [[bout.recording for bout in self.bouts[size * k : size * (k + 1)]] for k in range(len(counts))]
        windows = _cut_runs(runs, counts, length, step)
        known = [(b.activity, b.subject, b.placement, self.splits.get(b.subject, "")) for b in firsts]
        labels, subjects, places, splits = (repeated(texts, counts) for texts in zip(*known, strict=True))
        truth: dict[str, Any] = {"bout": size * np.repeat(np.arange(len(counts)), counts)}
        truth |= {"split": splits} if self.splits else {}
        truth |= {"placement": places} if any(places) and not self.together else {}
        return Windows(windows, labels, self.rate_hz, subjects, truth, self.together)

    def to_dict(self) -> dict[str, Any]:
        return {
            "data_set": self.bouts[0].data_set.name,
            "rate_hz": self.rate_hz,
            "subjects": len({bout.subject for bout in self.bouts}),
            "bouts": len(self.bouts),
            "duration_s": sum(bout.recording.duration_s for bout in self.bouts),
            "activities": dict(sorted(Counter(bout.activity for bout in self.bouts).items())),
            "placements": list(self.together) or sorted({bout.placement for bout in self.bouts} - {""}),
            "splits": dict(self.splits),
            "excluded": [asdict(item) for item in self.excluded],
            "notes": [asdict(note) for note in self.notes],
        }


def _cut_runs(runs: Sequence[Sequence[Recording]], counts: Sequence[int], length: int, step: int) -> Floats:
    width = 3 * len(_motion_of(runs[0]))
    windows, done = empty((sum(counts), length, width), np.float32), 0
    for run, count in zip(runs, counts, strict=True):
        for block in blocks(count, windows[0].nbytes):
            rows = slice(block.start * step, (block.stop - 1) * step + length)
            windows[done + block.start : done + block.stop] = cut(channels_of(run, rows), length, step)
        done += count
    return windows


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
    study = StudyReader(source, bout_options(read_options), how.pattern, how.placements)
    return prepared_from(study, source, how, progress)


def prepared_from(
    study: StudyReader, source: PathLike, how: Preparation, progress: Progress, *, keeps_tenths: bool = False
) -> PreparedBouts:
    """`keeps_tenths` leaves a device's rate such as 51.2 Hz as it is, where by default it is rounded."""
    shelf = Shelf()
    excluded: list[Excluded] = []
    seen: dict[str, None] = {}
    guides, rate_hz = Guides(how.orient), how.rate_hz
    for bout in study.bouts(progress):
        if isinstance(bout, Excluded):
            excluded.append(bout)
            continue
        seen[bout.activity] = None
        guides.offer(bout)
        if _is_wanted(bout, how.activities):
            rate_hz = rate_hz or bout.data_set.rate_hz or _nominal_hz(bout.recording.rate_hz, keeps_tenths)
            shelf.add([bout] if how.together else _cleaned([bout], how, rate_hz, excluded))
    bouts = shelf.bouts()
    if seen and how.activities and not (bouts or excluded):
        check_choice(how.activities[0], seen, "activity")
    notes, sensors = study.notes(), sensors_among(bouts, how.placements) if how.together and bouts else []
    if sensors and rate_hz:
        groups, alone, assumed = together(bouts, sensors, rate_hz)
        excluded += alone
        bouts = Shelf().add(piece for group in groups for piece in _cleaned(group, how, rate_hz, excluded)).bouts()
        notes += assumed
    if not bouts or rate_hz is None:
        raise nothing_usable(source, excluded)
    bouts = _with_the_same_channels(bouts, len(sensors) or 1, excluded, notes)
    bouts, turning = guides.oriented(bouts)
    splits = split_of_each({bout.subject for bout in bouts}, checked_shares(how.split), how.seed)
    notes += [*_cleaning_notes(bouts, how, rate_hz), *turning, *_reading_notes(bouts)]
    if lost := _lost(seen, bouts, how):
        notes.append(Note("warning", f"no bout of {listed(lost)} is left"))
    return PreparedBouts(bouts, excluded, rate_hz, tuple(notes), splits, tuple(sensors))


def channels_of(recordings: Sequence[Recording], rows: slice = slice(None)) -> Floats:
    """The samples of sensors on one clock, side by side as in a window."""
    return np.hstack([values[rows] for values in _motion_of(recordings)], dtype=np.float32)


def _motion_of(recordings: Sequence[Recording]) -> list[Floats]:
    return [values for each in recordings for values in (each.acc_mps2, each.gyr_radps) if values is not None]


def _nominal_hz(rate_hz: float, keeps_tenths: bool) -> float:
    """A clock that merely runs a little fast or slow seldom falls on a tenth."""
    is_exact = keeps_tenths and abs(round(rate_hz, 1) / rate_hz - 1) < 1e-4
    return float(max(round(rate_hz, int(is_exact)), 1))


def _names(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(filter(None, (name.strip() for name in (names.split(",") if isinstance(names, str) else names))))


def _lost(seen: Collection[str], bouts: Sequence[Bout], how: Preparation) -> list[str]:
    """Activities that were asked for, or were there, and have no bout."""
    kept = {bout.activity.lower() for bout in bouts}
    return [name for name in how.activities or seen if bouts[0].data_set.activities.get(name, name).lower() not in kept]


def _is_wanted(bout: Bout, activities: Sequence[str]) -> bool:
    """By our name for the activity, or by the data set's own."""
    names = {bout.data_set.activities.get(name, name).lower() for name in activities}
    return not names or bout.activity.lower() in names


def _skip_s(bout: Bout, how: Preparation) -> float:
    return bout.data_set.settling_s if how.skip_s is None else how.skip_s


def _cleaned(group: Sequence[Bout], how: Preparation, rate_hz: float, excluded: list[Excluded]) -> Iterator[Bout]:
    """The long enough parts of bouts on one clock, a part of each in turn. What is dropped is added to `excluded`."""
    bout = group[0]
    time_s, skip_s = bout.recording.time_s, _skip_s(bout, how)
    first = int(np.searchsorted(time_s, time_s[0] + skip_s - 1e-6))
    spans = [slice(first + s.start, first + s.stop) for s in gap_free_spans(time_s[first:]) if s.stop > s.start]
    lengths_s = [_length_s(time_s[span]) for span in spans]
    least_s = max(how.min_duration_s, 3 / rate_hz)
    kept = [span for span, length_s in zip(spans, lengths_s, strict=True) if length_s >= least_s - _ROUNDING_S]
    name = f"{bout.name} ({bout.activity})"
    if not kept:
        between = f" between its {len(spans) - 1} gaps" if len(spans) > 1 else ""
        after = f" after the first {skip_s:g} s" if skip_s else ""
        most = f"at most {max(lengths_s, default=0):.2f} s{between}{after}"
        excluded.append(Excluded(name, f"too short: {most}, under {least_s:g} s"))
    elif len(kept) < len(spans):
        lost_s = sum(lengths_s) - sum(_length_s(time_s[span]) for span in kept)
        excluded.append(
            Excluded(name, f"{len(spans) - len(kept)} part(s) between gaps, {lost_s:.1f} s in all; the rest is kept")
        )
    return (replace(each, recording=resample(_from_zero(each.recording[s]), rate_hz)) for s in kept for each in group)


def _from_zero(recording: Recording) -> Recording:
    return replace(recording, time_s=by_block(lambda time_s: time_s - recording.time_s[0], recording.time_s))


def _length_s(time_s: Floats) -> float:
    """Each sample lasts a step, the last one too: 125 of them at 25 Hz are 5 s."""
    return float(time_s[-1] - time_s[0]) * len(time_s) / max(len(time_s) - 1, 1)


def _with_the_same_channels(bouts: list[Bout], size: int, excluded: list[Excluded], notes: list[Note]) -> list[Bout]:
    """A few files with no gyroscope are left out. If it is half of them, the others lose theirs instead."""
    runs = [bouts[first : first + size] for first in range(0, len(bouts), size)]
    whole = [bout for run in runs if all(each.recording.gyr_radps is not None for each in run) for bout in run]
    without = sorted({bout.name for bout in bouts if bout.recording.gyr_radps is None})
    if 2 * len(whole) > len(bouts):
        excluded += [Excluded(name, "it has no gyroscope, and most files have one") for name in without]
        return whole
    if any(bout.recording.gyr_radps is not None for bout in bouts):
        lacking = f"{len(without)} file(s) have no gyroscope ({listed(without, 3)})"
        notes.append(Note("warning", f"{lacking}, so only the accelerometers are kept"))
    return [replace(bout, recording=replace(bout.recording, gyr_radps=None)) for bout in bouts]


def _cleaning_notes(bouts: list[Bout], how: Preparation, rate_hz: float) -> list[Note]:
    notes = [Note("repaired", f"resampled every bout to {rate_hz:g} Hz")]
    if skip_s := _skip_s(bouts[0], how):
        notes.append(Note("assumed", f"the first {skip_s:g} s of each bout are not yet the activity (--skip)"))
    return notes


def _reading_notes(bouts: list[Bout]) -> list[Note]:
    """How many bouts came with each sort of assumption or warning."""
    alike: dict[tuple[str, ...], list[Note]] = {}
    for bout in bouts:
        for note in bout.recording.notes:
            if note.kind in ("assumed", "warning"):
                words = [word for word in note.text.split() if not any(map(str.isdigit, word))]
                alike.setdefault(tuple(words[:5]), []).append(note)
    return [Note(first.kind, f"in {len(rest) + 1} bout(s), such as: {first.text}") for first, *rest in alike.values()]
