"""Bytes in any encoding to blocks of whole UTF-8 lines."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats import limits

_FIRST_BLOCK_BYTES = 2**18
_BLOCK_BYTES = 2**21
MAX_LINES_IN_CELL = 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook inside an archive, which is read only when given by itself",
    b"PK\x03\x04": "an archive or a workbook inside a folder or an archive, which is read only when given by itself",
}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_COMMON_CODE_PAGES = ["cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1250"]


def line_blocks(stream: IO[bytes], stored_bytes: int, encoding: str | None, notes: list[Note]) -> Iterator[bytes]:
    """Every block but the last ends with a line. The first is small, since a look at the header reads no more."""
    limits.check_size(stored_bytes, stored_bytes, by_block=True)
    legacy: str | None = None
    for block in _whole_lines(_chunks(stream, stored_bytes, encoding)):
        if not block.isascii():
            try:
                block = codecs.getincrementaldecoder("utf-8")().decode(block).encode()
            except UnicodeDecodeError:
                if legacy is None:
                    legacy = _code_page(block)
                    notes.append(Note("assumed", f"the text is not UTF-8, and was read as {legacy} (--encoding)"))
                block = _recoded(block, legacy)
            block = block.replace(codecs.BOM_UTF8, b"")
        yield block


def whole_text(stream: IO[bytes], stored_bytes: int, encoding: str | None) -> str:
    """For text whose lines may be of any length."""
    chunks, size_bytes = [], 0
    for chunk in _chunks(stream, stored_bytes, encoding):
        chunks.append(chunk)
        size_bytes += len(chunk)
        limits.check_whole(size_bytes)
    return b"".join(chunks).decode("utf-8-sig", "replace")


def _recoded(block: bytes, legacy: str) -> bytes:
    """A western file that was edited or appended to may be UTF-8 but for a few letters, which alone are changed."""
    if legacy != "cp1252":
        return block.decode(legacy, "replace").encode()

    def recoded(found: re.Match[bytes]) -> bytes:
        try:
            return found[0].decode().encode()
        except UnicodeDecodeError:
            return found[0].decode(legacy, "replace").encode()

    return re.sub(rb"[\x80-\xff]+", recoded, block)


def _chunks(stream: IO[bytes], stored_bytes: int, encoding: str | None) -> Iterator[bytes]:
    """Bytes in which a line ends with a line feed."""
    chunk = stream.read(_FIRST_BLOCK_BYTES)
    for magic, what in _OTHER_FORMATS.items():
        if chunk.startswith(magic):
            raise InputError(f"this is {what}; export it as CSV")
    if chunk[257:262] == b"ustar" or chunk.startswith((b"7z\xbc\xaf", b"Rar!\x1a")):
        raise InputError("this is a tar, 7z or RAR archive; unpack it and give the folder, or pack it as a zip")
    encoding = _wide_encoding(chunk) or encoding
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    total_bytes, returns_only = 0, None
    while chunk:
        total_bytes += len(chunk)
        limits.check_size(total_bytes, stored_bytes, by_block=True)
        text = decoder.decode(chunk).encode("utf-8", "replace") if decoder else chunk
        if returns_only is None:
            if len(_CONTROL.findall(text[:4096])) > 100:
                raise InputError("this is a binary file, not a table; export it as CSV")
            returns_only = text.count(b"\r") > 3 * text.count(b"\n")
        if returns_only:
            text = text.replace(b"\r", b"\n")
        # A logger that loses power leaves zeros behind, and DOS programs end a file with Ctrl-Z.
        yield text.replace(b"\0", b"").removesuffix(b"\x1a")
        chunk = stream.read(_BLOCK_BYTES)


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest, held = b"", next(chunks, b"")
    for chunk in chunks:
        if b'"' in rest or b'"' in held or b"\n" not in held:  # otherwise the bytes need be copied only once
            rest, held = b"", rest + held
        cut = end_of_last_row(held)
        limits.check_line(len(held) - held.rfind(b"\n") - (cut > 0) + (cut == 0))
        if cut:
            yield rest + memoryview(held)[:cut]
        rest, held = held[cut:], chunk
    held = rest + held
    limits.check_line(len(held) - held.rfind(b"\n"))
    yield held


def end_of_last_row(block: bytes) -> int:
    """Just after the last line feed, or after a slightly earlier one where the last is inside quotes."""
    last = cut = block.rfind(b"\n") + 1
    quotes = block.count(b'"', 0, cut) if b'"' in block else 0
    for _ in range(MAX_LINES_IN_CELL):
        if quotes % 2 == 0:
            return cut or last
        before = block.rfind(b"\n", 0, cut - 1) + 1
        quotes -= block.count(b'"', before, cut)
        cut = before
    return last


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by the zero byte beside each digit."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    sample = start[:2048]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(block: bytes) -> str:
    """Windows' western code page, unless whole words are outside ASCII: a detector needs those to go on."""
    words = list(
        dict.fromkeys(re.findall(rb"[\x40-\xff]*[\x80-\xff][\x40-\xff]*", re.sub(rb"[\x40-\xff]{200,}", b"", block)))
    )
    if not any(re.search(rb"[\x80-\xff]{4}", word) and "\ufffd" in word.decode(errors="replace") for word in words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:200] * 5), cp_isolation=_COMMON_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
