"""Files, members of zip archives and sheets of workbooks, as named streams of bytes. Nothing is unpacked to disk."""

import bz2
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path, PurePath
from typing import IO, Any, TypeVar

from imuforge.core.errors import InputError
from imuforge.formats import limits
from imuforge.formats.registry import is_table_name, suffix_of

_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_LATER_PART_OF_BAG = re.compile(r"_[1-9]\d*\.(?:db3|mcap)$")
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile, NotImplementedError)

PathT = TypeVar("PathT", bound=PurePath)


@dataclass(frozen=True, eq=False)
class ByteSource:
    """`path` is real for a file; for a member or a sheet it continues its container's path."""

    path: PurePath
    stored_bytes: int
    open_stored: Callable[[], IO[bytes]]
    find: Callable[[PurePath], "ByteSource | None"]
    """Another file on the same disk or in the same archive, if there is one by that path."""

    @property
    def stem(self) -> str:
        has_suffix = is_table_name(self.path) or is_table_name(self.path, "alone")
        return self.path.name[: -len(suffix_of(self.path))] if has_suffix else self.path.name

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The bytes, uncompressed whatever the extension says."""
        with _refusing_damage(), ExitStack() as stack:
            stream = stack.enter_context(self.open_stored())
            start = stream.read(8)
            stream.seek(0)
            unpack = next((unpack for magic, unpack in _UNPACKERS.items() if start.startswith(magic)), None)
            yield stream if unpack is None else stack.enter_context(unpack(stream))


def sources_in(path: Path) -> list[ByteSource]:
    """The tables that a file, a workbook, a zip archive or a folder holds."""
    if path.is_dir():
        return [source for file in _tables_among(files_under(path)) for source in _listed(file)]
    source = file_source(path)
    with _refusing_damage():
        with source.open_stored() as stream:
            start = stream.read(4)
        if start == _OLD_WORKBOOK or (start[:1] == b"\x09" and start[3:] == b"\0" and path.suffix.lower() == ".xls"):
            return _sheet_sources(source, (path.stat().st_mtime_ns, source.stored_bytes))
        return _members(source) if start in (b"PK\x03\x04", b"PK\x05\x06") else [source]


def _tables_among(paths: Sequence[PathT]) -> list[PathT]:
    return list(filter(is_table_name, paths)) or [path for path in paths if is_table_name(path, "alone")]


def file_source(path: Path) -> ByteSource:
    with _refusing_damage():
        size = path.stat().st_size
    if not path.is_file():
        raise InputError("this is not a regular file; save the data to a file first")
    return ByteSource(path, size, lambda: path.open("rb"), _find_file)


def _find_file(path: PurePath) -> ByteSource | None:
    return file_source(Path(path)) if Path(path).is_file() else None


def _listed(file: Path) -> list[ByteSource]:
    """A workbook's sheets. A damaged one stays in the list, to be reported when its turn comes."""
    if _LATER_PART_OF_BAG.search(file.name) and file.with_name("metadata.yaml").is_file():
        return []  # a ROS 2 bag is read whole, through its first part
    with suppress(InputError):
        if file.suffix.lower() in (".xlsx", ".xls"):
            return sources_in(file)
    return [file_source(file)]


def files_under(folder: Path) -> list[Path]:
    """In a fixed order, without hidden files, and without following links to folders."""
    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        files += [file for name in sorted(names) if not _is_hidden(name) and (file := Path(parent, name)).is_file()]
        limits.check_file_count(len(files))
    return files


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX")) and name not in (".", "..")


def _members(container: ByteSource) -> list[ByteSource]:
    archive = zipfile.ZipFile(os.fspath(container.path))
    entries = archive.infolist()
    limits.check_file_count(len(entries))
    limits.check_size(sum(entry.file_size for entry in entries), container.stored_bytes)
    names = {entry.filename for entry in entries}
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError("the archive has a password; unpack it first")
    if "xl/workbook.xml" in names:
        return _sheet_sources(container, tuple((entry.filename, entry.CRC) for entry in entries))
    if "mimetype" in names:
        raise InputError("OpenDocument files cannot be read; save it as .xlsx or .csv")
    members: dict[PurePath, ByteSource] = {}
    for entry in sorted(entries, key=lambda entry: entry.filename):
        parts = [part for part in re.split(r"[/\\:]", entry.filename) if part not in ("", ".", "..")]
        path = PurePath(container.path, *parts)
        if parts and not entry.is_dir() and not any(map(_is_hidden, parts)):
            members[path] = ByteSource(path, entry.compress_size, partial(archive.open, entry), members.get)
    return [members[path] for path in _tables_among(list(members))]


def _sheet_sources(book: ByteSource, version: object) -> list[ByteSource]:
    sheets = _sheets(Path(book.path).absolute(), version)
    paths = [book.path / title if len(sheets) > 1 else book.path for title, _, _ in sheets]
    return [ByteSource(path, size, text, _find_file) for path, (_, size, text) in zip(paths, sheets, strict=True)]


@lru_cache(maxsize=1)
def _sheets(path: Path, _version: object) -> list[tuple[str, int, Callable[[], IO[bytes]]]]:
    """Parsing a workbook is slow, and a command looks at its input more than once."""
    from imuforge.formats.parsing.workbooks import sheets_of

    return sheets_of(lambda: path.open("rb"))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, UnicodeDecodeError) as error:
        raise InputError(f"the archive is damaged or cut short ({error}); copy or export it again") from error
    except OSError as error:
        raise InputError(f"cannot read ({error.strerror or error}); check the path") from error
