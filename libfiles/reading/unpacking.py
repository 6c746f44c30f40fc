"""A table's text in pieces of whole lines, from a plain file, a gzip file or a zip's member."""

import codecs
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import Final, Protocol

from libfiles.errors import InputError
from libfiles.reading import limits
from libfiles.reading.encoding import NarrowDecoder, not_text, wide_encoding
from libfiles.reading.text import open_file, with_line_feeds

PIECE_BYTES: Final = 1 << 18
ZIP_MARK: Final = b"PK\x03\x04"
DAMAGE: Final = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
_GZIP_MARK: Final = b"\x1f\x8b"


class _Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


def has_member(path: str | Path, member: str) -> bool:
    """Whether a folder, or a zip at any depth, holds a file of this name."""
    path = Path(path)
    if path.is_dir():
        return (path / member).is_file()
    try:
        with open_file(path) as file, zipfile.ZipFile(file) as archive:
            return bool(_members(archive, member))
    except DAMAGE as error:
        raise damaged(path, error) from None


def first_bytes(path: Path) -> bytes:
    with open_file(path) as file:
        return file.read(8)


def damaged(place: object, error: Exception) -> InputError:
    return InputError(place, f"it is damaged, cut short or of another kind: {error}")


def text_pieces(path: Path, member: str | None, name: str) -> Iterator[str]:
    """Each piece ends with a line feed, and no other line end is left in it."""
    rest, decoder = b"", NarrowDecoder(name)
    for block in _narrow_blocks(path, member, name):
        rest += block
        # A last carriage return may be half of a line end.
        end = max(rest.rfind(b"\n"), rest.rfind(b"\r", 0, -1)) + 1
        if end:
            yield with_line_feeds(decoder.decode(rest[:end]))
            rest = rest[end:]
        elif len(rest) > limits.LINE_BYTES:
            raise limits.too_large(f"{name}, one line", limits.LINE_BYTES)
    rest = rest.removesuffix(b"\x1a")  # DOS's mark for the end of a file.
    if rest:
        yield with_line_feeds(decoder.decode(rest + b"\n"))


def _narrow_blocks(path: Path, member: str | None, name: str) -> Iterator[bytes]:
    """UTF-16 is turned into UTF-8, in which a line feed's byte is never part of anything else."""
    decoder = None
    try:
        for number, block in enumerate(_blocks(path, member, name)):
            if number == 0 and (encoding := wide_encoding(block[:4096])):
                decoder = codecs.getincrementaldecoder(encoding)()
            narrow = decoder.decode(block).encode() if decoder else block
            if b"\0" in narrow:
                raise not_text(name)
            yield narrow
        if decoder:
            decoder.decode(b"", final=True)
    except UnicodeError:
        raise not_text(name) from None


def _blocks(path: Path, member: str | None, name: str) -> Iterator[bytes]:
    try:
        with ExitStack() as stack:
            stream, size = _unpacked(stack, path, member)
            total, file_bytes = 0, path.stat().st_size
            while block := stream.read(PIECE_BYTES):
                total += len(block)
                limits.require_unpackable(name, max(size, total), file_bytes)
                yield block
    except DAMAGE as error:
        raise damaged(name, error) from None


def _unpacked(stack: ExitStack, path: Path, member: str | None) -> tuple[_Stream, int]:
    """The stream, and its size as far as that is known beforehand."""
    mark = first_bytes(path)
    file = stack.enter_context(open_file(path))
    if mark.startswith(_GZIP_MARK):
        return stack.enter_context(gzip.GzipFile(fileobj=file)), 0
    if member is None and not mark.startswith(ZIP_MARK):
        return file, path.stat().st_size
    archive = stack.enter_context(zipfile.ZipFile(file))
    found = _members(archive, member)
    if len(found) != 1:
        raise InputError(
            path,
            f"it holds {len(found)} files; expected one {member or 'table'}"
            if found
            else f"it holds no {member or 'table'}",
        )
    return stack.enter_context(archive.open(found[0])), found[0].file_size


def _members(archive: zipfile.ZipFile, member: str | None) -> list[zipfile.ZipInfo]:
    """Those of that name, or all; never the hidden files that macOS adds."""
    found = []
    for entry in archive.infolist():
        name = PurePosixPath(entry.filename.replace("\\", "/")).name.casefold()
        if not entry.is_dir() and not name.startswith(".") and name == (member or name).casefold():
            found.append(entry)
    at_top = [entry for entry in found if entry.filename == member]
    return at_top or found
