"""Where the sensor was carried and what its bearer did, told from the signal."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from imuforge.body.placements import FREE, PLACEMENTS, Placement
from imuforge.core.errors import InputError, check_choice
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.recon.activity.network import PLACES
from imuforge.recon.activity.smoothing import STIRRING, Evidence, smoothed
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.methods import MODELLED
from imuforge.recon.orientation import Attitude
from imuforge.recon.piece import Piece, Settings
from imuforge.recon.shelf import Shelf
from imuforge.recon.splicing import on_true_clock, pieces_of

SERVED_BY = {place: place if place in MODELLED else PLACEMENTS[place].moves_like for place in PLACES}


@dataclass(frozen=True)
class PlacementGuess:
    placement: str
    reason: str


def modelled_as(name: str, among: Sequence[str] = MODELLED) -> tuple[str, list[Note]]:
    """Which of `among` serves a placement in any of its spellings, and a note if that is another. "auto" stays."""
    with suppress(InputError):
        place = Placement.named(str(name))
        if place.kind in among:
            return place.kind, []
        if (like := place.spot.moves_like) in among:
            return like, [Note("assumed", f"placement {place.name} has no models of its own, and is taken as {like}")]
    others = [kind for kind, spot in PLACEMENTS.items() if spot.moves_like in among and kind not in among]
    return check_choice(name, ("auto", *among, *others), "placement"), []


def place_named(name: str) -> str | None:
    """Which of the network's places a placement is, in any of its spellings. None for "auto"."""
    with suppress(InputError):
        place = Placement.named(str(name))
        return place.kind if place.kind in PLACES else place.spot.moves_like
    return None if modelled_as(name)[0] == "auto" else FREE


def detect_activities(recording: Recording, placement: str = "auto") -> Timeline:
    """What the person does and where the sensor is, twice a second. `placement` is as for `reconstruct`."""
    return timeline_of(with_timelines(pieces_of(recording, Settings()), place_named(placement)))


def timeline_of(pieces: Sequence[Piece]) -> Timeline:
    return Timeline.joined([on_true_clock(piece, piece.timeline) for piece in pieces])


def detect_placement(recording: Recording) -> PlacementGuess:
    """The likeliest of free, hand, pocket, waist and foot over the whole recording, and why."""
    return placement_of(detect_activities(recording))


def with_timelines(pieces: Sequence[Piece], place: str | None) -> list[Piece]:
    """The pieces are judged together, since a gap seldom moves the sensor."""
    shelf, attitudes, edges = Shelf(), list[Attitude](), [0]

    def seen() -> Iterator[Evidence]:
        for piece in pieces:
            found = replace(piece).attitude  # of a copy, so that only the shelf keeps it
            found = Attitude(shelf.put(found.quat_wxyz), shelf.put(found.gyr_bias_radps))
            evidence = Evidence.of(piece.recording, found.quat_wxyz)
            attitudes.append(found)
            edges.append(edges[-1] + len(evidence.time_s))
            yield evidence

    whole = smoothed(Evidence.joined(seen()), place)
    return [
        p.knowing(found, whole[slice(*rows)]) for p, found, rows in zip(pieces, attitudes, pairwise(edges), strict=True)
    ]


def placement_of(timeline: Timeline) -> PlacementGuess:
    """The placement with models of its own that serves most of the motion."""
    places, codes = np.unique(timeline.placement, return_inverse=True)
    served = np.array([SERVED_BY[place] for place in places])
    motion = np.bincount(codes, timeline.motion + timeline.travel + 1e-3)
    best = max(served.tolist(), key=lambda name: motion[served == name].sum())
    if best == FREE and timeline.motion.max() < STIRRING:
        return PlacementGuess(FREE, "the sensor hardly moves")
    likeliest, share = places[np.argmax(motion * (served == best))], motion[served == best].sum() / motion.sum()
    return PlacementGuess(best, f"{moves_like(likeliest)}, for {share:.0%} of the moving time")


def moves_like(place: str) -> str:
    where = f"{'in' if place in ('hand', 'pocket') else 'on'} the {place}"
    return f"it moves like a sensor {'that nobody wears' if place == FREE else where}"
