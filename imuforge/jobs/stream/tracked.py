"""Each live device as a body of its own."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from imuforge import recon
from imuforge.body.placements import Placement
from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.frames import IDENTITY_WXYZ, compose_one, from_rotvec_one
from imuforge.core.notes import Note
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS
from imuforge.core.sampling import MAX_GAP_S
from imuforge.core.scene import Body, Frame, Stage
from imuforge.core.scene_assembly import GROUP_SEPARATOR, NO_DATA, TRACK_COLORS_RGB
from imuforge.sources.samples import Sample

_USUAL_HEIGHT_M, _FOOT_HEIGHT_M = 0.9, 0.06
_APART_M = 0.3
_COASTING_S = 0.1


class TrackedBodies:
    """`placements` are by the devices' names. Several start side by side, each at the height where it is worn."""

    def __init__(self, placements: Mapping[str, str], height_m: float | None, calibration: PathLike | None) -> None:
        self._trackers = {
            name: recon.LiveTracker(placement, height_m=height_m, calibration=calibration)
            for name, placement in placements.items()
        }
        self._latest: dict[str, tuple[recon.LivePose, Sample]] = {}
        is_alone = len(placements) == 1
        self._prefixes = {name: "" if is_alone else name + GROUP_SEPARATOR for name in placements}
        starts_m = [(0, _APART_M * index, _height_m(place)) for index, place in enumerate(placements.values())]
        self._starts_m = np.array(starts_m) * (not is_alone)
        is_foot = next(iter(self._trackers.values())).placement == "foot"
        self.stage = Stage(
            tuple(
                Body(name, color_rgb=TRACK_COLORS_RGB[i % len(TRACK_COLORS_RGB)]) for i, name in enumerate(placements)
            ),
            tuple(prefix + column for prefix in self._prefixes.values() for column in ACC_COLUMNS + GYR_COLUMNS),
            "live",
            -(_FOOT_HEIGHT_M if is_foot else _USUAL_HEIGHT_M) if is_alone else 0.0,
        )

    def take(self, name: str, sample: Sample) -> None:
        self._latest[name] = self._trackers[name].update(*sample), sample

    def frame(self, time_s: float) -> Frame:
        pos_m, quat_wxyz, states, signals = zip(*(self._at(name, time_s) for name in self._trackers), strict=True)
        return Frame(time_s, np.array(pos_m) + self._starts_m, np.array(quat_wxyz), states, np.concatenate(signals))

    def take_notes(self) -> list[Note]:
        return [
            Note(note.kind, f"{name}: {note.text}") if self._prefixes[name] else note
            for name, tracker in self._trackers.items()
            for note in tracker.take_notes()
        ]

    def _at(self, name: str, time_s: float) -> tuple[Floats, Floats, str, Floats]:
        """Between its own samples a body coasts, so that a slow device moves smoothly beside a fast one."""
        if name not in self._latest:
            return np.zeros(3), np.array(IDENTITY_WXYZ), NO_DATA, np.zeros(6)
        pose, sample = self._latest[name]
        since_s = min(max(time_s - sample.time_s, 0), _COASTING_S)
        quat_wxyz = compose_one(pose.quat_wxyz, from_rotvec_one(sample.gyr_radps * since_s))
        signals = np.concatenate([sample.acc_mps2, sample.gyr_radps])
        state = NO_DATA if time_s - sample.time_s > MAX_GAP_S else pose.state
        return pose.pos_m + pose.vel_mps * since_s, quat_wxyz, state, signals


def _height_m(placement: str) -> float:
    with suppress(InputError):
        return Placement.named(placement).spot.height_m
    return _USUAL_HEIGHT_M
