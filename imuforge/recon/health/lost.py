"""Samples that never arrived. Each hides a little of the motion, and a footfall is over in a few of them."""

import numpy as np

from imuforge.core.arrays import Bools, Floats
from imuforge.core.long_arrays import blocks, blocks_of
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S
from imuforge.recon.health.findings import where
from imuforge.recon.smoothing.bridges import bridged_rows
from imuforge.signal.averages import padded_mean
from imuforge.signal.parts import part_by_part

_OVER_S, _NOTABLE_SHARE, _FEWEST = 20.0, 0.02, 10


def with_lost_samples_named(recording: Recording, start_s: float) -> Recording:
    """They show as holes in a regular clock, or as the straight lines with which the reader has filled those."""
    count, rate_hz = len(recording), recording.rate_hz
    lost = part_by_part(lambda rows: _lost(recording[rows], rate_hz), count, 2)
    if sum(map(np.sum, blocks_of(lost))) < max(_FEWEST, _NOTABLE_SHARE * min(count, _OVER_S * rate_hz)):
        return recording
    thick = part_by_part(lambda rows: _is_thick(lost[rows], rate_hz), count, round(_OVER_S * rate_hz))
    if not thick.any():
        return recording
    share = sum(lost[rows] @ thick[rows] for rows in blocks(count)) / np.count_nonzero(thick)
    text = (
        f"{min(share, 1):.0%} of the samples were lost {where(recording, thick, start_s)}, as by dropped"
        " packets; they are interpolated, and the track is rougher for it"
    )
    return recording.with_notes(Note("warning", text))


def _lost(recording: Recording, rate_hz: float) -> Floats:
    """How many samples each row stands in for."""
    steps = np.diff(recording.time_s, prepend=recording.time_s[0] - 1 / rate_hz)
    lost = bridged_rows(recording).astype(float)
    if steps.max() > 1.5 * steps.min():
        usual_s = np.median(steps)
        if np.mean(np.abs(steps / usual_s - 1) < 0.25) > 0.8 and np.mean(steps < 0.6 * usual_s) < 0.005:
            lost += np.where((steps > 1.7 * usual_s) & (steps <= MAX_GAP_S), np.rint(steps / usual_s) - 1, 0)
    return lost


def _is_thick(lost: Floats, rate_hz: float) -> Bools:
    share = padded_mean(lost, min(round(_OVER_S * rate_hz), len(lost)), "symmetric")
    return np.asarray((share > _NOTABLE_SHARE) & (padded_mean(lost, round(4 * rate_hz), "edge") > 1e-9))
