"""MotionSense, split by person, for the validator's benchmarks."""

from collections.abc import Iterator, Sequence

import numpy as np

from imuforge.core.arrays import Floats, Strings
from imuforge.train.validate.build import PocketBout
from imuforge.validate.network import ACTIVITIES


def folds_of(walkers: Sequence[PocketBout]) -> Iterator[tuple[list[PocketBout], list[PocketBout]]]:
    """(known, unseen) for each of 4 folds of people."""
    people = sorted({walker.subject for walker in walkers})
    for unseen in (people[fold::4] for fold in range(4)):
        yield [w for w in walkers if w.subject not in unseen], [w for w in walkers if w.subject in unseen]


def windows_of(walkers: Sequence[PocketBout], each_label: int, length: int = 128) -> tuple[Floats, Strings]:
    """Windows that do not overlap, of the four moving activities, and their labels."""
    windows, labels = [], []
    for index, activity in enumerate(ACTIVITIES[:4]):
        signals = [walker.signals.T for walker in walkers if walker.activity == index]
        every = np.concatenate([x[: len(x) // length * length] for x in signals]).reshape(-1, length, 6)
        windows.append(np.random.default_rng(index).permutation(every)[:each_label])
        labels += [activity] * len(windows[-1])
    return np.concatenate(windows), np.array(labels)
