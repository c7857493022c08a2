"""The tracks that the constants of free motion are fitted to, and how each is scored."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Trajectory
from imuforge.recon.free.smoother import Span
from imuforge.recon.free.track import KnotTrack
from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.metrics import aligned
from imuforge.recon.piece import Piece
from imuforge.train.tuning import free_motions
from imuforge.train.tuning.search import Case, Score
from imuforge.train.tuning.tracks import longest_piece, tracks_in

SHARES = {"broad": 0.55, "gestures": 0.2, "strokes": 0.15, "rides": 0.1}
"""Real tracks go by the first word of their names, so those of other sets are scored but not fitted to."""
SYNTHETIC = {"gestures": free_motions.gestures, "strokes": free_motions.stroke, "rides": free_motions.ride}
WINDOW_S, LEAST_ERROR_M, LONGEST_GAP_S = 5.0, 0.002, 0.1
WITHOUT_FIELD = 0.3
"""The share of a track's loss that comes from doing without its magnetometer."""


def free_cases(data: Path | None, each: int, seed: int) -> Iterator[Case[FreeTuning]]:
    """The real tracks under `data`, and `each` synthetic ones of every kind."""
    for name, piece, truth in tracks_in(data / "tracks" / "free") if data else ():
        yield Case(name.split("_")[0], name, _Track(piece, truth).score)
    for index, (kind, make) in enumerate(SYNTHETIC.items()):
        for number in range(each):
            recording, truth = make(number, np.random.default_rng([seed, index, number]))
            yield Case(kind, f"{kind} {number}", _Track(longest_piece(recording), truth).score)


class _Track:
    """Preintegrated once, and scored at the knots that the reference covers."""

    def __init__(self, piece: Piece, truth: Trajectory) -> None:
        self._span = Span(piece, slice(None))
        time_s = piece.recording.time_s[self._span.blocks.knot_rows]
        gaps_s = np.r_[np.inf, np.diff(truth.time_s), np.inf]
        self._covered = gaps_s[np.searchsorted(truth.time_s, time_s)] < LONGEST_GAP_S
        time_s = time_s[self._covered]
        self._true_m = interpolate(time_s, truth.time_s, truth.pos_m)
        windows = np.split(np.arange(len(time_s)), np.flatnonzero(np.diff((time_s - time_s[0]) // WINDOW_S)) + 1)
        self._windows = [rows for rows in windows if np.ptp(self._true_m[rows], axis=0).max() > 0.02]

    def score(self, tuning: FreeTuning) -> Score:
        fit = self._span.inertial_fit(tuning)
        without, track = self._judged(fit.track()), self._span.with_field(fit)
        loss, figures = without if track is None else self._judged(track)
        figures = figures | {"RMSE with no magnetometer, m": without.figures["RMSE, m"]}
        return Score(loss + WITHOUT_FIELD * (without.loss - loss), figures)

    def _judged(self, track: KnotTrack) -> Score:
        """The third error is the interval score, which is least where two sigmas hold the truth 95% of the time."""
        pos_m, bound_m = track.pos_m[self._covered], 2 * track.spread_m[self._covered]
        error_m = np.abs(aligned(pos_m, self._true_m) - self._true_m)
        in_windows_m = [_rms(aligned(pos_m[rows], self._true_m[rows]) - self._true_m[rows]) for rows in self._windows]
        errors_m = (
            _rms(error_m),
            float(np.median(in_windows_m)),
            np.mean(bound_m + 20 * np.maximum(error_m - bound_m, 0)),
        )
        figures = {"RMSE, m": errors_m[0], "5 s RMSE, m": errors_m[1], "within 2σ, %": 100 * np.mean(error_m < bound_m)}
        return Score(float(np.log(np.add(errors_m, LEAST_ERROR_M)).mean()), figures)


def _rms(error_m: Floats) -> float:
    return float(np.sqrt(np.mean(norms(error_m) ** 2)))
