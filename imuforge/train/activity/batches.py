"""Random cuts of the examples, varied as people, mounts and devices vary."""

from collections.abc import Sequence

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.recon.activity.features import TICK_ROWS, features
from imuforge.recon.activity.network import OUTPUTS, PLACES
from imuforge.train.activity.examples import Example, any_of
from imuforge.train.activity.variety import Cuts

SHARES = {"people": 28, "mocap": 6, "curves": 8, "broad": 4, "dsads": 14, "wisdm2019": 15, "hapt": 13}
SHARES |= {"umafall": 7, "motionsense": 9}
"""Of a batch, by source. Within a source, rare labels are drawn nearly as often as common ones."""
CUT_TICKS = (4, 6, 10, 16, 16, 24, 24)
"""Short cuts teach the network to judge from a window, or from the past alone."""
BATCH_TICKS = 1000
NO_GYROSCOPE, SEAMED = 0.2, 0.1


class Batches:
    def __init__(self, examples: Sequence[Example]) -> None:
        ticks = np.array([len(example.right) for example in examples])
        self._signals = np.concatenate([example.signals for example in examples])
        self._right = np.concatenate([example.right for example in examples])
        self._place = np.repeat([PLACES.index(example.placement) for example in examples], ticks)
        self._stop, self._length = np.repeat(np.cumsum(ticks), ticks), np.repeat(ticks, ticks)
        source = np.repeat([list(SHARES).index(example.source) for example in examples], ticks)
        label = self._right @ 2 ** np.arange(len(OUTPUTS)) * len(PLACES) + self._place
        _, group, counts = np.unique(label * len(SHARES) + source, return_inverse=True, return_counts=True)
        weight = (counts[group] + 300.0) ** -0.6 * ~self._right.all(axis=1) / self._right.sum(axis=1) ** 0.5
        weight *= np.where((self._right == any_of("stairs_up")).all(axis=1), 2, 1)  # the hardest to tell from walking
        weight *= np.array(list(SHARES.values()))[source] / np.bincount(source, weight)[source]
        self._odds = {cut: np.cumsum(weight * (self._length >= cut)) for cut in CUT_TICKS}

    def draw(self, rng: np.random.Generator) -> tuple[Floats, Bools, Bools]:
        """The network's input, the right activities at each tick, and each item's right placements."""
        cut = int(rng.choice(CUT_TICKS))
        count, odds = BATCH_TICKS // cut, self._odds[cut]
        ticks = np.searchsorted(odds, rng.random(count) * odds[-1])
        room = self._length[ticks, None] * TICK_ROWS - 1
        pace = np.minimum(_paces(self._right[ticks], rng), room / (cut * TICK_ROWS))
        rows = self._rows(ticks, pace * np.arange(cut * TICK_ROWS), room, rng)
        right = self._right[rows[:, TICK_ROWS // 2 :: TICK_ROWS].astype(np.intp) // TICK_ROWS]
        signals, late = (self._at(at) for at in (rows, rows + rng.normal(0, 0.25, (count, 1))))
        signals[..., 3:6] = late[..., 3:6]  # the two sensors are seldom in step
        cuts = Cuts(signals, pace, right, self._place[ticks])
        cuts.vary(rng)
        return features(cuts.signals(), rng.random(count) > NO_GYROSCOPE), cuts.right, cuts.places

    def _rows(self, ticks: Ints, steps: Floats, room: Ints, rng: np.random.Generator) -> Floats:
        """Rows about each tick, within its example. Some cuts skip a moment, as where samples were lost."""
        each = (len(ticks), 1)
        skip = np.minimum(rng.uniform(2, 20, each), room - steps[:, -1:]) * (rng.random(each) < SEAMED)
        steps = steps + skip * (steps > steps[:, -1:] * rng.random(each))
        last = self._stop[ticks, None] * TICK_ROWS - 1
        start = ticks[:, None] * TICK_ROWS - steps[:, -1:] * rng.random(each)
        return np.asarray(np.clip(start, last - room, last - steps[:, -1:]) + steps)

    def _at(self, rows: Floats) -> Floats:
        """Cubic, since straight lines between rows would blunt every footfall."""
        below = np.floor(rows).astype(np.intp)
        a, b, c, d = (self._signals.take(below + step, axis=0, mode="clip") for step in (-1, 0, 1, 2))
        t = (rows - below).astype(np.float32)[..., None]
        return np.asarray(b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))))


def _paces(right: Bools, rng: np.random.Generator) -> Floats:
    """How much faster to play each cut. The sets have few who shuffle, and no one who runs."""
    extreme = rng.random(len(right)) < 0.3
    walks, climbs, jogs = (
        extreme & ~(right & ~any_of(names)).any(axis=1) for names in ("walk", "stairs_up stairs_down", "jog")
    )
    slowest = np.select([walks, climbs], [-0.8, -0.5], -0.2)
    return np.exp(rng.uniform(slowest, np.where(jogs, 0.3, 0.15)))[:, None]
