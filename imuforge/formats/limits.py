"""Limits on input, far above real use, so that a broken or hostile file is refused before it fills the memory."""

from typing import IO

from imuforge.core.errors import InputError
from imuforge.core.files import MAX_UNPACKED_BYTES

MAX_BYTES = MAX_UNPACKED_BYTES
MAX_COLUMNS = 2_000
MAX_LINE_BYTES = 2**18
MAX_CELLS = 400_000_000
BY_BLOCK_TIMES = 5
"""How much more, in bytes and in cells, a table may hold that is read block by block: weeks of nine axes at 100 Hz."""
MAX_FILES = 100_000
MAX_PACKING_RATIO = 250
PACKING_RATIO_FROM_BYTES = 2**25
MAX_WHOLE_BYTES = 2**30
"""For formats that are parsed in one piece, such as JSON."""
MAX_TOPICS = 2_000
MAX_DEPTH = 32


class LimitError(InputError):
    """Input past a limit. Unlike other faults of one file in a session, it is never passed over."""


def check_size(unpacked_bytes: int, stored_bytes: int, *, by_block: bool = False) -> None:
    if unpacked_bytes > (most := MAX_BYTES * (BY_BLOCK_TIMES if by_block else 1)):
        raise LimitError(f"it holds over {most / 2**30:g} GiB, which is the limit; split it")
    if unpacked_bytes > max(PACKING_RATIO_FROM_BYTES, MAX_PACKING_RATIO * stored_bytes):
        raise LimitError(
            f"it unpacks to over {MAX_PACKING_RATIO} times its size, the limit; if it is sound, unpack it first"
        )


def check_shape(rows: int, columns: int, *, by_block: bool = False) -> None:
    if columns > MAX_COLUMNS:
        raise LimitError(
            f"it has {columns:,} columns, and the limit is {MAX_COLUMNS:,}; keep the sensors' columns only"
        )
    if rows * columns > (most := MAX_CELLS * (BY_BLOCK_TIMES if by_block else 1)):
        raise LimitError(f"it has over {most:,} cells, which is the limit; split it, or drop unused columns")


def check_line(length_bytes: int) -> None:
    if length_bytes > MAX_LINE_BYTES:
        raise LimitError(f"a line is longer than {MAX_LINE_BYTES >> 10} KiB, the limit; give a table with a row a line")


def check_file_count(count: int) -> None:
    if count > MAX_FILES:
        raise LimitError(f"it holds over {MAX_FILES:,} files, which is the limit; give a smaller folder or archive")


def check_topics(count: int) -> None:
    if count > MAX_TOPICS:
        raise LimitError(f"it holds over {MAX_TOPICS:,} topics or arrays, which is the limit; export the sensors alone")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"it is nested over {MAX_DEPTH} deep, which is the limit; export the samples as a flat list")


def check_whole(size_bytes: int) -> None:
    if size_bytes > MAX_WHOLE_BYTES:
        raise LimitError(f"it holds over {MAX_WHOLE_BYTES >> 30} GiB, the limit for this format; split it, or use CSV")


def read_whole(stream: IO[bytes]) -> bytes:
    parts: list[bytes] = []
    while part := stream.read(2**24):
        parts.append(part)
        check_whole(sum(map(len, parts)))
    return b"".join(parts)
