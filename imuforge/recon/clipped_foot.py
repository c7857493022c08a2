"""A foot whose accelerometer runs out of range in every stride seems to climb. There the timeline knows better."""

from dataclasses import replace

import numpy as np

from imuforge.body.activities import STAIRS_DOWN, STAIRS_UP, WALK
from imuforge.core.notes import Note
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.signal.averages import moving_mean

CLIPPED_SHARE = 0.01
STRIDE_S = 1.2
_LEVELLED = Note("warning", "the accelerometer clips in every stride, so steps that look level are taken to be level")


def levelled_if_clipped(piece: Piece, estimate: Estimate) -> Estimate:
    track, size_mps2 = estimate.trajectory, np.abs(piece.recording.acc_mps2[:: max(len(piece.recording) // 20_000, 1)])
    at_limit = (size_mps2 > max(0.999 * size_mps2.max(), 15.0)).any(axis=1)
    if at_limit.mean() < CLIPPED_SHARE or track.vel_mps is None or track.state is None:
        return estimate
    stairs = (STAIRS_UP, STAIRS_DOWN)
    level = ~np.isin(piece.timeline.activity, stairs)[piece.timeline.rows_at(track.time_s)]
    steps_m = np.diff(moving_mean(track.pos_m[:, 2], STRIDE_S * piece.rate_hz, passes=2), prepend=np.nan)
    steps_m[0] = 0
    false_m = np.outer(steps_m * level, [0, 0, 1])
    state = np.where(level & np.isin(track.state, stairs), WALK, track.state)
    pos_m, vel_mps = track.pos_m - np.cumsum(false_m, axis=0), track.vel_mps - false_m * piece.rate_hz
    climbs = {"ascent_m": float(steps_m.clip(min=0) @ ~level), "descent_m": float(np.abs(steps_m.clip(max=0)) @ ~level)}
    return replace(
        estimate,
        trajectory=replace(track, pos_m=pos_m, vel_mps=vel_mps, state=state),
        totals={**estimate.totals, **climbs},
        notes=(*estimate.notes, _LEVELLED),
    )
