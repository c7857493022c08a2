"""What a method is given: one evenly sampled, gap-free stretch of a recording, and the user's settings."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from imuforge.core.arrays import Floats, set_fields
from imuforge.core.errors import InputError, check_choice
from imuforge.core.files import PathLike
from imuforge.core.frames import rotate
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.sampling import MAX_GAP_S, evenly_sampled, gap_free_spans
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.activity.smoothing import Evidence, smoothed
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.orientation import FILTERS, Attitude, attitude_in_parts, estimate_attitude
from imuforge.recon.rest_bias import RestBias
from imuforge.recon.tilt_only import tilt_from_gravity

MIN_PIECE_S = 0.2
MIN_PIECE_SAMPLES = 5


@dataclass(frozen=True)
class Settings:
    """The options of `reconstruct`, which documents them. Each method reads those that concern it."""

    orientation: str = "vqf"
    use_magnetometer: bool = True
    height_m: float | None = None
    calibration: PathLike | None = None
    model: PathLike | None = None
    kalman: bool = True
    front_end: str | None = None
    progress: Progress = no_progress

    def __post_init__(self) -> None:
        check_choice(self.orientation, FILTERS, "orientation filter")
        if self.height_m is not None and not 0.5 <= self.height_m <= 2.6:
            raise InputError(f"a body height of {self.height_m} is not in metres; give one between 0.5 and 2.6")


@dataclass(frozen=True, eq=False)
class Piece:
    """Orientation and the timeline are worked out once, on first use, and shared by all who ask.

    Where this is a part of a long stretch, `among` has all the rows of that, counted from this one's first.
    `cut_from` is the piece that a part was taken from.
    """

    recording: Recording
    settings: Settings = field(default_factory=Settings)
    among: range | None = None
    cut_from: "Piece | None" = None

    @property
    def rate_hz(self) -> float:
        return self.recording.rate_hz

    @cached_property
    def attitude(self) -> Attitude:
        """From the accelerometer and the gyroscope alone: heading starts anywhere and drifts slowly."""
        if self.recording.gyr_radps is None:
            return attitude_in_parts(self.recording, tilt_from_gravity)
        return estimate_attitude(self.recording, self.settings.orientation)

    @cached_property
    def acc_world_mps2(self) -> Floats:
        """Acceleration in the axes of `attitude`, with standard gravity taken away."""
        acc = rotate(self.attitude.quat_wxyz, self.recording.acc_mps2)
        acc[:, 2] -= GRAVITY_MPS2
        return acc

    @cached_property
    def rest_bias(self) -> RestBias:
        """A rest serves every part, however far away."""
        return RestBias.of(self.recording) if self.cut_from is None else self.cut_from.rest_bias

    @cached_property
    def timeline(self) -> Timeline:
        return smoothed(Evidence.of(self.recording, self.attitude.quat_wxyz))

    def knowing(self, attitude: Attitude, timeline: Timeline) -> Self:
        """A copy that takes these as given."""
        piece = replace(self)
        set_fields(piece, attitude=attitude, timeline=timeline)
        return piece

    def part(self, rows: slice) -> "Piece":
        """Some of the samples, with what the whole piece has shown about them."""
        recording, ticks_s = self.recording[rows], self.timeline.time_s
        attitude = Attitude(self.attitude.quat_wxyz[rows], self.attitude.gyr_bias_radps[rows])
        timeline = self.timeline[slice(*np.searchsorted(ticks_s, recording.time_s[[0, -1]]))]
        return Piece(recording, self.settings, cut_from=self).knowing(attitude, timeline)


def split_into_pieces(recording: Recording, settings: Settings | None = None) -> list[Piece]:
    """The stretches between long gaps that are long enough to work on, each on an even clock."""
    return [Piece(evenly_sampled(recording[span]), settings or Settings()) for span in usable_spans(recording)]


def usable_spans(recording: Recording) -> list[slice]:
    time_s = recording.time_s
    spans = [
        span
        for span in gap_free_spans(time_s)
        if span.stop - span.start >= MIN_PIECE_SAMPLES and time_s[span.stop - 1] - time_s[span.start] >= MIN_PIECE_S
    ]
    if not spans:
        raise InputError(
            f"{len(recording)} samples over {recording.duration_s:.3g} s are too few: it takes {MIN_PIECE_SAMPLES} "
            f"samples and {MIN_PIECE_S} s with no gap over {MAX_GAP_S} s; check the unit of time, or record for longer"
        )
    return spans
