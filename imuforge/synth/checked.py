"""Says which placements and activities were never compared with real people."""

from collections.abc import Sequence

from imuforge.body.activities import activity_named
from imuforge.body.placements import Placement
from imuforge.core.notes import Note
from imuforge.sim.traits import Population, shipped_population

MOCAP = "mocap"
"""The study that had no sensors: it shows how the bones move, but not how a device shakes on them."""
_ADVICE = "try a classifier on real recordings before relying on it"


def notes_on(placements: Sequence[str], activities: Sequence[str], population: Population | None = None) -> list[Note]:
    """Warnings about the combinations for which the population records no real recordings."""
    checked = (population or shipped_population()).checked
    if not checked:
        return [Note("warning", f"this population does not record which real people it was checked against; {_ADVICE}")]
    kinds = dict.fromkeys(Placement.named(name).kind for name in placements)
    names = dict.fromkeys(activity_named(name).name for name in activities)
    notes = []
    for studies, complaint in (
        ([], "never checked against real people"),
        ([MOCAP], "checked against motion capture only"),
    ):
        lacking = {kind: [n for n in names if list(checked.get(kind, {}).get(n, ())) == studies] for kind in kinds}
        if listed := "; ".join(f"{', '.join(own)} at the {kind}" for kind, own in lacking.items() if own):
            notes.append(Note("warning", f"{complaint}: {listed}; {_ADVICE}"))
    return notes
