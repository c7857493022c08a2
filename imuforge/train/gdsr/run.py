"""`imuforge train gdsr`, as one call."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.errors import check_range
from imuforge.core.files import PathLike, check_output
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.seeds import generators
from imuforge.core.trajectory import Trajectory
from imuforge.recon.gdsr.networks import SHIPPED
from imuforge.train.gdsr.batches import cut_loss, family_loss, parameter_loss, plan_of
from imuforge.train.gdsr.examples import Examples, examples_of
from imuforge.train.gdsr.modules import load_modules, new_modules
from imuforge.train.gdsr.reference import label_from_reference
from imuforge.train.gdsr.synthetic import synthetic_examples
from imuforge.train.loop import fit

CHAINS = 3000
STEPS = 5000
_OWN_SHARE = 0.5
"""A user's examples are repeated until they weigh this much beside the synthetic ones."""
_MOST_REPEATS = 30


def train_gdsr(
    output: PathLike,
    pairs: Sequence[tuple[Recording, Trajectory]] = (),
    *,
    chains: int = CHAINS,
    steps: int = STEPS,
    from_shipped: bool = False,
    seed: int = 0,
    progress: Progress = no_progress,
    checkpoints: Path | None = None,
) -> dict[str, Any]:
    """Train on `chains` synthetic chains and on any pairs of a recording and its optical reference, and save.

    Each network takes `steps` steps, from random weights or from the shipped ones. Returns what the file's header says.
    """
    check_output(output)
    check_range("the number of chains", chains, 1, 1e5)
    check_range("the number of steps", steps, 1, 1e8)
    (rng,) = generators(seed, 1, purpose=5)
    own = [label_from_reference(*pair) for pair in pairs]

    def stage(index: int) -> Progress:
        return lambda done, total: progress(1000 * index + 1000 * done // total, 4000)

    examples = synthetic_examples(chains, seed, stage(0))
    summary: dict[str, Any] = {"seed": seed, "steps": steps, "synthetic_segments": len(examples.kinds)}
    if own:
        theirs = examples_of(own, rng)
        repeats = int(np.clip(_OWN_SHARE * len(examples.rows) / len(theirs.rows), 1, _MOST_REPEATS))
        examples = Examples.joined([examples, *repeats * [theirs]])
        summary |= {"own_segments": sum(len(source.segments) for source in own), "own_matched": len(theirs.kinds)}
    networks = load_modules(SHIPPED) if from_shipped else new_modules(seed)
    losses = {"cuts": cut_loss, "families": family_loss, "heads": parameter_loss}
    for index, (name, loss) in enumerate(losses.items(), 1):
        network = getattr(networks, name).train()
        summary[f"{name}_loss"] = fit(network, loss(examples), plan_of(steps), rng, stage(index), checkpoints)
    networks.save(output, summary)
    return summary
