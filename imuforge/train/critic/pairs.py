"""Training the network that tells sensors on one body from sensors that are not. Needs the `learn` extra."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.nets.files import Arrays
from imuforge.nets.twin import Twin
from imuforge.train.critic.corpus import CROP, Take, crops
from imuforge.train.critic.drawing import move_of, through_devices
from imuforge.train.loop import Plan, fit
from imuforge.validate.batch_filters import resampled
from imuforge.validate.critic.network import PLACES
from imuforge.validate.critic.pairs import PAIR_LAYERS, pair_figures

if TYPE_CHECKING:
    import torch
else:
    from imuforge.nets.torch_blocks import torch

_IN_STEP = {"dsads": 0.45, "people": 0.35, "mocap": 0.2}
"""The sources whose sensors share a clock, with their shares of the pairs."""
_DRAWN, _BATCH, _PASSES = 500, 256, 12
_TWINS = {"hand": "wrist", "wrist": "hand", "pocket": "thigh", "thigh": "pocket", "shank": "foot", "foot": "shank"}
"""These are simulated on opposite sides, so each standing in for the other gives every mix of left and right."""
_SPANS = ((125, 50), (125, 50), (110, 50), (140, 50), (95, 38), (55, 22))
"""Samples drawn, and the samples that the critic sees them as: other lengths, and other paces."""


def fit_pairs(takes: Sequence[Take], count: int, seed: int) -> Arrays:
    rng, groups = np.random.default_rng(seed), defaultdict(list)
    for row, take in enumerate(takes):
        if take.source in _IN_STEP:
            groups[take.source, take.together].append(row)
    pairs = np.array([pair for rows in groups.values() for pair in permutations(rows, 2)])
    sources = np.array([takes[row].source for row in pairs[:, 0]])
    chances = sum(share * (sources == name) / max((sources == name).sum(), 1) for name, share in _IN_STEP.items())
    drawn = (rng.choice(pairs, _DRAWN, p=chances / np.sum(chances)) for _ in range(count // _DRAWN + 1))
    figures, apart = map(np.concatenate, zip(*(_lesson(takes, some, rng) for some in drawn), strict=True))

    def loss(network: torch.nn.Module, rng: np.random.Generator) -> torch.Tensor:
        rows = rng.integers(len(apart), size=_BATCH)
        odds = network(torch.from_numpy(figures[rows]))[:, 0]
        return torch.nn.functional.binary_cross_entropy_with_logits(odds, torch.from_numpy(apart[rows]).float())

    torch.manual_seed(seed)
    twin = Twin(PAIR_LAYERS, figures.shape[1])
    fit(twin, loss, Plan(max(_PASSES * count // _BATCH, 10), 4e-3), rng)
    return {f"pairs/{name}": values for name, values in twin.weights("float16").items()}


def _lesson(takes: Sequence[Take], pairs: Ints, rng: np.random.Generator) -> tuple[Floats, Bools]:
    """Half are left as they were. In the rest the second sensor is from another moment, person or activity."""
    keys = np.array([(takes[row].placement, move_of(takes[row])) for row in pairs[:, 1]])
    by_move = np.lexsort(keys.T[::-1] if rng.random() < 0.6 else keys.T[:1])
    pairs, count = pairs[by_move], len(pairs)
    apart, when = rng.random(count) < 0.5, rng.random(count)
    second = np.where(apart & (rng.random(count) < 0.75), np.roll(pairs[:, 1], 1), pairs[:, 1])
    room = np.array([takes[row].signals.shape[1] - CROP + 1 for row in second])
    lagging = (when + rng.normal(0, 0.7, count) / room).clip(0, 1)  # real clocks are a sample or so apart
    span, length = _SPANS[rng.integers(len(_SPANS))]
    sides = (pairs[:, 0], when), (second, np.where(apart, (when + rng.uniform(0.2, 0.8, count)) % 1, lagging))
    seen = [through_devices(resampled(crops(takes, *side)[..., :span], span, length), rng) for side in sides]
    mirror = rng.choice([-1, 1], (count, 1, 1))
    for pieces in seen:
        pieces[:, :3] *= mirror
    alone = rng.random(count) < 0.2
    seen[0][alone, 3:] = seen[1][alone, 3:] = 0
    names = [[takes[row].placement for row in rows] for rows, _ in sides]
    places = np.array([[PLACES.index(_TWINS.get(n, n) if rng.random() < 0.35 else n) for n in row] for row in names]).T
    return pair_figures(seen[0], seen[1], places), apart
