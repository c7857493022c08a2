"""Placement and method stretch by stretch: a phone may go from the table to the hand, and on into a pocket."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise, starmap

import numpy as np

from imuforge.body.activities import STAIRS_DOWN, STAIRS_UP, STILL, WALK
from imuforge.body.placements import FREE
from imuforge.core.arrays import Strings, norms
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks, steps_of
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.recon.activity.features import TICK_S
from imuforge.recon.activity.network import ON_FOOT, UNSURE
from imuforge.recon.activity.smoothing import STIRRING
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.clipped_foot import levelled_if_clipped
from imuforge.recon.in_parts import in_parts
from imuforge.recon.joining import Joiner
from imuforge.recon.methods import DEFAULT_METHODS, METHODS, MODELLED
from imuforge.recon.naming import placed
from imuforge.recon.piece import Piece
from imuforge.recon.placement import SERVED_BY, placement_of
from imuforge.recon.result import Estimate, Stretch
from imuforge.recon.splicing import Spliced, on_true_clock, without_bridges
from imuforge.recon.uncertainty import with_own_error
from imuforge.signal.averages import moving_mean

WITHOUT_GYROSCOPE = "steps"
SHORTEST_S = 4.0
"""A stretch that is shorter than this is left to its neighbour's method."""
SLOW_LOGGER_HZ = 30.0
LANDING_S = 4.0
_MOST_MOVES_TOLD = 5
_MEASURES_CLIMB = ("steps", "zupt")
_STEERS = ("steps", "speed", "zupt")
_TILT_ALONE = Note("warning", "free motion cannot be followed with no gyroscope; only its tilt is given")
_STAYS = Note("assumed", "at this rate such faint motion cannot be told from drift, so the sensor stays in place")
_NO_STRIDES = Note("warning", "no strides were found")
_NO_STEPS = "no steps were found, so the track stays in place"


@dataclass(frozen=True)
class Choice:
    """The placement and the method for most of the motion. `one_method` says that no other may take over."""

    placement: str
    method: str
    placement_given: bool
    one_method: bool
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, pieces: Sequence[Piece], placement: str, method: str) -> "Choice":
        given = placement != "auto"
        placement, notes = _settled_placement(pieces, placement, method)
        if pieces[0].recording.gyr_radps is None:
            if method not in ("auto", WITHOUT_GYROSCOPE):
                raise InputError(f"method {method} needs a gyroscope, and there is none that works; leave out --method")
            method, notes = WITHOUT_GYROSCOPE, (*notes, *[_TILT_ALONE] * (placement == FREE))
        elif method == "auto" and not given and placement == FREE and all(map(_is_too_faint, pieces)):
            method, notes = "steps", (*notes, _STAYS)
        chosen = DEFAULT_METHODS[placement] if method == "auto" else method
        return cls(placement, chosen, given, given or method != "auto", notes)


def _is_too_faint(piece: Piece) -> bool:
    """A slow logger on someone who sits still drifts by tens of metres, and could not show a gentle ride anyway."""
    return piece.rate_hz < SLOW_LOGGER_HZ and piece.timeline.motion.max() < STIRRING


def _settled_placement(pieces: Sequence[Piece], placement: str, method: str) -> tuple[str, tuple[Note, ...]]:
    served = MODELLED if method == "auto" else METHODS[method].placements
    if placement != "auto":
        if placement not in served:
            raise InputError(f"method {method} does not serve placement {placement}; it serves: {', '.join(served)}")
        return placement, ()
    guess = placement_of(Timeline.joined([piece.timeline for piece in pieces]))
    if guess.placement in served:
        return guess.placement, (Note("assumed", f"placement {guess.placement}: {guess.reason}"),)
    doubt = f"method {method} takes the placement to be {served[0]}, but it looks like {guess.placement}"
    return served[0], (Note("warning", f"{doubt}: {guess.reason}"),)


def follow(piece: Piece, choice: Choice) -> tuple[Estimate, Timeline, list[Stretch]]:
    """One continuous estimate for a piece, and its timeline and stretches, all on the recording's clock."""
    methods = _methods_at_ticks(piece.timeline, choice)
    starts = _starts(methods)
    edges = [0, *np.searchsorted(piece.recording.time_s, piece.timeline.time_s[starts[1:]] - TICK_S / 2), None]
    time_s, joiner = piece.true_time_s if isinstance(piece, Spliced) else piece.recording.time_s, Joiner(len(starts))
    for rows, method in zip(starmap(slice, pairwise(edges)), methods[starts].tolist(), strict=True):
        joiner.add(placed(_estimate(piece if len(starts) == 1 else piece.part(rows), method, choice), time_s[rows]))
    estimate = joiner.whole()
    timeline = on_true_clock(piece, _as_climbed(piece.timeline, estimate.trajectory, methods))
    estimate = without_bridges(piece, estimate)
    return estimate, timeline, _stretches(timeline, methods, *estimate.trajectory.time_s[[0, -1]].tolist())


def merged(by_piece: Sequence[Sequence[Stretch]]) -> tuple[Stretch, ...]:
    """Those that only a gap parts become one."""
    stretches: list[Stretch] = []
    for stretch in chain(*by_piece):
        if stretches and (stretches[-1].placement, stretches[-1].method) == (stretch.placement, stretch.method):
            stretch = replace(stretch, start_s=stretches.pop().start_s)
        stretches.append(stretch)
    return tuple(stretches)


def notes_on_moves(stretches: Sequence[Stretch]) -> Iterator[Note]:
    if len(stretches) > 1:
        told = [f"{one.placement} from {one.start_s - stretches[0].start_s:.0f} s" for one in stretches]
        more = [f"{len(told) - _MOST_MOVES_TOLD} more"] * (len(told) > _MOST_MOVES_TOLD)
        yield Note("assumed", f"the placement changes: {', '.join(told[:_MOST_MOVES_TOLD] + more)}")


def _methods_at_ticks(timeline: Timeline, choice: Choice) -> Strings:
    if choice.one_method:
        return np.full(len(timeline), choice.method)
    places, codes = np.unique(timeline.placement, return_inverse=True)
    methods = np.array([DEFAULT_METHODS[SERVED_BY[place]] for place in places])[codes]
    for start, stop in pairwise([*_starts(methods), len(methods)]):
        if (stop - start) * TICK_S < SHORTEST_S and stop - start < len(methods):
            methods[start:stop] = methods[start - 1 if start else stop]
    return np.asarray(methods)


def _starts(*names: Strings) -> list[int]:
    """The rows at which any of these changes, and the first."""
    return [0, *(np.flatnonzero(np.any([each[1:] != each[:-1] for each in names], axis=0)) + 1).tolist()]


def _estimate(piece: Piece, method: str, choice: Choice) -> Estimate:
    served = METHODS[method].placements
    placement = choice.placement if choice.method == method else placement_of(piece.timeline).placement

    def run(part: Piece) -> Estimate:
        estimate = METHODS[method].load()(part, placement if placement in served else served[0])
        return with_own_error(levelled_if_clipped(part, estimate) if method == "zupt" else estimate, method)

    estimate = in_parts(piece, run, method.startswith(_STEERS)) if METHODS[method].is_local else run(piece)
    totals, notes = dict(estimate.totals), estimate.notes
    if "distance_m" not in totals:
        totals["distance_m"] = float(sum(norms(moves_m).sum() for moves_m in steps_of(estimate.trajectory.pos_m)))
    if method == "steps" and choice.placement_given and choice.placement != FREE and not totals["steps"]:
        notes = (Note("warning", f"{_NO_STEPS}; if no one wears the sensor, try --placement free"), *notes)
    if method == "zupt" and "steps" not in totals and not any("no stance" in note.text for note in notes):
        notes = (*notes, _NO_STRIDES)
    return replace(estimate, totals=totals, notes=notes)


def _as_climbed(timeline: Timeline, track: Trajectory, methods: Strings) -> Timeline:
    """Where the method measures the climb, it has the last word on stairs. A landing belongs to its flights."""
    if track.state is None:
        return timeline
    ticks_s = (timeline.time_s[rows] for rows in blocks(len(timeline), track.state.nbytes // max(len(timeline), 1)))
    state = np.concatenate([track.state.take(np.searchsorted(track.time_s, some_s), mode="clip") for some_s in ticks_s])
    judged = np.isin(methods, _MEASURES_CLIMB) & np.isin(timeline.activity, (*ON_FOOT, UNSURE)) & (state != STILL)
    activity = timeline.activity.copy()
    for way in (STAIRS_UP, STAIRS_DOWN):
        activity[judged & (timeline.activity == way) & (moving_mean(state == way, LANDING_S / TICK_S) < 0.01)] = WALK
    for way in (STAIRS_UP, STAIRS_DOWN):
        activity[judged & (state == way)] = way
    return replace(
        timeline, activity=activity, confidence=np.where(activity == timeline.activity, timeline.confidence, 0.5)
    )


def _stretches(timeline: Timeline, methods: Strings, first_s: float, last_s: float) -> list[Stretch]:
    starts = _starts(timeline.placement, methods)
    edges_s = [first_s, *(timeline.time_s[starts[1:]] - TICK_S / 2).tolist(), last_s]
    rows = zip(pairwise(edges_s), timeline.placement[starts].tolist(), methods[starts].tolist(), strict=True)
    return [Stretch(*span_s, placement, method) for span_s, placement, method in rows]
