"""GDSR from end to end."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from imuforge.core.arrays import Floats, Strings
from imuforge.core.notes import Note
from imuforge.core.trajectory import Segment, Trajectory
from imuforge.recon.gdsr.anchoring import drift_mps
from imuforge.recon.gdsr.fitting import Traces, paths_between, traces_of
from imuforge.recon.gdsr.matching import UNMATCHED, Matches, classify, polish, predict
from imuforge.recon.gdsr.networks import load_networks, shipped_networks
from imuforge.recon.gdsr.rough import FRONT_ENDS, Rough, rough_of
from imuforge.recon.gdsr.segmentation import Segmentation, segment
from imuforge.recon.gdsr.splicing import splice
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.signal.integrals import running_integral
from imuforge.sim.curves.chains import REST, labelled
from imuforge.sim.curves.shapes import KINDS

_MOST_UNMATCHED_SHARE = 0.4


def estimate(piece: Piece, placement: str) -> Estimate:
    front_end, model = piece.settings.front_end or FRONT_ENDS[0], piece.settings.model
    networks = shipped_networks() if model is None else load_networks(model)
    rough = rough_of(piece, front_end)
    cuts = segment(rough, networks)
    track = anchored(rough, cuts)
    spans_s = cuts.spans_s(rough)
    segments: tuple[Segment, ...] = ()
    if len(spans_s):
        traces = traces_of(paths_between(track.time_s, track.pos_m, spans_s))
        matches = polish(traces, *predict(traces, classify(traces, networks), networks))
        track = _moved(track, splice(track.time_s, track.pos_m, spans_s, traces, matches))
        segments = tuple(_segments(spans_s, traces, matches))
    track = replace(track, state=_states(track.time_s, segments))
    return Estimate(track, tuple(_notes(front_end, segments)), {"segments": len(segments)}, segments)


def anchored(rough: Rough, cuts: Segmentation) -> Trajectory:
    """The front end's track, less the drift that the cuts reveal."""
    track = rough.track
    if rough.front_end == "smoother":
        # It has weighed rests and bounds already, with a fuller model of the sensor.
        return track
    drift = CubicSpline(rough.time_s, drift_mps(rough, cuts.resting, np.rint(cuts.corners).astype(int)))(track.time_s)
    vel_mps = track.vel_mps - drift
    return Trajectory(
        track.time_s, running_integral(vel_mps, (len(track) - 1) / track.duration_s), track.quat_wxyz, vel_mps
    )


def _moved(track: Trajectory, moves_m: Floats) -> Trajectory:
    assert track.vel_mps is not None
    return replace(
        track, pos_m=track.pos_m + moves_m, vel_mps=track.vel_mps + np.gradient(moves_m, track.time_s, axis=0)
    )


def _segments(spans_s: Floats, traces: Traces, matches: Matches) -> Iterator[Segment]:
    for row, ((start_s, end_s), fitted) in enumerate(zip(spans_s.tolist(), matches.fitted, strict=True)):
        length_m = float(traces.length_m[row])
        if fitted:
            kind, values = KINDS[matches.kinds[row]], matches.parameters[row].tolist()
            yield labelled(start_s, end_s, kind, values, length_m * float(matches.size[row]))
        else:
            yield Segment(start_s, end_s, UNMATCHED, {"length_m": length_m})


def _states(time_s: Floats, segments: tuple[Segment, ...]) -> Strings:
    states = np.full(len(time_s), REST, np.array([*KINDS, UNMATCHED]).dtype)
    for found in segments:
        states[np.searchsorted(time_s, found.start_s) : np.searchsorted(time_s, found.end_s, "right")] = found.kind
    return states


def _notes(front_end: str, segments: tuple[Segment, ...]) -> Iterator[Note]:
    yield Note("assumed", f"the rough trajectory comes from the front end {front_end}")
    moving_s = sum(found.end_s - found.start_s for found in segments)
    unmatched_s = sum(found.end_s - found.start_s for found in segments if found.kind == UNMATCHED)
    if unmatched_s > _MOST_UNMATCHED_SHARE * moving_s:
        share = f"{unmatched_s / moving_s:.0%}"
        yield Note("warning", f"no curve of the library fits {share} of the motion, which keeps its rough shape")
