"""The one training loop. Needs the `learn` extra."""

import hashlib
import json
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import atomic_path
from imuforge.core.progress import Progress, no_progress

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

BatchLoss = Callable[[torch.nn.Module, np.random.Generator], torch.Tensor]
"""Draws a batch and gives its loss. For a run to resume exactly, it must draw from that generator or torch's alone."""
CHECKPOINT_EVERY_S = 30.0


@dataclass(frozen=True)
class Plan:
    """AdamW on one cycle of the learning rate: torch's own, or `shape` from the share done to the share of the peak."""

    steps: int
    peak_rate: float
    shape: Callable[[float], float] | None = None
    clip_norm: float | None = None
    fused: bool = True

    def schedule(self, optimiser: torch.optim.Optimizer) -> torch.optim.lr_scheduler.LRScheduler:
        if shape := self.shape:
            return torch.optim.lr_scheduler.LambdaLR(optimiser, lambda step: float(shape((step + 0.5) / self.steps)))
        return torch.optim.lr_scheduler.OneCycleLR(optimiser, self.peak_rate, total_steps=self.steps)


def fit(
    network: torch.nn.Module,
    loss: BatchLoss,
    plan: Plan,
    rng: np.random.Generator,
    progress: Progress = no_progress,
    checkpoints: Path | None = None,
) -> float:
    """Train in place, in the mode that the network is in, and return the mean loss of the last tenth of the steps.

    With a folder of `checkpoints`, a run that was stopped carries on, and ends with the weights of an unbroken one.
    """
    optimiser = torch.optim.AdamW(network.parameters(), plan.peak_rate, weight_decay=0.05, fused=plan.fused or None)
    schedule = plan.schedule(optimiser)
    parts, file, saved_s = (network, optimiser, schedule), None, time.monotonic()
    losses: list[float] = []
    while len(losses) < plan.steps:
        optimiser.zero_grad()
        value = loss(network, rng)
        value.backward()
        if plan.clip_norm:
            torch.nn.utils.clip_grad_norm_(network.parameters(), plan.clip_norm)
        optimiser.step()
        schedule.step()
        losses.append(value.item())
        if checkpoints and not file:
            file = _file_in(checkpoints, network, plan)
            losses = _restore(file, parts, rng) if file.exists() else losses
        if file and (len(losses) == plan.steps or time.monotonic() - saved_s >= CHECKPOINT_EVERY_S):
            _save(file, parts, rng, losses)
            saved_s = time.monotonic()
        progress(len(losses), plan.steps)
    network.eval()
    return float(np.mean(losses[-max(plan.steps // 10, 1) :]))


def _file_in(folder: Path, network: torch.nn.Module, plan: Plan) -> Path:
    """Named by the weights after one step, so that a run with other data, seed or layers never takes it up."""
    folder.mkdir(parents=True, exist_ok=True)
    state = b"".join(tensor.cpu().numpy().tobytes() for tensor in network.state_dict().values())
    return folder / f"{plan.steps}-{hashlib.sha256(state).hexdigest()[:16]}.pt"


def _save(file: Path, parts: tuple[Any, ...], rng: np.random.Generator, losses: list[float]) -> None:
    states = [part.state_dict() for part in parts]
    with atomic_path(file) as scratch:
        torch.save((states, torch.get_rng_state(), json.dumps(rng.bit_generator.state), losses), scratch)


def _restore(file: Path, parts: tuple[Any, ...], rng: np.random.Generator) -> list[float]:
    try:
        states, torch_state, numpy_state, losses = torch.load(file, weights_only=True)
    except (RuntimeError, EOFError, ValueError, pickle.UnpicklingError) as error:
        raise InputError(f"{file}: this checkpoint is damaged; delete it to start afresh") from error
    for part, state in zip(parts, states, strict=True):
        part.load_state_dict(state)
    torch.set_rng_state(torch_state)
    rng.bit_generator.state = json.loads(numpy_state)
    return list(losses)
