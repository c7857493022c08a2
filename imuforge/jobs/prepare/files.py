"""Prepared bouts on disk: a windows file, or a folder with a recording for each bout and an index."""

import re
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from imuforge import formats
from imuforge.core.arrays import repeated
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output, scratch_folder
from imuforge.core.progress import Progress, no_progress
from imuforge.core.stopping import uninterrupted
from imuforge.core.windows import Windows
from imuforge.formats.tables import write_table
from imuforge.jobs.prepare.bouts import Preparation, PreparedBouts, check_windows, prepare


def prepare_files(
    source: PathLike,
    output: PathLike,
    how: Preparation | None = None,
    *,
    window: int | None = None,
    overlap: float = 0.5,
    progress: Progress = no_progress,
    **read_options: Any,
) -> dict[str, Any]:
    """Write windows if `output` has an extension, or else a new folder of bouts. Returns the summary."""
    target = Path(output)
    if target.is_dir() or not target.suffix:
        if window is not None:
            raise InputError(f"{target}: --window needs a file to write, such as {target.name}.npz")
        _check_folder(target)
        prepared = prepare(source, how, progress=progress, **read_options)
        write_bouts(prepared, target)
        return prepared.to_dict() | {"output": target}
    check_windows(window, overlap)
    formats.check_format(Windows, target)
    formats.check_not_input(target, source)
    prepared = prepare(source, how, progress=progress, **read_options)
    windows = prepared.windows(window, overlap)
    formats.write(windows, target)
    shape = {"windows": len(windows), "window_samples": windows.windows.shape[1]}
    return prepared.to_dict() | shape | {"output": target}


def write_bouts(prepared: PreparedBouts, folder: Path) -> None:
    """The folder appears whole or not at all. `bouts.csv` lists what was kept, and what was excluded and why."""
    _check_folder(folder)
    bouts, excluded = prepared.bouts, prepared.excluded
    files = [f"sub_{_safe(b.subject)}_{_safe(b.activity)}_{number:04d}.csv" for number, b in enumerate(bouts, 1)]
    blank = [""] * len(excluded)
    index: dict[str, Any] = {
        "file": files + blank,
        "subject": [bout.subject for bout in bouts] + blank,
        "activity": [bout.activity for bout in bouts] + blank,
        "duration_s": np.array([bout.recording.duration_s for bout in bouts] + [np.nan] * len(excluded)).round(6),
        "source": [item.name for item in bouts] + [item.name for item in excluded],
        "excluded": [""] * len(bouts) + [item.reason for item in excluded],
        "placement": [bout.placement for bout in bouts] + blank,
        "trial": [str(number // (len(prepared.together) or 1) + 1) for number in range(len(bouts))] + blank,
        "split": [prepared.splits.get(bout.subject, "") for bout in bouts] + blank,
    }
    real = folder.resolve()
    with scratch_folder(real.parent) as hidden:
        scratch = hidden / "new"
        scratch.mkdir()
        for bout, file in zip(bouts, files, strict=True):
            formats.write(
                replace(bout.recording, labels=repeated([bout.activity], len(bout.recording))), scratch / file
            )
        write_table(index, scratch / "bouts.csv")
        if folder.is_dir():  # it may be the working folder, or a mount, and so cannot be replaced
            with uninterrupted():
                for written in scratch.iterdir():
                    shutil.move(written, folder)
        else:
            scratch.rename(real)


def _check_folder(folder: Path) -> None:
    if not folder.is_dir():
        check_output(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: this exists and is not an empty folder; name a new one, or remove it")


def _safe(text: str) -> str:
    return re.sub(r"[^\w-]+", "-", text)[:30]
