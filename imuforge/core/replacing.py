"""Putting a finished file in the place of whatever has its name, as if it had been written there all along."""

import errno
import os
import shutil
import stat
import sys
from contextlib import suppress
from pathlib import Path

from imuforge.core.stopping import uninterrupted

_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2


def is_stream(path: Path) -> bool:
    """Whether it is a pipe, a device, or wherever this process prints to. Those are written to, never replaced."""
    return path.is_fifo() or path.is_char_device() or _own_descriptor(path) is not None


def is_standard_output(path: Path) -> bool:
    return _own_descriptor(path) == _STANDARD_OUTPUT


def is_read_only(file: Path) -> bool:
    """The mode counts for the superuser too, whom the system would let through."""
    return not (file.stat().st_mode & 0o222 and os.access(file, os.W_OK))


def put_in_place(finished: Path, target: Path) -> None:
    """An old file keeps its mode, its owner, and every link to it."""
    if is_stream(target):
        _send(finished, target)
        return
    file = Path(os.path.realpath(target))
    if not file.exists():
        finished.replace(file)
    elif file.stat().st_nlink > 1 or not _swapped(finished, file):
        _overwrite(finished, file)


def _own_descriptor(path: Path) -> int | None:
    for descriptor in (_STANDARD_OUTPUT, _STANDARD_ERROR):
        with suppress(OSError, ValueError):
            found = path.stat()
            if found.st_ino and os.path.samestat(found, os.fstat(descriptor)):
                return descriptor
    return None


def _send(finished: Path, target: Path) -> None:
    """Opening /dev/stdout anew would empty a file that the shell is appending to."""
    descriptor = _own_descriptor(target)
    if descriptor is not None:
        (sys.__stdout__ or sys.stdout).flush()
    with (
        finished.open("rb") as new,
        target.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream,
    ):
        shutil.copyfileobj(new, stream)


def _swapped(finished: Path, file: Path) -> bool:
    """False where a new file cannot stand in: the old one is another user's, a mount, or in a closed folder."""
    old, new = file.stat(), finished.stat()
    try:
        if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            os.chown(finished, old.st_uid, old.st_gid)
        shutil.copystat(file, finished)  # with its access list
        os.utime(finished)
        finished.replace(file)
    except OSError as error:
        if error.errno not in (errno.EPERM, errno.EACCES, errno.EINVAL, errno.EBUSY, errno.EXDEV, errno.EROFS):
            raise
        finished.chmod(stat.S_IRUSR | stat.S_IWUSR)
        return False
    return True


def _overwrite(finished: Path, file: Path) -> None:
    """What it grows by is written first, so that a full disk leaves the old content."""
    old_bytes = file.stat().st_size
    with uninterrupted():
        try:
            _copy_from(old_bytes, finished, file)
        except OSError:
            os.truncate(file, old_bytes)
            raise
        _copy_from(0, finished, file)
        os.truncate(file, finished.stat().st_size)


def _copy_from(start: int, source: Path, file: Path) -> None:
    with source.open("rb") as new, file.open("r+b") as old:
        new.seek(start)
        old.seek(start)
        shutil.copyfileobj(new, old)
