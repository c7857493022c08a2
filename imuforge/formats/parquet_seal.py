"""Checksums over all of a Parquet file. Parquet's own cover the pages, but neither their headers nor the footer.

The seal lies between the last page and the footer, where no reader looks. In the footer's metadata, a program that
edits the table would copy it into a file that it no longer fits.
"""

import os
import struct
import zlib
from pathlib import Path
from typing import IO

from imuforge.core.errors import InputError

_MARK = b"imuforge crc32"
_SEAL = struct.Struct(f"<{len(_MARK)}sII")
"""The mark, the checksum of all that comes before it, and that of all that comes after."""
_ENDING = struct.Struct("<I4s")
_BLOCK_BYTES = 2**20


def add(path: Path) -> None:
    """Seal a finished file."""
    with path.open("r+b") as file:
        start = _footer_start(file)
        before = _checksum_to(file, start)
        footer = file.read()
        file.seek(start)
        file.write(_SEAL.pack(_MARK, before, zlib.crc32(footer)) + footer)


def verify(stream: IO[bytes], *, footer_only: bool = False) -> None:
    """Refuse a sealed file that has changed. One without a seal passes."""
    start = _footer_start(stream) - _SEAL.size
    if start < 0:
        return
    stream.seek(start)
    mark, before, after = _SEAL.unpack(stream.read(_SEAL.size))
    if mark != _MARK:
        return
    if zlib.crc32(stream.read()) != after or (not footer_only and _checksum_to(stream, start) != before):
        raise InputError("the file is damaged (its checksum does not match); copy or write it again")


def _footer_start(stream: IO[bytes]) -> int:
    """Negative where the file is too short for the footer that it states."""
    end = stream.seek(0, os.SEEK_END) - _ENDING.size
    if end < 0:
        return end
    stream.seek(end)
    return end - int(_ENDING.unpack(stream.read(_ENDING.size))[0])


def _checksum_to(stream: IO[bytes], stop: int) -> int:
    stream.seek(0)
    checksum = 0
    for at in range(0, stop, _BLOCK_BYTES):
        checksum = zlib.crc32(stream.read(min(_BLOCK_BYTES, stop - at)), checksum)
    return checksum
