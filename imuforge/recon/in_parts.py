"""A method over a stretch of any length: hours at a time, each part with a margin that its neighbour covers too."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from imuforge.core.long_arrays import release
from imuforge.core.notes import Note
from imuforge.recon.joining import Joiner
from imuforge.recon.naming import one_of_each_kind, placed
from imuforge.recon.orientation import parts_in
from imuforge.recon.piece import Piece
from imuforge.recon.result import Estimate
from imuforge.signal.parts import Part

_FADES_IN_A_MARGIN = 8

Method = Callable[[Piece], Estimate]


def in_parts(piece: Piece, method: Method, steers: bool) -> Estimate:
    """What `method(piece)` gives, for a method that needs only the minutes around each moment.

    `steers` says that it follows a magnetometer as it goes. The others turn their whole track to north once.
    """
    parts = parts_in(piece.recording)
    if len(parts) == 1:
        return method(piece)
    joiner, notes, fade = (
        Joiner(len(parts), one_north=not steers),
        list[Note](),
        -(-parts[1].own.start // _FADES_IN_A_MARGIN),
    )

    def add(number: int, part: Part) -> None:
        estimate = _trimmed(method(_share_of(piece, part.rows, number, len(parts))), part, fade)
        notes.extend(placed(estimate, piece.recording.time_s[part.start : part.stop]).notes)
        joiner.add(estimate, shared=2 * fade if number + 1 < len(parts) else 0)

    for number, part in enumerate(parts):
        add(number, part)
    whole = joiner.whole()
    totals = _counted_once(whole, piece, parts, method)
    return replace(whole, notes=one_of_each_kind(notes), totals=totals)


def _share_of(piece: Piece, rows: slice, number: int, count: int) -> Piece:
    """Its progress fills the share of the bar that is part `number`'s."""

    def progress(done: int, total: int) -> None:
        piece.settings.progress(min(100 * number + 100 * done // total, 100 * count), 100 * count)

    part, among = piece.part(rows), range(-rows.start, len(piece.recording) - rows.start)
    share = replace(part, settings=replace(part.settings, progress=progress), among=among)
    return share.knowing(part.attitude, part.timeline)


def _trimmed(estimate: Estimate, part: Part, fade: int) -> Estimate:
    """The margins, where the method had less to go by, are left out but for `fade` rows."""
    track, own = estimate.trajectory, part.own
    start_s, end_s = track.time_s[[own.start, own.stop - 1]]
    segments = tuple(one for one in estimate.segments if start_s <= (one.start_s + one.end_s) / 2 <= end_s)
    return replace(estimate, trajectory=track[max(own.start - fade, 0) : own.stop + fade], segments=segments)


def _counted_once(whole: Estimate, piece: Piece, parts: Sequence[Part], method: Method) -> dict[str, float]:
    """Two parts have both counted what they share. On its own it has their very ends, so it takes those errors away."""
    totals = Counter(whole.totals)
    for before, after in pairwise(parts if totals else ()):
        totals.subtract(method(_share_of(piece, slice(after.rows.start, before.rows.stop), 1, 1)).totals)
        release()
    listed = {"segments": len(whole.segments)} if "segments" in totals else {}
    return {name: max(totals[name], 0.0) for name in whole.totals} | listed
