"""Where the windows' sensor was worn. Any text is allowed, since a reference may come from anywhere."""

from imuforge.body.placements import Placement
from imuforge.core.errors import InputError

POCKET = Placement.named("pocket")
"""Where the shipped limits and recogniser hold, on either side."""


def worn_at(name: str | None) -> Placement | None:
    """None for a name that is the user's own."""
    try:
        return Placement.named(name or "")
    except InputError:
        return None


def is_pocket(place: Placement | None) -> bool:
    return place is not None and place.kind == POCKET.kind
