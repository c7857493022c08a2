"""Training examples from a recording whose segments are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.recording import Recording
from imuforge.core.sampling import gap_free_spans
from imuforge.core.trajectory import Segment, Trajectory
from imuforge.recon.gdsr.anchoring import drift_mps
from imuforge.recon.gdsr.features import WINDOW_STEPS, shape_features, signal_rows
from imuforge.recon.gdsr.fitting import paths_between, polished, traces_of
from imuforge.recon.gdsr.matching import RIVALS
from imuforge.recon.gdsr.rough import STEP_HZ, Rough, rough_of
from imuforge.recon.piece import split_into_pieces
from imuforge.signal.integrals import running_integral
from imuforge.sim.curves.shapes import KINDS, MOST_PARAMETERS, SHAPES

_CUT_WIDTH_S = 0.06
_CUT_SLIP_S = 0.03
"""Segments are cut a little off their true ends, as they will be in use."""
MOST_REFERENCE_GAP_S = 0.15


@dataclass(frozen=True, eq=False)
class Examples:
    """`rows` are signals end to end; `marks` gives each row's (cut, rest, whether a reference covers it).

    The rest have a row a segment. `unit` (N, kinds, parameters) and `misfit` (N, kinds) are the best fits to the true
    curve of each kind in its family; other kinds have a NaN misfit.
    """

    rows: Floats
    marks: Floats
    shapes: Floats
    kinds: Ints
    unit: Floats
    misfit: Floats

    @staticmethod
    def joined(parts: Sequence["Examples"]) -> "Examples":
        return Examples(*(np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])))


@dataclass(frozen=True, eq=False)
class Labelled:
    """A recording, its true path on the same clock, and that path's segments. Time outside them is rest."""

    recording: Recording
    truth: Trajectory
    segments: tuple[Segment, ...]


def examples_of(sources: Sequence[Labelled], rng: np.random.Generator) -> Examples:
    """At least one segment of a library kind must lie within a recording."""
    rows, marks, seen_m, true_m, segments = [], [], [], [], []
    for source in sources:
        for piece in split_into_pieces(source.recording):
            rough = rough_of(piece, "strapdown")
            piece_marks, path_m = _marked(rough, source)
            # Held ends, as in use; they also keep a window from straddling two recordings.
            margin = ((WINDOW_STEPS // 2,) * 2, (0, 0))
            rows.append(np.pad(signal_rows(rough), margin, "edge"))
            marks.append(np.pad(piece_marks, margin))
            inside = [s for s in source.segments if rough.time_s[0] <= s.start_s and s.end_s <= rough.time_s[-1]]
            known = [segment for segment in inside if segment.kind in SHAPES]
            spans_s = np.array([(s.start_s, s.end_s) for s in known]).reshape(-1, 2)
            seen_m += paths_between(rough.time_s, path_m, spans_s + rng.normal(0, _CUT_SLIP_S, spans_s.shape))
            true_m += paths_between(source.truth.time_s, source.truth.pos_m, spans_s)
            segments += known
    kinds = np.array([KINDS.index(segment.kind) for segment in segments])
    shapes = shape_features(traces_of(seen_m))
    return Examples(np.concatenate(rows), np.concatenate(marks), shapes, kinds, *_labels(segments, kinds, true_m))


def _marked(rough: Rough, source: Labelled) -> tuple[Floats, Floats]:
    """Each step's marks, and the path that anchoring on the true cuts gives."""
    time_s, truth_s = rough.time_s, source.truth.time_s
    edges_s = np.array([(segment.start_s, segment.end_s) for segment in source.segments]).ravel()
    covered = np.zeros(len(time_s), bool)
    for span in gap_free_spans(truth_s, MOST_REFERENCE_GAP_S):
        covered |= (time_s >= truth_s[span.start]) & (time_s <= truth_s[span.stop - 1])
    resting = covered & (np.searchsorted(edges_s, time_s) % 2 == 0)
    off_s = np.abs(time_s - edges_s[np.searchsorted((edges_s[1:] + edges_s[:-1]) / 2, time_s)])
    marks = np.column_stack([np.exp(-0.5 * (off_s / _CUT_WIDTH_S) ** 2), resting, covered]).astype(np.float32)
    corners_s = edges_s[1:-1:2][edges_s[1:-1:2] == edges_s[2::2]]
    corners = np.searchsorted(time_s, corners_s[(corners_s > time_s[0]) & (corners_s < time_s[-1])])
    return marks, running_integral(rough.vel_mps - drift_mps(rough, resting, corners), STEP_HZ)


def _labels(segments: Sequence[Segment], kinds: Ints, true_m: Sequence[Floats]) -> tuple[Floats, Floats]:
    traces = traces_of(true_m)
    unit = np.zeros((len(kinds), len(KINDS), MOST_PARAMETERS), np.float32)
    misfit = np.full((len(kinds), len(KINDS)), np.nan, np.float32)
    for index, (kind, shape) in enumerate(SHAPES.items()):
        rows = np.flatnonzero(np.isin(kinds, RIVALS[shape.family]))
        if not len(rows):
            continue
        start = np.zeros((len(rows), len(shape.ranges)))
        own = [
            [segments[row].parameters[name] for name in shape.ranges]
            for row in rows.tolist()
            if segments[row].kind == kind
        ]
        start[kinds[rows] == index] = shape.to_unit(np.reshape(own, (-1, len(shape.ranges))))
        fit = polished(shape, start, traces[rows], reach=1.5, rounds=4)
        unit[rows, index, : len(shape.ranges)] = np.where((kinds[rows] == index)[:, None], start, fit.unit)
        misfit[rows, index] = fit.misfit
    return unit, misfit
