"""The one way in: split at gaps, find the timeline, follow each stretch by its method, and join them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import norms
from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.files import PathLike
from imuforge.core.long_arrays import blocks, joined
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S, trajectory_at
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.health import mended, sees_turns
from imuforge.recon.joining import Joiner
from imuforge.recon.methods import METHODS
from imuforge.recon.naming import with_places_named
from imuforge.recon.piece import Piece, Settings, usable_spans
from imuforge.recon.placement import modelled_as, place_named, timeline_of, with_timelines
from imuforge.recon.result import Estimate, Reconstruction, Stretch
from imuforge.recon.splicing import pieces_of
from imuforge.recon.stretches import Choice, follow, merged, notes_on_moves
from imuforge.recon.uncertainty import with_drift
from imuforge.signal.parts import peak, thinned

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

    placement: "free", or where the sensor was worn, such as "pocket" or "left_wrist"; "auto" tells from the signal,
        stretch by stretch. The result names the placement whose models served it.
    method: one of `imuforge.recon.methods.METHODS`; "auto" takes the best for the placement.
    orientation: the filter that gives attitude, "vqf" or "imufusion".
    use_magnetometer: whether a magnetometer that looks undisturbed may give north.
    height_m, calibration: the walker's height, or a file from `calibrate`; both scale step length.
    model: a model file of your own, for the learned methods.
    kalman: whether the speed methods filter their estimates.
    front_end: the method that gives GDSR its rough trajectory.
    """
    settings = Settings(orientation, use_magnetometer, height_m, calibration, model, kalman, front_end, progress)
    check_names(placement, method)
    with about(recording.name):
        recording = mended(recording if recording.labels is None else replace(recording, labels=None))
    return reconstruct_mended(recording, placement, method, settings)[0]


def check_names(placement: str, method: str) -> None:
    modelled_as(placement)
    check_choice(method, ("auto", *METHODS), "method")


def reconstruct_mended(
    recording: Recording, placement: str, method: str, settings: Settings
) -> tuple[Reconstruction, Timeline]:
    """The result, and the timeline as `detect_activities` finds it, for a recording whose faults have been seen to."""
    served, assumed = modelled_as(placement)
    with about(recording.name):
        spans = usable_spans(recording)
        notes = [*recording.notes, *_notes_on_signal(recording, spans), *assumed]
        pieces = with_timelines(pieces_of(recording, settings), place_named(placement))
        detected, choice = timeline_of(pieces), Choice.of(pieces, served, method)
        whole, timeline, listed = _followed(pieces, choice, settings.progress)
    trajectory = _on_clock_of(recording, whole.trajectory, spans)
    trajectory = with_drift(trajectory, listed, sees_turns(recording), whole.heading_drift_radps)
    spans_s = recording.time_s[[[span.start, span.stop - 1] for span in spans]]
    methods = dict.fromkeys([choice.method, *(stretch.method for stretch in listed)])
    result = Reconstruction(
        replace(trajectory, name=recording.name, activity=timeline.activity_at(trajectory.time_s)),
        choice.method,
        choice.placement,
        "; elsewhere, ".join(METHODS[name].drift_bound for name in methods),
        tuple(with_places_named([*notes, *choice.notes, *notes_on_moves(listed), *whole.notes], spans_s)),
        _summary(trajectory, whole.totals),
        whole.segments,
        timeline.bouts(),
        listed,
    )
    return result, detected


def _notes_on_signal(recording: Recording, spans: Sequence[slice]) -> Iterator[Note]:
    size_mps2 = float(norms(thinned(recording.acc_mps2, max(len(recording) // 20_000, 1))).mean())
    if not 0.3 * GRAVITY_MPS2 < size_mps2 < 10 * GRAVITY_MPS2:
        raise InputError(
            f"acceleration averages {size_mps2:.3g} m/s², so gravity cannot be found in it; "
            "give the right --acc-unit, or export acceleration with gravity included"
        )
    if recording.gyr_radps is not None and peak(recording.gyr_radps) > 1000:
        raise InputError("the angular rate exceeds 1000 rad/s, which no gyroscope reads; give the right --gyr-unit")
    if size_mps2 < 0.9 * GRAVITY_MPS2:
        yield Note(
            "warning", f"acceleration averages only {size_mps2:.3g} m/s²; check its unit and that it has gravity"
        )
    if recording.rate_hz < LOW_RATE_HZ:
        yield Note("warning", f"{recording.rate_hz:.3g} Hz is too slow to follow human motion; expect a rough track")
    unseen_s = recording.duration_s - sum(recording.time_s[s.stop - 1] - recording.time_s[s.start] for s in spans)
    if unseen_s > MAX_GAP_S:
        yield Note(
            "warning",
            f"gaps hide {unseen_s:.1f} s, which the track leaves out; after each, it goes on from where it stopped",
        )


def _followed(
    pieces: list[Piece], choice: Choice, progress: Progress
) -> tuple[Estimate, Timeline, tuple[Stretch, ...]]:
    """Empties `pieces` as it goes, which frees each one's attitude as soon as it has been used."""
    total, joiner, timelines, stretches = len(pieces), Joiner(len(pieces)), [], []
    while pieces:
        if total > 1:
            progress(total - len(pieces), total)
        estimate, timeline, own = follow(pieces.pop(0), choice)
        joiner.add(estimate)
        timelines.append(timeline)
        stretches.append(own)
        del estimate
    progress(total, total)
    return joiner.whole(), Timeline.joined(timelines), merged(stretches)


def _on_clock_of(recording: Recording, trajectory: Trajectory, spans: Sequence[slice]) -> Trajectory:
    time_s = recording.time_s[spans[0]] if len(spans) == 1 else joined(recording.time_s[span] for span in spans)
    alike = (np.array_equal(time_s[rows], trajectory.time_s[rows]) for rows in blocks(len(time_s)))
    return trajectory if len(time_s) == len(trajectory) and all(alike) else trajectory_at(trajectory, time_s)


def _summary(trajectory: Trajectory, totals: Mapping[str, float]) -> dict[str, float]:
    summary = {"duration_s": trajectory.duration_s, **totals}
    if summary.get("walking_s") and "steps" in summary:
        summary["cadence_spm"] = 60 * summary["steps"] / summary["walking_s"]
    return summary | {"climb_m": float(trajectory.pos_m[-1, 2] - trajectory.pos_m[0, 2])}
