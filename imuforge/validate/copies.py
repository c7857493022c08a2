"""Windows that are copies of other windows, even with a shift in time, another scale or a little noise."""

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.validate.batch_filters import TINY

COPY_LIKENESS = 0.985
"""The correlation above which two windows are one."""
_CANDIDATES = 4
_BATCH = 512
_LOOK_BACK = 10_000


def originals(windows: Floats, among: Floats | None = None) -> Ints:
    """For each of the (N, C, T) `windows`, the row of `among` that it copies, or -1. The two need one rate, but not
    one length. With no `among`, the row of an earlier window that it repeats, sample for sample."""
    if among is None:
        return _repeats(_standard(windows).reshape(len(windows), -1))
    windows, among = _standard(windows), _standard(among)
    length = max(windows.shape[-1], among.shape[-1])
    prints = _fingerprints(among, length)
    found = []
    for start in range(0, len(windows), _BATCH):
        batch = windows[start : start + _BATCH]
        count = min(_CANDIDATES, len(among))
        near = np.argpartition(-_fingerprints(batch, length) @ prints.T, count - 1, axis=1)[:, :count]
        likeness, overlap = np.stack([_best_likeness(batch, among[rows]) for rows in near.T], axis=-1)
        # Real windows often overlap, and then the original's neighbour is as alike, over a shorter span.
        best = near[np.arange(len(batch)), np.where(likeness > COPY_LIKENESS, likeness + overlap, 0).argmax(axis=1)]
        found.append(np.where(likeness.max(axis=1) > COPY_LIKENESS, best, -1))
    return np.concatenate(found)


def _repeats(flat: Floats) -> Ints:
    found = []
    for start in range(0, len(flat), _BATCH):
        first = max(start - _LOOK_BACK, 0)
        likeness = np.tril(flat[start : start + _BATCH] @ flat[first : start + _BATCH].T, start - first - 1)
        found.append(
            np.where(likeness.max(axis=1) > COPY_LIKENESS * flat.shape[1], first + likeness.argmax(axis=1), -1)
        )
    return np.concatenate(found)


def _standard(windows: Floats) -> Floats:
    centred = windows - windows.mean(axis=-1, keepdims=True)
    return np.asarray(centred / (centred.std(axis=-1, keepdims=True) + TINY), dtype=np.float32)


def _fingerprints(windows: Floats, length: int) -> Floats:
    """Magnitude spectra, which a shift hardly changes, as unit rows."""
    flat = np.sqrt(np.abs(np.fft.rfft(windows, length))).reshape(len(windows), -1)
    return np.asarray(flat / (np.linalg.norm(flat, axis=1, keepdims=True) + TINY))


def _best_likeness(first: Floats, second: Floats) -> Floats:
    """The highest correlation over the shifts at which at least half of the shorter one overlaps; and the share
    that overlaps there, or at a shift that is as good."""
    from scipy.fft import irfft, next_fast_len, rfft

    lengths = first.shape[-1], second.shape[-1]
    size, least = next_fast_len(sum(lengths)), (min(lengths) + 1) // 2
    shifts = np.arange(least - lengths[1], lengths[0] - least + 1)
    products = irfft((rfft(first, size) * rfft(second, size).conj()).sum(axis=1), size)[:, shifts]
    start, stop = np.maximum(shifts, 0), np.minimum(shifts + lengths[1], lengths[0])
    one, other = (np.pad(np.cumsum((x * x).sum(axis=1), axis=1), ((0, 0), (1, 0))) for x in (first, second))
    sizes = (one[:, stop] - one[:, start]) * (other[:, stop - shifts] - other[:, start - shifts])
    likeness, overlap = products / (np.sqrt(np.abs(sizes)) + 1e-3), (stop - start) / min(lengths)
    return np.array([likeness.max(axis=1), overlap[(likeness + 0.005 * overlap).argmax(axis=1)]])
