"""Saves samples as they come, so that the file is whole at any moment."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, atomic_path, check_output
from imuforge.core.notes import Note, OnNote
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS, MAG_COLUMNS
from imuforge.sources.samples import Batch, Sample

_GYR_CELLS = slice(4, 7)


def record_paths(path: PathLike, names: Sequence[str]) -> dict[str, Path]:
    """A file for each device. A live recording cannot be made again, so none is ever replaced."""
    given = check_output(path)
    if given.suffix.lower() != ".csv":
        raise InputError(f"{given}: only a .csv can be saved as it comes; use imuforge convert afterwards")
    paths = {name: given.with_stem(f"{given.stem}_{name}") if len(names) > 1 else given for name in names}
    for each in paths.values():
        if check_output(each).exists() and each.stat().st_size:
            raise InputError(f"{each}: it exists, and a recording is never replaced; give another name")
    return paths


class Recorder:
    """Whole lines go to the system at once, with no buffer of ours to lose. The file appears with its first sample."""

    def __init__(self, path: Path, on_note: OnNote) -> None:
        self.path, self._on_note = path, on_note
        self.rows = 0
        self._has_mag = self._has_failed = False
        self._session, self._session_row = "", 0

    def add(self, batch: Batch) -> None:
        if batch.session != self._session:
            self._session, self._session_row = batch.session, self.rows
        header = []
        if not self.rows:
            self._has_mag = any(sample.mag_ut is not None for sample in batch.samples)
            header = [",".join(("time_s", *ACC_COLUMNS, *GYR_COLUMNS, *MAG_COLUMNS * self._has_mag)) + "\n"]
        with self._surviving():
            if batch.gyr_revision != 1 and self.rows:
                self._revise(batch.gyr_revision)
            self._append("".join(header + [self._line(sample) for sample in batch.samples]).encode())
            self.rows += len(batch.samples)

    def _line(self, sample: Sample) -> str:
        field = sample.mag_ut.tolist() if self._has_mag and sample.mag_ut is not None else []
        cells = [f"{value:.8g}" for value in (*sample.acc_mps2.tolist(), *sample.gyr_radps.tolist(), *field)]
        return f"{sample.time_s:.6f},{','.join(cells)}{',,,' * (self._has_mag and not field)}\n"

    def _append(self, data: bytes) -> None:
        with self.path.open("ab", buffering=0) as file:
            size = file.tell() if file.seekable() else 0
            if file.write(data) != len(data):
                file.truncate(size)
                raise OSError("the disk is full")

    def _revise(self, factor: float) -> None:
        with atomic_path(self.path) as scratch, self.path.open() as old, scratch.open("w", newline="\n") as new:
            for row, line in enumerate(old, -1):
                cells = line.rstrip("\n").split(",")
                if row >= self._session_row:
                    cells[_GYR_CELLS] = [f"{float(cell) * factor:.8g}" for cell in cells[_GYR_CELLS]]
                new.write(",".join(cells) + "\n")

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """A full disk does not end the stream, and saving goes on when there is room."""
        try:
            yield
        except (OSError, InputError) as error:
            if not self._has_failed:
                self._on_note(Note("warning", f"{self.path}: samples are not being saved ({error})"))
            self._has_failed = True
        else:
            self._has_failed = False
