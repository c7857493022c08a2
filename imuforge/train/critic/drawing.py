"""Random pieces of the corpus, as other people and other devices would have given them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.units import GRAVITY_MPS2
from imuforge.train.critic.corpus import CROP, Take, crops
from imuforge.train.validate.variety import sampled
from imuforge.validate.batch_filters import RATE_HZ, band, differenced, resampled
from imuforge.validate.critic.network import MOVES
from imuforge.validate.critic.view import VIEW_HZ
from imuforge.validate.strapdown import strap_down

_SOURCE_WEIGHTS = {"people": 0.28, "mocap": 0.08, "umafall": 0.25, "hapt": 1.2}
"""Of each placement of a source, against 1 for the others."""
_ALIKE = {"run": "jog", "walk_treadmill": "walk", "walk_treadmill_incline": "walk", "cycle_recumbent": "cycle"}
_OTHER_WEIGHT = 2.5
"""All that is not a named move, against 1 for each that is."""


def move_of(take: Take) -> str:
    """One of `MOVES`, "stairs", or "" where it is not known."""
    name = _ALIKE.get(take.activity, take.activity)
    return name if name in (*MOVES, "stairs", "") else "other"


def chances_of(takes: Sequence[Take]) -> Floats:
    """Each source and placement gets its weight, shared evenly among its moves, however long they were recorded."""
    keys = [(take.source, take.placement, move_of(take)) for take in takes]
    counts, weights = Counter(keys), {"other": _OTHER_WEIGHT, "stairs": 1.5}
    totals: Counter[tuple[str, str]] = Counter()
    for source, place, move in counts:
        totals[source, place] += round(2 * weights.get(move, 1))
    chances = [_SOURCE_WEIGHTS.get(k[0], 1) * weights.get(k[2], 1) / totals[k[:2]] / counts[k] for k in keys]
    return np.asarray(np.array(chances) / sum(chances))


def varied(takes: Sequence[Take], chosen: Ints, length: int, rng: np.random.Generator) -> Floats:
    """`length` samples at the critic's rate from each chosen take, at another pace and vigour, and from another spot
    on the limb. The two sensors still describe one motion."""
    count, pace = len(chosen), float(np.exp(rng.uniform(-0.17, 0.14)))
    span = min(round(length * pace * RATE_HZ / VIEW_HZ), CROP)
    source = crops(takes, chosen, rng.random(count))[..., :span]
    pieces = resampled(source, span, length)
    aliased = rng.random(count) < 0.2
    pieces[aliased] = sampled(source[aliased], (np.arange(length) + 0.5) * span / length - 0.5)
    acc, gyr = pieces[:, :3], pieces[:, 3:] * pace
    gravity = _gravity(acc, gyr)
    acc = gravity + (acc - gravity) * pace**2 * np.exp(rng.normal(0, 0.1, (count, 1, 1)))
    arm_m = rng.normal(0, 0.025, (count, 3, 1))
    twist = band(differenced(gyr, VIEW_HZ, 1), 0, 7, VIEW_HZ)
    acc += np.cross(twist, arm_m, axis=1) + np.cross(gyr, np.cross(gyr, arm_m, axis=1), axis=1)
    mirror = rng.choice([-1, 1], (count, 1, 1))  # the other side of the body
    return np.concatenate([mirror * acc, gyr], axis=1).astype(np.float32)


def through_devices(pieces: Floats, rng: np.random.Generator) -> Floats:
    """With offsets, scale errors, a narrow range, a filter, noise, and a small delay between the sensors."""
    count = len(pieces)
    made = pieces * rng.normal(1, np.repeat([0.012, 0.02], 3)[:, None], (count, 6, 1))
    made += rng.normal(size=(count, 6, 1)) * np.repeat([0.1, 0.008], 3)[:, None] * rng.exponential(1, (count, 1, 1))
    lag_s = rng.normal(0, 0.015, (count, 1, 1))
    made[:, 3:] += lag_s * band(differenced(made[:, 3:], VIEW_HZ, 1), 0, 7, VIEW_HZ)
    narrow = rng.random(count) < 0.15
    made[narrow, :3] = made[narrow, :3].clip(-2 * GRAVITY_MPS2, 2 * GRAVITY_MPS2)
    filtered = rng.random(count) < 0.25
    made[filtered] = band(made[filtered], 0, rng.choice([5, 6.5, 8, 10]), VIEW_HZ)
    unlike = rng.random(count) < 0.15  # two chips need not have one filter
    made[unlike, 3:] = band(made[unlike, 3:], 0, rng.choice([5, 7, 9]), VIEW_HZ)
    noise = rng.normal(size=made.shape) * np.repeat([0.025, 0.004], 3)[:, None] * rng.exponential(1, (count, 1, 1))
    return np.asarray(made + noise, np.float32)


def _gravity(acc: Floats, gyr: Floats) -> Floats:
    motion = strap_down(acc, gyr, VIEW_HZ)
    return motion.gravity_mps2[:, None, None] * motion.up_sensor
