"""Training data from a user's files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from imuforge import formats
from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.core.windows import Windows
from imuforge.formats.window_sets.shards import holds_shards
from imuforge.recon.speed.signal import RATE_HZ, WINDOW, magnitudes
from imuforge.recon.walking.step_length import USUAL_HEIGHT_M
from imuforge.train.speed.bouts import SpeedExample, bouts_of
from imuforge.train.step_length.known import known_walks


def paired(sources: Sequence[Path], references: Sequence[Path]) -> list[tuple[Path, Path | None]]:
    """Each source with its reference. Windows need none; NAME.imu.csv finds NAME.truth.csv beside it."""
    files = [file for source in sources for file in _files_of(source)]
    recordings = [file for file in files if file.suffix != ".npz" and not file.is_dir()]
    if references and len(references) != len(recordings):
        raise InputError(f"{len(recordings)} recordings have {len(references)} references; give one for each, in order")
    found = dict(zip(recordings, references or [_beside(file) for file in recordings], strict=True))
    return [(file, found.get(file)) for file in files]


def _files_of(source: Path) -> list[Path]:
    if not source.exists():
        raise InputError(f"{source}: no such file or folder; check the path")
    files = sorted(source.glob("*.imu.*")) if source.is_dir() and not holds_shards(source) else [source]
    if not files:
        raise InputError(f"{source}: no recording here; name each NAME.imu.csv, and its reference NAME.truth.csv")
    return files


def _beside(recording: Path) -> Path:
    reference = recording.with_name(recording.name.replace(".imu.", ".truth."))
    if reference == recording or not reference.exists():
        raise InputError(f"{recording}: this has no reference; give its true trajectory with --reference")
    return reference


def read_bouts(
    pairs: Sequence[tuple[Path, Path | None]], height_m: float | None, read_options: Mapping[str, Any]
) -> tuple[list[SpeedExample], list[Note]]:
    """The bouts, and what reading them assumed. Each recording counts as a subject of its own."""
    bouts, notes = [], []
    for source, reference in pairs:
        with about(source):
            if reference is None:
                bouts += _bouts_of_windows(formats.read_windows(source), str(source), height_m)
                continue
            recording = formats.read(source, **read_options)
            notes += [Note(note.kind, f"{source.name}: {note.text}") for note in recording.notes]
            bouts += bouts_of(recording, formats.read_trajectory(reference), str(source), height_m)
    return bouts, notes


def _bouts_of_windows(windows: Windows, name: str, height_m: float | None) -> list[SpeedExample]:
    count = len(windows)
    speed_mps = windows.truth.get("speed_mps")
    if speed_mps is None or speed_mps.shape != (count,) or not np.all((speed_mps >= 0) & (speed_mps < 100)):
        raise InputError("the windows have no usable truth_speed_mps; make them with `imuforge dataset speed`")
    subjects = np.full(count, "") if windows.subjects is None else windows.subjects
    heights_m = windows.truth.get("height_m", np.full(count, height_m or USUAL_HEIGHT_M))
    signals = [magnitudes(windows.recording(row)) for row in range(count)]
    if not count or len(signals[0]) < WINDOW:
        raise InputError(f"the windows must last {WINDOW / RATE_HZ} s or more; make them with `imuforge dataset speed`")
    return [
        SpeedExample(signal, np.full(len(signal) - WINDOW + 1, float(speed)), f"{name}:{subject}", float(height))
        for signal, speed, subject, height in zip(signals, speed_mps, subjects, heights_m, strict=True)
    ]


def known_bouts(folder: Path) -> list[SpeedExample]:
    """Their reference is a straight line, walked at the known pace."""
    bouts = []
    for walk in known_walks(folder):
        time_s = np.linspace(walk.marks_s[0], walk.marks_s[-1], int(np.ptp(walk.marks_s)) + 2)
        line = Trajectory(time_s, np.outer(time_s - time_s[0], [walk.speed_mps, 0, 0]))
        bouts += bouts_of(formats.read(walk.path), line, walk.subject)
    return bouts
