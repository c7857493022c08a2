"""Labelled stretches of walking, and random batches of them, varied as people and devices vary."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, Ints
from imuforge.core.recording import Recording
from imuforge.core.sampling import recording_at
from imuforge.recon.piece import Piece
from imuforge.recon.walking.gait import Gait, gait_of
from imuforge.recon.walking.signals import RATE_HZ, TICK_HZ, TICK_ROWS
from imuforge.recon.walking.terrain import CLASSES, MARGIN_ROWS, compressed, waveforms
from imuforge.signal.averages import at_rows, moving_mean

UNKNOWN = -1
WINDOW_TICKS = 3
STRANGE_SHARE = 0.2
HANDLING_TICKS = 4
"""At each end of a real trial, the phone is going into the pocket or out of it."""
_SHARES = np.array([2.0, 1.0, 1.0, 2.5, 2.0, 1.5])
"""Of a batch, by `CLASSES`: synthetic, then real."""


@dataclass(frozen=True, eq=False)
class Example:
    """`labels` index `CLASSES`, one a tick."""

    waves: Floats
    labels: Ints
    real: bool


def real_examples(recording: Recording, activity: str) -> Iterator[Example]:
    """A trial as recorded, and as a logger at 20 Hz with no filter would have seen it."""
    for version in (recording, recording_at(recording, np.arange(recording.time_s[0], recording.time_s[-1], 0.05))):
        gait = gait_of(Piece(version))
        yield Example(waveforms(gait), _trial_labels(gait, activity), real=True)


def _trial_labels(gait: Gait, activity: str) -> Ints:
    """A trial on stairs carries one label throughout, but where it turns sharply it is on a landing."""
    labels = np.zeros(len(gait), int)
    if activity in CLASSES:
        turn_radps = np.abs(moving_mean(gait.turn_radps, TICK_HZ))
        labels = np.select([turn_radps < 0.35, turn_radps > 1.0], [CLASSES.index(activity), 0], UNKNOWN)
    labels[:HANDLING_TICKS] = labels[-HANDLING_TICKS:] = UNKNOWN
    return np.where(gait.moving > 0.5, labels, UNKNOWN)


def batches(examples: Sequence[Example], size: int, rng: np.random.Generator) -> Iterator[tuple[Floats, Ints]]:
    """Endless (size, rows, 6) inputs with their labels."""
    waves = np.concatenate([np.pad(example.waves, [(0, TICK_ROWS - 1), (0, 0)]) for example in examples])
    labels = np.concatenate([example.labels for example in examples])
    group = labels + np.concatenate([np.full(len(e.labels), len(CLASSES) * e.real) for e in examples])
    known = np.flatnonzero(labels != UNKNOWN)
    odds = np.cumsum(_SHARES[group[known]] / np.bincount(group[known])[group[known]])
    half = MARGIN_ROWS + WINDOW_TICKS // 2 * TICK_ROWS
    while True:
        ticks = known[np.searchsorted(odds, rng.random(size) * odds[-1])]
        pace = np.exp(rng.uniform(-0.25, 0.18, (size, 1)))
        rows = TICK_ROWS * (ticks[:, None] + rng.uniform(-0.5, 0.5, (size, 1))) + pace * np.arange(-half, half + 1)
        gyr_rows = rows + rng.normal(0, 0.3, (size, 1))  # the two sensors are seldom in step
        acc, gyr = (at_rows(waves, r.ravel()).reshape(size, -1, 2, 3)[:, :, i] for i, r in enumerate((rows, gyr_rows)))
        strange = (labels[ticks] == 0) & (rng.random(size) < STRANGE_SHARE)
        acc[strange], gyr[strange] = _estranged(acc[strange], gyr[strange], rng)
        yield compressed(_varied(acc * pace[..., None], gyr * pace[..., None], rng)), labels[ticks]


def _estranged(acc: Floats, gyr: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Level steps as no known placement feels them, so that what is unfamiliar, such as a bag, comes out level."""
    count, rows, _ = acc.shape
    cycles = rng.uniform(0.7, 1.1, (count, 1, 1)) * np.arange(rows)[:, None] / RATE_HZ
    swing = np.sin(2 * np.pi * (cycles + rng.random((2, count, 1, 3)))) * rng.random((2, count, 1, 3))
    swing *= rng.random((count, 1, 1)) < 0.5
    mixed = np.roll(gyr, rng.integers(20), axis=1) @ rng.normal(0, 0.5, (count, 3, 3))
    return acc @ (np.eye(3) + rng.normal(0, 0.3, (count, 3, 3))) + 4 * swing[0], mixed + 2.5 * swing[1]


def _varied(acc: Floats, gyr: Floats, rng: np.random.Generator) -> Floats:
    """Another place on the limb, another strength of step, the other leg, an error in `forward`, and noise."""
    each = (len(acc), 1, 1)
    acc = acc + np.cross(np.gradient(gyr, axis=1) * RATE_HZ, rng.normal(0, [0.03, 0.03, 0.06], (len(acc), 1, 3)))
    mirror = np.where(rng.random(each) < 0.5, [1, -1, 1], 1)
    acc, gyr = acc * mirror, gyr * mirror * mirror[..., 1:2]
    waves = np.stack([acc * np.exp(rng.normal(-0.1, 0.2, each)), gyr * np.exp(rng.normal(-0.1, 0.3, each))], axis=2)
    waves *= np.exp(rng.normal(0, 0.15, (len(acc), 1, 2, 3)))
    level = (waves[..., 0] + 1j * waves[..., 1]) * np.exp(
        1j * (rng.normal(0, 0.4, each) + np.pi * (rng.random(each) < 0.1))
    )
    waves[..., 0], waves[..., 1] = level.real, level.imag
    noise = (
        rng.standard_normal(waves.shape, np.float32)
        * waves.std(axis=1, keepdims=True)
        * rng.uniform(0, 0.3, (*each, 1))
    )
    return np.asarray((waves + noise).reshape(len(acc), -1, 6), np.float32)
