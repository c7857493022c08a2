"""From the folder of real data to the model's file. Needs the `learn` extra."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.progress import Progress, no_progress
from imuforge.nets.files import Arrays, save_model
from imuforge.nets.twin import Twin
from imuforge.recon.activity.features import CHANNELS
from imuforge.recon.activity.network import KIND, LAYERS, OUTPUTS, PLACES, POSTURES, by_tick
from imuforge.recon.activity.tilt import TILTS_RAD, angle_rad
from imuforge.train.activity.batches import Batches
from imuforge.train.activity.examples import Example, any_of
from imuforge.train.activity.real import held_out, real_examples
from imuforge.train.activity.synthetic import free_examples, mocap_examples, person_examples
from imuforge.train.loop import Plan, fit

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

PLACEMENT_WEIGHT = 0.5
SMOOTHING = 0.02


def train_activity(
    output: PathLike,
    data: PathLike | None = None,
    *,
    people: int = 160,
    steps: int = 13000,
    hold_out: bool = False,
    seed: int = 0,
    progress: Progress = no_progress,
    checkpoints: Path | None = None,
) -> dict[str, float]:
    """Train on `people` synthetic ones, four free sensors for each, and the real sets in `data`.

    `hold_out` leaves out the real people of `held_out`, so that they can score the model.
    """
    if people < 1 or steps < 10 or seed < 0:
        raise InputError("training takes some people, 10 steps or more, and a seed that is not negative")
    check_output(output, [data])
    examples = [] if data is None else _from_folder(Path(data), seed)
    examples = [example for example in examples if not (hold_out and held_out(example.source, example.person))]
    for person in range(people):
        progress(person, 2 * people)
        examples += [*person_examples(person, seed), *free_examples(person, seed)]
    weights = fitted(examples, steps, seed, lambda done, total: progress(total + done, 2 * total), checkpoints)
    summary = {"hours": round(sum(len(example.right) for example in examples) / 7200, 1), "synthetic_people": people}
    save_model(output, KIND, weights, summary | {"steps": steps, "seed": seed, "hold_out": hold_out})
    return summary


def fitted(
    examples: Sequence[Example], steps: int, seed: int, progress: Progress, checkpoints: Path | None = None
) -> Arrays:
    batches = Batches(examples)
    halved = bool(torch.ops.mkldnn._is_mkldnn_bf16_supported())  # twice as fast where the processor has it

    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        inputs, right, place = map(torch.from_numpy, batches.draw(rng))
        with torch.autocast("cpu", enabled=halved):
            logits = network(inputs.contiguous())
        activity, placement = (part.log_softmax(2) for part in logits.float().split([len(OUTPUTS), len(PLACES)], 2))
        missed = -activity.masked_fill(~right, -1e4).logsumexp(2).mean() - SMOOTHING * activity.mean()
        misplaced = -placement.masked_fill(~place[:, None], -1e4).logsumexp(2).mean() - SMOOTHING * placement.mean()
        return torch.as_tensor(missed + PLACEMENT_WEIGHT * misplaced)

    torch.manual_seed(seed)
    twin = Twin(LAYERS, CHANNELS)
    fit(twin, loss, Plan(steps, 6e-3), np.random.default_rng(seed), progress, checkpoints)
    return twin.weights("float16") | {"tilts": tilt_table(examples)}


def tilt_table(examples: Sequence[Example]) -> Floats:
    """(places, postures, `TILTS_RAD`): how often a sensor leans so far from how it sat in the same person's walk."""
    mounts, counts = defaultdict(list), np.zeros((2, len(PLACES), len(POSTURES), len(TILTS_RAD)))
    for example in examples:
        if example.source in ("people", "dsads", "hapt", "motionsense"):  # in the others it is put on anew each time
            mounts[example.source, example.person, example.placement, example.side].append(example)
    for (source, _, place, _), some in mounts.items():
        up = np.concatenate([by_tick(example.signals[:, 6:]).mean(axis=1) for example in some])
        right = np.concatenate([example.right for example in some])
        walking, *postures = (up[(right == any_of(name)).all(axis=1)] for name in ("walk", *POSTURES))
        for row, ups in zip(counts[int(source == "people"), PLACES.index(place)], postures, strict=True):
            if len(walking) and len(ups):
                near = np.exp(-0.5 * ((angle_rad(ups, walking.mean(axis=0))[:, None] - TILTS_RAD) / 0.12) ** 2)
                row += (near / near.sum(axis=1, keepdims=True)).mean(axis=0)
    shares = (counts / (counts.sum(axis=3, keepdims=True) + 1) * np.array([2, 1])[:, None, None, None]).sum(axis=0)
    shares += 0.1 / len(TILTS_RAD)
    return np.asarray(shares / shares.sum(axis=2, keepdims=True), np.float32)


def _from_folder(data: Path, seed: int) -> list[Example]:
    for name in ("everyday/index.csv", "sessions", "motionsense", "tracks/free", "mocap/library/index.csv"):
        if not (data / name).exists():
            raise InputError(f"{data} has no {name}; give the folder of real data that the manual describes")
    return [*real_examples(data), *mocap_examples(data / "mocap" / "library", seed)]
