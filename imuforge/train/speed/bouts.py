"""Training data: stretches of signal whose speed is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.errors import InputError
from imuforge.core.recording import Recording
from imuforge.core.sampling import gap_free_spans, interpolate
from imuforge.core.trajectory import Trajectory
from imuforge.recon.speed.model import height_factor
from imuforge.recon.speed.signal import HOP, RATE_HZ, WINDOW, magnitudes, moving, windows_of
from imuforge.recon.walking.step_length import USUAL_HEIGHT_M

BIN_MPS = 2 / 3.6
_LONGEST_REFERENCE_GAP_S = 1.5
_MOST_REPEATS = 4
_FASTEST_MPS = 13.0


@dataclass(frozen=True, eq=False)
class SpeedExample:
    """`signal` is from `magnitudes`; `speed_mps[i]` is the level speed over the window that starts at row i."""

    signal: Floats
    speed_mps: Floats
    subject: str
    height_m: float = USUAL_HEIGHT_M

    @property
    def reference_mps(self) -> Floats:
        """For the half-overlapped windows that an estimator answers for."""
        return self.speed_mps[::HOP]


def bouts_of(
    recording: Recording, reference: Trajectory, subject: str, height_m: float | None = None
) -> list[SpeedExample]:
    """Every stretch of at least a window that the recording and its reference both cover."""
    bouts = []
    for part in _covered(recording, reference):
        signal = magnitudes(part)
        level_m = interpolate(part.time_s[0] + np.arange(len(signal)) / RATE_HZ, reference.time_s, reference.pos_m)[
            :, :2
        ]
        speed_mps = norms(level_m[WINDOW - 1 :] - level_m[: 1 - WINDOW]) * RATE_HZ / (WINDOW - 1)
        bouts.append(SpeedExample(signal, speed_mps, subject, height_m or USUAL_HEIGHT_M))
    if not bouts:
        raise InputError(f"the recording and its reference share no {WINDOW / RATE_HZ} s; put both on one clock")
    if np.median(np.concatenate([bout.speed_mps for bout in bouts])) > _FASTEST_MPS:
        raise InputError("the reference moves faster than anyone runs; give its positions in metres")
    return bouts


def _covered(recording: Recording, reference: Trajectory) -> Iterator[Recording]:
    for known in gap_free_spans(reference.time_s, _LONGEST_REFERENCE_GAP_S):
        first, last = np.searchsorted(recording.time_s, reference.time_s[known][[0, -1]])
        for span in gap_free_spans(recording.time_s[first:last]) if last > first else []:
            start, stop = first + span.start, first + span.stop
            if recording.time_s[stop - 1] - recording.time_s[start] >= (WINDOW + 1) / RATE_HZ:
                yield recording[start:stop]


def split(bouts: Sequence[SpeedExample], rng: np.random.Generator) -> tuple[list[SpeedExample], list[SpeedExample]]:
    """Training and validation: by subject where there are five or more, and else the last fifth of the time."""
    subjects = sorted({bout.subject for bout in bouts})
    if len(subjects) >= 5:
        held = set(rng.permutation(subjects)[: max(len(subjects) // 10, 1)])
        return [b for b in bouts if b.subject not in held], [b for b in bouts if b.subject in held]
    training, validation = [], []
    for number, bout in enumerate(bouts):
        cut = len(bout.signal) * 4 // 5
        if len(bout.signal) - cut >= WINDOW:
            training.append(
                SpeedExample(bout.signal[:cut], bout.speed_mps[: cut - WINDOW + 1], bout.subject, bout.height_m)
            )
            validation.append(SpeedExample(bout.signal[cut:], bout.speed_mps[cut:], bout.subject, bout.height_m))
        else:
            (validation if number % 5 == 4 else training).append(bout)
    return training, validation


class Sampler:
    """Draws moving windows from anywhere in the bouts, with the speed that a person of usual height would have.

    Balanced, each bin of 2 km/h comes up equally often, as in the paper's V3. The paper deletes the surplus; drawing
    afresh each time loses nothing. A bin that is nearly empty is drawn less, so that it is not learnt by heart.
    """

    def __init__(self, bouts: Sequence[SpeedExample], balanced: bool = True) -> None:
        self._signal = np.concatenate([bout.signal for bout in bouts])
        firsts = np.cumsum([0, *(len(bout.signal) for bout in bouts[:-1])])
        usable = [np.flatnonzero(np.repeat(moving(windows_of(b.signal)), HOP)[: len(b.speed_mps)]) for b in bouts]
        self._starts: Ints = np.concatenate([first + rows for first, rows in zip(firsts, usable, strict=True)])
        speeds = [b.speed_mps[rows] / height_factor(b.height_m) for b, rows in zip(bouts, usable, strict=True)]
        self._speed_mps: Floats = np.concatenate(speeds)
        self.count = sum(-(-len(rows) // HOP) for rows in usable)
        self._cumulative = np.cumsum(self._weights() if balanced and self.count else np.ones(len(self._starts)))

    def _weights(self) -> Floats:
        bins = (self._speed_mps / BIN_MPS + 0.5).astype(int)
        counts = np.bincount(bins)
        return np.asarray(np.minimum(counts[counts > 0].mean() / counts[bins], _MOST_REPEATS))

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        rows = np.searchsorted(self._cumulative, rng.uniform(0, self._cumulative[-1], count))
        return windows_of(self._signal, self._starts[rows]), self._speed_mps[rows]
