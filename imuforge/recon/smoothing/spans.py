"""Long recordings in overlapping spans, so that memory stays bounded and the sensor's errors may change."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.frames import compose, continuous, heading_rad, inverse
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.recon.joining import turned, turned_columns
from imuforge.recon.north import north_correction_rad
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate

_BLENDED = ("pos_m", "quat_wxyz", "vel_mps", "pos_std_m")


def in_spans(piece: Piece, solve: Callable[[slice], Trajectory], span_s: float, overlap_s: float) -> Estimate:
    """Solve spans of at most `span_s`, fade each into the next, start at the origin, and face north if it is known."""
    samples, overlap = len(piece.recording), round(overlap_s * piece.rate_hz)
    edges = _edges(piece, span_s, overlap_s)
    whole: dict[str, Floats] = {}
    for done, (start, stop) in enumerate(pairwise(edges), 1):
        part = solve(slice(start, stop + overlap))
        if not whole:
            whole = {f: np.zeros((samples, v.shape[1])) for f in _BLENDED if (v := getattr(part, f)) is not None}
        _fade_in(whole, part, start, overlap if start else 0)
        piece.settings.progress(done, len(edges) - 1)
    whole["pos_m"] -= whole["pos_m"][0].copy()
    return _facing_north(piece, Trajectory(piece.recording.time_s, state=None, name="", activity=None, **whole))


def _edges(piece: Piece, span_s: float, overlap_s: float) -> Ints:
    """Where each span starts, and where a next one would. A part of a long stretch has the spans of the whole."""
    rows, overlap = piece.among or range(len(piece.recording)), round(overlap_s * piece.rate_hz)
    count = int(np.ceil(((len(rows) - 1) / piece.rate_hz - overlap_s - 1e-6) / (span_s - overlap_s)))
    inner = np.linspace(0, len(rows) - overlap, max(count, 1) + 1).astype(int)[1:-1] + rows.start
    inner = inner[(inner >= overlap) & (inner <= len(piece.recording) - 2 * overlap)]
    return np.asarray(np.r_[0, inner, len(piece.recording) - overlap])


def _fade_in(whole: dict[str, Floats], part: Trajectory, start: int, overlap: int) -> None:
    shared = slice(start, start + overlap)
    new = {name: getattr(part, name) for name in whole}
    new["quat_wxyz"] = continuous(new["quat_wxyz"])
    if overlap:
        new = turned_columns(new, _mean_turn_rad(new["quat_wxyz"][:overlap], whole["quat_wxyz"][shared]))
        new["pos_m"] += (whole["pos_m"][shared] - new["pos_m"][:overlap]).mean(axis=0)
        new["quat_wxyz"] *= -1 if new["quat_wxyz"][0] @ whole["quat_wxyz"][start] < 0 else 1
    share = np.sin(np.linspace(0, np.pi / 2, overlap))[:, None] ** 2
    for name, values in whole.items():
        values[shared] += share * (new[name][:overlap] - values[shared])
        values[start + overlap : start + len(part)] = new[name][overlap:]
    whole["quat_wxyz"][shared] /= norms(whole["quat_wxyz"][shared])[:, None]


def _mean_turn_rad(quat_wxyz: Floats, onto_wxyz: Floats, extra_rad: Floats | float = 0.0) -> float:
    angles = heading_rad(compose(onto_wxyz, inverse(quat_wxyz))) + extra_rad
    return float(np.angle(np.exp(1j * angles).mean()))


def _facing_north(piece: Piece, track: Trajectory) -> Estimate:
    north_rad = north_correction_rad(piece)
    if north_rad is None or track.quat_wxyz is None:
        return Estimate(track)
    rows = slice(None, None, max(len(track) // 2000, 1))
    angle_rad = _mean_turn_rad(track.quat_wxyz[rows], piece.attitude.quat_wxyz[rows], north_rad[rows])
    return Estimate(turned(track, angle_rad), (Note("assumed", "y is magnetic north"),), faces_north=True)
