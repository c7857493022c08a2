"""The one way in: split at gaps, choose a placement and a method, run it, and join the pieces."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import norms
from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S, trajectory_at
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.joining import join
from imuforge.recon.methods import DEFAULT_METHODS, METHODS, MODELLED
from imuforge.recon.piece import Piece, Settings, split_into_pieces
from imuforge.recon.placement import modelled_as, placement_of
from imuforge.recon.result import Estimate, Reconstruction

LOW_RATE_HZ = 15.0


def reconstruct(
    recording: Recording,
    *,
    placement: str = "auto",
    method: str = "auto",
    orientation: str = "vqf",
    use_magnetometer: bool = True,
    height_m: float | None = None,
    calibration: PathLike | None = None,
    model: PathLike | None = None,
    kalman: bool = True,
    front_end: str | None = None,
    progress: Progress = no_progress,
) -> Reconstruction:
    """Turn a recording into a trajectory that starts at the origin, on the recording's own clock.

    placement: "free", or where the sensor was worn, such as "pocket" or "left_wrist"; "auto" tells from the signal.
        The result names the placement whose models served it.
    method: one of `imuforge.recon.methods.METHODS`; "auto" takes the best for the placement.
    orientation: the filter that gives attitude, "vqf" or "imufusion".
    use_magnetometer: whether a magnetometer that looks undisturbed may give north.
    height_m, calibration: the walker's height, or a file from `calibrate`; both scale step length.
    model: a model file of your own, for the learned methods.
    kalman: whether the speed methods filter their estimates.
    front_end: the method that gives GDSR its rough trajectory.
    """
    placement, assumed = modelled_as(placement)
    check_choice(method, ("auto", *METHODS), "method")
    settings = Settings(orientation, use_magnetometer, height_m, calibration, model, kalman, front_end, progress)
    with about(recording.name):
        pieces = split_into_pieces(recording, settings)
        notes = [*recording.notes, *_notes_on_signal(recording, pieces), *assumed]
        placement = _settle_placement(pieces, placement, method, notes)
        method = DEFAULT_METHODS[placement] if method == "auto" else method
        estimates = list(_run(method, placement, pieces, progress))
    trajectory = _on_clock_of(recording, join(estimates), estimates)
    return Reconstruction(
        replace(trajectory, name=recording.name),
        method,
        placement,
        METHODS[method].drift_bound,
        tuple(dict.fromkeys([*notes, *(note for estimate in estimates for note in estimate.notes)])),
        _summary(trajectory, estimates),
        tuple(segment for estimate in estimates for segment in estimate.segments),
    )


def _notes_on_signal(recording: Recording, pieces: Sequence[Piece]) -> Iterator[Note]:
    size_mps2 = float(norms(recording.acc_mps2[:: max(len(recording) // 20_000, 1)]).mean())
    if not 0.3 * GRAVITY_MPS2 < size_mps2 < 10 * GRAVITY_MPS2:
        raise InputError(
            f"acceleration averages {size_mps2:.3g} m/s², so gravity cannot be found in it; "
            "give the right --acc-unit, or export acceleration with gravity included"
        )
    if np.abs(recording.require_gyr()).max() > 1000:
        raise InputError("the angular rate exceeds 1000 rad/s, which no gyroscope reads; give the right --gyr-unit")
    if size_mps2 < 0.9 * GRAVITY_MPS2:
        yield Note(
            "warning", f"acceleration averages only {size_mps2:.3g} m/s²; check its unit and that it has gravity"
        )
    if recording.rate_hz < LOW_RATE_HZ:
        yield Note("warning", f"{recording.rate_hz:.3g} Hz is too slow to follow human motion; expect a rough track")
    unseen_s = recording.duration_s - sum(piece.recording.duration_s for piece in pieces)
    if unseen_s > MAX_GAP_S:
        yield Note(
            "warning",
            f"gaps hide {unseen_s:.1f} s, which the track leaves out; after each, it goes on from where it stopped",
        )


def _settle_placement(pieces: Sequence[Piece], placement: str, method: str, notes: list[Note]) -> str:
    served = MODELLED if method == "auto" else METHODS[method].placements
    if placement != "auto":
        if placement not in served:
            raise InputError(f"method {method} does not serve placement {placement}; it serves: {', '.join(served)}")
        return placement
    guess = placement_of(pieces)
    if guess.placement in served:
        notes.append(Note("assumed", f"placement {guess.placement}: {guess.reason}"))
        return guess.placement
    doubt = (
        f"method {method} takes the placement to be {served[0]}, but it looks like {guess.placement}: {guess.reason}"
    )
    notes.append(Note("warning", doubt))
    return served[0]


def _run(method: str, placement: str, pieces: list[Piece], progress: Progress) -> Iterator[Estimate]:
    """Empties `pieces` as it goes, which frees each one's attitude as soon as it has been used."""
    estimate, total = METHODS[method].load(), len(pieces)
    while pieces:
        if total > 1:
            progress(total - len(pieces), total)
        yield estimate(pieces.pop(0), placement)
    progress(total, total)


def _on_clock_of(recording: Recording, trajectory: Trajectory, estimates: Sequence[Estimate]) -> Trajectory:
    ends_s = np.array([estimate.trajectory.time_s[[0, -1]] for estimate in estimates]) + np.array([-1e-6, 1e-6])
    time_s = np.concatenate([recording.time_s[start:stop] for start, stop in np.searchsorted(recording.time_s, ends_s)])
    return trajectory if np.array_equal(time_s, trajectory.time_s) else trajectory_at(trajectory, time_s)


def _summary(trajectory: Trajectory, estimates: Sequence[Estimate]) -> dict[str, float]:
    totals: Counter[str] = Counter()
    for estimate in estimates:
        totals.update(estimate.totals)
    summary: dict[str, float] = {"duration_s": trajectory.duration_s, **totals}
    if "distance_m" not in summary:
        summary["distance_m"] = float(norms(np.diff(trajectory.pos_m, axis=0)).sum())
    if summary.get("walking_s") and "steps" in summary:
        summary["cadence_spm"] = 60 * summary["steps"] / summary["walking_s"]
    return summary | {"climb_m": float(trajectory.pos_m[-1, 2] - trajectory.pos_m[0, 2])}
