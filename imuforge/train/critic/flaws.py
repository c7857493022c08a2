"""Training the network that tells sound motion from spoilt. Needs the `learn` extra."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.core.progress import Progress, no_progress
from imuforge.nets.files import Arrays
from imuforge.nets.twin import Twin
from imuforge.train.critic.corpus import Take
from imuforge.train.critic.drawing import chances_of, move_of, through_devices, varied
from imuforge.train.critic.spoiling import SPOILERS
from imuforge.train.loop import Plan, fit
from imuforge.validate.batch_filters import rms
from imuforge.validate.critic.network import FLAWS, HEAD, MOVES, PLACES, QUIETEST_MPS2, TRUNK
from imuforge.validate.critic.view import CHANNELS, FIGURES, view_of

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

_DRAWN, _BATCH, _PASSES = 320, 128, 4
_LENGTHS, _LENGTH_SHARES = (51, 38, 22), (0.8, 0.1, 0.1)
_SOUND, _NO_GYRO, _NO_PLACE = 0.42, 0.17, 0.25
"""Shares of the pieces: left sound, shown without the gyroscope, and shown without their placement."""


@dataclass(frozen=True, eq=False)
class Lessons:
    """Pieces of one length as the critic sees them. `flaws` index its outputs, and `moves` marks the right ones."""

    signals: Floats
    figures: Floats
    places: Ints
    flaws: Ints
    moves: Bools


def lessons_of(takes: Sequence[Take], count: int, length: int, rng: np.random.Generator) -> Lessons:
    chances, places = chances_of(takes), np.array([PLACES.index(take.placement) for take in takes])
    moves = np.array([[name.startswith(move_of(take)) for name in MOVES] for take in takes])
    cells = np.unique([f"{take.source} {take.placement} {move_of(take)}" for take in takes], return_inverse=True)[1]
    parts = []
    for _ in range(count // _DRAWN + 1):
        chosen = rng.choice(len(takes), _DRAWN, p=chances)
        chosen = chosen[np.argsort(cells[chosen], kind="stable")]  # so that a piece's neighbour is much like it
        pieces = varied(takes, chosen, length, rng)
        lively = rms(pieces[:, :3] - pieces[:, :3].mean(axis=-1, keepdims=True)) > QUIETEST_MPS2
        pieces, flaws = _spoilt(pieces[lively], rng)
        signals, figures = view_of(pieces)
        right = moves[chosen[lively]] | (flaws > 0)[:, None]
        parts.append((signals.astype(np.float16), figures, places[chosen[lively]], flaws, right))
    return Lessons(*map(np.concatenate, zip(*parts, strict=True)))


def _spoilt(sound: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
    odds = np.array([weight for _, _, weight in SPOILERS])
    ways = np.where(rng.random(len(sound)) < _SOUND, -1, rng.choice(len(odds), len(sound), p=odds / odds.sum()))
    pieces, others, flaws = sound.copy(), np.roll(sound, 1, axis=0), np.zeros(len(sound), int)
    for way, (spoil, flaw, _) in enumerate(SPOILERS):
        if (rows := ways == way).any():
            pieces[rows], flaws[rows] = spoil(sound[rows], others[rows], rng), 1 + FLAWS.index(flaw)
    alone = rng.random(len(sound)) < _NO_GYRO
    unseen = alone & np.isin(flaws, [1 + FLAWS.index(name) for name in ("gyro_scale", "unrelated")])
    pieces[unseen], flaws[unseen] = sound[unseen], 0
    pieces = through_devices(pieces, rng)
    pieces[alone, 3:] = 0
    return pieces, flaws


def fit_critic(
    takes: Sequence[Take], count: int, seed: int, progress: Progress = no_progress, checkpoints: Path | None = None
) -> Arrays:
    """Weights under `trunk/` and `head/`, from `count` drawn pieces."""
    rng = np.random.default_rng(seed)
    pools = [lessons_of(takes, round(count * s), n, rng) for n, s in zip(_LENGTHS, _LENGTH_SHARES, strict=True)]
    torch.manual_seed(seed)
    trunk, head = Twin(TRUNK, CHANNELS), Twin(HEAD, 128 + FIGURES + len(PLACES))

    def loss(_: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        pool = pools[rng.choice(len(pools), p=_LENGTH_SHARES)]
        rows = rng.integers(len(pool.flaws), size=_BATCH)
        where = np.eye(len(PLACES), dtype=np.float32)[pool.places[rows]] * (rng.random((_BATCH, 1)) > _NO_PLACE)
        seen = trunk(torch.from_numpy(pool.signals[rows]).float())
        logits = head(torch.cat([seen, torch.from_numpy(np.hstack([pool.figures[rows], where]))], 1))
        of_flaws, of_moves = logits.split([1 + len(FLAWS), len(MOVES)], 1)
        named = of_moves.log_softmax(1).masked_fill(~torch.from_numpy(pool.moves[rows]), -1e4).logsumexp(1)
        return torch.nn.functional.cross_entropy(of_flaws, torch.from_numpy(pool.flaws[rows])).sub(named.mean())

    plan = Plan(max(_PASSES * count // _BATCH, 10), 6e-3)
    fit(torch.nn.ModuleList([trunk, head]), loss, plan, rng, progress, checkpoints)
    parts = {"trunk": trunk, "head": head}
    return {
        f"{part}/{name}": values for part, twin in parts.items() for name, values in twin.weights("float16").items()
    }
