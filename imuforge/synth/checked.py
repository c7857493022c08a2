"""Which placements and activities were compared with real people, and with whom."""

from collections.abc import Sequence
from dataclasses import replace

from imuforge.body.activities import activity_named
from imuforge.body.placements import Placement
from imuforge.core.notes import Note
from imuforge.sim.traits import Population, shipped_population

MOCAP = "mocap"
"""The study that had no sensors: it shows how the bones move, but not how a device shakes on them."""
_ADVICE = "try a classifier on real recordings before relying on it"


def people_for(placements: Sequence[str], population: Population | None = None) -> Population | None:
    """For pockets alone, the cohorts that really wore one, if any did.

    A pocket's mounting holds a pattern that is fitted to one study's own strides, and suits other legs badly.
    """
    if {Placement.named(name).kind for name in placements} != {"pocket"}:
        return population
    everyone = population or shipped_population()
    studies = {study for own in everyone.checked.get("pocket", {}).values() for study in own}
    wearers = {study: cohort for study, cohort in everyone.cohorts.items() if study in studies}
    return replace(everyone, cohorts=wearers) if wearers else population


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
