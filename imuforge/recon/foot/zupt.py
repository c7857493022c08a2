"""The default for a sensor on the foot: zero-velocity updates in a smoother."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from imuforge.body.activities import STILL
from imuforge.core.arrays import Floats, true_runs
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.recon.foot.heading import with_heading_held
from imuforge.recon.foot.smoother import smooth
from imuforge.recon.foot.stance import stance_weights
from imuforge.recon.foot.strides import FootStrides
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.recon.smoothing.bridges import bridged_rows
from imuforge.recon.smoothing.spans import in_spans

SPAN_S, OVERLAP_S = 200.0, 8.0
LONGEST_SWING_S = 3.0
LOW_RATE_HZ = 60.0


def estimate(piece: Piece, placement: str) -> Estimate:
    stance = stance_weights(piece.acc_world_mps2, piece.recording.require_gyr(), piece.rate_hz)
    result = with_heading_held(piece, *_smoothed(piece, stance))
    track, strides = result.trajectory, FootStrides.of(result.trajectory, stance, bridged_rows(piece.recording))
    notes = (*result.notes, *_doubts(piece, stance))
    if not len(strides):
        return replace(result, trajectory=replace(track, state=np.full(len(track), STILL)), notes=notes)
    state = strides.states(track.time_s)
    totals = {
        "steps": 2.0 * len(strides),
        "walking_s": np.count_nonzero(state != STILL) / piece.rate_hz,
        "distance_m": float(strides.length_m.sum()),
        "ascent_m": float(strides.rise_m.clip(min=0).sum()),
        "descent_m": float(np.abs(strides.rise_m.clip(max=0).sum())),
    }
    level = Note("assumed", f"ground that slopes by less than {strides.least_slope:.1%} is level")
    return replace(
        result, trajectory=replace(strides.levelled(track), state=state), notes=(*notes, level), totals=totals
    )


def _smoothed(piece: Piece, stance: Floats) -> tuple[Trajectory, float]:
    """The track by the gyroscope's heading, and how poorly the bias is known at worst."""
    stds_radps = []

    def solve(rows: slice) -> Trajectory:
        track, std_radps = smooth(piece, rows, stance)
        stds_radps.append(std_radps)
        return track

    without_north = replace(piece, settings=replace(piece.settings, use_magnetometer=False))
    return in_spans(without_north, solve, SPAN_S, OVERLAP_S).trajectory, max(stds_radps)


def _doubts(piece: Piece, stance: Floats) -> Iterator[Note]:
    longest_s = np.diff(true_runs(stance == 0)).max(initial=0) / piece.rate_hz
    if not stance.any():
        yield Note("warning", "no stance was found, so nothing bounds the drift; is the sensor really on a foot?")
    elif longest_s > LONGEST_SWING_S:
        yield Note("warning", f"no stance was found for {longest_s:.0f} s on end, and the track drifts there")
    if piece.rate_hz < LOW_RATE_HZ:
        yield Note("warning", f"{piece.rate_hz:.0f} Hz misses much of each footfall; record a foot at 100 Hz or more")
