"""GDSR from end to end."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline, CubicSpline

from imuforge.core.arrays import Bools, Floats, Strings
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Segment, Trajectory
from imuforge.recon.gdsr.anchoring import drift_mps, travel_m
from imuforge.recon.gdsr.drift import Drift
from imuforge.recon.gdsr.fitting import Traces, paths_between, traces_of
from imuforge.recon.gdsr.gaps import gaps_of
from imuforge.recon.gdsr.matching import UNMATCHED, Matches, classify, polish, predict
from imuforge.recon.gdsr.networks import Networks, load_networks, shipped_networks
from imuforge.recon.gdsr.rests import at_rests
from imuforge.recon.gdsr.rough import FRONT_ENDS, Rough, rough_of
from imuforge.recon.gdsr.segmentation import Segmentation, segment
from imuforge.recon.gdsr.support import supported
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.signal.integrals import running_integral
from imuforge.sim.curves.chains import REST, labelled
from imuforge.sim.curves.shapes import KINDS

_MOST_UNMATCHED_SHARE = 0.4
_ROUNDS = 2
"""Curves are matched again once the drift is out, since it can make one kind look like another."""
_ANCHORED_ERROR_M = 0.1
_ERROR_LIMITS_M = (1e-3, 10.0)


@dataclass(frozen=True)
class WeighedSegment(Segment):
    """`kept` says that the signals support the curve, so that it corrected the track. Otherwise it only describes."""

    kept: bool = False


def estimate(piece: Piece, placement: str) -> Estimate:
    front_end, model = piece.settings.front_end or FRONT_ENDS[0], piece.settings.model
    networks = shipped_networks() if model is None else load_networks(model)
    rough = rough_of(piece, front_end)
    track, segments = along_curves(rough, segment(rough, networks), networks)
    track = replace(track, state=_states(track.time_s, segments))
    totals = {"segments": len(segments), "kept_segments": sum(found.kept for found in segments)}
    return Estimate(track, tuple(_notes(rough, segments)), totals, segments)


def along_curves(rough: Rough, cuts: Segmentation, networks: Networks) -> tuple[Trajectory, tuple[WeighedSegment, ...]]:
    """The rough track less the drift that its rests and its kept curves reveal, and its segments."""
    start, spans_s = anchored(rough, cuts), cuts.spans_s(rough)
    if not len(spans_s):
        return start, ()
    drift = Drift(rough.time_s[0], rough.time_s[-1], _error_size_m(start, rough.time_s[~cuts.resting]))
    rests = at_rests(drift, start, rough, cuts.resting)
    error = drift.given(rests)
    for _ in range(_ROUNDS):
        track = _less(start, error)
        traces = traces_of(paths_between(track.time_s, track.pos_m, spans_s))
        matches = polish(traces, *predict(traces, classify(traces, networks), networks))
        kept, curves = supported(drift, [gap.before(error) for gap in gaps_of(track, spans_s, traces, matches)])
        error = drift.given([*rests, *curves])
        if not kept.any():
            break
    # The smoother has weighed the rests already. With no curve to add, a second weighing hurts as often as it helps.
    adds_nothing = rough.front_end == "smoother" and not kept.any()
    return start if adds_nothing else _less(start, error), tuple(_segments(spans_s, traces, matches, kept))


def anchored(rough: Rough, cuts: Segmentation) -> Trajectory:
    """The front end's track, less the drift that the cuts reveal."""
    track = rough.track
    if rough.front_end == "smoother":
        # It has weighed rests and bounds already, with a fuller model of the sensor.
        return track
    stops = rough, cuts.resting, np.rint(cuts.corners).astype(int)
    vel_mps = track.vel_mps - CubicSpline(rough.time_s, drift_mps(*stops, travel_m(*stops)))(track.time_s)
    return Trajectory(
        track.time_s, running_integral(vel_mps, (len(track) - 1) / track.duration_s), track.quat_wxyz, vel_mps
    )


def _error_size_m(track: Trajectory, moving_s: Floats) -> Floats:
    """On each axis, by the front end's own account where it gives one."""
    if track.pos_std_m is None:
        return np.full(3, _ANCHORED_ERROR_M)
    spread_m = interpolate(moving_s, track.time_s, track.pos_std_m)
    return np.asarray(np.sqrt(np.mean(spread_m**2, axis=0)).clip(*_ERROR_LIMITS_M))


def _less(track: Trajectory, error: BSpline) -> Trajectory:
    assert track.vel_mps is not None
    error_m = error(track.time_s)
    return replace(track, pos_m=track.pos_m - error_m + error_m[0], vel_mps=track.vel_mps - error(track.time_s, 1))


def _segments(spans_s: Floats, traces: Traces, matches: Matches, kept: Bools) -> Iterator[WeighedSegment]:
    for row, ((start_s, end_s), named) in enumerate(zip(spans_s.tolist(), matches.fitted | kept, strict=True)):
        length_m = float(traces.length_m[row])
        if named:
            kind, values = KINDS[matches.kinds[row]], matches.parameters[row].tolist()
            curve = labelled(start_s, end_s, kind, values, length_m * float(matches.size[row]))
            yield WeighedSegment(**vars(curve), kept=bool(kept[row]))
        else:
            yield WeighedSegment(start_s, end_s, UNMATCHED, {"length_m": length_m})


def _states(time_s: Floats, segments: tuple[Segment, ...]) -> Strings:
    states = np.full(len(time_s), REST, np.array([*KINDS, UNMATCHED]).dtype)
    for found in segments:
        states[np.searchsorted(time_s, found.start_s) : np.searchsorted(time_s, found.end_s, "right")] = found.kind
    return states


def _notes(rough: Rough, segments: tuple[WeighedSegment, ...]) -> Iterator[Note]:
    yield Note("assumed", f"the rough trajectory comes from the front end {rough.front_end}")
    if rough.front_end == "smoother":
        # The others warn of the drift that anchoring takes out.
        yield from rough.notes
    if not all(found.kept for found in segments):
        yield Note("assumed", "curves that the signals do not support only describe the track, and did not move it")
    moving_s = sum(found.end_s - found.start_s for found in segments)
    unmatched_s = sum(found.end_s - found.start_s for found in segments if found.kind == UNMATCHED)
    if unmatched_s > _MOST_UNMATCHED_SHARE * moving_s:
        share = f"{unmatched_s / moving_s:.0%}"
        yield Note("warning", f"no curve of the library fits {share} of the motion, which keeps its rough shape")
