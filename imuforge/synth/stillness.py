"""The part of a recording that shows nothing but the sensor's own errors."""

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S

LEAST_STILL_S = 5.0
_LEAST_SAMPLES = 160
_BLOCK_S = 0.5
_LIMITS = {"acc_mps2": (0.35, 12.0), "gyr_radps": (0.03, 0.7)}
"""The largest noise of a sample and the largest reading, as lengths, that any sensor shows at rest."""
_SPREADS = 3.0
_PARTS = 20


def still_stretch(recording: Recording) -> tuple[Recording, list[Note]]:
    """The longest stretch with no motion and no gap."""
    size = max(round(_BLOCK_S * recording.rate_hz), 10)
    count = len(recording) // size
    start = stop = 0
    if count > 1:
        steps_s = np.diff(recording.time_s, prepend=recording.time_s[0])[: count * size].reshape(count, size)
        still = steps_s.max(axis=1) <= max(MAX_GAP_S, 3 / recording.rate_hz)
        for name, limits in _LIMITS.items():
            if (values := getattr(recording, name)) is not None:
                still &= _quiet(values[: count * size].reshape(count, size, 3), *limits)
        runs = np.flatnonzero(np.diff(still, prepend=False, append=False)).reshape(-1, 2)
        start, stop = max(runs.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    if count > 1 and stop - start == count:
        rows, notes = slice(0, len(recording)), []
    else:  # motion fades in and out, so leave a block on either side of it
        rows = slice((start + (start > 0)) * size, (stop - (stop < count)) * size)
        from_s, to_s = (row / recording.rate_hz for row in (rows.start, rows.stop))
        notes = [Note("assumed", f"left out motion and gaps; used the rest from {from_s:.0f} to {to_s:.0f} s")]
    found, needed = max(rows.stop - rows.start, 0), max(LEAST_STILL_S * recording.rate_hz, _LEAST_SAMPLES)
    if found < needed:
        found_s, needed_s = found / recording.rate_hz, needed / recording.rate_hz
        raise InputError(f"still for only {found_s:.1f} s, and a fit needs {needed_s:.0f}; record it lying on a table")
    return recording[rows], notes


def _quiet(blocks: Floats, most_noise: float, most_reading: float) -> Bools:
    means, spreads = blocks.mean(axis=1), norms(blocks.std(axis=1))
    possible = (spreads < most_noise) & (norms(means) < most_reading)
    if not possible.any():
        return possible
    steps = np.abs(np.diff(blocks, axis=1))
    one_count = steps[steps > 0].min(initial=most_noise)  # a coarse sensor may hold one value for a whole block
    limit = _SPREADS * max(float(np.quantile(spreads[possible], 0.2)), one_count / 3)
    return np.asarray(possible & (spreads <= limit) & (norms(np.diff(means, axis=0, prepend=means[:1])) <= limit))


def settled(values: Floats) -> tuple[Floats, int, bool]:
    """Values (N, 3) without the warming that would pass for a random walk.

    Also gives how many were cut from the start, and whether a steady drift was taken out of the rest.
    """
    size = len(values) // _PARTS
    changes = np.diff(values[: _PARTS * size].reshape(_PARTS, size, 3).mean(axis=1), axis=0)
    powers = (changes**2).sum(axis=1)
    unsettled = powers[: _PARTS // 2] > 8 * powers[_PARTS // 2 :].mean()
    skipped = int(np.flatnonzero(unsettled)[-1]) + 2 if unsettled[0] else 0
    values, changes = values[skipped * size :], changes[skipped:]
    drifts = np.abs(changes.mean(axis=0)) > 4 * changes.std(axis=0) / np.sqrt(len(changes))
    if drifts.any():
        values = values - np.outer(np.arange(len(values)), drifts * changes.mean(axis=0) / size)
    return values, skipped * size, bool(drifts.any())
