"""From the simulator and a folder of walks of known length to the model's file."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.progress import Progress, no_progress
from imuforge.nets.files import save_model
from imuforge.nets.runner import Weights
from imuforge.recon.walking.step_length import KIND, step_and_held
from imuforge.train.step_length.examples import real_strides, synthetic_strides
from imuforge.train.step_length.known import KnownWalk, known_walks
from imuforge.train.step_length.network import fit_network


def train_step_length(
    output: PathLike,
    data: PathLike | None = None,
    *,
    people: int = 300,
    steps: int = 3000,
    hold_out: Collection[str] = (),
    seed: int = 0,
    progress: Progress = no_progress,
    checkpoints: Path | None = None,
) -> dict[str, float]:
    """Train on `people` synthetic ones and on the walks in `data`, less the subjects in `hold_out`, who score it."""
    if people < 1 or steps < 10 or seed < 0:
        raise InputError("training takes some people, 10 steps or more, and a seed that is not negative")
    check_output(output, [data])
    walks = [] if data is None else known_walks(data)
    subjects = dict.fromkeys(walk.subject for walk in walks)
    if strangers := set(hold_out) - set(subjects):
        raise InputError(f"there is no subject {min(strangers)!r} to hold out; there are: {', '.join(subjects)}")
    real = [strides for walk in walks if walk.subject not in hold_out for strides in real_strides(walk)]
    made = []
    for person in range(people):
        progress(person, 2 * people)
        made += list(synthetic_strides(person, seed))
    weights = fit_network(made, real, steps, seed, lambda done, total: progress(total + done, 2 * total), checkpoints)
    summary: dict[str, float] = {"real_people": len(subjects) - len(set(hold_out)), "synthetic_people": people}
    save_model(output, KIND, weights, summary | {"steps": steps, "seed": seed})
    return summary | dict(errors_pct([walk for walk in walks if walk.subject in hold_out], weights))


def errors_pct(walks: Sequence[KnownWalk], weights: Weights) -> Iterator[tuple[str, float]]:
    """For each placement, the mean error of a walk's mean step, with and without the gyroscope."""
    for placement in dict.fromkeys(walk.placement for walk in walks):
        each = [one for walk in walks if walk.placement == placement for one in real_strides(walk) if len(one)]
        ratios = np.array([step_and_held(one.features, weights)[0].sum() / one.step_m.sum() for one in each])
        if each:
            yield f"{placement}_error_pct", 100 * float(np.abs(ratios - 1).mean())
