"""From a folder of labelled pocket recordings to the model's file."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from imuforge import formats
from imuforge.body.activities import GAITS
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.progress import Progress, no_progress
from imuforge.nets.files import save_model
from imuforge.recon.piece import split_into_pieces
from imuforge.recon.walking.terrain import CLASSES, KIND, Weights, stair_log_odds
from imuforge.train.walking.examples import UNKNOWN, Example, real_examples
from imuforge.train.walking.network import fit_network
from imuforge.train.walking.people import synthetic_examples

SHORTEST_S = 6.0


def train_walking(
    output: PathLike,
    data: PathLike | None = None,
    *,
    people: int = 150,
    steps: int = 5000,
    hold_out: Collection[str] = (),
    seed: int = 0,
    progress: Progress = no_progress,
    checkpoints: Path | None = None,
) -> dict[str, float]:
    """Train on `people` synthetic ones and on the bouts in `data`, less the subjects in `hold_out`, who score it."""
    if people < (data is None) or steps < 10 or seed < 0:
        raise InputError("training takes some people, 10 steps or more, and a seed that is not negative")
    check_output(output, [data])
    by_subject = {} if data is None else _real_examples(data)
    if strangers := set(hold_out) - set(by_subject):
        raise InputError(f"there is no subject {min(strangers)!r} to hold out; there are: {', '.join(by_subject)}")
    examples = [example for subject, some in by_subject.items() if subject not in hold_out for example in some]
    for person in range(people):
        progress(person, 2 * people)
        examples += synthetic_examples(person, seed)
    if not examples:
        raise InputError("every subject is held out; keep some, or add synthetic people")
    weights = fit_network(examples, steps, seed, lambda done, total: progress(total + done, 2 * total), checkpoints)
    summary: dict[str, float] = {"real_people": len(by_subject) - len(set(hold_out)), "synthetic_people": people}
    save_model(output, KIND, weights, summary | {"steps": steps, "seed": seed})
    return summary | _recalls([example for subject in hold_out for example in by_subject[subject]], weights)


def _real_examples(data: PathLike) -> dict[str, list[Example]]:
    by_subject: dict[str, list[Example]] = {}
    for bout in formats.read_bouts(data):
        if bout.activity in GAITS and bout.recording.duration_s >= SHORTEST_S:
            for piece in split_into_pieces(bout.recording):
                if piece.recording.duration_s >= SHORTEST_S:
                    by_subject.setdefault(bout.subject, []).extend(real_examples(piece.recording, bout.activity))
    if not by_subject:
        raise InputError(f"{data}: no bout of {SHORTEST_S:g} s is labelled {', '.join(GAITS)}; give MotionSense")
    return by_subject


def _recalls(examples: Sequence[Example], weights: Weights) -> dict[str, float]:
    """The share of each class's ticks that the network names rightly, before any smoothing."""
    if not examples:
        return {}
    odds = np.concatenate([stair_log_odds(example.waves, weights) for example in examples])
    named, labels = np.pad(odds, [(0, 0), (1, 0)]).argmax(axis=1), np.concatenate([e.labels for e in examples])
    return {f"recall_{CLASSES[k]}": float(np.mean(named[labels == k] == k)) for k in np.unique(labels) if k != UNKNOWN}
