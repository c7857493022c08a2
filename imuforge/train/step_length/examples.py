"""Strides whose length is known, as the network sees them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from imuforge import formats
from imuforge.core.arrays import Bools, Floats, norms, set_fields
from imuforge.core.recording import Recording
from imuforge.recon.piece import Piece, split_into_pieces
from imuforge.recon.tilt_only import rates_of_radps, tilt_from_gravity
from imuforge.recon.walking.gait import Gait, gait_of
from imuforge.recon.walking.signals import RATE_HZ, TICK_HZ, reduced
from imuforge.recon.walking.stride_features import stride_features
from imuforge.train.step_length.known import KnownWalk
from imuforge.train.step_length.people import HELD, worn_by

_SLOWEST_MPS = 0.08


@dataclass(frozen=True, eq=False)
class Strides:
    """A row a tick. `step_m` is the length that makes the steps as they were counted give the true speed."""

    features: Floats
    step_m: Floats
    running: Floats
    held: Bools

    def __len__(self) -> int:
        return len(self.step_m)

    @classmethod
    def of(cls, gait: Gait, has_gyroscope: bool, speed_mps: Floats, held: bool) -> Self:
        rows = (gait.moving > 0.3) & (speed_mps > _SLOWEST_MPS)
        step_m = speed_mps[rows] / (gait.moving * gait.cadence_hz)[rows]
        return cls(stride_features(gait, has_gyroscope)[rows], step_m, gait.running[rows], np.full(len(step_m), held))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def synthetic_strides(person: int, seed: int) -> Iterator[Strides]:
    """Every third sensor has no gyroscope. Nor has the one on a foot, which otherwise has a better method."""
    for number, (placement, made) in enumerate(worn_by(person, seed), person):
        has_gyroscope = number % 3 > 0 and placement != "foot"
        piece = _piece(made.recording, has_gyroscope)
        gait = gait_of(piece)
        vel_mps = np.gradient(reduced(piece, made.truth.pos_m[:, :2]), axis=0) * RATE_HZ
        yield Strides.of(gait, has_gyroscope, norms(gait.rhythm.at_ticks(vel_mps)), placement == HELD)


def real_strides(walk: KnownWalk) -> Iterator[Strides]:
    """With the gyroscope and without. The pace must be even, as on a treadmill."""
    for recording in (piece.recording for piece in split_into_pieces(formats.read(walk.path))):
        for has_gyroscope in dict.fromkeys([recording.gyr_radps is not None, False]):
            gait = gait_of(_piece(recording, has_gyroscope))
            time_s = recording.time_s[0] + np.arange(len(gait)) / TICK_HZ
            timed = (time_s >= walk.marks_s[0]) & (time_s <= walk.marks_s[-1])
            yield Strides.of(gait, has_gyroscope, walk.speed_mps * timed, walk.placement == "hand")


def _piece(recording: Recording, has_gyroscope: bool) -> Piece:
    """As `steps` sees it, but for the timeline, which the gait does not need."""
    if has_gyroscope:
        return Piece(recording)
    attitude = tilt_from_gravity(recording)
    piece = Piece(replace(recording, gyr_radps=rates_of_radps(attitude.quat_wxyz, recording.rate_hz)))
    set_fields(piece, attitude=attitude)
    return piece
