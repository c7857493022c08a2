"""`imuforge train pose`, as one call. Needs the `learn` extra."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.files import PathLike
from imuforge.core.frames import from_rotvec, to_matrices
from imuforge.core.progress import Progress, no_progress
from imuforge.nets.files import Arrays, save_model
from imuforge.nets.twin import Twin
from imuforge.recon.pose import networks
from imuforge.recon.pose.networks import MOUNT_TICKS, PARTS
from imuforge.signal.windows import cut
from imuforge.train.loop import Plan, fit
from imuforge.train.pose.examples import WORN, Examples, captured, is_held_out, simulated

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

_WINDOWS, _SEQUENCES, _LENGTH, _WARM_UP = 160, 32, 64, 12
_SLOTS = np.array([PARTS.index(place.limb) for place in WORN])
_LABELS = np.array([networks.mount_label(place) for place in WORN])
_ON_AN_ARM = np.array([part.endswith(("arm", "hand")) for part in PARTS])
_LIKELY = np.array(
    [{"waist": 4, "pocket": 2, "wrist": 2, "thigh": 2, "shank": 2, "chest": 2}.get(p.kind, 1) for p in WORN]
)
_COUNTS = (1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 3, 4, 5, 6, 7, 10, 14, 17)
_SEAT_ERROR_RAD = np.where(_ON_AN_ARM[:, None], (0.15, 0.15, 0.25), (0.06, 0.07, 0.15))
_CARE = np.where(_ON_AN_ARM, 0.5, 1.0) * np.array([2 if part.endswith(("thigh", "shank")) else 1 for part in PARTS])


def train_pose(
    output: PathLike,
    mocap: Sequence[Path] = (),
    *,
    people: int = 200,
    steps: int = 5000,
    seed: int = 0,
    checkpoints: Path | None = None,
    progress: Progress = no_progress,
) -> dict[str, float]:
    """`mocap` are folders of BVH clips. Gives each network's last loss."""
    paths = sorted(
        {path.name: path for folder in mocap for path in folder.glob("*.bvh*") if not is_held_out(path)}.values()
    )
    examples = Examples.joined([*(simulated((seed, person)) for person in range(people)), *captured(paths, seed)])
    return fit_networks(examples, output, steps, seed, checkpoints, progress)


def fit_networks(
    examples: Examples, output: PathLike, steps: int, seed: int, checkpoints: Path | None, progress: Progress
) -> dict[str, float]:
    arrays: Arrays = {}
    losses, examples = {}, Examples.joined([examples, examples.mirrored()])
    for name, loss in (("mount", _mount_loss), ("limbs", _limbs_loss)):
        torch.manual_seed(seed)
        twin, plan = Twin(*networks.NETWORKS[name]), Plan(steps, 0.006, clip_norm=2.0)
        losses[name] = fit(twin, partial(loss, examples), plan, np.random.default_rng(seed), progress, checkpoints)
        arrays |= {f"{name}.{key}": array for key, array in twin.weights("float16").items()}
    save_model(output, networks.KIND, arrays, {})
    return losses


def _roughened(ticks: Floats, rng: np.random.Generator) -> Floats:
    """Ticks (N, T, ..., 3, 3) of other people and real filters: more or less vigour, noise, and an error of tilt."""
    each = (len(ticks), 1, *ticks.shape[2:-1], 1)
    gains = np.exp(rng.standard_normal(each) * np.array([[0], [0.12], [0.2]])).astype(np.float32)
    noise = rng.random((ticks.shape[1], *ticks.shape[2:]), np.float32) - 0.5
    sizes = (rng.random(each) * np.array([[0.02], [0.1], [0.15]])).astype(np.float32)
    return np.asarray(ticks * gains + sizes * noise)


def _mount_loss(examples: Examples, network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
    sensors = rng.choice(len(WORN), _WINDOWS, p=_LIKELY / _LIKELY.sum())
    starts = rng.integers(len(examples.ticks) - MOUNT_TICKS, size=_WINDOWS)
    windows = _roughened(cut(examples.ticks, MOUNT_TICKS)[starts, :, sensors], rng)
    axes = networks.window_axes(windows)
    axes[rng.random(_WINDOWS) < 0.5, :, :2] *= -1
    said = networks.sureness(network(torch.from_numpy(networks.mount_inputs(windows, axes, _LABELS[sensors]))))
    size = torch.as_tensor(said).norm(dim=2) + 1e-3
    agreement = (torch.as_tensor(said) * torch.from_numpy(axes[:, 1:]).float()).sum(2)
    surprise = size - agreement + torch.log((1 - torch.exp(-2 * size)) / size)
    # A few windows are junk, such as those across two clips, and must not teach the rest to be unsure.
    return -torch.logaddexp(-surprise, torch.tensor(-5.0)).mean()


def _limbs_loss(examples: Examples, network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
    starts = rng.integers(_WARM_UP, len(examples.ticks) - _LENGTH - _WARM_UP, size=_SEQUENCES)
    sensors, worn = np.zeros((_SEQUENCES, len(PARTS)), int), np.zeros((_SEQUENCES, len(PARTS)), np.float32)
    for one in range(_SEQUENCES):
        chosen = rng.choice(len(WORN), min(rng.choice(_COUNTS), len(WORN)), replace=False, p=_LIKELY / _LIKELY.sum())
        sensors[one, _SLOTS[chosen]], worn[one, _SLOTS[chosen]] = chosen, 1
    ticks = np.zeros((_SEQUENCES, _LENGTH, len(PARTS), 3, 3), np.float32)
    row, slot = np.nonzero(worn)
    seats = to_matrices(from_rotvec(_SEAT_ERROR_RAD[slot] * rng.standard_normal((len(row), 3)))).astype(np.float32)
    own = cut(examples.ticks, _LENGTH)[starts[row], :, sensors[row, slot]]
    ticks[row, :, slot] = _roughened((own.reshape(len(row), -1, 3) @ seats).reshape(own.shape), rng)
    inputs = networks.limb_inputs(ticks, worn, _as_the_timeline_tells(examples.context, starts, rng))
    said: torch.Tensor = network(torch.from_numpy(inputs))[:, _WARM_UP:]
    axes, height, contacts = (
        torch.from_numpy(cut(values, _LENGTH - _WARM_UP, starts + _WARM_UP))
        for values in (examples.axes, examples.height, examples.contacts)
    )
    misses: torch.Tensor = ((said[..., :-3].reshape(axes.shape) - axes).square().sum((3, 4)) + 1e-3).sqrt()
    planting = torch.nn.functional.binary_cross_entropy_with_logits(said[..., -2:], contacts)
    return (
        (misses * torch.from_numpy(_CARE).float()).mean() + 0.5 * (said[..., -3] - height).abs().mean() + 0.1 * planting
    )


def _as_the_timeline_tells(context: Floats, starts: Ints, rng: np.random.Generator) -> Floats:
    """Early or late, often silent about the activity, and now and then wrong."""
    rows = starts + rng.integers(-_WARM_UP, _WARM_UP, len(starts))
    rows = np.where(rng.random(len(starts)) < 0.04, rng.permutation(rows), rows)
    told = cut(context, _LENGTH, rows)
    told[rng.random(len(starts)) < 0.3, :, 2:] = 0
    return np.asarray(told)
