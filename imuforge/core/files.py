"""Writing files so that nothing is lost, and NumPy archives that are safe to open."""

import hashlib
import math
import os
import re
import shutil
import sys
import tempfile
import uuid
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.errors import InputError, about, refusing
from imuforge.core.long_arrays import read_npy, write_npy
from imuforge.core.replacing import is_read_only, is_stream, put_in_place
from imuforge.core.stopping import uninterrupted

PathLike = str | os.PathLike[str]
MAX_UNPACKED_BYTES = 8 * 2**30
MODELS_DIR = Path(__file__).resolve().parent.parent / "models"
SCRATCH_NAME = re.compile(r"\.[0-9a-f]{12}\.part(\.\w+)*")
"""What a write leaves behind if the process is killed outright."""

_PRIVATE = 0o777 if os.name == "nt" else 0o700  # on Windows, a file would take the folder's privacy with it
_ZIP_ENTRY = b"PK\x01\x02"
_unfinished: set[Path] = set()


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Path:
    """Refuse, before any work is done, an output that cannot be written or that would replace an input."""
    target = Path(path)
    try:
        _check_writable(target)
    except OSError as error:
        raise InputError(f"{target}: cannot write ({error.strerror}); write elsewhere") from error
    for source in inputs:
        if source is not None and target.exists() and Path(source).exists() and target.samefile(source):
            raise InputError(f"{target}: this is also an input; write to another name")
    return target


def _check_writable(target: Path) -> None:
    if target.is_dir():
        raise InputError(f"{target}: this is a folder; give the name of a file")
    if is_stream(target):
        return
    if target.exists():
        if not target.is_file():
            raise InputError(f"{target}: this is not a regular file; write to another name")
        if is_read_only(target):
            raise InputError(f"{target}: this file is read-only; make it writable, or write to another name")
        return
    file = Path(os.path.realpath(target)) if target.is_symlink() else target
    if file.is_symlink():
        raise InputError(f"{target}: this link leads in a circle; remove it, or write to another name")
    if not file.parent.is_dir():
        raise InputError(f"{target}: the folder {file.parent} does not exist; create it, or write elsewhere")
    if not os.access(file.parent, os.W_OK):
        raise InputError(f"{target}: the folder {file.parent} is read-only; write elsewhere")


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """A scratch path with the name of `path`, that takes its place only if the block succeeds."""
    target = check_output(path)
    beside = Path(os.path.realpath(target)).parent
    if is_stream(target) or not os.access(beside, os.W_OK):
        beside = Path(tempfile.gettempdir())
    try:
        with scratch_folder(beside) as folder:
            yield folder / target.name
            put_in_place(folder / target.name, target)
    except OSError as error:
        if isinstance(error, BrokenPipeError) and is_stream(target):
            raise  # its reader has had enough
        cause = error.strerror or error
        raise InputError(f"{target}: cannot write ({cause}); check the free space and the permissions") from error


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder that no other user can look into, and that is gone after the block."""
    folder = parent / f".{uuid.uuid4().hex[:12]}.part"
    try:
        _unfinished.add(folder)
        folder.mkdir(_PRIVATE)
        yield folder
    finally:
        with uninterrupted():
            shutil.rmtree(folder, ignore_errors=True)
            _unfinished.discard(folder)


def discard_unfinished() -> None:
    """Remove what is being written, in a process that is about to end without unwinding, as a worker does."""
    for folder in list(_unfinished):
        shutil.rmtree(folder, ignore_errors=True)


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def write_text(path: PathLike, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def save_npz(path: PathLike, arrays: Mapping[str, NDArray[Any]], *, compress: bool = False) -> None:
    """Like `np.savez`, but atomic, and with no dates inside, so that equal arrays give equal bytes."""
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, values in arrays.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.create_system = 3
            entry.compress_type = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
            with archive.open(entry, "w", force_zip64=True) as member:
                write_npy(member, np.asanyarray(values))


def load_npz(path: PathLike, only: Collection[str] | None = None) -> dict[str, NDArray[Any]]:
    """The arrays of an `.npz`, without pickle, with their checksums verified and within the limit on unpacked size."""
    with _archive(path) as archive:
        entries = {name: entry for name, entry in _arrays_in(archive).items() if only is None or name in only}
        if sum(entry.file_size for entry in entries.values()) > MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to over {MAX_UNPACKED_BYTES >> 30} GiB")
        return {name: _read_member(archive, entry) for name, entry in entries.items()}


def npz_names(path: PathLike) -> set[str]:
    with _archive(path) as archive:
        return set(_arrays_in(archive))


def npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], int]:
    """The shape of the array that follows, and its size in bytes."""
    major, _ = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects")
    if min(shape, default=0) < 0 or max(shape, default=0) > MAX_UNPACKED_BYTES or not dtype.itemsize:
        raise ValueError(f"no array has the shape {shape} and the type {dtype}")
    return shape, math.prod(shape) * dtype.itemsize


@contextmanager
def _archive(path: PathLike) -> Iterator[zipfile.ZipFile]:
    remedy = "copy it again, or save it with numpy.savez, as arrays of numbers or strings"
    with about(path):
        try:
            Path(path).open("rb").close()
        except OSError as error:
            raise InputError(f"cannot read ({error.strerror}); check the path") from error
        with refusing("not a usable .npz", remedy), zipfile.ZipFile(path) as archive:
            yield archive


def _arrays_in(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The list of members has no checksum, and damage to it would drop an array, such as the labels, unseen."""
    for entry in archive.infolist():
        archive.open(entry).close()  # compares its name with the member's own
        if _ZIP_ENTRY in entry.comment + entry.extra:
            raise ValueError("its list of arrays is damaged")
    return {entry.filename[:-4]: entry for entry in archive.infolist() if entry.filename.endswith(".npy")}


def _read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> NDArray[Any]:
    """zipfile verifies a member only on reaching its end, so the array must fill it."""
    with archive.open(entry) as member:
        if npy_header(member)[1] != entry.file_size - member.tell():
            raise ValueError(f"{entry.filename} is not as long as its shape says")
    with archive.open(entry) as member:
        return checked_unicode(read_npy(member))


def checked_unicode(values: NDArray[Any]) -> NDArray[Any]:
    """NumPy takes any four bytes for a character, and Python fails on meeting one that is none."""
    if values.dtype.kind == "U":
        codes = values.ravel(order="K").view(np.dtype("u4").newbyteorder(values.dtype.byteorder))
        if codes.max(initial=0) > sys.maxunicode:
            raise InputError("an array of text is damaged; copy the file again")
    return values
