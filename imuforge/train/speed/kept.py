"""Bouts kept beside the checkpoints. They take longer to make than a model to fit, and suit any architecture."""

import hashlib
import zipfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, atomic_path
from imuforge.train.speed.bouts import SpeedExample

_MODELS = ("gait", "step-length")


def kept(
    make: Callable[[], list[SpeedExample]], folder: Path | None, settings: object, sources: Iterable[Path]
) -> list[SpeedExample]:
    """What `make` gives. It runs again once the settings, the sources, imuforge's code or the models it uses change."""
    if folder is None:
        return make()
    file = folder / f"bouts-{_fingerprint(settings, sources)}.npz"
    if file.exists():
        return _load(file)
    bouts = make()
    folder.mkdir(parents=True, exist_ok=True)
    _save(file, bouts)
    return bouts


def _fingerprint(settings: object, sources: Iterable[Path]) -> str:
    files = [*MODELS_DIR.parent.rglob("*.py"), *(MODELS_DIR / f"{name}.safetensors" for name in _MODELS)]
    files += [file for source in sources for file in (source, *source.rglob("*"), source.parent / "index.csv")]
    stamps = [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in sorted(files) if file.is_file()]
    return hashlib.sha256(repr((settings, stamps)).encode()).hexdigest()[:16]


def _save(file: Path, bouts: Sequence[SpeedExample]) -> None:
    with atomic_path(file) as scratch, scratch.open("wb") as stream:
        arrays = (array for bout in bouts for array in (bout.signal, bout.speed_mps))
        np.savez(stream, *arrays, subjects=[b.subject for b in bouts], heights_m=[b.height_m for b in bouts])


def _load(file: Path) -> list[SpeedExample]:
    try:
        with np.load(file) as stored:
            people = enumerate(zip(stored["subjects"].tolist(), stored["heights_m"].tolist(), strict=True))
            return [SpeedExample(stored[f"arr_{2 * n}"], stored[f"arr_{2 * n + 1}"], *person) for n, person in people]
    except (zipfile.BadZipFile, EOFError, KeyError, ValueError) as error:
        raise InputError(f"{file}: this checkpoint is damaged; delete it to start afresh") from error
