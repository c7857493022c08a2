"""A recording that gaps have cut into scraps, spliced into one piece that a method can follow at one go.

Each gap gives way to a short bridge, over which the sensor tips from one scrap's tilt to the next one's. The bridges
are taken out of the result, with whatever motion fell in them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.core.frames import compose, inverse, levelling, rotate, to_rotvec
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.sampling import evenly_sampled, recording_at
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.piece import Piece, Settings, usable_spans
from imuforge.recon.result import Estimate
from imuforge.recon.shelf import Shelf
from imuforge.signal.integrals import running_integral
from imuforge.signal.parts import parts_of

SCRAP_S, FEWEST_SCRAPS = 8.0, 6
"""So many in a row, each shorter than this, are spliced. On its own, each would show too little to judge by."""
BRIDGE_S = 0.2
_ADDS_UP = ("steps", "walking_s", "distance_m")
_SPLICED = Note("assumed", "where gaps come thick and fast, the motion is taken to go on across them as it was")


@dataclass(frozen=True, eq=False)
class Spliced(Piece):
    """`true_time_s` is when each sample was taken, and `kept` is false on the bridges."""

    true_time_s: Floats = field(kw_only=True)
    kept: Bools = field(kw_only=True)


def pieces_of(recording: Recording, settings: Settings) -> list[Piece]:
    """As `split_into_pieces`, but with runs of scraps spliced."""
    time_s, pieces, shelf = recording.time_s, list[Piece](), Shelf()
    for short, run in groupby(usable_spans(recording), lambda s: time_s[s.stop - 1] - time_s[s.start] < SCRAP_S):
        spans = list(run)
        if short and len(spans) >= FEWEST_SCRAPS:
            pieces += [_spliced(recording, some, settings, shelf) for some in _by_part(spans)]
            continue
        for span in spans:
            even = evenly_sampled(own := recording if span == slice(0, len(recording)) else recording[span])
            pieces.append(Piece(own if even is own else _shelved(even, shelf), settings))
    return pieces


def on_true_clock(piece: Piece, timeline: Timeline) -> Timeline:
    if not isinstance(piece, Spliced):
        return timeline
    kept_s = piece.recording.time_s[piece.kept]
    rows = np.minimum(np.searchsorted(kept_s, timeline.time_s), len(kept_s) - 1)
    return replace(timeline, time_s=piece.true_time_s[piece.kept][rows])


def without_bridges(piece: Piece, estimate: Estimate) -> Estimate:
    if not isinstance(piece, Spliced):
        return estimate
    track, seen = estimate.trajectory, piece.kept & np.roll(piece.kept, 1)
    pos_m = np.cumsum(np.diff(track.pos_m, axis=0, prepend=track.pos_m[:1]) * seen[:, None], axis=0)
    track = replace(track[piece.kept], time_s=piece.true_time_s[piece.kept], pos_m=pos_m[piece.kept])
    totals = {name: value * (seen.mean() if name in _ADDS_UP else 1) for name, value in estimate.totals.items()}
    totals |= {"steps": float(np.rint(totals["steps"]))} if "steps" in totals else {}
    ends_s = [np.interp([s.start_s, s.end_s], piece.recording.time_s, piece.true_time_s) for s in estimate.segments]
    segments = tuple(replace(s, start_s=a, end_s=b) for s, (a, b) in zip(estimate.segments, ends_s, strict=True))
    return replace(estimate, trajectory=track, totals=totals, segments=segments, notes=(*estimate.notes, _SPLICED))


def _by_part(spans: Sequence[slice]) -> Iterator[Sequence[slice]]:
    """Hours of scraps are spliced a part's worth at a time."""
    rows_before = np.cumsum([0, *(span.stop - span.start for span in spans)])
    for part in parts_of(int(rows_before[-1]), 0):
        if some := spans[slice(*np.searchsorted(rows_before, [part.start, part.stop]))]:
            yield some


def _shelved(recording: Recording, shelf: Shelf) -> Recording:
    channels = {
        name: getattr(recording, name) for name in ("time_s", "acc_mps2", "gyr_radps", "mag_ut", "pressure_hpa")
    }
    kept = {name: shelf.put(values) for name, values in channels.items() if values is not None}
    return replace(recording, **kept)  # type: ignore[arg-type]


def _spliced(recording: Recording, spans: Sequence[slice], settings: Settings, shelf: Shelf) -> Spliced:
    rate_hz, ends_s = recording.rate_hz, recording.time_s[[[span.start, span.stop - 1] for span in spans]]
    counts, bridge = np.rint(np.diff(ends_s)[:, 0] * rate_hz).astype(int) + 1, max(round(BRIDGE_S * rate_hz), 1)
    firsts = np.cumsum(counts + bridge) - counts - bridge
    ends = np.column_stack([firsts, firsts + counts - 1])
    rows = np.arange(ends[-1, 1] + 1)
    true_time_s, bridges = np.interp(rows, ends.ravel(), ends_s.ravel()), ends[:-1, 1:] + 1 + np.arange(bridge)
    whole = recording_at(replace(recording[spans[0].start : spans[-1].stop], labels=None), true_time_s)
    if whole.gyr_radps is not None:
        whole.acc_mps2[bridges], whole.gyr_radps[bridges] = _bridges(whole, ends, bridge, rate_hz)
    whole = _shelved(replace(whole, time_s=ends_s[0, 0] + rows / rate_hz), shelf)
    return Spliced(whole, settings, true_time_s=shelf.put(true_time_s), kept=~np.isin(rows, bridges))


def _bridges(whole: Recording, ends: Ints, length: int, rate_hz: float) -> tuple[Floats, Floats]:
    """The readings that carry the tilt and the velocity at each scrap's end into those at the next one's start."""
    import vqf

    acc, gyr, quat = whole.acc_mps2, whole.require_gyr(), np.tile([1.0, 0, 0, 0], (len(whole), 1))
    for first, last in ends.tolist():
        rows = slice(first, last + 1)
        quat[rows] = vqf.offlineVQF(gyr[rows], acc[rows], None, 1 / rate_hz)["quat6D"]
    vel_mps = running_integral(rotate(quat, acc) - [0, 0, GRAVITY_MPS2], rate_hz)
    usual_mps = np.diff(running_integral(vel_mps, 1.0)[ends], axis=1) / np.diff(ends)[..., None]
    own_mps = rotate(inverse(quat[ends]), vel_mps[ends] - usual_mps)  # at both ends, in the sensor's axes
    left, up = quat[ends[:-1, 1]], rotate(inverse(quat[ends[1:, 0]]), np.array([0.0, 0.0, 1.0]))
    reached = compose(levelling(rotate(left, up)), left)
    span_s = length / rate_hz
    push = (rotate(reached, own_mps[1:, 0]) - rotate(left, own_mps[:-1, 1])) / span_s + [0, 0, GRAVITY_MPS2]
    before, after = (rotate(inverse(end), push)[:, None] for end in (left, reached))
    turn_rad = to_rotvec(compose(inverse(left), reached)) - (gyr[ends[:-1, 1]] + gyr[ends[1:, 0]]) / (2 * rate_hz)
    return before + (after - before) * ((np.arange(length) + 0.5) / length)[:, None], turn_rad[:, None] / span_s
