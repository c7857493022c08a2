"""Figures that compare an estimated track with the truth. docs/reconstruction.md defines each."""

from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError, check_choice
from imuforge.core.frames import rotate
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S, gap_free_spans, interpolate
from imuforge.core.scene_assembly import best_turn_wxyz
from imuforge.core.trajectory import Trajectory
from imuforge.recon.alignment import best_offset_s, best_rotation, mismatches, tilt_deg
from imuforge.recon.shape import fsse, ler, path_length_m

SPEED_STEP_S = 1.28
"""Distance and speed are measured over steps this long, so that bounce and sway do not count as travel."""
ALIGNMENTS = ("heading", "rotation")
_WINDOW_MAX_GAP_S = 0.1
_WINDOW_MIN_LENGTH_M = 0.1


@dataclass(frozen=True)
class Evaluation:
    """A figure is None where the tracks are too short or too still to give it, or where it was not asked for."""

    compared_s: float
    path_length_m: float
    position_rmse_m: float
    height_rmse_m: float
    distance_m: float | None = None
    relative_error_pct: float | None = None
    distance_error_pct: float | None = None
    speed_mae_mps: float | None = None
    fsse: float | None = None
    qfe: float | None = None
    gae: float | None = None
    ler: float | None = None
    window_rmse_m: float | None = None
    window_fsse: float | None = None
    window_ler: float | None = None
    within_2_std_pct: float | None = None
    time_offset_s: float | None = None
    tilt_deg: float | None = None
    notes: tuple[Note, ...] = ()

    def to_dict(self) -> dict[str, float | None]:
        """The figures, without the notes."""
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "notes"}


def evaluate(
    estimate: Trajectory,
    truth: Trajectory,
    *,
    window_s: float = 5.0,
    align: str = "heading",
    time_offset_s: float | Literal["auto"] = 0.0,
) -> Evaluation:
    """Compare on the truth's clock, after fitting one heading and one translation. Scale is never fitted.

    align: "rotation" fits the tilt too, for frames whose z axes differ.
    time_offset_s: is added to the estimate's times; "auto" fits it.
    The result's notes warn where either would explain much of the error.
    """
    if not 0 < window_s < np.inf:
        raise InputError(f"the window must be a positive number of seconds, not {window_s}")
    check_choice(align, ALIGNMENTS, "alignment")
    offset_s = _offset_s(time_offset_s, estimate, truth)
    estimate = replace(estimate, time_s=estimate.time_s + offset_s) if offset_s else estimate
    time_s, estimated_m, true_m = _on_common_clock(estimate, truth)
    rotation = None
    if align == "rotation":
        rotation = best_rotation(estimated_m - estimated_m.mean(axis=0), true_m - true_m.mean(axis=0))
        estimated_m = estimated_m @ rotation.T
    error_m = aligned(estimated_m, true_m) - true_m
    length_m = path_length_m(true_m)
    return Evaluation(
        compared_s=float(time_s[-1] - time_s[0]),
        path_length_m=length_m,
        position_rmse_m=_rms(error_m),
        height_rmse_m=_rms(error_m[:, 2:]),
        **_travel_figures(time_s, estimated_m, true_m, _rms(error_m)),
        **(_shape_figures(estimated_m, true_m) if length_m > 1e-6 else {}),
        **_window_medians(time_s, estimated_m, true_m, window_s),
        within_2_std_pct=None if rotation is not None else _within_2_std_pct(estimate, time_s, error_m),
        time_offset_s=offset_s if time_offset_s else None,
        tilt_deg=None if rotation is None else tilt_deg(rotation),
        notes=tuple(mismatches(estimate, truth, offset_s, rotation is not None)),
    )


def aligned(points_m: Floats, onto_m: Floats) -> Floats:
    """`points_m` after the turn about z and the shift that bring them closest to `onto_m`."""
    return np.asarray(rotate(best_turn_wxyz(points_m, onto_m), points_m - points_m.mean(axis=0)) + onto_m.mean(axis=0))


def _offset_s(given: float | str, estimate: Trajectory, truth: Trajectory) -> float:
    if given == "auto":
        return best_offset_s(estimate, truth)
    if isinstance(given, str) or not np.isfinite(given):
        raise InputError(f"the time offset must be a number of seconds or auto, not {given}")
    return given


def _within_2_std_pct(estimate: Trajectory, time_s: Floats, error_m: Floats) -> float | None:
    if estimate.pos_std_m is None:
        return None
    return 100 * float(np.mean(np.abs(error_m) <= 2 * interpolate(time_s, estimate.time_s, estimate.pos_std_m)))


def _on_common_clock(estimate: Trajectory, truth: Trajectory) -> tuple[Floats, Floats, Floats]:
    """The truth's samples that the estimate covers; those in a gap of the estimate are left out."""
    gap_s = max(MAX_GAP_S, 5 * float(np.median(np.diff(estimate.time_s))))
    spans = gap_free_spans(estimate.time_s, gap_s)
    starts, ends = estimate.time_s[[s.start for s in spans]], estimate.time_s[[s.stop - 1 for s in spans]]
    span = np.searchsorted(starts - 1e-6, truth.time_s) - 1
    covered = (span >= 0) & (truth.time_s <= ends[span] + 1e-6)
    if covered.sum() < 2:
        raise InputError(
            f"the track runs from {starts[0]:.2f} to {ends[-1]:.2f} s and the truth from {truth.time_s[0]:.2f} to "
            f"{truth.time_s[-1]:.2f} s, so they do not overlap; put both on one clock, or give --time-offset auto"
        )
    time_s = truth.time_s[covered]
    return time_s, interpolate(time_s, estimate.time_s, estimate.pos_m), truth.pos_m[covered]


def _rms(error_m: Floats) -> float:
    return float(np.sqrt(np.sum(error_m**2) / len(error_m)))


def _travel_figures(time_s: Floats, estimated_m: Floats, true_m: Floats, rmse_m: float) -> dict[str, float]:
    marks_s = np.arange(time_s[0], time_s[-1], SPEED_STEP_S)
    estimated, true = (norms(np.diff(interpolate(marks_s, time_s, p[:, :2]), axis=0)) for p in (estimated_m, true_m))
    distance_m = float(true.sum())
    if distance_m < 1e-6:
        return {}
    return {
        "distance_m": distance_m,
        "relative_error_pct": 100 * rmse_m / distance_m,
        "distance_error_pct": 100 * abs(float(estimated.sum()) / distance_m - 1),
        "speed_mae_mps": float(np.abs(estimated - true).mean()) / SPEED_STEP_S,
    }


def _shape_figures(estimated_m: Floats, true_m: Floats) -> dict[str, float]:
    shape = fsse(estimated_m, true_m)
    return {"fsse": shape.total, "qfe": shape.qfe, "gae": shape.gae, "ler": ler(estimated_m, true_m)}


def _window_medians(time_s: Floats, estimated_m: Floats, true_m: Floats, window_s: float) -> dict[str, float]:
    max_gap_s = max(_WINDOW_MAX_GAP_S, 1.5 * float(np.median(np.diff(time_s))))
    figures = []
    for start_s in np.arange(time_s[0], time_s[-1] - window_s, max(window_s, 2 * max_gap_s)):
        rows = slice(*np.searchsorted(time_s, [start_s, start_s + window_s]))
        estimated, true = estimated_m[rows], true_m[rows]
        whole = np.diff(time_s[rows], prepend=start_s, append=start_s + window_s).max() <= max_gap_s
        if whole and path_length_m(true) >= _WINDOW_MIN_LENGTH_M:
            figures.append((_rms(aligned(estimated, true) - true), fsse(estimated, true).total, ler(estimated, true)))
    if not figures:
        return {}
    return dict(zip(("window_rmse_m", "window_fsse", "window_ler"), np.median(figures, axis=0).tolist(), strict=True))
