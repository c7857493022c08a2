"""Samples that never arrived. Each hides a little of the motion, and a footfall is over in a few of them."""

import numpy as np

from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S
from imuforge.recon.health.findings import where
from imuforge.recon.smoothing.bridges import bridged_rows
from imuforge.signal.averages import padded_mean

_OVER_S, _NOTABLE_SHARE, _FEWEST = 20.0, 0.02, 10


def with_lost_samples_named(recording: Recording, start_s: float) -> Recording:
    """They show as holes in a regular clock, or as the straight lines with which the reader has filled those."""
    steps = np.diff(recording.time_s, prepend=recording.time_s[0] - 1 / recording.rate_hz)
    lost = bridged_rows(recording).astype(float)
    if steps.max() > 1.5 * steps.min():
        usual_s = np.median(steps)
        if np.mean(np.abs(steps / usual_s - 1) < 0.25) > 0.8 and np.mean(steps < 0.6 * usual_s) < 0.005:
            lost += np.where((steps > 1.7 * usual_s) & (steps <= MAX_GAP_S), np.rint(steps / usual_s) - 1, 0)
    if lost.sum() < max(_FEWEST, _NOTABLE_SHARE * min(len(lost), _OVER_S * recording.rate_hz)):
        return recording
    share = padded_mean(lost, min(round(_OVER_S * recording.rate_hz), len(lost)), "symmetric")
    thick = (share > _NOTABLE_SHARE) & (padded_mean(lost, round(4 * recording.rate_hz), "edge") > 1e-9)
    if not thick.any():
        return recording
    text = (
        f"{min(lost[thick].mean(), 1):.0%} of the samples were lost {where(recording, thick, start_s)}, as by dropped"
        " packets; they are interpolated, and the track is rougher for it"
    )
    return recording.with_notes(Note("warning", text))
