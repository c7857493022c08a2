"""Long recordings, cut into windows that remember which bout they came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from imuforge.core.arrays import Floats, Strings, repeated
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import evenly_sampled, gap_free_spans
from imuforge.formats.datasets import Bout
from imuforge.formats.window_sets.arrays import Generated
from imuforge.signal.resampling import resample
from imuforge.signal.windows import cut


@dataclass(frozen=True, eq=False)
class Stretch:
    """Evenly spaced (T, C) samples with no gap, from the bout named `bout`."""

    values: Floats
    bout: str
    label: str = ""
    subject: str = ""


def windows_of(bouts: Sequence[Bout], window_s: float) -> Generated:
    """At the commonest of the bouts' rates. A bout with no name is split by its own labels, and named after them."""
    rate_hz = round(float(np.quantile([bout.recording.rate_hz for bout in bouts], 0.5, method="lower")), 2)
    stretches = []
    for bout in bouts:
        name = f"{bout.name} {bout.activity}"
        stretches += [Stretch(np.zeros((0, 6)), name)] * bool(bout.name)  # so that one that is all gaps is reported
        for part in even_parts(bout.recording, rate_hz):
            if bout.name:
                stretches.append(Stretch(signals_of(part), name, bout.activity, bout.subject))
            else:
                start_s = part.time_s[0] - bout.recording.time_s[0]
                stretches += stretches_by_label(signals_of(part), part.labels, rate_hz, start_s)
    return cut_windows(stretches, rate_hz, window_s)


def stretches_by_label(values: Floats, labels: Strings | None, rate_hz: float, start_s: float = 0) -> list[Stretch]:
    """A bout for each run of one label."""
    labels = np.full(len(values), "") if labels is None else labels
    if len(labels) != len(values):
        raise InputError(f"there are {len(labels)} labels for {len(values)} samples; give one a sample, or one for all")
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1), len(values)]
    return [
        Stretch(values[start:stop], f"{labels[start]} from {start_s + start / rate_hz:.0f} s".strip(), labels[start])
        for start, stop in pairwise(edges)
    ]


def even_parts(recording: Recording, rate_hz: float) -> Iterator[Recording]:
    """The gap-free parts, at `rate_hz`. One that is within 2% of it keeps its own samples."""
    for span in gap_free_spans(recording.time_s, max(0.25, 2.5 / recording.rate_hz)):
        if recording.time_s[span][-1] - recording.time_s[span][0] > 3 / rate_hz:
            part = recording[span]
            yield evenly_sampled(part) if abs(part.rate_hz / rate_hz - 1) < 0.02 else resample(part, rate_hz)


def signals_of(recording: Recording) -> Floats:
    """Where there is no gyroscope its channels are zero, which the validator takes for none."""
    gyr_radps = np.zeros_like(recording.acc_mps2) if recording.gyr_radps is None else recording.gyr_radps
    return np.hstack([recording.acc_mps2, gyr_radps])


def cut_windows(stretches: Sequence[Stretch], rate_hz: float, window_s: float) -> Generated:
    longest = max((len(stretch.values) for stretch in stretches), default=0)
    if longest < 3:
        raise InputError("there is no stretch of 3 samples without a gap or a change of label")
    length = min(max(round(min(window_s * rate_hz, longest)), 3), longest)
    parts = [cut(stretch.values, length, length) for stretch in stretches]
    counts = [len(part) for part in parts]

    def each(field: str) -> Strings | None:
        texts = [str(getattr(stretch, field)) for stretch in stretches]
        return repeated(texts, counts) if any(texts) else None

    notes = [Note("read", f"cut into {sum(counts):,} windows of {length / rate_hz:.3g} s at {rate_hz:.4g} Hz")]
    lost = {s.bout for s in stretches} - {s.bout for s, count in zip(stretches, counts, strict=True) if count}
    if lost:
        names = ", ".join(sorted(lost)[:5]) + (", …" if len(lost) > 5 else "")
        notes.append(Note("warning", f"{len(lost)} bouts have no whole window between their gaps: {names}"))
    windows = np.concatenate(parts).astype(np.float32)
    return Generated(windows, rate_hz, each("label"), each("subject"), each("bout"), notes=tuple(notes))
