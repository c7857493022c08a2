"""Real recordings as the fit sees them: pieces of each activity at each placement, study by study."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from imuforge import formats
from imuforge.body.activities import STAIRS, STAIRS_DOWN, STAIRS_UP, coarse_name, usual_name
from imuforge.body.placements import PLACEMENTS, Placement
from imuforge.core.arrays import Floats, Strings, norms
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike
from imuforge.core.notes import OnNote
from imuforge.core.recording import Recording
from imuforge.formats.datasets import natural_order
from imuforge.signal.resampling import resample
from imuforge.signal.windows import cut
from imuforge.sim.mocap.clips import mocap_clip
from imuforge.synth.bodies import from_clip
from imuforge.synth.checked import MOCAP
from imuforge.train.gait.tables import FITTED

PIECE_S = 4.0
_HIGHEST_HZ, _MOCAP_HZ = 50.0, 14.0
_HANDLING_S = 2.0
_PAUSE = 0.35
"""A second with less than this share of its recording's motion."""
_FEWEST_PIECES = 4
_TREADMILL = "_treadmill"
_MOCAP_ACTIVITIES = {"walk": "walk", "walk_slow": "walk", "walk_fast": "walk", "jog": "jog", "run": "jog"}


@dataclass(frozen=True, eq=False)
class Take:
    """One person doing one thing. `speed_mps` is NaN where nobody measured it."""

    study: str
    placement: str
    activity: str
    subject: str
    recording: Recording
    speed_mps: float = np.nan


@dataclass(frozen=True, eq=False)
class Sample:
    """All of a study's pieces (N, T, 6) of one activity at one placement, with a subject and a speed for each.

    `ranges` are where the accelerometer and the gyroscope clip, or infinite.
    """

    study: str
    placement: str
    activity: str
    rate_hz: float
    pieces: Floats
    subjects: Strings
    speeds_mps: Floats
    ranges: Floats

    @property
    def activities(self) -> tuple[str, ...]:
        """What to simulate for it: some studies do not tell up from down."""
        return (STAIRS_UP, STAIRS_DOWN) if self.activity == STAIRS else (self.activity,)


def read_takes(path: PathLike, placement: str = "pocket", on_note: OnNote | None = None) -> list[Take]:
    """One study: labelled recordings, which are at `placement` unless they say otherwise, or motion capture.

    That is a folder whose `index.csv` lists BVH files, with the columns `file`, `subject` and `activity`.
    """
    folder, usual = Path(path).absolute(), Placement.named(placement).kind
    if clips := _indexed_clips(folder / "index.csv"):
        return [take for row in clips for take in _captured(folder / row["file"], row)]
    return [
        Take(
            folder.name + _TREADMILL * bout.activity.endswith(_TREADMILL),
            Placement.named(bout.placement).kind if bout.placement else usual,
            _activity(bout.activity.removesuffix(_TREADMILL)),
            bout.subject,
            bout.recording,
        )
        for bout in formats.read_bouts(path, on_note=on_note)
    ]


def _indexed_clips(index: Path) -> list[dict[str, str]]:
    if not index.is_file():
        return []
    with index.open(encoding="utf-8-sig", errors="replace", newline="") as text:
        rows = list(csv.DictReader(text, restval=""))
    return [row for row in rows if {"subject", "activity"} <= set(row) and ".bvh" in row.get("file", "")]


def _activity(label: str) -> str:
    name = usual_name(label) or label
    return name if name in FITTED else coarse_name(name)


def _captured(file: Path, row: dict[str, str]) -> Iterator[Take]:
    """Sensors bolted to the captured bones, at a rate too low to hold the markers' noise."""
    if row["activity"] in _MOCAP_ACTIVITIES:
        made = from_clip(mocap_clip(file), list(PLACEMENTS), sensor="ideal", realism=0)
        activity, speed_mps = _MOCAP_ACTIVITIES[row["activity"]], float(made.labels["speed_mps"].mean())
        for kind, sensed in made.sensors.items():
            yield Take(MOCAP, kind, activity, row["subject"], resample(sensed.recording, _MOCAP_HZ), speed_mps)


def split(takes: Sequence[Take], every: int) -> tuple[list[Take], list[Take]]:
    """The takes to fit, and those of each study's every so-manyth subject, to test on."""
    subjects = defaultdict(set)
    for take in takes:
        subjects[take.study].add(take.subject)
    kept_back = {study: sorted(own, key=natural_order)[every - 1 :: every] for study, own in subjects.items()}
    fitted, tested = ([t for t in takes if (t.subject in kept_back[t.study]) == back] for back in (False, True))
    return fitted, tested


def samples_of(takes: Iterable[Take], piece_s: float = PIECE_S) -> list[Sample]:
    """Those that are large enough, and of an activity that can be fitted."""
    groups, devices = defaultdict(list), defaultdict(list)
    for take in takes:
        if take.activity in (*FITTED, STAIRS):
            if take.recording.gyr_radps is None:
                raise InputError(f"{take.recording.name}: the fit needs a gyroscope")
            groups[take.study, take.placement, take.activity].append(take)
            devices[take.study, take.placement].append(take.recording)
    ranges = {device: _ranges(recordings) for device, recordings in devices.items()}
    samples = [_sample(group, ranges[key[:2]], piece_s) for key, group in sorted(groups.items())]
    return [sample for sample in samples if len(sample.pieces) >= _FEWEST_PIECES]


def _sample(takes: Sequence[Take], ranges: Floats, piece_s: float) -> Sample:
    first, rate_hz = takes[0], float(round(min(np.median([take.recording.rate_hz for take in takes]), _HIGHEST_HZ)))
    if first.study == MOCAP:  # the clips last a stride or two
        piece_s = min(piece_s, 0.8 * float(np.quantile([take.recording.duration_s for take in takes], 0.25)))
    pieces = [_pieces(take, rate_hz, round(piece_s * rate_hz)) for take in takes]
    subjects, speeds_mps = (
        np.repeat([getattr(take, name) for take in takes], list(map(len, pieces))) for name in ("subject", "speed_mps")
    )
    joined = np.concatenate(pieces)
    return Sample(first.study, first.placement, first.activity, rate_hz, joined, subjects, speeds_mps, ranges)


def _pieces(take: Take, rate_hz: float, length: int) -> Floats:
    """Overlapping pieces, but for the ends, where the device is being handled, and for pauses."""
    recording = take.recording
    if recording.duration_s * rate_hz < length / 2:
        return np.empty((0, length, 6))
    signals = _signals(recording if abs(recording.rate_hz / rate_hz - 1) < 0.02 else resample(recording, rate_hz))
    if len(signals) < length:
        return np.empty((0, length, 6))
    if take.activity == "fall":
        return around_the_knock(signals, length)
    margin = int(min(_HANDLING_S * rate_hz, 0.08 * len(signals), (len(signals) - length) / 2))
    signals, second = signals[margin : len(signals) - margin], min(round(rate_hz), length)
    motion = norms(cut(signals[:, :3], second).std(axis=1))
    steady = cut(motion, length - second + 1, length // 2).min(axis=1) >= _PAUSE * np.quantile(motion, 0.75)
    return np.asarray(cut(signals, length, length // 2)[steady])


def around_the_knock(signals: Floats, length: int) -> Floats:
    """The one piece that has the greatest force in its middle."""
    start = np.clip(norms(signals[:, :3]).argmax() - length // 2, 0, len(signals) - length)
    return signals[None, start : start + length]


def _signals(recording: Recording) -> Floats:
    return np.hstack([recording.acc_mps2, recording.require_gyr()])


def _ranges(recordings: Sequence[Recording]) -> Floats:
    """A sensor that clips reads its greatest value again and again."""
    sizes = np.abs(np.vstack([_signals(recording) for recording in recordings])).reshape(-1, 2, 3).max(axis=2)
    return np.where((sizes > 0.97 * sizes.max(axis=0)).mean(axis=0) > 3e-4, sizes.max(axis=0), np.inf)
