"""The search for both methods, from the data sets to the model file."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.progress import Progress, no_progress
from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.tuning import Tuning
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.train.tuning import free_cases, walking_cases
from imuforge.train.tuning.search import Search


def train_tuning(
    output: PathLike, data: Path | None, *, synthetic: int = 8, seed: int = 0, progress: Progress = no_progress
) -> dict[str, dict[str, Any]]:
    """Returns the `constants`, their `effects` and the `scores`. With no `data`, all tracks are synthetic."""
    if synthetic < 1 or seed < 0:
        raise InputError("it takes at least 1 synthetic track of each kind, and a seed of 0 or more")
    check_output(output)
    motions = list(free_cases.free_cases(data, synthetic, seed))
    walks = list(walking_cases.walking_cases(data, synthetic, seed))
    free = Search(FreeTuning, motions, free_cases.SHARES).run(lambda done, total: progress(done, 2 * total))
    walking = Search(WalkingTuning, walks, walking_cases.SHARES).run(
        lambda done, total: progress(total + done, 2 * total)
    )
    tuning = Tuning(free.constants, walking.constants, free.scores | walking.scores)
    tuning.save(output)
    constants = asdict(tuning.free) | asdict(tuning.walking)
    return {"constants": constants, "effects": free.effects | walking.effects, "scores": tuning.scores}
