"""Synthetic people, for the placements and the slow walks that the real trials lack."""

from collections.abc import Iterator

import numpy as np

from imuforge.body.activities import JOG, STAIRS_DOWN, STAIRS_UP, WALK
from imuforge.recon.piece import Piece
from imuforge.recon.walking.gait import gait_of
from imuforge.recon.walking.signals import TICK_HZ, reduced
from imuforge.recon.walking.terrain import waveforms
from imuforge.signal.averages import moving_mean
from imuforge.sim.people import gait_clip
from imuforge.sim.route import Bout
from imuforge.synth import Synthetic, from_clip
from imuforge.train.walking.examples import UNKNOWN, Example

PLACEMENTS = ("pocket", "hand", "waist", "left_wrist", "chest")


def synthetic_examples(person: int, seed: int) -> Iterator[Example]:
    """One person on one route, with a sensor at each placement."""
    rng = np.random.default_rng([seed, person])
    route = [
        Bout(WALK, 7, rng.uniform(0.5, 1.1)),
        Bout(STAIRS_UP, 9),
        Bout(WALK, 7, rng.uniform(1.0, 1.8)),
        Bout(STAIRS_DOWN, 9),
        Bout(JOG, 5),
    ]
    hold = str(rng.choice(["swing", "flat", "upright"]))
    clip = gait_clip(route, hold=hold, turns_per_minute=4, seed=[seed, person])
    made = from_clip(clip, PLACEMENTS, rate_hz=float(rng.choice([20, 50])), seed=[seed, person])
    return map(_labelled, made.sensors.values())


def _labelled(made: Synthetic) -> Example:
    """By how the sensor really climbs, so that landings count as level."""
    piece = Piece(made.recording)
    gait = gait_of(piece)
    climb_mps = np.gradient(gait.rhythm.at_ticks(reduced(piece, made.truth.pos_m[:, 2]))) * TICK_HZ
    level = moving_mean(np.abs(climb_mps), 3) < 0.07
    labels = np.select([gait.moving < 0.5, climb_mps < -0.17, climb_mps > 0.15, level], [UNKNOWN, 1, 2, 0], UNKNOWN)
    return Example(waveforms(gait), labels, real=False)
