"""From samples to footfalls: stillness, rhythm, and what each step measured."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.frames import heading_between
from imuforge.recon.pdr3d.extrema import HOP, RATE_HZ, WINDOW, Beat, BeatFinder

ACC, GYR, QUAT = slice(0, 3), slice(3, 6), slice(6, 10)
"""The columns of a sample: world acceleration less gravity, angular rate in sensor axes, and attitude."""
LONGEST_STEP_S = 1.15
STILL_WINDOW_S = 0.64
STILL_ACC_MPS2 = 0.2
STILL_GYR_RADPS = 0.15
_KEPT = 448
_SWINGING_RAD = 0.085


@dataclass(frozen=True, eq=False)
class Footfall:
    """One step, from peak to peak. `beats` are the three that span its stride, and `samples` that stride's rows.

    Everything is measured over a stride, because a sensor on one side feels the left and right steps differently.
    `before_mps` is the integral of acceleration from the first sample of all up to the stride.
    """

    start_s: float
    end_s: float
    beats: tuple[Beat, Beat, Beat]
    samples: Floats
    before_mps: Floats

    @property
    def stride_s(self) -> Floats:
        return np.array([beat.peak_row / RATE_HZ for beat in self.beats[::2]])

    @property
    def middle_s(self) -> float:
        return (self.beats[0].peak_row + self.beats[2].peak_row) / (2 * RATE_HZ)

    @property
    def cadence_hz(self) -> float:
        return 2 * RATE_HZ / len(self.samples)

    @property
    def peak_mps2(self) -> float:
        return (self.beats[1].peak_mps2 + self.beats[2].peak_mps2) / 2

    @property
    def valley_mps2(self) -> float:
        return (self.beats[1].valley_mps2 + self.beats[2].valley_mps2) / 2

    @cached_property
    def vel_mps(self) -> Floats:
        """The stride's mean velocity by integration. It drifts, so only its changes tell anything."""
        count = len(self.samples)
        return np.asarray(self.before_mps + np.arange(count, 0, -1) @ self.samples[:, ACC] / (count * RATE_HZ))

    @cached_property
    def bounce_mps(self) -> Floats:
        """For each sample, vertical velocity about its mean over the stride."""
        return centred(np.cumsum(centred(self.samples[:, 2]))) / RATE_HZ

    @cached_property
    def turn_radps(self) -> float:
        """About the vertical. A limb is in the same pose at both ends of a stride, so its swing does not count."""
        turn_rad = heading_between(self.samples[-1, QUAT], self.samples[0, QUAT])
        return math.remainder(turn_rad, math.tau) * self.cadence_hz / 2

    @cached_property
    def swing_rad2(self) -> Floats:
        """For each sample, the square of how far the sensor is tilted from its mean pose over the stride."""
        w, x, y, z = self.samples[:, QUAT].T
        up = np.array([x * z - w * y, y * z + w * x, 0.5 - x * x - y * y])
        return np.asarray(4 * np.sum((up - up.mean(axis=1, keepdims=True)) ** 2, axis=0))

    @property
    def swinging(self) -> bool:
        return bool(self.swing_rad2.mean() > _SWINGING_RAD**2)


class FootfallFinder:
    """Takes blocks of `HOP` samples at `RATE_HZ`. It takes three beats in a row to tell a walk from a bump."""

    def __init__(self) -> None:
        self.still = True
        self.vel_mps: Floats = np.zeros(3)
        self._recent = np.zeros((_KEPT, 10))
        self._end_row = 0
        self._finder = BeatFinder()
        self._run: list[Beat] = []

    def push(self, block: Floats) -> list[Footfall]:
        self._recent = np.concatenate([self._recent[HOP:], block])
        self._end_row += HOP
        self.vel_mps = self.vel_mps + block[:, ACC].sum(axis=0) / RATE_HZ
        spread = self._recent[-min(round(STILL_WINDOW_S * RATE_HZ), self._end_row) :, :6].var(axis=0)
        self.still = bool(spread[ACC].sum() < STILL_ACC_MPS2**2 and spread[GYR].sum() < STILL_GYR_RADPS**2)
        beats = self._finder.find(self._recent[-WINDOW:, 2], self._end_row)
        return [footfall for beat in beats for footfall in self._footfalls(beat)]

    def _footfalls(self, beat: Beat) -> list[Footfall]:
        longest = LONGEST_STEP_S * RATE_HZ
        if self._run and beat.peak_row - self._run[-1].peak_row > longest:
            self._run = []
        if self.still or beat.peak_row < 0 or self._end_row - beat.peak_row > _KEPT - 2 * longest:
            return []
        self._run = [*self._run[-3:], beat]
        if len(self._run) < 3:
            return []
        first, middle, last = self._run[-3:]
        offset = _KEPT - self._end_row
        samples = self._recent[first.peak_row + offset : last.peak_row + offset]
        before_mps = self.vel_mps - self._recent[first.peak_row + offset :, ACC].sum(axis=0) / RATE_HZ
        rows = [middle.peak_row, last.peak_row]
        if len(self._run) == 3:  # the walk has only now shown itself, so its first two steps are owed
            rows = [max(2 * first.peak_row - middle.peak_row, 0), first.peak_row, *rows]
        beats = (first, middle, last)
        return [Footfall(a / RATE_HZ, b / RATE_HZ, beats, samples, before_mps) for a, b in pairwise(rows) if a < b]


def centred(values: Floats) -> Floats:
    return np.asarray(values - values.sum(axis=0) / len(values))


def rms(values: Floats) -> float:
    return float(np.sqrt(np.vdot(values, values) / len(values)))
