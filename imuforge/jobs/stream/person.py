"""All the live devices as one person."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS
from imuforge.core.scene import Frame
from imuforge.recon.pose.live import LivePoser
from imuforge.sources.samples import Sample


class LivePerson:
    """`placements` are by the devices' names. The stream carries the signals of the first."""

    def __init__(self, placements: Mapping[str, str], height_m: float | None, calibration: PathLike | None) -> None:
        if "auto" in placements.values():
            raise InputError(
                "a live person needs to know where the device is worn; give --placement, or pocket=ADDRESS"
            )
        self._placements, self._charted, self._signals = placements, next(iter(placements)), np.zeros(6)
        self._poser = LivePoser(list(placements.values()), height_m=height_m, calibration=calibration)
        self.stage = replace(self._poser.stage, signal_names=ACC_COLUMNS + GYR_COLUMNS)

    def take(self, name: str, sample: Sample) -> None:
        self._poser.update(self._placements[name].strip(), *sample)
        if name == self._charted:
            self._signals = np.concatenate([sample.acc_mps2, sample.gyr_radps])

    def frame(self, time_s: float) -> Frame:
        return replace(self._poser.frame(time_s), signals=self._signals)

    def take_notes(self) -> tuple[Note, ...]:
        return self._poser.take_notes()
