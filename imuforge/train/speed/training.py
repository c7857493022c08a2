"""From bouts to a finished model, for any architecture."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.progress import Progress, no_progress
from imuforge.nets.files import Arrays
from imuforge.recon.speed.classic import speed_per_height
from imuforge.recon.speed.kalman import filtered
from imuforge.recon.speed.model import SpeedModel, check_shape
from imuforge.recon.speed.signal import intensity_mps2
from imuforge.train.speed.bouts import Sampler, SpeedExample, split
from imuforge.train.speed.fit_process import fit_process
from imuforge.train.speed.scores import Scores, kalman_noise, score

SHIPPED_SIZES = {"resnet": (0.125, 1400), "crnn": (0.25, 1400), "hybrid": (0.125, 1400)}
"""The width and the number of training steps of each shipped network. More of either suits the simulator better, and
real people worse."""
FINE_TUNING_STEPS = 300
_LEAST_WINDOWS = 20


@dataclass(frozen=True)
class Recipe:
    """`width` and `steps` default to those of the shipped model. `start` is a model to fine-tune."""

    architecture: str = "hybrid"
    width: float | None = None
    steps: int | None = None
    start: SpeedModel | None = None
    balanced: bool = True
    seed: int = 0
    checkpoints: Path | None = None

    def __post_init__(self) -> None:
        check_shape(self.architecture, 1.0 if self.width is None else self.width)
        if (self.steps is not None and self.steps < 1) or self.seed < 0:
            raise InputError("training takes at least 1 step, and a seed of 0 or more")
        if self.start and (self.start.architecture != self.architecture or self.width not in (None, self.start.width)):
            raise InputError(
                f"the model to fine-tune is {self.start.architecture} of width {self.start.width:g}, and stays so; "
                "leave out --architecture and --width"
            )

    @property
    def size(self) -> tuple[float, int]:
        usual = SHIPPED_SIZES.get(self.architecture, (1.0, 0))
        width, steps = (self.start.width, FINE_TUNING_STEPS) if self.start else usual
        return self.width or width, self.steps or steps


@dataclass(frozen=True, eq=False)
class Trained:
    """The scores are on validation data. `before` is that of the model that was fine-tuned, filtered."""

    model: SpeedModel
    windows: int
    unfiltered: Scores
    filtered: Scores
    before: Scores | None

    def to_dict(self) -> dict[str, Any]:
        slowest, fastest = self.model.speed_range_mps
        return {
            "architecture": self.model.architecture,
            "training_windows": self.windows,
            "slowest_mps": slowest,
            "fastest_mps": fastest,
            "mae_before_mps": self.before and self.before.mae_mps,
            "mae_unfiltered_mps": self.unfiltered.mae_mps,
            **asdict(self.filtered),
        }


def train(bouts: Sequence[SpeedExample], recipe: Recipe, progress: Progress = no_progress) -> Trained:
    rng = np.random.default_rng(recipe.seed)
    training, validation = split(bouts, rng)
    samplers = [Sampler(part, recipe.balanced) for part in (training, validation) if part]
    if len(samplers) < 2 or samplers[0].count < _LEAST_WINDOWS or not samplers[1].count:
        raise InputError("there is too little motion to train and validate on; give 30 s or more of walking")
    start = recipe.start.arrays if recipe.start else None
    if recipe.architecture == "classic":
        arrays = _fit_classic(training)
    elif recipe.architecture == "gp":
        arrays = fit_process(samplers[0], samplers[1], start, rng)
    else:
        from imuforge.train.speed.fit_network import fit_network

        arrays = fit_network(recipe, samplers[0], progress)
    model = _with_ranges(SpeedModel(recipe.architecture, arrays, recipe.size[0], inertial=True), samplers[0], rng)
    estimates = [model.speeds_mps(bout.signal, bout.height_m) for bout in validation]
    model = replace(model, noise=kalman_noise(estimates, [bout.reference_mps for bout in validation]))
    before = scores_of(recipe.start, validation)[1] if recipe.start else None
    return Trained(model, samplers[0].count, *scores_of(model, validation), before)


def scores_of(model: SpeedModel, bouts: Sequence[SpeedExample]) -> tuple[Scores, Scores]:
    """Without the Kalman filter, and with its first stage. The second needs whole recordings."""
    estimates = [model.speeds_mps(bout.signal, bout.height_m) for bout in bouts]
    references = [bout.reference_mps for bout in bouts]
    return score(estimates, references), score([filtered(one, model.noise) for one in estimates], references)


def _fit_classic(bouts: Sequence[SpeedExample]) -> Arrays:
    """K is the median of what each window alone would have made it, so that miscounted steps do not sway it."""
    modelled = np.concatenate([bout.height_m * speed_per_height(bout.signal) for bout in bouts])
    true_mps, stepping = np.concatenate([bout.reference_mps for bout in bouts]), modelled > 0
    if not stepping.any():
        raise InputError("no steps were found in the training data; give recordings of walking or running")
    return {"k": np.array(np.median(true_mps[stepping] / modelled[stepping]))}


def _with_ranges(model: SpeedModel, training: Sampler, rng: np.random.Generator) -> SpeedModel:
    """A fine-tuned model forgets, so it too is trusted only over the data that it saw last."""
    windows, speed_mps = training.draw(10_000, rng)
    speeds, intensities = (np.quantile(v, [0.001, 0.999]).tolist() for v in (speed_mps, intensity_mps2(windows)))
    return replace(model, speed_range_mps=tuple(speeds), intensity_range_mps2=tuple(intensities))
