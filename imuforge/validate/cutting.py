"""Windows of any length and rate, cut into the pieces that the checks are calibrated for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.progress import Progress, no_progress
from imuforge.signal.windows import cut
from imuforge.validate.measures import Measures, measure

RATES_HZ = (5.0, 10.0, 20.0, 50.0)
DURATIONS_S = (0.6, 1.0, 1.9, 2.5)
_BATCH = 256


@dataclass(frozen=True)
class PieceProfile:
    """Pieces of `duration_s`, holding nothing that `rate_hz` could not."""

    rate_hz: float
    duration_s: float

    @classmethod
    def within(cls, rate_hz: float, duration_s: float) -> "PieceProfile":
        """The richest of the shipped profiles that such windows can fill, give or take a few per cent."""
        rate = max((r for r in RATES_HZ if r <= 1.05 * rate_hz), default=RATES_HZ[0])
        return cls(rate, max((d for d in DURATIONS_S if d <= 1.05 * duration_s), default=DURATIONS_S[0]))

    def __str__(self) -> str:
        return f"{self.rate_hz:.3g} Hz, {self.duration_s:.3g} s"


def pieces_of(values: Floats, rate_hz: float, duration_s: float) -> Floats:
    """(N, T, C) as (N, P, C, length): as few pieces as cover each window, overlapping evenly."""
    total = values.shape[1]
    length = total if total <= 1.1 * duration_s * rate_hz else max(round(duration_s * rate_hz), min(total, 3))
    starts = np.linspace(0, total - length, int(np.ceil(total / length - 0.05))).round().astype(int)
    return cut(values, length, starts, axis=1).transpose(0, 1, 3, 2)


def batches(pieces: Floats, progress: Progress = no_progress) -> Iterator[Floats]:
    """(N, P, C, length) as flat batches that fit the processor's cache."""
    flat = pieces.reshape(-1, *pieces.shape[2:])
    for start in range(0, len(flat), _BATCH):
        yield flat[start : start + _BATCH]
        progress(min(start + _BATCH, len(flat)), len(flat))


def measure_pieces(pieces: Floats, rate_hz: float, profile: PieceProfile, progress: Progress = no_progress) -> Measures:
    """Each measure of each piece, flat, with a window's pieces side by side."""
    parts = [measure(batch, rate_hz, min(rate_hz, profile.rate_hz) / 2) for batch in batches(pieces, progress)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
